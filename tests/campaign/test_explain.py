import json
import shutil
from pathlib import Path

import pytest
from support import DATA, command, feeders, play, two_lines, write_case

import cosim
from cosim.statistics.verdicts import judge
from cosim_agents import Cognition, Risk

OUTAGE = {"at": "1min", "outage": "1-2#1"}
LOST_MWH = 110 * (3600 - 1260) / 3600
RUSHED = Path(__file__).parents[2] / "agents" / "examples" / "rushed.py"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return cosim.run(DATA / "two_lines.yaml", runs=100, out=tmp_path_factory.mktemp("two"), report=False).folder


def test_on_two_lines_the_one_error_gets_all_the_lost_energy(folder):
    variants = json.loads(command("explain", folder, "--json").stdout)["variants"]
    [cause] = variants["worst"]["causes"]
    assert (cause["kind"], cause["cause"], cause["share"]) == ("operator_error", "missed", pytest.approx(1))
    assert cause["energy_saved_mwh"] == pytest.approx(cause["runs"] * LOST_MWH / 100)
    assert variants["unattended"]["causes"] == variants["perfect"]["causes"] == []
    unsafe = variants["worst"]["control_actions"][1]
    assert (unsafe["verdict"], unsafe["per_run"]) == ("not_given", cause["runs"] / 100)
    assert unsafe["energy_after_mwh"] == pytest.approx(cause["energy_saved_mwh"])
    assert unsafe["paths"] == "outage → overload → operator error: missed (100 %)"
    assert "need not add up" in " ".join(command("explain", folder).stdout.split())


def test_one_runs_story_follows_its_chain_of_causes(folder):
    results = cosim.load_results(folder)
    run = int(results.runs.query("variant == 'worst' and cascade_trips == 1").run.iloc[0])
    assert cosim.explain(results, variant="worst", run=run)["story"] == [
        "02:01:00 Branch 1-2#1 is lost.",
        "02:01:00 1-2#2 is overloaded, at 131 %.",
        "02:01:00 The operator takes up 1-2#2, with a chance of error of 0.67.",
        "02:01:00 The operator errs on 1-2#2 (missed).",
        "02:21:00 1-2#2 trips (overload).",
        "02:21:00 110.0 MW is lost at bus 2 (under frequency).",
    ]
    assert "71.5" in command("explain", folder, "--variant", "worst", "--run", run).stdout
    assert command("explain", folder, "--run", 100).exit_code == 2


def test_a_dead_alarm_processor_is_blamed_and_not_the_operator():
    results = cosim.run(two_lines(events=[{"fault": "alarm_processor_failure"}, OUTAGE], operator={}), runs=30)
    [cause] = cosim.explain(results)["variants"]["base"]["causes"]
    assert (cause["kind"], cause["cause"]) == ("fault", "alarm_processor_failure")
    assert cause["share"] > 0.9  # with alarms, the operator would still have failed now and then
    assert "because of the alarm processor failure" in " ".join(cosim.explain(results, run=0)["story"])
    assert results.control_actions().paths[0] == "outage → overload → alarm_processor_failure → no alarm (100 %)"


def test_two_faults_that_are_each_enough_save_nothing_alone():
    faults = [{"fault": "alarm_processor_failure"}, {"fault": "sensor_frozen", "element": "1-2#2"}]
    causes = cosim.explain(cosim.run(two_lines(events=[*faults, OUTAGE]), runs=1), run=0)["causes"]
    assert [cause["energy_saved_mwh"] for cause in causes] == [0, 0]


def test_with_boosting_the_savings_are_weighted_back_and_new_draws_are_not_boosted():
    # Without the fault the operator gets a draw that the original run never made. It fails with 0.014, not with 0.5.
    scenario = two_lines(
        events=[{"fault": "mtu_failure"}, OUTAGE], operator={"response_time": "2min"}, sampling={"error_boost": 50}
    )
    [cause] = cosim.explain(cosim.run(scenario, runs=60))["variants"]["base"]["causes"]
    assert cause["share"] > 0.9


def test_a_folders_plug_ins_are_run_only_when_allowed_and_changed_inputs_never(tmp_path):
    scenario = two_lines(
        operator={"cognition": f"{shutil.copy(RUSHED, tmp_path)}:Rushed"}, protection={"overload_delay": "4min"}
    )
    cosim.run(scenario, runs=10, out=tmp_path / "out", report=False)
    (tmp_path / "rushed.py").unlink()
    refused = command("explain", tmp_path / "out")
    assert (refused.exit_code, "--allow-code" in refused.stderr) == (2, True)
    assert command("explain", tmp_path / "out", "--allow-code").exit_code == 0
    (tmp_path / "out" / "inputs" / "rushed.py").write_text("raise SystemExit")
    assert "not the file that the campaign ran on" in command("explain", tmp_path / "out", "--allow-code").stderr


def erring(consequence):
    class Always(Cognition):
        def risks(self, situation):
            return [Risk("step", float(situation.alarm == "1-2#2"), consequence)]

    return {"cognition": Always, "gate": "per_step", "response_time": "2min", "error_delay": "30min"}


def verdicts(scenario, attended=True):
    found = judge(play(scenario), 3600, attended)
    return [(own.action, own.verdict, own.path.rpartition("→ ")[2]) for own in found if own.verdict != "safe"]


