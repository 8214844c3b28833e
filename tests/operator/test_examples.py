"""The examples in agents/examples, and plug-ins on worker processes."""

import json
import runpy
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from support import DATA, command, of_kind, play, story, two_lines, world, write_scenario

import cosim
from cosim.engine.simulation import simulate
from cosim_agents import Advisor, Breakers, Cognition, Layer, Links, Mtu, Rtus, Situation

EXAMPLES = Path(__file__).parents[2] / "agents" / "examples"
pytestmark = pytest.mark.filterwarnings("ignore:.*overload standing")


def test_every_example_runs_and_leaves_the_outages_as_they_are():
    results = cosim.run(EXAMPLES / "examples.yaml", runs=12)
    assert set(results.runs.status) == {"ok"}
    outages = results.events.query("kind == 'outage'").groupby("variant").element.agg(tuple)
    assert (len(outages), outages.nunique()) == (6, 1)


def test_spar_h_gives_its_worksheets_values_with_no_grid():
    model = runpy.run_path(str(EXAMPLES / "spar_h.py"))["SparH"]()
    assert model.failure_probability(Situation(time_left_s=600)) == pytest.approx(0.011, abs=2e-5)
    assert model.failure_probability(Situation(time_left_s=60)) == 1
    flooded = Situation(time_left_s=150, recent_alarms=12, simultaneous_goals=12)
    assert model.failure_probability(flooded) == pytest.approx(1 - (1 - 1 / 1.99) * (1 - 0.1 / 1.099))


def test_noisy_sensors_and_a_quiet_mtu_change_what_the_operator_sees():
    noisy = world(two_lines(agents={"sensors": {"use": f"{EXAMPLES}/scada.py:NoisySensors", "sigma": 0.05}}))
    readings = pd.Series([of_kind(simulate(noisy, 1, run).events, "alarm")[0].value for run in range(200)])
    assert (readings / 131.15).agg(["median", "std"]).tolist() == pytest.approx([1, 0.05], abs=0.012)
    quiet = two_lines(agents={"mtu": f"{EXAMPLES}/scada.py:QuietMtu"})
    assert story(play(quiet, {"grid.load_scale": 0.79}), "alarm", "trip") == ["1260 trip 1-2#2"]


def test_the_other_agents_are_replaceable_too():
    class Slow(Links):
        def latency_s(self):
            return 30 if self.model.time_s < 3000 else 0

    class Mute(Rtus):
        def answers(self, substation):
            return substation != "1"

    class Sticky(Breakers):
        def fails_to_open(self, branch):
            return True

    class Useless(Advisor):
        def prompts(self, alarm_class, situation):
            return False

    assert story(play(two_lines(agents={"links": Slow})), "alarm", "overload_end") == [
        "90 alarm 1-2#2",
        "240 overload_end 1-2#2",
    ]
    assert story(play(two_lines(agents={"rtus": Mute})), "alarm", "trip") == ["1260 trip 1-2#2"]
    assert story(play(two_lines(agents={"breakers": Sticky})), "trip") == ["60 trip 1-2#2"]
    advised = play(two_lines(agents={"advisor": Useless}, advisor={"classes": {"all": {"machine_fails": 0}}}))
    assert of_kind(advised, "advice")[0].value == 0


def test_an_agent_that_fails_is_named():
    class Backwards(Links):
        def latency_s(self):
            return -1

    error = simulate(world(two_lines(agents={"links": Backwards})), 1, 0).error
    assert error.startswith("class Backwards returned -1, which is no latency")


def test_a_model_that_draws_on_its_own_stream_changes_no_other_draw():
    class Fidgety(Cognition):
        def failure_probability(self, situation):
            self.record("noise", self.stream.random(100).sum())
            return 0.0

    faults = {"link_loss": {"per_year": 5000, "repair_time": "5min"}}
    scenario = two_lines(operator={"cognition": "perfect"}, reliability={"faults": faults})
    for run in range(5):
        plain, fidgety = play(scenario, run=run), play(scenario, {"operator.cognition": Fidgety}, run=run)
        assert story(plain) == [line for line in story(fidgety) if "record" not in line]


