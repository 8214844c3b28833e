"""Load profiles, redispatch, and years of operation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import chain, feeders, measure, of_kind, play, story, two_lines, world, write_case

import cosim
from cosim.engine.simulation import Model, simulate
from cosim.scenario import rts
from cosim.scenario.load import load

pytestmark = pytest.mark.filterwarnings("ignore")
NO_DELAYS = {
    "scada": {"scan_period": 0, "latency": 0},
    "operator": {"cognition": "perfect"},
    "restoration": {"task_time": 0, "step_percent": 100, "restart_time": "1s", "black_start_time": "1s"},
}


def profile(folder, text, **keys):
    (folder / "load.csv").write_text(text)
    return {"profile": str(folder / "load.csv"), **keys}


@pytest.fixture
def two_units(tmp_path):
    """Two units of 100 MW, each out a fifth of the time, serve 150 MW for 8 hours a day and 60 MW for the other 16."""
    case = write_case(tmp_path, [(1, 0), (2, 150)], [(1, 75, 100), (1, 75, 100)], [(1, 2, 999)])
    return {
        "grid": {"case": case, "flow": "dc", "ratings": "unlimited", "primary_reserve": 1},
        "start": "00:00",
        "duration": "10d",
        "load": profile(tmp_path, "mw\n150\n60\n60\n", step="8h", redispatch_delay=0),
        "reliability": {"units": {"per_year": 8760 / 40, "repair_time": "10h"}},
        **NO_DELAYS,
    }


def test_two_units_give_the_closed_form_for_energy_hours_and_frequency(two_units):
    one_out, both_out, days = 2 * 0.2 * 0.8, 0.2**2, 10
    exact = {
        "energy_not_served_mwh": days * (8 * (50 * one_out + 150 * both_out) + 16 * 60 * both_out),
        "load_loss_hours": days * (8 * (one_out + both_out) + 16 * both_out),
        # A unit fails at the peak, the last one fails off it, or the peak begins with one out; or the run starts so.
        "load_loss_events": days * (8 * 0.64 * 2 / 40 + 16 * one_out / 40 + one_out) + both_out,
    }
    results = cosim.run({**two_units, "confidence": 0.999}, runs=400)
    for row in results.summary().query("metric in @exact").itertuples():
        assert row.low < exact[row.metric] < row.high
        assert row.high - row.low < 0.3 * exact[row.metric]


def test_skipping_the_quiet_hours_of_an_unconstrained_grid_changes_no_result(two_units):
    skipping, stepping = world(two_units), world(two_units, {"grid.ratings": "case"})
    for run in range(15):
        first, second = (measure(simulate(own, 1, run).events, 240 * 3600, 150) for own in (skipping, stepping))
        assert first == pytest.approx(second)


def test_the_built_in_branch_rates_are_those_of_rts_gmlcs_first_area_whose_tables_serve_as_they_are(public_grids):
    scenario = {
        "grid": str(public_grids / "RTS_GMLC.m"),
        "load": str(public_grids / "rts_gmlc_hourly_load.csv"),
        "reliability": {
            key: str(public_grids / f"rts_gmlc_{file}.csv") for key, file in (("branches", "branch"), ("units", "gen"))
        },
        "ramps": {"table": str(public_grids / "rts_gmlc_gen.csv")},
        "restoration": True,
        "duration": "3d",
        "start": "random",
    }
    setup = load(scenario).setups["base"]
    grid, rates = setup.case.grid, setup.rates["branch"]
    for name, per_year, repair_s in zip(grid.branches.name, rates.per_year, rates.repair_s, strict=True):
        if max(ends := [int(bus) - 100 for bus in name.partition("#")[0].split("-")]) < 100:
            assert rts.BRANCHES[frozenset(map(str, ends))] == (per_year, repair_s / 3600)
    assert setup.profile.total_mw[0] == pytest.approx(985.0197922 + 1102.675901 + 1249.636191)
    assert setup.rates["unit"].per_year[grid.units.label.index("107_CC_1")] == pytest.approx(8760 / 967)
    assert set(cosim.run(scenario, runs=3).runs.status) == {"ok"}


def test_rising_load_overloads_a_line_and_the_next_dispatch_keeps_the_remedy(tmp_path):
    load_keys = profile(tmp_path, "factor\n0.5\n1.5\n1.49\n1.48\n")
    scenario = two_lines(grid=feeders(tmp_path, [160]), events=[], start="00:00", duration="4h", load=load_keys)
    events = play(scenario)
    assert story(events, "demand", "overload", "command") == [
        "3600 demand ",
        "3600 overload 1-2#1",
        "3600 overload 1-2#2",
        "3720.5 command 1-2#1",
    ]
    assert "time_of_day=night" in of_kind(events, "assessment")[0].detail


def test_lost_load_follows_the_demand(tmp_path):
    case = write_case(tmp_path, [(1, 0), (2, 80)], [(1, 80, 200)], [(1, 2, 999)])
    load_keys = profile(tmp_path, "Hour;Percent\n1;50\n2;100\n3;25\n")
    events = play(two_lines(grid=case, events=[{"outage": "1-2"}], start="01:30", duration="2h", load=load_keys))
    assert measure(events, 7200, 80)["energy_not_served_mwh"] == pytest.approx(80 * (0.5 * 1 + 0.25 + 0.5 * 0.5))


def test_random_starts_fall_evenly_on_day_and_night():
    anytime = world(two_lines(start="random"))
    all_logs = [simulate(anytime, 1, run).events for run in range(400)]
    at_night = ["night" in of_kind(log, "assessment")[0].detail for log in all_logs]
    assert np.mean(at_night) == pytest.approx(0.5, abs=0.08)
    assert at_night == [not 8 <= (log[0].value + 61 / 3600) % 24 < 20 for log in all_logs]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load\n0.9\n1.0\n", "Say what it is in load.unit"),
        ("time,mw\n2026-01-01 08:00,100\n", "begins at 08:00"),
        ("factor,mw\n1,130\n", "not clear which column"),
        ("hour,mw\n1,100\n2,\n", "line 3: mw: an empty cell"),
    ],
)
def test_a_profile_that_could_be_misread_is_refused(tmp_path, text, message):
    with pytest.raises(cosim.InputError, match=message):
        load(two_lines(load=profile(tmp_path, text)))


@pytest.fixture(scope="module")
def rough_day():
    faults = ["sensor_frozen", "breaker_stuck", "breaker_spurious", "rtu_failure", "link_loss", "mtu_failure"]
    rates = {kind: {"per_year": 15, "repair_time": "3h"} for kind in faults}
    return world(
        {
            "grid": "rts24",
            "start": "random",
            "duration": "3d",
            "load": "rts",
            "events": [
                {"at": "1h", "storm": {"factor": 3000}, "duration": "4h"},
                {"outage": {"random_substations": 1}, "duration": "5h"},
            ],
            "reliability": {"branches": "rts", "units": "rts", "faults": rates},
            "protection": {"hidden_failure_probability": 0.05},
            "scada": {"battery": "2h", "message_loss": 0.05},
            "ramps": {"percent_per_min": 3},
            "restoration": True,
        }
    )


@settings(max_examples=5)
@given(run=st.integers(0, 10**6))
def test_with_everything_on_the_log_accounts_for_every_lost_megawatt(rough_day, run):
    sim, lost = Model(rough_day, 1, run), []

    def watch():
        state = sim.plant.state
        lost.append((sim.clock.now_s, state.lost_mw))
        assert state.output_mw.sum() == pytest.approx(state.load_mva.real.sum() + state.losses_mw.sum(), abs=1e-3)

    sim.plant.watchers.append(watch)
    sim.play()
    times_s, lost_mw = np.array(lost).T
    energy_mwh = np.diff(times_s, append=3 * 86400) @ lost_mw / 3600
    assert measure(sim.log.events, 3 * 86400, 2850)["energy_not_served_mwh"] == pytest.approx(energy_mwh, abs=1e-3)
    assert {chain(sim.log.events, event)[-1] for event in sim.log.events} <= {
        "start",
        "outage",
        "fault",
        "storm",
        "demand",
    }
