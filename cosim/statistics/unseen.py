"""What errors and late responses could do that were possible, and have hardly been seen.

Until an error has run its course, the runs say nothing of its cost, however alike they are. So the one more run that an
interval imagines is the worst that an error could bring about, and it shrinks as errors are seen.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cosim.files.values import parse_duration
from cosim.grid.model import Bools, Floats, Ints
from cosim.statistics.metrics import Metric, metrics_of
from cosim.statistics.parts import by_variant

# Columns of the runs that statistics are given. No property can take these names, since names are stripped.
CHANCES, LATE = " chances of error", " chances of being late"
TO_HALVE = 10  # many errors are caught or harmless, so one that trips nothing tells little
# One imagined run lifts an upper bound by about what four real ones would add. A late response gets no more than that:
# it is possible under every drawn response time, and would otherwise widen every interval.
LATE_PER_IMAGINED_RUN = 4
# That lifts it to just short of the mean where the cost is known from other variants, so that cost counts twice.
LATE_MARGIN = 2
NEGLIGIBLE = 1e-3
RESTORED_WITHIN_S = 86400
_OF_PEOPLE = ("operator", "advisor", "sampling")  # variants that differ in these alone face the same troubles


class Unseen(NamedTuple):
    """For one variant."""

    doubt: float  # 1 where errors were to be expected and none was seen; 0 where none was possible, or many were seen
    of_a_blackout: float  # the share that is imagined: less than the doubt, where other variants show what errors do
    sizes: dict[str, float]  # by metric: what the imagined run has on top of the usual, with its weight


class _Mishaps(NamedTuple):
    """Errors, or late responses. By row of the runs."""

    possible: Floats  # how many of the imagined run their chances call for
    seen: Floats
    tripped: Bools  # whether one was followed by a trip
    margin: float = 1  # on the worst such run of other variants

    def doubt(self, rows: Ints, trips_seen: int) -> float:
        return float(min(self.possible[rows].sum(), 1.0) * _halved(trips_seen + self.seen[rows].sum() / TO_HALVE))


def unseen_by_variant(runs: pd.DataFrame, manifest: dict[str, Any]) -> dict[str, Unseen]:
    metrics, grids, ok = metrics_of(manifest), by_variant(manifest["grids"]), runs[runs.status == "ok"]
    variants, by_name = manifest["scenario"]["variants"], ok.groupby("variant", observed=True).indices
    departures = {
        name: np.nan_to_num(np.abs(ok[name].to_numpy(float) - own.untroubled_in(ok))) for name, own in metrics.items()
    }
    most = {name: own.max(initial=0) for name, own in departures.items()}  # all that is known of a plug-in's metric
    weights, numbers, sorts = ok.weight.to_numpy(), ok.run.to_numpy(), _mishaps(ok)
    alike, found = defaultdict[str, dict[str, Ints]](dict), {}
    for name, settings in variants.items():
        troubles = repr([value for key, value in settings.items() if key not in _OF_PEOPLE])
        alike[troubles][name] = by_name.get(name, np.zeros(0, np.intp))
    for group in alike.values():
        together = np.concatenate(list(group.values()))
        telling = [together[sort.tripped[together]] for sort in sorts]
        largest = [
            {metric: sort.margin * own[rows].max(initial=0) for metric, own in departures.items()}
            for sort, rows in zip(sorts, telling, strict=True)
        ]
        # Variants share their draws, so what several show in one run is one piece of evidence.
        in_any = [len(np.unique(numbers[rows])) for rows in telling]
        for name, own in group.items():
            doubts = [sort.doubt(own, sort.tripped[own].sum()) for sort in sorts]
            share = max(sort.doubt(own, seen) for sort, seen in zip(sorts, in_any, strict=True))
            blackout, heaviest = most | _blackout(grids[name], variants[name], metrics), weights[own].max(initial=0)
            as_elsewhere = {m: max(d * seen[m] for d, seen in zip(doubts, largest, strict=True)) for m in metrics}
            sizes = {m: max(as_elsewhere[m], share * blackout[m]) * bool(blackout[m]) for m in metrics}
            found[name] = Unseen(max(doubts), share, {metric: float(size * heaviest) for metric, size in sizes.items()})
    return {name: found[name] for name in variants}


def _mishaps(runs: pd.DataFrame) -> list[_Mishaps]:
    weights, chances, late, errors, trips, alarms = (
        runs[name].to_numpy(float) for name in ("weight", CHANCES, LATE, "operator_errors", "cascade_trips", "alarms")
    )
    # Without an alarm, an error can only put off a task of restoration, and no cascade comes of that.
    chances, errors = chances * (alarms > 0), errors * (alarms > 0)
    return [
        _Mishaps(weights * chances, errors, (trips > 0) & (errors > 0)),
        _Mishaps(weights * late / LATE_PER_IMAGINED_RUN, late, (trips > 0) & (alarms > 0) & (errors == 0), LATE_MARGIN),
    ]


def _halved(times: float) -> float:
    return float(share) if (share := 0.5 ** float(times)) > NEGLIGIBLE else 0.0


def _blackout(grid: dict[str, Any], settings: dict[str, Any], metrics: dict[str, Metric]) -> dict[str, float]:
    """Each metric where the whole grid is lost. It is 0 for those that do not grow with a cascade."""
    lasts_s = parse_duration(settings["duration"])
    hours = (min(lasts_s, RESTORED_WITHIN_S) if settings["restoration"]["enabled"] else lasts_s) / 3600
    counts = dict.fromkeys(("cascade_trips", "alarms", "max_branches_out"), grid["branches"])
    counts["components_lost"] = grid["branches"] + grid["units"] + grid["buses"]
    units = {"MW": grid["load_mw"], "MWh": grid["load_mw"] * hours, "h": hours, "s": 3600 * hours, "%": 100}
    counts |= {name: own.extreme.in_a_blackout for name, own in metrics.items() if own.extreme}
    return {name: counts.get(name) or units.get(own.unit, 0) for name, own in metrics.items() if not own.is_own}


def remark(unseen: dict[str, Unseen]) -> str:
    """Why some intervals are so wide, if they are."""
    if not (names := [name for name, own in unseen.items() if own.of_a_blackout > 0.1]):
        return ""
    shown = ", ".join(names[:3]) + f" and {len(names) - 3:,} more" * (len(names) > 3)
    return (
        f"In {shown}, errors or late responses were possible and hardly any has led to a trip, so the intervals "
        "allow for one that blacks out the grid. More runs or sampling.error_boost will narrow them."
    )
