"""Whether a user's plug-in keeps failing, so that its campaign is not worth going on with."""

import re
from collections.abc import Iterator
from inspect import getattr_static, isfunction, unwrap
from unittest.mock import patch

import pandas as pd

from cosim.campaign.batch import Runner
from cosim.campaign.watchdog import Watchdog
from cosim.engine.world import World
from cosim.store.results import Results, runs_of

FEWEST_FAILURES = 20
ODDS = 9  # failed runs for each that came as far and ended well
MOST_REPLAYS = 100


def looks(runs: int) -> list[int]:
    """The numbers of runs after which failures are counted. They are fixed, so that the stop repeats."""
    return [look for power in range(runs.bit_length()) if (look := FEWEST_FAILURES << power) < runs]


def keeping_on_failing(results: Results, runner: Runner) -> list[str]:
    """The variants that fail nearly whenever an alarm comes, or whenever one method of a plug-in is called."""
    found = []
    for name in runner.with_users_code:
        runs = runs_of(results, name)
        if (failed := (runs.status != "ok").sum()) >= FEWEST_FAILURES and (
            failed >= ODDS * (runs.alarms > 0).sum() or _has_a_broken_method(runner, name, runs)
        ):
            found.append(name)
    return found


def _has_a_broken_method(runner: Runner, variant: str, runs: pd.DataFrame) -> bool:
    """Whether the runs that ended well are, nearly all, just those that never came to the method that raises."""
    good, failed = runs.index[runs.status == "ok"], runs.index[runs.status != "ok"]
    is_rare = len(good) > 5 * len(failed)  # then a sample of the good ones would not tell
    if is_rare or "RunCutOff" in str(runs.error[failed[0]]):
        return False
    sample = good[:MOST_REPLAYS]
    with Watchdog() as watchdog:
        error = runner.play(variant, failed[0], watchdog)[0].error
        for cls, name in _methods_in(error.traceback if error else "", runner.world_of[variant]):
            survived = 0
            with patch.object(cls, name, autospec=True, side_effect=getattr(cls, name)) as spy:
                for run in sample:
                    spy.reset_mock()
                    runner.play(variant, run, watchdog)
                    survived += spy.called
                    if ODDS * survived * len(good) > len(failed) * len(sample):
                        break
                else:
                    return True
    return False


def _methods_in(traceback: str, world: World) -> Iterator[tuple[type, str]]:
    """The users' public methods that a traceback goes through."""
    for file, name in dict.fromkeys(re.findall(r'File "(.+)", line \d+, in ([^\W_]\w*)', traceback)):
        for cls in {own.cls for own in world.plug_ins.values() if own.overrides(name)}:
            if isfunction(method := getattr_static(cls, name)) and unwrap(method).__code__.co_filename == file:
                yield cls, name
