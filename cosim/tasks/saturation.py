"""Warnings that a probability of error has reached its cap of 1, where a task model no longer describes a person."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from cosim.hra.cream import FUNCTIONS
from cosim.tasks.model import TaskModel
from cosim.tasks.person import Conditions

if TYPE_CHECKING:
    import pandas as pd

RECORD = "task_saturated"  # in a run's log, with the CPC sum as its value
_MEANING = "The figures then follow from which errors the task offers, and can improve as conditions worsen."


def saturated_sum(model: TaskModel, conditions: Conditions) -> int | None:
    """The lowest CPC sum of any act, if some cognitive function is certain to fail at it."""
    sums = {conditions.cpc_sum if act.cpc_sum is None else act.cpc_sum for act in model.acts.values()}
    lowest = min((own for own in sums if own is not None), default=None)
    return lowest if _certain(conditions, lowest) else None


def saturation_notes(model: TaskModel, conditions: Conditions) -> list[str]:
    if (cpc_sum := saturated_sum(model, conditions)) is None:
        return []
    *others, last = _certain(conditions, cpc_sum)
    functions = f"{', '.join(others)} and {last}" if others else last
    return [
        f"at a CPC sum of {cpc_sum}, the probability of an error of {functions} has saturated at 1 in the task model. "
        f"{_MEANING} Compare conditions with a sum of -4 or more."
    ]


def saturation_caveats(logs: Iterable["pd.DataFrame"]) -> list[str]:
    """From a campaign's events, whole or in parts, with `variant`, `run`, `kind` and `detail`."""
    runs = Counter[str]()
    for events in logs:
        runs.update(
            events[(events.kind == "record") & (events.detail == RECORD)].drop_duplicates(["variant", "run"]).variant
        )
    if not runs:
        return []
    where = ", ".join(f"{count:,} of {variant}" for variant, count in runs.most_common(3)) + ", and more" * (
        len(runs) > 3
    )
    return [f"a probability of error saturated at 1 in the procedure's task model in some runs: {where}. {_MEANING}"]


def _certain(conditions: Conditions, cpc_sum: int | None) -> list[str]:
    return [function for function in FUNCTIONS if cpc_sum is not None and conditions.chance(function, cpc_sum) == 1]