def test_rushed_runs_as_written_on_two_workers(tmp_path):
    scenario = two_lines(
        operator={"cognition": str(EXAMPLES / "rushed.py:Rushed")}, protection={"overload_delay": "4min"}
    )
    arguments = ["run", write_scenario(tmp_path, scenario), "--runs", "400", "--jobs", "2", "--json", "--no-report"]
    ran = subprocess.run([sys.executable, "-m", "cosim", *arguments], cwd=tmp_path, capture_output=True, check=True)
    errors = json.loads(ran.stdout)["variants"]["base"]["metrics"]["operator_errors"]
    assert errors["mean"] == pytest.approx(0.5, abs=0.08)


NOTEBOOK = """
import cosim, cosim_agents

class Mine(cosim_agents.Cognition):
    def failure_probability(self, situation):
        return CHANCE

def errors(**options):
    scenario = {"grid": CASE, "events": [{"outage": "1-2#1"}], "operator": {"cognition": Mine}}
    return cosim.run(scenario, runs=10, out="out", report=False, **options).runs.operator_errors.sum()

CHANCE = 1.0
print(errors(jobs=2), errors())
CHANCE = 0.0
try:
    errors()
except cosim.InputError as error:
    print(error)
"""


def test_a_class_from_a_notebook_reaches_the_workers_and_a_changed_one_does_not_resume(tmp_path):
    code = f"CASE = {str(DATA / 'two_lines.m')!r}" + NOTEBOOK
    ran = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert ran.stdout.startswith("10 10\n")
    assert "class Mine has changed" in ran.stdout


def test_loading_results_and_writing_their_report_run_no_plug_in(tmp_path):
    marker = tmp_path / "ran"
    (tmp_path / "loud.py").write_text(f"open({str(marker)!r}, 'w').close()\n" + (EXAMPLES / "rushed.py").read_text())
    cosim.run(
        two_lines(operator={"cognition": f"{tmp_path}/loud.py:Rushed"}), runs=2, out=tmp_path / "out", report=False
    )
    marker.unlink()
    assert len(cosim.load_results(tmp_path / "out").events) > 0
    assert command("report", tmp_path / "out").exit_code == 0
    assert not marker.exists()


@pytest.mark.parametrize(
    ("key", "base", "method", "answer", "message"),
    [
        ("agents.breakers", Breakers, "fails_to_open", lambda *_: 0.001, "0.001, which is no answer of True or False"),
        ("agents.mtu", Mtu, "alarms_at", lambda *_: None, "None, which is no answer"),
        (
            "operator.human.physical",
            Layer,
            "perceive",
            lambda _, now: replace(now, stress=40),
            "40, which is no possible stress",
        ),
        (
            "operator.human.physical",
            Layer,
            "perceive",
            lambda _, now: replace(now, levels={"training": "bad"}),
            "no CPC with",
        ),
        ("operator.human.action", Layer, "command_delay_s", lambda *_: -1, "-1, which is no delay"),
    ],
)
def test_an_answer_that_cannot_be_used_fails_the_run(key, base, method, answer, message):
    error = simulate(world(two_lines(), {key: type("Mine", (base,), {method: answer})}), 1, 0).error
    assert error.startswith("class Mine returned")
    assert message in error


def test_a_misspelt_method_is_an_error_on_loading():
    with pytest.raises(cosim.InputError, match="Rename it error_factor"):
        world(two_lines(), {"operator.human.physical": type("Mine", (Layer,), {"error_factors": lambda *_: 2})})


def test_an_rtu_that_misses_a_scan_is_asked_again():
    class Flaky(Rtus):
        def answers(self, substation):
            return self.model.time_s != 60

    assert story(play(two_lines(agents={"rtus": Flaky})), "alarm", "trip") == ["64.5 alarm 1-2#2"]


def test_an_advisors_classes_see_the_operators_fatigue():
    classes = {"tired": {"at_least": {"fatigue": 0.5}, "machine_fails": 0}, "fresh": {"machine_fails": 0}}
    events = play(two_lines(advisor={"classes": classes}, operator={"human": ["physical"], "hours_on_shift": 11}))
    assert [event.detail for event in events if event.kind in ("advice", "record")] == ["tired", "fatigue"]
