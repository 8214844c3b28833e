"""Whether the runs of a user's plug-in come out the same when they are played again."""

import re
import time
from pathlib import Path

import pandas as pd

from cosim.campaign.afresh import in_a_fresh_process
from cosim.campaign.batch import Runner
from cosim.campaign.sameness import is_as_stored
from cosim.campaign.watchdog import Watchdog
from cosim.scenario.load import Scenario
from cosim.store.results import Results, runs_of, stored_log

FEWEST_REPEATS, MOST_REPEATS, REPEATS_S = 3, 30, 1.0
# A fresh process takes seconds to start, so it is asked only about code that names something that differs in one.
_OF_THE_PROCESS = re.compile(
    rb"\b(hash|urandom|default_rng|rvs)\b|\b(set|frozenset|id)\(|\b(np|numpy)\.random\b"
    rb"|\b(import|from)\b[\w ,]*\b(random|secrets|uuid|time|datetime)\b"
    rb"|\{[^{}:]*(,|\bfor\b)[^{}:]*\}"  # a set in braces
)


def unrepeatable(results: Results, runner: Runner) -> list[str]:
    """The variants in which one of a few runs comes out otherwise the second time."""
    names = runner.with_users_code
    names = names[:: len(names) // MOST_REPEATS + 1]  # of a large sweep, some points
    found = _differing(results, runner, names)
    code = (file.content for file in runner.inputs.values() if file.path.suffix in (".py", ".pickle"))
    if not found and any(map(_OF_THE_PROCESS.search, code)):
        return in_a_fresh_process(_differing_there, results.folder, runner.scenario, names) or []
    return found


def _differing_there(folder: Path, scenario: Scenario, names: list[str]) -> list[str]:
    return _differing(Results(folder), Runner(scenario), names)


def _differing(results: Results, runner: Runner, names: list[str]) -> list[str]:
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
