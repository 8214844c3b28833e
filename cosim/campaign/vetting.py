"""Checks on users' plug-ins that only runs can make: that they do not keep failing, and that they repeat."""

import time

import pandas as pd

from cosim.campaign.batch import Runner
from cosim.campaign.sameness import is_as_stored
from cosim.campaign.watchdog import Watchdog
from cosim.store.results import Results, runs_of, stored_log

FEWEST_FAILURES = 20
FEWEST_REPEATS, MOST_REPEATS, REPEATS_S = 3, 30, 1.0


def looks(runs: int) -> list[int]:
    """The numbers of runs after which failures are counted. They are fixed, so that the stop repeats."""
    return [look for power in range(runs.bit_length()) if (look := FEWEST_FAILURES << power) < runs]


def keeping_on_failing(results: Results, runner: Runner) -> list[str]:
    """The variants that fail nearly whenever an alarm gives their plug-ins something to do."""
    found = []
    for name in runner.with_users_code:
        runs = runs_of(results, name)
        if (failed := (runs.status != "ok").sum()) >= FEWEST_FAILURES and failed >= 9 * (runs.alarms > 0).sum():
            found.append(name)
    return found


def unrepeatable(results: Results, runner: Runner) -> list[str]:
    """The variants in which one of a few runs comes out otherwise the second time."""
    names = runner.with_users_code
    names = names[:: len(names) // MOST_REPEATS + 1]  # of a large sweep, some points
    return [name for name in names if not _repeats(results, runner, name, REPEATS_S / len(names))]


def _repeats(results: Results, runner: Runner, variant: str, seconds: float) -> bool:
    runs, began = runs_of(results, variant), time.monotonic()
    with Watchdog() as watchdog:
        for count, run in enumerate(_most_telling(runs[runs.status == "ok"])):
            if count >= FEWEST_REPEATS and time.monotonic() - began > seconds:
                break
            again, simulation = runner.play(variant, run, watchdog)
            log = stored_log(results, variant, run)
            if simulation and not is_as_stored(again, simulation.world.setup, runs.loc[run], log, results.manifest):
                return False
    return True


def _most_telling(runs: pd.DataFrame) -> list[int]:
    """In turn: with an error, with an alarm but no error, and without either."""
    sorts = (runs.operator_errors == 0).astype(int) + (runs.alarms == 0)
    turns = pd.DataFrame({"turn": sorts.groupby(sorts).cumcount(), "sort": sorts})
    return list(turns.sort_values(["turn", "sort"]).index[:MOST_REPEATS].tolist())
