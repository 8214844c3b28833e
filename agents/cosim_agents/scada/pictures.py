"""Pictures that differ from the true grid."""

from collections.abc import Set
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from cosim.grid.flow.state import overloads
from cosim.grid.flow.topology import Topology
from cosim.grid.planning.picture import Picture
from cosim.scenario.substations import Substations

_serials = count(-1, -1)  # true states count upwards


def altered(picture: Picture, **fields: Any) -> Picture:
    loading = fields.get("loading_percent", picture.loading_percent)
    return replace(picture, serial=next(_serials), overloads=overloads(loading), **fields)


def with_stale(
    new: Picture, old: Picture, silent: Set[int], lost: Set[int], substations: Substations, topology: Topology
) -> Picture:
    """The new picture, but with the old values of the substations that did not answer, or whose answer was lost."""
    stale = np.zeros(len(substations), bool)
    stale[list(silent)] = True
    reachable = ~stale[substations.of_bus]
    stale[list(lost)] = True
    fields: dict[str, Any] = {
        name: np.where(stale[of_element], getattr(old, name), getattr(new, name))
        for of_element, names in (
            (substations.of_branch, ("closed", "from_mva", "to_mva", "loading_percent")),
            (substations.of_unit, ("running", "output_mw")),
            (substations.of_bus, ("vm_pu", "load_mva", "demand_mva")),
        )
        for name in names
    }
    alike = (picture.islands for picture in (new, old) if np.array_equal(picture.closed, fields["closed"]))
    islands = next(alike, None) or topology.islands(fields["closed"])
    return altered(new, reachable=reachable, islands=islands, **fields)
