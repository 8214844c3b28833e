"""Components: what they hear, do and record."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import two_lines, write_scenario

import cosim
from cosim_agents import Cognition, Component, Parameters, Sensors

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning", "ignore::RuntimeWarning")


def played(**keys):
    sim = cosim.Simulation(two_lines(**keys))
    sim.run_model()
    return sim


def rows(sim, kind, *columns):
    return [tuple(row) for row in sim.events[sim.events.kind == kind][list(columns)].itertuples(index=False)]


class Listener(Component):
    def start(self):
        self.heard = []

    def on_event(self, event):
        self.heard.append((event.id, self.env.now))


def test_a_listener_hears_each_row_once_at_its_time_and_changes_nothing():
    sim = played(components={"a": Listener, "b": Listener})
    assert sim.events.equals(played().events)
    listeners = sim.agents.select(agent_type=Listener)
    assert [own.name for own in listeners] == ["a", "b"]
    for own in listeners:
        assert own.heard == list(zip(sim.events.id, sim.events.time_s, strict=True))


class Mast(Component):
    class Parameters(Parameters):
        branch: str

    metrics = ("mast_outages",)

    def on_event(self, event):
        if event.kind == "outage" and event.element == self.parameters.branch:
            self.record("mast_outages", 1)
            self.after("10min", lambda: self.inject({"fault": "link_loss", "element": "1"}))
            self.after("20min", self.record, "never", 1).cancel()


def test_records_and_injections_name_the_event_in_hand_also_through_a_timer():
    sim = played(components={"near": {"use": Mast, "branch": "1-2#1"}, "far": {"use": Mast, "branch": "1-2#2"}})
    [(outage,)] = rows(sim, "outage", "id")
    assert rows(sim, "record", "time_s", "cause", "agent", "detail") == [(60, outage, "near", "mast_outages")]
    assert rows(sim, "fault", "time_s", "cause", "agent") == [(660, outage, "near")]
    assert sim.metrics["mast_outages"] == 1


class Clerk(Component):
    def start(self):
        for _ in range(3):
            yield self.env.timeout(60)
            self.record("tick", 1)

    def on_event(self, event):
        if event.kind in ("outage", "alarm"):
            yield "100s"
            self.record(event.kind, 1)

    def finish(self):
        self.record("end", 1)


def test_processes_that_overlap_keep_their_own_causes():
    sim = played(components={"clerk": Clerk})
    kinds = sim.events.kind.astype(str).to_dict()
    found = [(detail, kinds.get(cause)) for detail, cause in rows(sim, "record", "detail", "cause")]
    assert found == [("tick", None)] * 2 + [("outage", "outage"), ("alarm", "alarm"), ("tick", None), ("end", None)]


class Echo(Component):
    def on_signal(self, signal, value):
        self.record(signal, value or 0)


def test_a_signal_reaches_the_component_that_it_names_or_all():
    events = [{"at": "2min", "signal": "go", "to": "b", "value": 2.5}, {"at": "3min", "signal": "stop"}]
    sim = played(components={"a": Echo, "b": Echo}, events=events)
    assert rows(sim, "record", "time_s", "agent", "detail", "value") == [
        (120, "b", "go", 2.5),
        (180, "a", "stop", 0),
        (180, "b", "stop", 0),
    ]
    assert {sim.events.kind[cause] for (cause,) in rows(sim, "record", "cause")} == {"signal"}


def test_a_variant_may_do_without_the_component_that_a_signal_is_for(tmp_path):
    keys = {"events": [{"signal": "go", "to": "a", "value": 1}], "components": {"a": Echo}, "metrics": ["go"]}
    scenario = two_lines(**keys, variants={"with": {}, "without": {"components": None}})
    assert cosim.run(scenario, runs=1).runs.go.tolist() == [1, 0]
    alone = cosim.Simulation(scenario, "without").save(tmp_path, report=False)
    assert cosim.rerun(alone, 0).kind.tolist() == ["signal"]
    with pytest.raises(cosim.InputError, match="no component a"):
        cosim.load_scenario(scenario, {"components": None})


class Gambler(Component):
    class Parameters(Parameters):
        shift: float = 0

    metrics = ("winnings",)

    def finish(self):
        self.record("winnings", self.stream.normal(-3, 1))
        self.record("winnings", self.parameters.shift)


@pytest.fixture(scope="module")
def gambled(tmp_path_factory):
    keys = {
        "components": {"g": Gambler},
        "variants": {"fair": {}, "lucky": {"components.g.shift": 2}, "absent": {"components": None}},
        "properties": {"ruin": "P=? [F winnings < -3]"},
    }
    return cosim.run(two_lines(**keys), runs=60, out=tmp_path_factory.mktemp("gambled"))


def test_an_own_metric_has_an_interval_a_paired_difference_and_a_property(gambled):
    summary = gambled.summary().set_index(["variant", "metric"])
    values = gambled.runs.query("variant == 'fair'").winnings
    fair, (low, high) = summary.loc["fair", "winnings"], stats.ttest_1samp(values, 0).confidence_interval()
    assert fair["mean"] == pytest.approx(values.mean())
    assert fair.low < -3 < fair.high
    assert 0.9 < (fair.high - fair.low) / (high - low) < 2.5
    lucky = summary.loc["lucky", "winnings"]
    assert lucky.difference == pytest.approx(2)
    assert 1.5 < lucky.difference_low <= 2 <= lucky.difference_high < 2.5
    assert summary.loc["absent", "winnings"]["mean"] == 0
    assert summary.loc["fair", "ruin"]["mean"] == pytest.approx(np.mean(values < -3))


def test_an_own_metric_is_in_the_report_and_survives_a_rerun(gambled):
    assert "Winnings" in (gambled.folder / "report.html").read_text("utf-8")
    again = cosim.rerun(cosim.load_results(gambled.folder), 5, "lucky")
    stored = gambled.runs.query("variant == 'lucky' and run == 5").winnings.item()
    assert again.query("detail == 'winnings'").value.sum() == pytest.approx(stored)


class Counting(Cognition):
    def failure_probability(self, situation):
        self.record("glances", 2)
        return 0.0


def test_a_scenario_makes_a_metric_of_any_plug_ins_records():
    results = cosim.run(
        two_lines(operator={"cognition": Counting, "response_time": "1min"}, metrics=["glances"]), runs=3
    )
    assert results.runs.glances.tolist() == [2, 2, 2]
    assert results.summary().set_index("metric")["mean"]["glances"] == 2


def test_a_named_metric_that_nothing_records_is_not_a_silent_zero():
    keys = {"operator": {"cognition": Counting}, "metrics": ["glance"]}
    assert any("glance" in caveat for caveat in cosim.run(two_lines(**keys), runs=3).caveats())


class Telling(Sensors):
    def gains(self, branches):
        self.record("scan", 1)


def test_a_sensors_record_does_not_name_the_operators_alarm():
    sim = played(agents={"sensors": Telling})
    records = sim.events.query("kind == 'record'")
    assert records.time_s.max() > sim.events.query("kind == 'assessment'").time_s.min()
    assert not set(sim.events.kind[records.cause.dropna()]) & {"alarm", "assessment"}
    assert set(records.element) == {""}


@pytest.mark.parametrize(
    ("body", "line", "message"),
    [
        ("def on_event(self, event):\n  1 / 0", 4, "ZeroDivisionError"),
        ("def start(self):\n  yield 5\n  self.inject({'outage': '7-8'})", 5, "7-8"),
        ("def start(self):\n  yield 'a while'", 4, "a while"),
        ("def start(self):\n  self.after(-1)", 4, "-1"),
        ("def start(self):\n  self.after(5, lambda: {}['x'])", 4, "KeyError"),
        ("def start(self):\n  self.record('x', float('nan'))", 4, "finite"),
        ("def on_event(self, event):\n  self.record('x', 1)", 3, "time stands still"),
        ("def finish(self):\n  yield 5", 3, "no time is left"),
        ("def on_events(self, event):\n  pass", 3, "on_event"),
        ("def on_event(self):\n  pass", 3, "Write def on_event(self, event)."),
        ("def start(self:\n  pass", 3, "Syntax"),
        ("def __init__(self):\n  raise ValueError('no')", 4, "no"),
        ("metrics = 'repairs'", 2, "metrics"),
        ("async def start(self):\n  pass", 3, "not async def"),
        ("def on_start(self):\n  pass", 3, "Rename it start"),
        ("def start(self):\n  self.env.process(self.finish())", 4, "None is no process"),
        ("def start(self):\n  yield self.start()", 4, "yield from"),
        ("def start(self):\n  from cosim_agents import Delay\n  yield Delay(mean='5s')", 5, "self.after(delay)"),
        ("def start(self):\n  import simpy\n  yield simpy.Environment().timeout(5)", 5, "Use self.env"),
        ("def start(self):\n  yield self.env.timeout(float('nan'))", 4, "nan is no duration"),
        ("def start(self):\n  while True:\n   yield 1e-9", 5, "time stands still"),
        ("def start(self):\n  yield 5\n  self.model.inject({'outage': '1-2#2'})", 5, "its own inject()"),
    ],
)
def test_a_bad_component_is_named_by_file_and_line(body, line, message, tmp_path, monkeypatch):
    monkeypatch.setattr("cosim.kernel.seconds.MOST_AT_ONCE", 100)
    (tmp_path / "mine.py").write_text(f"from cosim_agents import Component\nclass Mine(Component):\n {body}\n")
    scenario = write_scenario(tmp_path, two_lines(format=1, components={"mine": "mine.py:Mine"}))
    with pytest.raises((cosim.InputError, cosim.CampaignError)) as raised:
        cosim.Simulation(scenario).run_model()
    assert message in str(raised.value)
    assert re.search(rf"mine\.py, line {line}\b", str(raised.value)), str(raised.value)


class Driver(Component):
    def __init__(self, speed=50):
        self.speed = speed

    def drive(self):
        yield 5
        raise LookupError(self.speed)

    def start(self):
        self.record("next", self.env.timeout(2).env.peek() <= 2)
        for _ in range(200):
            yield 0
            yield 1
        try:
            yield self.env.process(self.drive())
        except LookupError as error:
            self.record("caught", error.args[0])


def test_a_process_catches_what_another_raises_and_keeps_its_own_arguments(monkeypatch):
    monkeypatch.setattr("cosim.kernel.seconds.MOST_AT_ONCE", 100)
    sim = played(components={"van": Driver})
    assert rows(sim, "record", "time_s", "detail", "value") == [(0, "next", 1), (205, "caught", 50)]


def test_crews_wait_for_each_other_as_a_queue_does():
    fixed = {"components.depot.repair": "1h", "components.depot.travel": "30min"}
    scenario = cosim.load_scenario(Path(__file__).parents[2] / "agents" / "examples" / "field_crew.yaml", fixed)
    results = cosim.run(scenario, runs=1)
    repairs = results.events.query("kind == 'repair'").groupby("variant", observed=True).time_s
    hours = {name: ((own - 60) / 3600).tolist() for name, own in repairs}
    assert hours == {"one_crew": [1.5, 3.5, 5.5, 7.5], "two_crews": [1.5, 1.5, 3.5, 3.5]}
    runs = results.runs.set_index("variant")
    assert runs.hours_waited.to_dict() == {"one_crew": 0 + 2 + 4 + 6, "two_crews": 2 + 2}
    assert runs.energy_not_served_mwh["two_crews"] < runs.energy_not_served_mwh["one_crew"]
