"""cosim.Simulation: however it is stepped, it is the campaign's run."""

import math

import mesa
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import two_lines

import cosim

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning", "ignore::RuntimeWarning")


def plain(events):
    return events.drop(columns="run").astype(object).where(events.notna(), None).to_dict("records")


def look_at(sim):
    return sim.truth.branches, sim.truth.buses, sim.truth.units, sim.events, sim.metrics, sim.next_time_s


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("rts24", {}),
        ("rts24-corridor", {}),
        ("crew", {}),
        ("silent-alarms", {}),
        ("storm", {"duration": "6h"}),
        ("rts24-corridor", {"uncertain": {"grid.load_scale": {"low": 0.9, "high": 1.0}}}),
    ],
)
def test_a_run_that_is_stepped_and_looked_at_is_the_campaigns(name, keys):
    scenario = cosim.load_scenario(name, keys)
    results = cosim.run(scenario, runs=2)
    for row in results.runs.query("run == 1").head(2).itertuples():
        sim = cosim.Simulation(scenario, variant=row.variant, run=1)
        while sim.running:
            look_at(sim)
            sim.step()
        assert plain(sim.events) == plain(results.events.query("run == 1 and variant == @row.variant"))
        assert sim.metrics == pytest.approx({name: getattr(row, name) for name in sim.metrics}, nan_ok=True)
        assert list(sim.events.columns) == list(results.events.columns)


@pytest.fixture(scope="module")
def corridor():
    scenario = cosim.load_scenario("rts24-corridor")
    return scenario, cosim.run(scenario, runs=1).events.query("variant == 'unattended'")


@settings(max_examples=10)
@given(st.lists(st.floats(0, 900) | st.just(60.0) | st.none(), max_size=8))
def test_any_mix_of_steps_and_stops_gives_the_same_events(corridor, moves):
    scenario, whole = corridor
    sim = cosim.Simulation(scenario, "unattended")
    for move in [*moves, 1e6]:
        sim.step() if move is None else sim.run_until(max(move, sim.time_s))
        assert plain(sim.events) == plain(whole[whole.time_s <= sim.time_s])


def test_a_step_goes_to_the_instant_that_was_announced():
    sim = cosim.Simulation(two_lines())
    assert isinstance(sim, mesa.Model)
    while sim.running:
        before_s, next_s, steps = sim.time_s, sim.next_time_s, sim.steps
        sim.step()
        assert before_s < sim.time_s == next_s
        assert sim.steps == steps + 1
    assert (sim.time_s, sim.next_time_s) == (3600, math.inf)
    assert sim.steps < 20  # quiet time takes no steps
    sim.step()
    assert sim.time_s == 3600


def test_the_truth_of_two_lossless_lines():
    sim = cosim.Simulation(two_lines(operator={"cognition": "none"}), run=0)
    assert sim.truth.branches.p_from_mw.tolist() == pytest.approx([65, 65], abs=0.5)
    sim.run_until("1min")
    assert sim.truth.branches.closed.to_dict() == {"1-2#1": False, "1-2#2": True}
    assert sim.truth.branches.loading_percent["1-2#2"] == pytest.approx(131, abs=1)
    sim.run_until("1h")
    assert sim.truth.buses.load_mw["2"] == 130
    assert sim.truth.buses.served_mw.sum() == pytest.approx(130 - sim.metrics["load_lost_at_end_mw"])
    assert sim.truth.units.output_mw.sum() == pytest.approx(sim.truth.buses.served_mw.sum(), abs=1)


def test_writing_to_the_truth_changes_nothing():
    sim = cosim.Simulation(two_lines())
    for table in (sim.truth.branches, sim.truth.buses, sim.truth.units):
        table.iloc[:, 0] = False
    assert sim.truth.branches.closed.all()
    assert sim.truth.buses.live.all()


def test_a_data_collector_sees_the_model_and_its_agents():
    sim = cosim.Simulation(two_lines())
    data = mesa.DataCollector(
        {"time_s": "time_s", "out": lambda sim: int((~sim.truth.branches.closed).sum())},
        {"class": lambda agent: type(agent).__name__},
    )
    while sim.running:
        sim.step()
        data.collect(sim)
    table, agents = data.get_model_vars_dataframe(), data.get_agent_vars_dataframe()
    assert table.iloc[0].tolist() == [60, 1]
    assert agents.index.is_unique
    assert agents["class"].value_counts()["Operator"] == len(table) == sim.steps


def test_a_data_collector_keeps_the_agents_rows_of_each_stop():
    sim, data = cosim.Simulation(two_lines()), mesa.DataCollector(agent_reporters={"id": "unique_id"})
    for _ in range(3):
        sim.run_for("5min")
        data.collect(sim)
    assert len(data.get_agent_vars_dataframe()) == 3 * len(sim.agents)