@pytest.mark.parametrize(
    ("consequence", "verdict"),
    [
        ("missed", "not_given"),
        ("wrong_branch", "given_wrongly"),
        ("wrong_object", "given_wrongly"),
        ("delay", "too_late"),
        ("inadequate_plan", "stopped_too_soon"),
    ],
)
def test_each_consequence_has_its_verdict(tmp_path, consequence, verdict):
    scenario = two_lines(grid=feeders(tmp_path, [130, 100]), operator=erring(consequence))
    assert verdicts(scenario)[0] == ("remedy", verdict, f"operator error: {consequence}")


def test_verdicts_that_no_error_is_behind(tmp_path):
    assert verdicts(two_lines()) == []
    assert verdicts(two_lines(operator={"cognition": "none"}), attended=False) == [
        ("remedy", "not_given", "nobody attends")
    ]
    slow = {"cognition": "perfect", "response_time": "25min"}
    assert verdicts(two_lines(operator=slow)) == [("remedy", "too_late", "the response was too slow")]
    biased = [{"fault": "sensor_bias", "element": "1-2#2", "factor": 1.7}]
    assert verdicts(two_lines(events=biased)) == [("remedy", "given_wrongly", "false alarm")]


def test_an_error_of_priority_that_costs_the_line_is_out_of_order(tmp_path):
    operator = {**erring("wrong_priority"), "response_time": "11min"}
    scenario = two_lines(grid=feeders(tmp_path, [150, 110]), events=[{"outage": ["1-2#1", "1-3#1"]}], operator=operator)
    assert verdicts(scenario)[0] == ("remedy", "out_of_order", "operator error: wrong_priority")


def test_load_that_stays_shed_by_an_error_is_held_too_long_and_a_step_on_stale_data_is_too_early(tmp_path):
    class Forgetful(Cognition):
        def failure_probability(self, situation):
            return float(situation.task == "pick_up")

    grid = {"case": write_case(tmp_path, [(1, 0), (2, 130)], [(1, 130, 300)], [(1, 2, 100), (1, 2, 100)]), "flow": "dc"}
    keys = {"grid": grid, "restoration": {"task_time": "1min", "step_percent": 100}}
    repaired = [{**OUTAGE, "duration": "10min"}]
    assert ("pick_up", "held_too_long", "operator error: missed") in verdicts(
        two_lines(**keys, events=repaired, operator={"cognition": Forgetful})
    )
    # The other line is lost in the half second that the step takes to reach the field.
    events = play(two_lines(**keys, events=repaired))
    at_s = next(event.time_s for event in events if event.detail == "pick_up" and event.value > 10)
    unlucky = [*repaired, {"at": f"{at_s + 0.1}s", "outage": "1-2#2"}]
    assert ("pick_up", "too_early", "overload") in verdicts(two_lines(**keys, events=unlucky))


def test_a_plug_in_that_is_named_under_uncertain_needs_to_be_allowed_too():
    results = cosim.run(two_lines(uncertain={"operator.cognition": [f"{RUSHED}:Rushed", "perfect"]}), runs=2)
    with pytest.raises(cosim.InputError, match="allow-code"):
        cosim.rerun(results, 0)


def test_a_fault_that_blocks_the_remedy_is_in_the_story_and_the_path():
    results = cosim.run(two_lines(events=[OUTAGE, {"at": "90s", "fault": "mtu_failure"}]), runs=1)
    assert "because of the MTU failure" in " ".join(cosim.explain(results, run=0)["story"])
    assert "mtu_failure → no remedy within reach" in results.control_actions().paths[0]


def test_a_procedures_harmless_delay_is_not_blamed():
    cpcs = {
        "training": "inadequate",
        "interface": "inappropriate",
        "organisation": "deficient",
        "procedures": "inappropriate",
    }
    results = cosim.run(two_lines(operator={"cognition": "procedure", "cpcs": cpcs}), runs=60)
    causes = cosim.explain(results)["variants"]["base"]["causes"]
    shares = {
        kind: sum(own["share"] for own in causes if own["cause"].startswith(kind)) for kind in ("delay", "omission")
    }
    assert abs(shares["delay"]) < 0.1 < shares["omission"]


def test_an_overload_that_ends_by_itself_is_no_safe_action():
    scenario = two_lines(events=[{**OUTAGE, "duration": "5min"}], operator={"cognition": "none"})
    assert [own.verdict for own in judge(play(scenario), 3600, attended=False)] == ["overtaken"]


def test_a_cause_that_comes_twice_in_a_chain_saves_no_more_than_was_lost(tmp_path):
    # One line trips, and then the other. An alarm for either would have averted the blackout.
    case = write_case(
        tmp_path, [(1, 0), (2, 130)], [(1, 130, 500), (2, 0, 200)], [(1, 2, mva) for mva in (100, 60, 100)]
    )
    faults = [{"fault": "sensor_frozen", "element": branch} for branch in ("1-2#2", "1-2#3")]
    results = cosim.run(two_lines(grid={"case": case, "flow": "dc"}, events=[*faults, OUTAGE]), runs=1)
    lost_mwh = results.runs.energy_not_served_mwh[0]
    assert [own["energy_saved_mwh"] for own in cosim.explain(results, 0)["causes"]] == pytest.approx([lost_mwh] * 2)
    [cause] = cosim.explain(results)["variants"]["base"]["causes"]
    assert cause["share"] == pytest.approx(1)
