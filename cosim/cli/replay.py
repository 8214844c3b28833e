"""`cosim replay`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

from cosim.campaign.rerun import chosen_variant
from cosim.cli.outcome import print_json, warn
from cosim.report.replay.writing import write_replay
from cosim.store.results import Results, runs_of


def replay_command(folder: Path, run: int, variant: str | None, allow_code: bool, as_json: bool) -> int:
    results = Results(folder)
    variant = chosen_variant(results, variant)
    notes: list[str] = []
    with redirect_stdout(sys.stderr):  # a plug-in may print
        path = write_replay(results, run, variant, allow_code, notes.append)
    warn(notes)
    stored = runs_of(results, variant).loc[run]
    if stored.status != "ok":
        warn([f"run {run} of {variant} failed, and its replay ends there: {stored.error}"])
    if as_json:
        print_json({"variant": variant, "run": run, "status": str(stored.status), "replay": str(path)})
    else:
        print(f"Replay of run {run} of {variant}: {path}")
    return 0
