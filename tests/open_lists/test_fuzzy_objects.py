"""Fuzzy systems as scikit-fuzzy's objects, against its own simulation; curved sets; and inputs of one's own."""

from dataclasses import replace

import numpy as np
import pytest
import skfuzzy
from scipy import integrate, stats
from skfuzzy import control
from support import of_kind, play, through_a_folder, two_lines

import cosim
from cosim_agents import Layer

CPC, LEVELS = "working_conditions", ["incompatible", "compatible", "advantageous"]
pytestmark = pytest.mark.filterwarnings("ignore")


def variables(is_curved=False):
    """The inputs are coarse, so that sets cross between the points of their universes."""
    heat, noise = control.Antecedent(np.arange(-20, 41, 10), "Heat"), control.Antecedent(np.arange(0, 101, 25), "noise")
    heat.automf(names=["cold", "mild", "hot"])
    noise["low"], noise["high"] = (skfuzzy.gaussmf(noise.universe, mean, 35) for mean in (0, 100))
    noise["not low"] = skfuzzy.smf(noise.universe, 50, 100)
    score = control.Consequent(np.linspace(0, 100, 1001), "score")
    score.automf(names=LEVELS)
    for level, mean in zip(LEVELS, (10, 50, 90), strict=True) if is_curved else ():
        score[level] = skfuzzy.gaussmf(score.universe, mean, 15)
    return heat, noise, score


def rules(is_curved=False):
    heat, noise, score = variables(is_curved)
    return [
        control.Rule(heat["mild"] & noise["low"], score["advantageous"]),
        control.Rule(~(heat["mild"] | noise["not low"]), score["compatible"] % 0.6),
        control.Rule(heat["hot"] | (~noise["low"] & ~heat["mild"]), [score["incompatible"], score["compatible"] % 0.2]),
        control.Rule(noise["low"] & noise["high"], score["compatible"]),
        control.Rule(~(heat["cold"] & heat["mild"]) & noise["not low"], score["incompatible"] % 0.5),
    ]


def study(system, inputs=None, **keys):
    operator = {"cognition": {"model": "fuzzy"}, "fuzzy": {CPC: system}, "inputs": inputs or {"heat": 10, "noise": 20}}
    return two_lines(operator=operator | keys)


def loaded(scenario, variant="base"):
    return cosim.load_scenario(scenario).setups[variant].posts[0].systems[CPC]


@pytest.mark.parametrize("is_curved", [False, True])
def test_the_score_is_that_of_scikit_fuzzy(is_curved):
    oracle = control.ControlSystemSimulation(control.ControlSystem(rules(is_curved)))
    ours = loaded(study(oracle))
    for heat, noise in np.random.default_rng(1).uniform((-30, -10), (50, 110), (40, 2)):
        oracle.inputs({"Heat": heat, "noise": noise})
        oracle.compute()
        assert ours.infer({"heat": heat, "noise": noise}).score == pytest.approx(oracle.output["score"], abs=0.005)


def test_an_object_in_a_variant_takes_the_place_of_the_whole_system():
    written = {
        "inputs": {"heat": {"mild": {"rising": [-99, -98]}}},
        "output": {"compatible": {"triangle": [-1, 0, 200]}},
        "rules": [{"if": {"heat": "mild"}, "then": "compatible"}],
    }
    scenario = study(written) | {"variants": {"base": {}, "other": {f"operator.fuzzy.{CPC}": rules()}}}
    values = {"heat": 3, "noise": 60}
    assert loaded(scenario, "other").infer(values) == loaded(study(rules())).infer(values)


def test_objects_and_inputs_play_again_from_a_folder(tmp_path):
    systems = [control.ControlSystem(rules()), control.ControlSystem(rules(is_curved=True))]
    uncertain = {"operator.inputs.heat": {"low": 0, "high": 40}, f"operator.fuzzy.{CPC}": systems}
    results = through_a_folder(study(systems[0]) | {"uncertain": uncertain}, tmp_path, runs=4)
    assert results.events.query("kind == 'assessment'").value.nunique() > 2


def test_what_cannot_be_written_out_is_refused_with_its_key():
    heat, _, score = variables()
    other = control.Consequent(score.universe, "other", defuzzify_method="mom")
    other.automf(names=LEVELS)
    for given, says in [
        ([control.Rule(heat["hot"], score["compatible"], and_func=np.multiply)], "other functions than min and max"),
        ([control.Rule(heat["hot"], [score["compatible"], other["compatible"]])], "one consequent, and this has 2"),
        ([control.Rule(heat["hot"], other["compatible"])], "centroid"),
        ([control.Rule(heat["hot"], score["compatible"])], "no rule fires where heat is"),
    ]:
        with pytest.raises(cosim.InputError, match=f"{CPC}.*{says}"):
            cosim.load_scenario(study(control.ControlSystem(given)))


