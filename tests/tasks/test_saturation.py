"""The regression reaches 1 at -5 for interpretation, at -6 for planning, and at -7 for the other two."""

import re
import warnings
from pathlib import Path

import pytest
from support import command, of_kind, play, two_lines

import cosim
from cosim.scenario.load import load
from cosim.tasks.saturation import saturation_caveats

MANUAL = Path(__file__).parents[2] / "docs" / "task-models.md"
# With a supportive interface and adequate time, as in a quiet room, these five give -3.
POOR = {"training": "inadequate", "procedures": "inappropriate", "working_conditions": "incompatible"}
POOR |= {"organisation": "deficient", "crew_collaboration": "deficient"}
MINUS_FOUR = {**POOR, "interface": "tolerable"}
MINUS_FIVE = {**POOR, "interface": "inappropriate"}


@pytest.fixture
def breaker(tmp_path):
    (tmp_path / "breaker.yaml").write_text(re.findall(r"(?s)```yaml\n(.*?)```", MANUAL.read_text("utf-8"))[0], "utf-8")
    return tmp_path / "breaker.yaml"


def assessed(source, **keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = cosim.assess(source, likeliest=0, **keys)
    assert [str(own.message) for own in caught if own.category is cosim.InputWarning] == result["notes"]
    return result


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"cpc_sum": -4}, None),
        ({"cpc_sum": None}, None),
        ({"cpc_sum": -5}, "sum of -5, the probability of an error of interpretation has"),
        ({"cpc_sum": -5, "errors": {"interpretation": False}}, None),
        ({"cpc_sum": -6}, "of interpretation and planning has"),
        ({"cpc_sum": -7}, "of observation, interpretation, planning and execution has"),
        ({"cpc_sum": -9, "errors": False}, None),
        ({"task.tasks.0.ord.1": {"action": "hOpen", "cpc_sum": -8}}, "sum of -8"),
        ({"variants": {"day": {}, "night": {"cpc_sum": -5}}}, "in night, at a CPC sum of -5"),
    ],
)
def test_an_analysis_warns_where_a_function_that_can_fail_always_does(breaker, keys, said):
    assert [said in note for note in assessed(breaker, **keys)["notes"]] == [True] * bool(said)


def test_the_command_and_its_page_show_the_warning(breaker):
    assert (
        "saturated"
        in command("assess", breaker, "--set", "cpc_sum=-5", "--page", page := breaker.parent / "a.html").stdout
    )
    assert "saturated" in page.read_text("utf-8")


def test_beyond_saturation_slips_open_the_breaker_by_luck(breaker):
    def left_closed(**keys):
        return [assessed(breaker, cpc_sum=d, **keys)["properties"]["left_closed"]["probability"] for d in (-5, -6, -7)]

    # Leaving out races with selecting, and then with opening, which fails once in ten: p = 1/2 + (1/2 + p/20)/2.
    with_slips = left_closed()
    assert with_slips[0] > with_slips[1] > with_slips[2] == pytest.approx(10 / 13)
    assert left_closed(errors={"execution": False})[1:] == pytest.approx([1, 1])


def following(cpcs, **parameters):
    return {"cognition": {"use": "procedure", **parameters}, "cpcs": cpcs}


@pytest.mark.parametrize(
    ("keys", "cpc_sum"),
    [
        ({"operator": following(MINUS_FOUR)}, None),
        ({"operator": following(MINUS_FIVE)}, -5),
        ({"operator": following(MINUS_FOUR), "start": "02:00"}, -5),
        ({"operator": following(MINUS_FIVE, task="read-back", errors=["Execution", "planning"])}, None),
        ({"operator": {"cognition": "procedure", "scores": 0}}, -8),
        ({"operator": {"cpcs": MINUS_FOUR, "crew": [{"cognition": "procedure", "cpcs": MINUS_FIVE}, {}]}}, -5),
        ({"operator": {"cpcs": MINUS_FIVE}}, None),
    ],
)
def test_a_scenario_warns_on_loading_of_what_its_runs_then_log(keys, cpc_sum):
    notes = [note for note in load(two_lines(**keys)).notes if "saturated" in note]
    assert [f"sum of {cpc_sum}," in note for note in notes] == [True] * bool(cpc_sum)
    logged = [(event.detail, event.value) for event in of_kind(play(two_lines(**keys)), "record")]
    assert logged == [("task_saturated", cpc_sum)] * bool(cpc_sum)


@pytest.mark.parametrize(("own", "cpcs", "warned"), [(-6, {}, True), (0, MINUS_FIVE, False)])
def test_a_procedures_own_sum_comes_first(tmp_path, own, cpcs, warned):
    (task := tmp_path / "mine.yaml").write_text(
        f"cpc_sum: {own}\n"
        "actions: {hPlan: autoreset, hSend: autoreset}\ntasks: [{activity: aAll, ord: [hPlan, hSend]}]"
    )
    scenario = two_lines(operator=following(cpcs, task=str(task)))
    assert (
        any("saturated" in note for note in load(scenario).notes) == bool(of_kind(play(scenario), "record")) == warned
    )


@pytest.mark.filterwarnings("ignore")
def test_saturation_that_comes_about_in_a_run_is_found_in_the_log():
    variants = {"calm": {}, "pressed": {"protection.overload_delay": "5min"}}
    scenario = two_lines(operator=following(MINUS_FOUR), variants=variants, protection={"overload_delay": "50min"})
    assert not any("saturated" in note for note in load(scenario).notes)
    results = cosim.run(scenario, runs=3)
    [caveat] = saturation_caveats(events for _, events in results.parts())
    assert "runs: 3 of pressed." in caveat
    assert saturation_caveats([results.events.query("variant == 'calm'")]) == []