def test_an_injected_outage_does_what_a_scripted_one_does():
    scripted, sim = cosim.Simulation(two_lines()), cosim.Simulation(two_lines(events=[]))
    sim.run_until(60)
    sim.inject({"outage": "1-2#1"})
    assert not sim.truth.branches.closed["1-2#1"]
    for own in (scripted, sim):
        own.run_model()
    assert plain(sim.events) == plain(scripted.events)


@pytest.mark.parametrize(
    "entries",
    [
        [{"outage": "2-6"}],
        [{"outage": {"random_branches": 1}, "duration": {"mean": "5min"}}, {"outage": {"random_branches": 1}}],
        [{"fault": "sensor_bias", "element": "6-10", "factor": 2}, {"at": "12min", "fault": "mtu_failure"}],
        [{"repair": "13-23"}, {"outage": {"units": "G13#1"}}, {"outage": {"substations": "5"}}],
        [{"fault": "link_loss", "element": "1"}, {"fault_end": "link_loss", "element": "1"}],
    ],
)
@pytest.mark.parametrize("time_s", [0, 60, 61.2345678, 600])
def test_a_run_with_injected_events_is_saved_and_played_again(entries, time_s, tmp_path):
    sim = cosim.Simulation("rts24-corridor", variant="poor", run=3)
    sim.run_until(time_s)
    for entry in entries:
        sim.inject(entry)
    sim.run_model()
    sim.save(tmp_path, report=False)
    results = cosim.load_results(tmp_path)
    assert plain(results.events) == plain(cosim.rerun(results, 0)) == plain(sim.events)


def test_a_saved_run_has_a_report_and_a_replay(tmp_path):
    sim = cosim.Simulation("rts24", run=2)
    sim.inject({"at": "5min", "outage": "2-6"})
    results = sim.save(tmp_path)
    assert "2-6" in set(results.events.query("kind == 'outage' and time_s == 300").element)
    assert (tmp_path / "report.html").exists()
    assert "Branch 2-6 is lost" in cosim.replay(results, 0).read_text("utf-8")
    assert sim.time_s == 0


def test_an_injected_storm_breaks_branches_only_while_it_lasts(tmp_path):
    sim = cosim.Simulation(cosim.load_scenario("storm", {"events": [], "duration": "4h"}))
    sim.run_until("1h")
    sim.inject({"storm": {"factor": 5000}, "duration": "1h"})
    sim.run_model()
    outages = sim.events.query("kind == 'outage' and detail == 'branch'")
    assert len(outages) > 2
    assert outages.time_s.between(3600, 7200).all()
    assert plain(sim.save(tmp_path, report=False).events) == plain(sim.events)


def test_what_was_done_by_hand_is_not_saved_in_silence(tmp_path):
    sim = cosim.Simulation(two_lines())
    sim.scada.mtu.alarms_at = lambda *_: False
    sim.run_model()
    with pytest.raises(cosim.CampaignError, match="Only what inject"):
        sim.save(tmp_path, report=False)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda sim: sim.inject({"outage": "1-3"}), "1-3"),
        (lambda sim: sim.inject({"outtage": "1-2#2"}), "outage"),
        (lambda sim: sim.inject("1-2#2"), "is no event"),
        (lambda sim: sim.inject({"at": "1min", "outage": "1-2#2"}), "has passed"),
        (lambda sim: sim.inject({"signal": "go", "to": "nobody"}), "component"),
        (lambda sim: sim.run_until("1min"), "has passed"),
        (lambda sim: sim.run_until("soon"), "soon"),
        (lambda sim: sim.run_until(math.nan), "nan"),
        (lambda sim: cosim.Simulation(two_lines(), variant="best"), "no variant best"),
        (lambda sim: cosim.Simulation(two_lines(), run=-1), "0 or more"),
    ],
)
def test_a_refusal_leaves_the_run_as_it_was(act, message):
    sim, untouched = cosim.Simulation(two_lines()), cosim.Simulation(two_lines())
    sim.run_until("2min")
    with pytest.raises(cosim.InputError, match=message):
        act(sim)
    for own in (sim, untouched):
        own.run_model()
    pd.testing.assert_frame_equal(sim.events, untouched.events)


def test_the_display_shows_each_branch_and_keeps_names_as_text():
    sim = cosim.Simulation(two_lines(name="<b>mine"))
    sim.run_until(60)
    html = sim._repr_html_()
    assert "1-2#1: open" in html
    assert "1-2#2: 131 %" in html
    assert "<b>mine" not in html


def test_names_from_a_query_of_the_truth_can_be_injected():
    simulation = cosim.Simulation(two_lines(events=[]))
    simulation.inject({"outage": simulation.truth.branches.index})
    simulation.run_until(1)
    assert simulation.events.query("kind == 'outage'").element.tolist() == ["1-2#1", "1-2#2"]
