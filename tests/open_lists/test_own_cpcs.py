"""CPCs of one's own. Each CFP is worked out by hand."""

from pathlib import Path

import pytest
from support import of_kind, play, through_a_folder, two_lines

import cosim

EXAMPLES = Path(__file__).parents[2] / "agents" / "examples"
NOISE = {"levels": {"quiet": 0.8, "usual": 1, "Very Loud": {"observation": 5, "planning": 3}}}
NEUTRAL = {"training": "limited_experience", "interface": "adequate", "available_time": "temporarily_inadequate"}
pytestmark = pytest.mark.filterwarnings("ignore")


def study(level=None, model="extended", step="O3", **operator):
    cognition = {"model": model, "steps": [{"name": "it", "failure": step}]}
    cpcs = NEUTRAL | ({"noise": level} if level else {})
    return two_lines(operator={"cognition": cognition, "cpcs": cpcs, "own_cpcs": {"noise": NOISE}, **operator})


def cfp(scenario):
    return of_kind(play(scenario), "assessment")[0].value


@pytest.mark.parametrize(
    ("model", "step", "level", "expected"),
    [
        ("extended", "O3", "quiet", 0.07 * 0.8),
        ("extended", "O3", "very-loud", 0.07 * 5),
        ("extended", "P1", "very loud", 0.01 * 3),
        ("extended", "E5", "very_loud", 0.03),
        ("fuzzy", "O3", "very_loud", 0.07 * 5),
        ("basic", "O3", "very_loud", 0.07 * 1.9),
        ("regression", "O3", "usual", 10 ** (-2.0775 + 0.2840)),
        ("regression", "O3", "quiet", 10 ** (-2.0775 + 0.0055 - 0.2458 + 0.2840)),
        ("regression", "O3", "very_loud", 10 ** (-2.0775 + 0.0055 + 0.2458 + 0.2840)),
    ],
)
def test_the_cfp_in_a_run_and_on_paper(model, step, level, expected):
    assert cfp(study(level, model, step)) == pytest.approx(expected)
    paper = {"method": "cream", "model": model, "cpcs": {"noise": level}, "own_cpcs": {"noise": NOISE}, "steps": [step]}
    assert cosim.assess(paper)["probability"] == pytest.approx(expected)


@pytest.mark.parametrize("cognition", ["procedure", {"model": "regression"}])
def test_the_sum_stays_within_the_range_of_the_regression(cognition):
    def with_good(count):
        own = {f"good {n}": {"levels": {"yes": 0.5, "no": 1}, "level": "yes"} for n in range(count)}
        return cfp(two_lines(operator={"cognition": cognition, "own_cpcs": own}))

    assert with_good(3) > with_good(4) == with_good(9)  # three of the nine improve


def test_each_operator_of_a_crew_may_have_another_level():
    assert cfp(study("quiet", crew=[{"cpcs": {"noise": "very loud"}}])) == pytest.approx(0.35)


def test_variants_sweeps_and_draws_set_its_level_and_weights(tmp_path):
    def cfps(name, scenario, **options):
        results = through_a_folder(scenario, tmp_path / name, **options)
        return results.events.query("kind == 'assessment'").value.tolist(), results

    sweep = {"keys": {"operator.cpcs.noise": ["quiet", "very loud"]}}
    assert cfps("a", study("usual") | {"sweep": sweep}, runs=1)[0] == pytest.approx([0.056, 0.35])
    weight = {"operator.own_cpcs.noise.levels.usual": {"low": 1, "high": 3}}
    found, results = cfps("b", study("usual") | {"uncertain": weight})
    assert found == pytest.approx(0.07 * results.events.query("kind == 'parameter'").value.to_numpy())


def test_the_report_shows_it_for_each_variant_that_has_it(tmp_path):
    own = {"operator.own_cpcs.cfp": NOISE | {"level": "very loud"}}  # under the name that the report uses for another
    harmless = {"operator.own_cpcs.cfp": {"levels": {"quiet": 1, "very loud": 1}, "level": "very loud"}}
    scenario = two_lines(operator={}, variants={"without": {}, "loud": own, "harmless": harmless})
    figures = cosim.run(scenario, runs=4, out=tmp_path).figures()
    [figure] = [figure for name, figure in figures.items() if name.endswith("cpc/cfp")]
    shares = {trace.name: {y for y in trace.y if y is not None and y == y} for trace in figure.data if trace.name}
    assert (shares["loud"], shares["harmless"], shares.get("without", set())) == ({100}, {0}, set())
    assert "operator.own_cpcs.cfp.levels.very_loud.planning" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("operator", "says"),
    [
        ({"own_cpcs": {"noise": NOISE}}, "noise needs either a level or a system"),
        ({"own_cpcs": {"noise": NOISE}, "cpcs": {"noise": "quit"}}, "quit is none of its levels.*quiet"),
        ({"own_cpcs": {"Training": NOISE | {"level": "quiet"}}}, "training is one of CREAM's nine"),
        ({"own_cpcs": {"noise": {"levels": {"a": 1, "b": -2}, "level": "a"}}}, "out of range"),
        ({"own_cpcs": {"noise": {"levels": {"a": 1, "b": {"seeing": 2}}, "level": "a"}}}, "seeing is not known"),
        ({"own_cpcs": {"noise": {"levels": {"a": 1, "b=c": 2}, "level": "a"}}}, "equals sign"),
        ({"crew": [{"cpcs": {"noise": "loud"}}]}, "goes under operator.own_cpcs"),
        ({"inputs": {"stress": 1}}, "stress is one of Cosim's own"),
    ],
)
def test_mistakes_are_refused(operator, says):
    with pytest.raises(cosim.InputError, match=says):
        cosim.load_scenario(two_lines(operator=operator))


def test_the_example_has_a_higher_cfp_in_a_loud_room():
    events = cosim.run(EXAMPLES / "tenth_cpc.yaml", runs=8, jobs=1).events
    cfps = events.query("kind == 'assessment'").groupby("variant").value.mean()
    assert cfps["quiet"] < cfps["by_alarms"] < cfps["loud"]
    assert cfps["loud"] == pytest.approx(5 / 0.8 * cfps["quiet"], rel=0.1)
