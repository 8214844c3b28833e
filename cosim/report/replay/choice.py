"""Which runs are worth a replay, and where its page goes."""

import hashlib
import re
from pathlib import Path

from cosim.store.folder import REPLAYS
from cosim.store.results import Results, runs_of

_COSTS = ["energy_not_served_mwh", "max_load_lost_mw", "components_lost", "operator_errors", "alarms"]


def replay_path(results: Results, variant: str, run: int) -> Path:
    """Where a run's replay is, or would be. The file's name needs no quoting in a link."""
    stem = re.sub(r"[^a-z0-9_-]+", "-", variant.lower()).strip("-")[:40]
    if stem != variant:  # names that differ only in case or in punctuation must not share a file
        stem = f"{stem or 'variant'}_{hashlib.sha256(variant.encode(errors='replace')).hexdigest()[:8]}"
    return results.folder / REPLAYS / f"{stem}-run-{run}.html"


def worst_runs(results: Results, variant: str) -> dict[int, str]:
    """The worst of all, with an alarm and with an error: the very worst is often one that nobody could have helped.

    They go by energy not served; among equals, the more eventful run, and then the earlier.
    """
    runs = runs_of(results, variant)
    ranked = runs[runs.status == "ok"].sort_values([*_COSTS, "run"], ascending=[False] * len(_COSTS) + [True])
    worst: dict[int, str] = {}
    for among, own in (
        ("of all", ranked),
        ("with an alarm", ranked[ranked.alarms > 0]),
        ("with an error", ranked[ranked.operator_errors > 0]),
    ):
        for run in own.index[:1]:
            worst.setdefault(int(run), among)
    return worst
