"""From the keys of protection to each branch's overload relay, and to the trees that a scenario places."""

import numpy as np

from cosim.files.errors import InputError
from cosim.files.tree import Document, placed
from cosim.grid.heat import OverloadSettings
from cosim.grid.model import Bools, Floats
from cosim.grid.names import Names
from cosim.grid.ratings import unrated
from cosim.scenario.case import Case
from cosim.scenario.keys.protection import BranchKeys, ProtectionKeys


def read_overload_relays(
    keys: ProtectionKeys, case: Case, names: Names, document: Document, notes: list[str]
) -> OverloadSettings:
    own_keys, branches = _own_keys(keys, case, names, document), case.grid.branches

    def each(key: str) -> Floats:
        """NaN stands for `emergency`."""
        values = np.full(len(branches), _as_number(getattr(keys, key, np.inf)))
        for branch, own in own_keys.items():
            if (value := getattr(own, key)) is not None:
                values[branch] = _as_number(value)
        return values

    def having(model: str) -> Bools:
        has = np.full(len(branches), keys.model == model)
        has[list(own_keys)] = [(own.model or keys.model) == model for own in own_keys.values()]
        return has

    trip_percent = each("trip_percent")
    trip_percent = np.where(np.isnan(trip_percent), branches.emergency_percent, trip_percent)
    if (lacking := np.isnan(trip_percent) & branches.in_service & ~unrated(case.grid)).any():
        notes.append(
            f"{lacking.sum()} of {(branches.in_service & ~branches.internal).sum()} branches have no emergency rating "
            f"above the continuous one, {branches.name[lacking.argmax()]} among them. It is assumed to be 120 %, or "
            "what protection.assumed_emergency_percent says."
        )
    if (each("instant_percent") < trip_percent)[having("definite_time")].any():
        notes.append("instant_percent is below trip_percent, under which no branch trips. Raise the first.")
    return OverloadSettings(
        {model: having(model) for model in sorted(keys.models)},
        np.where(np.isnan(trip_percent), keys.assumed_emergency_percent, trip_percent),
        each("overload_delay"),
        each("instant_percent"),
        each("time_at_150_percent"),
        each("time_constant"),
        case.base.flows.loading_percent,
        each("tree_percent"),
    )


def _as_number(value: float | str) -> float:
    return np.nan if isinstance(value, str) else float(value)


def _own_keys(keys: ProtectionKeys, case: Case, names: Names, document: Document) -> dict[int, BranchKeys]:
    found: dict[int, BranchKeys] = {}
    for name, own in keys.branches.items():
        with placed(document, "protection", "branches", name):
            if not found.keys().isdisjoint(branches := names.branches(name)):
                raise InputError(f"{name} is given twice, under two of its names. Keep one.")
        found |= dict.fromkeys(branches, own)
        if own.tree_percent is not None:
            with placed(document, "protection", "branches", name, "tree_percent"):
                for branch in branches:
                    _check_tree(case, branch, own.tree_percent)
    return found


def _check_tree(case: Case, branch: int, percent: float) -> None:
    name, base_percent = case.grid.branches.name[branch], case.base.flows.loading_percent[branch]
    if not case.grid.branches.overhead[branch]:
        raise InputError(f"{name} is no overhead line, so it cannot meet a tree. Name a line.")
    if unrated(case.grid)[branch]:
        raise InputError(f"{name} has no rating, so it never gets warm. Give it one under grid.ratings.branches.")
    if percent <= base_percent:
        raise InputError(
            f"{name} is at {base_percent:.1f} % in the base case, so it would already touch a tree at {percent:g} %. "
            "Give a higher loading, or write an outage."
        )
