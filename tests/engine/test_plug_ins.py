import json

import pytest
from support import command, of_kind, play, two_lines, world, write_scenario

from cosim import InputError
from cosim.engine.simulation import simulate

MODELS = """
from cosim_agents import Cognition, Parameters

class Rushed(Cognition):
    def failure_probability(self, situation):
        print("thinking")
        return 0.5 if situation.time_left_s < 300 else 0.01

class Constant(Cognition):
    class Parameters(Parameters):
        chance: float = 0.25

    def failure_probability(self, situation):
        return self.parameters.chance

class Odd(Exception):
    def __init__(self, *, code):
        super().__init__(f"code {code}")

class Raises(Cognition):
    def failure_probability(self, situation):
        raise Odd(code=7)

class Nan(Cognition):
    def failure_probability(self, situation):
        return float("nan")

class Forgets(Cognition):
    def failure_probability(self, situation):
        0.5

class Stranger:
    pass
"""


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "models.py").write_text(MODELS)
    return write_scenario(tmp_path, two_lines())


def cfp(scenario, changes):
    return of_kind(play(scenario, changes), "assessment")[0].value


def test_a_model_is_found_by_installed_name_by_module_or_by_file(scenario):
    assert cfp(scenario, {"operator.cognition": "CREAM"}) == pytest.approx(0.014)
    assert cfp(scenario, {"operator.cognition": "cosim_agents.operator.cream:Cream"}) == pytest.approx(0.014)
    assert cfp(scenario, {"operator.cognition": "models.py:Rushed"}) == 0.01
    assert cfp(scenario, {"operator.cognition": "models.py:Rushed", "protection.overload_delay": "4min"}) == 0.5


def test_parameters_go_with_their_model(scenario):
    assert cfp(scenario, ["operator.cognition={use: models.py:Constant, chance: 1e-3}"]) == 0.001
    assert cfp(scenario, ["operator.cognition=models.py:Constant", "operator.cognition.chance=0.75"]) == 0.75
    assert cfp(scenario, ["operator.cognition={use: models.py:Constant, chance: 1}", "operator.cognition=perfect"]) == 0


@pytest.mark.parametrize(
    ("cognition", "message"),
    [
        ("creme", "Did you mean cream?"),
        ("model.py:Rushed", "no file"),
        ("models.py:Rush", "Did you mean Rushed?"),
        ("models:Rushed", "write models.py:Rushed"),
        ("models.py:Stranger", "Derive it"),
        ({"use": "models.py:Constant", "chanse": 1}, "Did you mean chance?"),
    ],
)
def test_a_plug_in_that_cannot_be_used_is_bad_input(scenario, cognition, message):
    with pytest.raises(InputError) as raised:
        world(scenario, {"operator.cognition": cognition})
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Raises", "models.py:Raises raised Odd: code 7 (models.py, line 22)."),
        ("Nan", "models.py:Nan returned nan, which is no probability. See models.py, line 25."),
        ("Forgets", "models.py:Forgets returned None, which is no probability. See models.py, line 29."),
    ],
)
def test_a_plug_in_that_fails_gives_a_failed_run_that_names_it(scenario, name, message):
    events, _, error = simulate(world(scenario, {"operator.cognition": f"models.py:{name}"}), 1, 0)
    assert error == message
    assert events[-1].kind == "alarm"


def test_failed_runs_are_stored_and_counted_and_printing_does_not_spoil_the_json(scenario, tmp_path):
    variants = "variants={good: {operator.cognition: 'models.py:Rushed'}, bad: {operator.cognition: 'models.py:Nan'}}"
    result = command("run", scenario, "--runs", 5, "--set", variants, "--out", tmp_path / "out", "--json")
    good, bad = json.loads(result.stdout)["variants"].values()
    assert (result.exit_code, good["failed"], bad["runs"], bad["failed"]) == (1, 0, 5, 5)
    assert bad["metrics"]["alarms"] == {"mean": None, "low": None, "high": None}
    assert "5 of 10 runs failed" in result.stderr