def two_sets(low, high, **keys):
    then = {"low": "advantageous", "high": "incompatible"}
    written = [{"if": {"heat": name}, "then": level} for name, level in then.items()]
    return {"inputs": {"heat": {"low": low, "high": high}}, "rules": written, **keys}


@pytest.mark.parametrize("sd", [2, 0.3])
def test_gaussian_sets_against_an_integral(sd):
    def bell(x, mean, sd):
        return stats.norm.pdf(x, mean, sd) / stats.norm.pdf(0, 0, sd)

    output = {"advantageous": {"gaussian": [8, sd]}, "incompatible": {"gaussian": [2, sd]}}
    system = loaded(study(two_sets({"gaussian": [10, 5]}, {"gaussian": [25, 5]}, output=output)))
    x = np.linspace(0, 10, 2001)
    y = np.maximum(np.minimum(bell(x, 8, sd), bell(14, 10, 5)), np.minimum(bell(x, 2, sd), bell(14, 25, 5)))
    assert system.infer({"heat": 14}).score == pytest.approx(integrate.simpson(x * y) / integrate.simpson(y), abs=1e-3)


@pytest.mark.parametrize(("heat", "score"), [(-1e6, 7.5), (20, 7.5), (49, 7.5), (50, 5), (80, 2.5)])
def test_far_from_every_gaussian_set_the_nearest_decides(heat, score):
    """Cut off near zero, an output set is a flat strip over its half of the score."""
    system = loaded(study(two_sets({"gaussian": [0, 2]}, {"gaussian": [100, 2]})))
    assert system.infer({"heat": heat}).score == pytest.approx(score, abs=1e-5)


def test_points_draw_the_same_sets_as_shapes_do():
    shapes = loaded(study(two_sets({"falling": [-30, -10]}, {"rising": [-30, -10]})))
    points = loaded(study(two_sets({"points": [[-30, 1], [-10, 0]]}, {"points": [[-30, 0], [-10, 1]]})))
    for heat in (-50, -26, -20, -11, 0):
        assert points.infer({"heat": heat}).score == pytest.approx(shapes.infer({"heat": heat}).score)
    step = loaded(study(two_sets({"points": [[0, 1], [0, 0]]}, {"points": [[0, 0], [0, 1]]})))
    assert [step.infer({"heat": heat}).level for heat in (-1, 1)] == ["advantageous", "incompatible"]


def test_an_input_needs_a_value_at_which_a_rule_fires():
    system = two_sets({"triangle": [-30, -20, -10]}, {"triangle": [-20, -10, -5]})
    assert loaded(study(system, {"heat": -12})).infer({"heat": -10}).level == "incompatible"
    with pytest.raises(cosim.InputError, match="no rule fires where heat is"):
        loaded(study(system, {"heat": 12}))
    with pytest.raises(cosim.InputError, match=r"heat is not known.*operator.inputs"):
        loaded(study(system, {"noise": 12}))


def test_a_layer_supplies_an_input():
    class Summer(Layer):
        def perceive(self, situation):
            return replace(situation, inputs={**situation.inputs, "heat": 35})

    def cfp(*arguments, **keys):
        return of_kind(play(study(rules(), *arguments, **keys)), "assessment")[0].value

    assert cfp(human={"weather": Summer}) == cfp({"heat": 35, "noise": 20}) > cfp()


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (lambda now: replace(now, inputs={"heat": float("nan"), "noise": 0}), "no possible heat"),
        (lambda now: replace(now, inputs={**now.inputs, "haet": 1}), "inputs that operator.inputs names"),
        (lambda now: replace(now, inputs=None), "inputs that operator.inputs names"),
    ],
)
def test_a_layer_that_spoils_the_inputs_is_named(change, says):
    class Spoiling(Layer):
        def perceive(self, situation):
            return change(situation)

    error = cosim.run(study(rules(), human={"weather": Spoiling}), runs=1).runs.error[0]
    assert says in error
    assert "test_fuzzy_objects.py, line" in error


def test_what_a_layer_does_to_the_inputs_does_not_last_into_the_next_run():
    class Warming(Layer):
        def perceive(self, situation):
            situation.inputs["heat"] += 5
            self.record("heat", situation.inputs["heat"])
            return situation

    events = cosim.run(study(rules(), human={"weather": Warming}), runs=3).events
    assert set(events.query("kind == 'record'").value) == {15}
