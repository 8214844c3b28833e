"""All the open lists in one campaign, since workers are slow to start."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from skfuzzy import control, gaussmf
from support import through_a_folder, two_lines

import cosim
from cosim_agents import Layer

EXAMPLES = Path(__file__).parents[2] / "agents" / "examples"


class Hurry(Layer):
    def response_time_s(self, seconds, situation):
        self.record("saved", seconds / 2)
        return seconds / 2


@pytest.mark.filterwarnings("ignore")
def test_workers_play_what_the_folder_plays_again_here(tmp_path):
    (tmp_path / "times.csv").write_text("time_s\n100\n300\n900\n")
    sound, noise = control.Antecedent(np.arange(101), "sound"), control.Consequent(np.arange(11), "noise")
    sound["low"], sound["high"] = (gaussmf(sound.universe, mean, 30) for mean in (0, 100))
    noise.automf(names=["loud", "quiet"])
    rules = [control.Rule(sound["low"], noise["quiet"]), control.Rule(sound["high"], noise["loud"])]
    operator = {
        "own_cpcs": {"noise": {"levels": {"quiet": 1, "loud": 3}}},
        "fuzzy": {"noise": control.ControlSystem(rules)},
        "inputs": {"sound": 50},
        "human": {"hurry": Hurry, "sensing": {"delay": {"table": tmp_path / "times.csv"}}},
        "response_time": {"table": tmp_path / "times.csv"},
        "supervisor": {"check_time": stats.gamma(2, scale=20)},
    }
    scenario = two_lines(
        operator=operator,
        protection={"relay": {"use": f"{EXAMPLES}/inverse_time.py:InverseTime", "time_multiplier": 40}},
        scada={"latency": {"shape": 2, "scale": "1s"}},
        uncertain={"operator.inputs.sound": [10, 90], "grid.ratings.branches.1-2#2": {"low": 70, "high": 110}},
    )
    results = through_a_folder(scenario, tmp_path / "out", runs=12, jobs=2)
    cosim.explain(results, 0, allow_code=True)
    assert cosim.replay(results, 0, allow_code=True).exists()
    events = results.events
    assert {"trip", "command"} <= set(events.kind)
    assert set(events.query("kind == 'record'").value) == {50, 150, 450}
    assert {detail.split()[-1] for detail in events.query("kind == 'assessment'").detail} == {
        "noise=quiet",
        "noise=loud",
    }
