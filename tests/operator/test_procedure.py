import math

import pytest
from support import chain, feeders, of_kind, play, story, two_lines, world

import cosim
from cosim.engine.simulation import simulate
from cosim.hra.error_models import regression

SHORTEST = "actions: {hPlan: autoreset, hSend: autoreset}\ntasks: [{activity: aAll, ord: [hPlan, hSend]}]\n"
HARD = {
    "training": "inadequate",
    "procedures": "inappropriate",
    "working_conditions": "incompatible",
    "organisation": "deficient",
    "crew_collaboration": "deficient",
}


def following(task="plain", cpcs=None, **parameters):
    return {"cognition": {"use": "procedure", "task": task, **parameters}, "cpcs": cpcs}


@pytest.mark.parametrize(
    ("task", "seconds"), [("plain", 2 + 15 + 15 + 120 + 15), ("read-back", 2 + 15 + 2 + 15 + 120 + 30 + 2 + 2 + 2 + 15)]
)
def test_without_errors_a_procedure_sends_the_remedy_after_the_time_of_its_steps(task, seconds):
    events = play(two_lines(operator=following(task, errors=[])))
    assert story(events, "operator_error", "command", "trip") == [f"{60.5 + seconds:g} command 1-2#2"]


def test_its_inputs_are_what_scada_shows(tmp_path):
    (tmp_path / "wary.yaml").write_text(
        "inputs: {iLoading: real}\nactions: {hPlan: autoreset, hSend: autoreset}\n"
        "tasks: [{activity: aAll, ord: [{activity: aAct, completion: iLoading < 120, ord: [hPlan, hSend]}]}]"
    )
    scenario = two_lines(operator=following(str(tmp_path / "wary.yaml"), errors=[]))
    assert story(play(scenario), "trip") == []
    scenario["events"].append({"fault": "sensor_bias", "element": "1-2#2", "factor": 0.9})
    assert story(play(scenario), "alarm", "command", "trip") == ["60.5 alarm 1-2#2", "1260 trip 1-2#2"]


@pytest.mark.parametrize(("cpcs", "cpc_sum"), [(HARD, -3), ({**HARD, "time_of_day": "night"}, -4)])
def test_the_chance_of_an_error_follows_the_live_cpc_sum(tmp_path, cpcs, cpc_sum):
    # Only planning can fail. With no error at all there are four steps: start, plan, send, and the alarm clears.
    (tmp_path / "shortest.yaml").write_text(SHORTEST)
    played = world(two_lines(operator=following(str(tmp_path / "shortest.yaml"), cpcs, errors=["planning"])))
    logs = [simulate(played, 1, run).events for run in range(1000)]
    at_first_step = sum(any(error.time_s == 60.5 for error in of_kind(log, "operator_error")) for log in logs) / 1000
    chance = regression("planning", cpc_sum)
    assert at_first_step == pytest.approx(chance, abs=3.3 * math.sqrt(chance * (1 - chance) / 1000))


def test_deviations_reach_the_grid_and_reading_back_catches_many(tmp_path):
    trips = {}
    for task in ("plain", "read-back"):
        played = world(
            two_lines(grid=feeders(tmp_path, [130, 100]), operator=following(task, HARD, errors=["execution"]))
        )
        logs = [simulate(played, 1, run).events for run in range(1200)]
        tripped = [(log, trip) for log in logs for trip in of_kind(log, "trip") if trip.element == "1-2#2"]
        assert all("operator_error" in chain(log, trip) for log, trip in tripped)
        assert (
            any(command.element.startswith("1-3") for log in logs for command in of_kind(log, "command"))
            or task != "plain"
        )
        trips[task] = len(tripped)
    assert trips["read-back"] < trips["plain"] / 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "inputs: {iAlarms: boolean}\n" + SHORTEST,
            "line 1: the control room has no input iAlarms. Did you mean iAlarm",
        ),
        ("inputs: {iLoading: boolean}\n" + SHORTEST, "iLoading is of the type real"),
        (SHORTEST.replace("hSend", "hGo"), "needs the action hSend"),
    ],
)
def test_a_procedure_that_does_not_fit_the_console_is_refused(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(cosim.InputError, match=message):
        world(two_lines(operator=following(str(tmp_path / "mine.yaml"))))


def test_the_built_in_comparison_runs_on_workers_and_keeps_its_procedures():
    results = cosim.run("read-back", runs=6, jobs=2)
    assert set(results.runs.status) == {"ok"}
    assert {"from-memory.yaml", "read-back.yaml"} <= {path.name for path in (results.folder / "inputs").iterdir()}
