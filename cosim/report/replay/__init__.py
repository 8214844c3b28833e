"""The replay of one run. Only writing one needs the engine, so that is imported no sooner."""

import hashlib
import re
import warnings
from collections.abc import Callable
from pathlib import Path

from cosim.files.values import parse_duration
from cosim.store.folder import REPLAYS
from cosim.store.results import Results, runs_of

MOST_VARIANTS = 8
LONGEST_S = 7 * 86400
_COSTS = ["energy_not_served_mwh", "max_load_lost_mw", "components_lost", "operator_errors", "alarms"]


def replay_path(results: Results, variant: str, run: int) -> Path:
    """Where a run's replay is, or would be. The file's name needs no quoting in a link."""
    stem = re.sub(r"[^a-z0-9_-]+", "-", variant.lower()).strip("-")[:40]
    if stem != variant:  # names that differ only in case or in punctuation must not share a file
        stem = f"{stem or 'variant'}_{hashlib.sha256(variant.encode(errors='replace')).hexdigest()[:8]}"
    return results.folder / REPLAYS / f"{stem}-run-{run}.html"


def _warn(note: str) -> None:
    warnings.warn(note, RuntimeWarning, stacklevel=5)


def write_replay(
    results: Results,
    run: int,
    variant: str | None = None,
    allow_code: bool = False,
    warn: Callable[[str], None] = _warn,
) -> Path:
    """Runs one run again, by default the baseline's, and writes its page."""
    from cosim.campaign.rerun import chosen_variant
    from cosim.report.replay.page import write_pages

    variant = chosen_variant(results, variant)
    return write_pages(results, {variant: {run: replay_path(results, variant, run)}}, allow_code, warn)[0]


def write_worst_replays(results: Results, allow_code: bool) -> list[Path]:
    """Of the first few variants whose runs are short enough to be run again in passing."""
    from cosim.report.replay.page import write_pages

    variants = results.manifest["scenario"]["variants"]
    short = [name for name, keys in variants.items() if parse_duration(keys["duration"]) <= LONGEST_S]
    paths = {
        name: {run: replay_path(results, name, run) for run in runs}
        for name in short[:MOST_VARIANTS]
        if (runs := worst_runs(results, name))
    }
    return write_pages(results, paths, allow_code, _warn)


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
