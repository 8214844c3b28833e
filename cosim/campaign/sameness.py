"""Whether a run that was played again is the one that is stored."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from cosim.engine.simulation import Run
from cosim.kernel.log import Event
from cosim.scenario.setup import Setup
from cosim.statistics.metrics import LOSSES, measure, metrics_of

# The course of a run. Other kinds are left out, so that a later version may log more.
_COURSE = {
    "outage",
    "fault",
    "overload",
    "alarm",
    "assessment",
    "operator_error",
    "command",
    "record",
    "repair",
    "signal",
    *LOSSES,
}


def is_as_stored(
    again: Run, setup: Setup, stored: pd.Series, log: Sequence[Event] | None, manifest: dict[str, Any]
) -> bool:
    if (again.error is None) != (stored.status == "ok"):
        return False
    if again.error is None:
        metrics = measure(again.events, setup.settings.duration, setup.case.load_mw, manifest.get("own_metrics", ()))
        if not all(_is_close(metrics[name], stored[name]) for name in metrics_of(manifest)):
            return False
    return log is None or is_same_course(again.events, log)


def is_same_course(first: Sequence[Event], second: Sequence[Event]) -> bool:
    new, old = ([event for event in events if event.kind in _COURSE] for events in (first, second))
    return len(new) == len(old) and all(
        (a.kind, a.element) == (b.kind, b.element) and _is_close(a.time_s, b.time_s) and _is_close(a.value, b.value)
        for a, b in zip(new, old, strict=True)
    )


def _is_close(a: float | None, b: float | None) -> bool:
    return math.isclose(a or 0.0, b or 0.0, rel_tol=1e-6, abs_tol=1e-6)
