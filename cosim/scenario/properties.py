"""Properties of a run, such as `P=? [F<=30min load_lost_mw > 500]`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cosim.files.errors import InputError, suggest
from cosim.files.tree import Place
from cosim.files.values import parse_duration
from cosim.tasks.conditions import Compiled, parse_property
from cosim.tasks.kinds import require

NOW = ("load_lost_mw", "overloads", "open_alarms", "branches_out")
SO_FAR = ("cascade_trips", "components_lost", "scada_failures", "alarms", "operator_errors", "energy_not_served_mwh")
SO_FAR_EXTREMES = ("min_voltage_pu", "max_voltage_pu", "min_frequency_hz", "max_frequency_hz")


class Property(NamedTuple):
    holds: Compiled
    within_s: float
    names: frozenset[str]  # of the quantities that it reads


def read_property(text: str, place: Place, own_metrics: Sequence[str] | None = ()) -> Property:
    """Without `own_metrics`, any name passes."""
    condition, bound = parse_property(text, place)
    known = (*NOW, *SO_FAR, *SO_FAR_EXTREMES, *(condition.names if own_metrics is None else own_metrics))
    for name in sorted(condition.names - set(known)):
        raise InputError(place.problem(f"a run has no quantity {name}. {suggest(name, known)}"))
    require(condition, "boolean", dict.fromkeys(condition.names, "number"), place)
    try:
        within_s = math.inf if bound is None else parse_duration(bound)
        return Property(condition.compile(place), within_s, frozenset(condition.names))
    except ValueError as error:
        raise InputError(place.problem(f"the bound is a time since the run began, and {error}")) from None
