"""Writing replays. Only that needs the engine, so it is imported no sooner."""

import warnings
from collections.abc import Callable
from pathlib import Path

from cosim.files.values import parse_duration
from cosim.report.replay.choice import replay_path, worst_runs
from cosim.store.results import Results

MOST_VARIANTS = 8
LONGEST_S = 7 * 86400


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
