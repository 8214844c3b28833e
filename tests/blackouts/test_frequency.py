"""One mass for each island, against SciPy's integration of the same equations, closed forms and ANDES."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp
from support import DATA, chain, of_kind, play, story, write_case

import cosim
from cosim.grid.flow import swing

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning", "ignore::RuntimeWarning")
WIDE = {"shedding": [], "min_hz": 30, "max_hz": 90}


def station(folder, units, lost, frequency=WIDE, reserve=1, **keys):
    """Units, as (MW, capacity), at one bus that feeds their load. `lost` has the time at which each of some is lost."""
    load_mw = sum(mw for mw, _ in units)
    case = write_case(folder, [(1, 0), (2, load_mw)], [(1, *unit) for unit in units], [(1, 2, 9000)])
    return {
        "grid": {"case": case, "flow": "dc", "primary_reserve": reserve},
        "frequency": frequency,
        "operator": {"cognition": "none"},
        "events": [{"at": f"{time_s}s", "outage": {"units": f"G1#{unit}"}} for unit, time_s in lost.items()],
        **keys,
    }


def reference(units, lost, reserve=1, inertia=5, droop=0.05, t1=0.5, t2=2, t3=7, damping=0, until=25):
    """The frequency over time, by SciPy."""
    (p0, size), n = np.array(units, float).T, len(units)
    highest = np.minimum(size, p0 + reserve * size)

    def slopes(t, x):
        on = np.array([t < lost.get(unit + 1, np.inf) for unit in range(n)])
        d, v, z = x[0], x[1 : n + 1], x[n + 1 :]
        dv = (p0 - d * size / droop - v) / t1
        dv[((v >= highest) & (dv > 0)) | ((v <= 0) & (dv < 0))] = 0
        surplus = (z + t2 / t3 * (v - z)) @ on - p0.sum() * (1 + damping * d)
        return np.r_[surplus / (2 * inertia * size @ on), dv, (v - z) / t3]

    solved = solve_ivp(slopes, (0, until), np.r_[0, p0, p0], max_step=0.02, rtol=1e-6, atol=1e-7)
    return solved.t, 60 * (1 + solved.y[0])


def lowest(events):
    return min(event.value for event in of_kind(events, "frequency"))


FLEET = [(100, 150), (60, 100), (300, 600), (380, 400), (160, 400)]


@pytest.mark.parametrize(
    ("lost", "keys", "named"),
    [
        ({1: 1}, {}, {}),
        ({1: 1}, {"reserve": 0.12}, {}),
        ({1: 1, 2: 3}, {}, {}),
        ({2: 1, 1: 9}, {"damping": 1.5}, {"load_damping": 1.5}),
        ({1: 1}, {"inertia": 1.5, "t1": 0.05, "droop": 0.03}, {"inertia_s": 1.5, "valve_time": "0.05s", "droop": "3%"}),
    ],
)
def test_the_whole_curve_is_scipys(tmp_path, lost, keys, named):
    times, hz = reference(FLEET, lost, **keys)
    sim = cosim.Simulation(station(tmp_path, FLEET, lost, WIDE | named, keys.get("reserve", 1)))
    for time_s in (1.5, 2.5, 4, 8, 12, 20):
        sim.run_until(time_s)
        assert sim.truth.buses.frequency_hz["2"] == approx(np.interp(time_s, times, hz), abs=0.004)
    sim.run_model()
    assert lowest(sim.log.events) == approx(hz.min(), abs=0.002)
    assert sim.log.events == play(station(tmp_path, FLEET, lost, WIDE | named, keys.get("reserve", 1)))


def test_it_settles_on_the_droop_and_secondary_control_brings_it_back(tmp_path):
    sim = cosim.Simulation(station(tmp_path, [(50, 100), (400, 1000)], {1: 0}, WIDE | {"secondary_delay": "1min"}))
    fall_hz = 60 * 0.05 * 50 / 1000
    for time_s, hz in ((59, 60 - fall_hz), (210, 60 - fall_hz / 2), (360, 60)):
        sim.run_until(time_s)
        assert sim.truth.buses.frequency_hz["1"] == approx(hz, abs=1e-4)
    assert sim.log.events[-1].detail == "restored" and sim.next_time_s > 360


@pytest.mark.parametrize(("second_s", "sheds"), [(60, True), (600, False)])
def test_secondary_control_frees_the_reserve_for_the_next_loss(tmp_path, second_s, sheds):
    events = play(station(tmp_path, [(70, 70), (70, 70), (400, 1000)], {1: 0, 2: second_s}, True, reserve=0.1))
    assert bool(of_kind(events, "load_shed")) == sheds


def test_a_small_imbalance_is_not_integrated(tmp_path, monkeypatch):
    monkeypatch.setattr(swing.Mass, "follow", None)
    units = [(3, 10), (500, 1000)]
    assert 60 - lowest(play(station(tmp_path, units, {1: 1}))) == approx(
        60 - reference(units, {1: 1})[1].min(), rel=0.005
    )


def test_without_reserve_it_falls_in_a_line_and_each_stage_acts_once(tmp_path):
    stages = {"shedding": [{"hz": 59.4, "share": "4%"}, {"hz": 58.8, "share": "10%"}, {"hz": 58, "share": "10%"}]}
    events = play(station(tmp_path, [(100, 100), (900, 900)], {1: 0}, stages))
    first_s = 0.6 / (60 * 100 / 9000) + 0.2
    second_s = first_s + (1.2 - first_s * 60 * 100 / 9000) / (60 * 60 / 9000) + 0.2
    sheds = of_kind(events, "load_shed")
    assert [(e.time_s, e.value) for e in sheds] == [approx((first_s, 40), abs=1e-4), approx((second_s, 100), abs=1e-4)]
    assert chain(events, sheds[0]) == ["load_shed", "frequency", "outage"] and sheds[0].detail == "under_frequency"


def test_a_dip_shorter_than_the_relays_delay_sheds_nothing(tmp_path):
    times, hz = reference(FLEET, {1: 1})
    below_s = np.ptp(times[hz < hz.min() + 0.02])
    for factor, count in ((0.9, 1), (1.1, 0)):
        keys = {"shedding": [{"hz": hz.min() + 0.02, "share": "5%"}], "relay_delay": f"{factor * below_s:.3f}s"}
        assert len(of_kind(play(station(tmp_path, FLEET, {1: 1}, keys)), "load_shed")) == count


def test_a_slight_deficit_drifts_down_to_the_first_stage(tmp_path):
    [shed] = of_kind(play(station(tmp_path, [(0.1, 0.1), (1000, 1000)], {1: 0}, True)), "load_shed")
    assert shed.time_s == approx(0.02 * 2 * 5000 / 0.1 + 0.2, abs=0.01)


def test_damping_alone_holds_a_deficit_below_the_nominal_frequency(tmp_path):
    sim = cosim.Simulation(station(tmp_path, [(10, 10), (990, 990)], {1: 0}, {"load_damping": 2}))
    sim.run_model()
    assert sim.truth.buses.frequency_hz["2"] == approx(60 * (1 - 0.01 / 2), abs=0.001)


@pytest.mark.parametrize(("outage", "bus", "reason"), [("1-2", "2", "under_frequency"), ("1-3", "3", "over_frequency")])
@pytest.mark.parametrize("grid", [{}, {"flow": "dc"}, {"solver": "pandapower"}])
def test_an_island_with_a_huge_imbalance_blacks_out(outage, bus, reason, grid):
    scenario = {"grid": {"case": DATA / "blackouts" / "two_area.m", **grid}, "events": [{"outage": outage}]}
    events = play(scenario | {"frequency": True})
    assert [(e.element, e.detail) for e in of_kind(events, "unit_trip")] == [(f"G{bus}", reason)]
    assert [e.element for e in of_kind(events, "bus_dead")] == [bus] and not of_kind(events, "imbalance")
    assert story(play(scenario), "imbalance", "bus_dead") == [f"0 imbalance {bus}"]


def test_a_stage_is_armed_again_once_its_load_is_back(tmp_path):
    stage = {"shedding": [{"hz": 59, "share": "30%"}]}
    scenario = station(tmp_path, [(200, 300), (800, 800)], {}, stage, restoration=True, duration="12h")
    scenario["events"] = [{"at": at, "outage": {"units": "G1#1"}, "duration": "1h"} for at in ("1h", "8h")]
    events = play(scenario, {"operator.cognition": "perfect"})
    assert [event.value for event in of_kind(events, "load_shed")] == approx([300, 300])


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(10, 300), st.integers(0, 200)), min_size=3, max_size=5), st.floats(0, 40))
def test_every_island_ends_balanced_or_dead(tmp_path_factory, units, second_s):
    units, lost = [(mw, mw + room) for mw, room in units], {1: 0, 2: round(second_s, 3)}
    sim = cosim.Simulation(station(tmp_path_factory.mktemp("case"), units, lost, True, reserve=0.2))
    sim.run_model()
    buses = sim.truth.buses
    assert sim.truth.units.output_mw.sum() == approx(buses.served_mw.sum(), abs=1e-3)
    assert set(buses.frequency_hz) <= {0, 60}


def test_a_table_gives_each_unit_its_own_values(tmp_path):
    (tmp_path / "units.csv").write_text("unit,H (s),Base MVA,droop (%),T1 (ms)\nG1#1,,,,\nG1#2,2,1500,6,100\n")
    events = play(station(tmp_path, [(50, 100), (400, 1000)], {1: 1}, WIDE | {"table": tmp_path / "units.csv"}))
    expected = reference([(50, 100), (400, 1500)], {1: 1}, inertia=2, droop=0.06, t1=0.1)[1].min()
    assert lowest(events) == approx(expected, abs=0.002)


def test_the_table_of_rts_gmlc_is_read_as_it_comes(public_grids):
    keys = {"grid": {"case": public_grids / "RTS_GMLC.m"}, "frequency": {"table": public_grids / "rts_gmlc_gen.csv"}}
    [setup] = cosim.load_scenario(keys).setups.values()
    assert setup.machines.stored_mws[0] == approx(2.8 * 24)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"frequency": {"shedding": [{"hz": 49, "share": "5%"}]}}, "nominal_hz, which is 60"),
        ({"frequency": {"nominal_hz": 50, "shedding": [{"hz": 59, "share": "5%"}]}}, "not below 50 Hz"),
        ({"frequency": {"shedding": [{"hz": 59, "share": "60%"}, {"hz": 58, "share": "60%"}]}}, "more than the whole"),
        ({"frequency": {"droop": 5}}, "frequency.droop"),
        ({"uncertain": {"frequency.nominal_hz": [50, 60]}}, "Sweep it"),
    ],
)
def test_keys_that_do_not_go_together_are_refused(keys, message):
    with pytest.raises(cosim.InputError, match=message):
        cosim.load_scenario({"grid": "rts24", **keys})


def test_an_uncertain_key_turns_its_section_on_in_the_folder_too(tmp_path):
    scenario = station(tmp_path, FLEET, {1: 1}, None, uncertain={"frequency.inertia_s": {"low": 3, "high": 6}})
    results = cosim.run(scenario, runs=2, out=tmp_path / "out", report=False)
    again = cosim.rerun(cosim.load_results(tmp_path / "out"), 1).query("kind == 'frequency'").value.tolist()
    assert again and again == approx(results.events.query("run == 1 and kind == 'frequency'").value.tolist())


def andes_cases():
    path = Path(os.environ.get("COSIM_SHARED", DATA.parents[2] / "shared")) / "data" / "frequency_andes.json"
    if not path.exists():
        return [pytest.param(None, marks=pytest.mark.skip("the runs of ANDES are absent; set COSIM_SHARED"))]
    return [pytest.param(own, id=own["name"]) for own in json.loads(path.read_text())["cases"] if own["use_as_test"]]


@pytest.mark.parametrize("case", andes_cases())
def test_losses_of_generation_beside_andes(case, tmp_path):
    units = [unit for unit in case["units"] if not unit["tripped"]]
    rows = [",".join(str(unit[key]) for key in ("H_s", "mva", "droop", "T1_s", "T2_s", "T3_s")) for unit in units]
    table = "".join(f"G1#{number},{row}\n" for number, row in enumerate(rows, start=2))
    (tmp_path / "units.csv").write_text(f"unit,H,rating_mva,droop,T1,T2,T3\n{table}")
    fleet = [(case["lost_mw"], case["lost_mw"]), *((unit["p0_mw"], unit["pmax_mw"]) for unit in units)]
    keys = WIDE | {"table": tmp_path / "units.csv", "secondary_delay": "1min"}
    if "shed" in case:
        keys["shedding"] = [{"hz": 59.3, "share": case["shed"]["share"] * case["load_mw"] / sum(mw for mw, _ in fleet)}]
        [shed] = of_kind(play(station(tmp_path, fleet, {1: 0}, keys)), "load_shed")
        assert shed.time_s == approx(case["shed"]["at_s"], abs=0.1)
        keys["relay_delay"] = f"{0.2 + case['shed']['at_s'] - shed.time_s:.4f}s"  # as in both references
    sim, hz = cosim.Simulation(station(tmp_path, fleet, {1: 0}, keys)), {}
    for time_s in (0.5, 30):
        sim.run_until(time_s)
        hz[time_s] = sim.truth.buses.frequency_hz["1"]
    ours = np.array([lowest(sim.log.events) - 60, hz[0.5] - 60, hz[30] - 60])
    andes, one_bus = (
        [own["nadir_hz"] - 60, own["rocof_500ms_hz_s"] / 2, own["final_hz"] - 60]
        for own in (case["andes"], case["one_bus"])
    )
    assert ours == approx(andes, rel=0.03 if case["name"].startswith("ieee14") else 0.12)
    assert ours == approx(one_bus, abs=0.002)


def test_a_unit_keeps_its_upper_limit_when_others_trip(tmp_path):
    buses, units = [(1, 0), (2, 350), (3, 200)], [(1, 55, 100)] * 10
    case = write_case(tmp_path, buses, units, [(1, 2, 9000), (1, 3, 9000)])
    frequency = {"max_hz": 60.3, "shedding": []}
    events = play({"grid": {"case": case, "flow": "dc"}, "frequency": frequency, "events": [{"outage": "1-3"}]})
    trips = [events[event.cause].value for event in of_kind(events, "unit_trip")]
    assert 2 < len(trips) < 10 and all(hz >= 60.3 + 0.06 * n for n, hz in enumerate(trips))


@pytest.mark.parametrize("at_s", [659, 659.9, 660])
def test_a_schedule_that_falls_into_a_swing_does_not_come_to_the_rescue(at_s):
    def outcome(at_s):
        outages = [
            {"at": "1min", "outage": {"units": "G15#1"}},
            {"at": f"{at_s}s", "outage": {"units": ["G18", "G21"]}},
        ]
        events = play({"grid": "rts24", "frequency": True, "restoration": True, "duration": "12min", "events": outages})
        return lowest(events), sum(event.value for event in of_kind(events, "load_shed"))

    assert outcome(at_s) == approx(outcome(600), abs=0.01)


@pytest.mark.parametrize("apart_s", [0.01, 0.2])
def test_small_steps_add_up(tmp_path, apart_s):
    units, lost = [(4, 4)] * 40 + [(500, 1000)] * 2, {unit + 1: round(1 + apart_s * unit, 2) for unit in range(40)}
    assert lowest(play(station(tmp_path, units, lost))) == approx(reference(units, lost)[1].min(), abs=0.003)


@pytest.mark.parametrize("bystander", ["1-2", {"units": "G15#1"}])
def test_a_slight_change_during_a_swing_does_not_take_the_blame(bystander):
    outages = [{"at": "60s", "outage": {"units": "G18"}}, {"at": "60.5s", "outage": bystander}]
    events = play({"grid": "rts24", "frequency": True, "events": outages})
    assert events[events[of_kind(events, "load_shed")[0].cause].cause].element == "G18"


@pytest.mark.parametrize(("reserve", "is_short"), [(0.09, True), (0.1, False)])
def test_a_largest_unit_beyond_the_reserve_gets_a_warning(tmp_path, reserve, is_short):
    notes = cosim.load_scenario(station(tmp_path, [(100, 100), (90, 500), (90, 500)], {1: 1}, reserve=reserve)).notes
    assert (
        "the largest unit, G1#1, gives 100 MW, and the others have a primary reserve of 90 MW" in str(notes)
    ) == is_short


def test_a_stage_and_a_column_without_effect_get_warnings(tmp_path):
    (tmp_path / "units.csv").write_text("unit,H,dorop\nG1#1,4,0.04\n")
    keys = {"table": tmp_path / "units.csv", "shedding": [{"hz": 59, "share": 0.1}, {"hz": 49, "share": 0.1}]}
    notes = str(cosim.load_scenario(station(tmp_path, FLEET, {1: 1}, keys)).notes)
    assert "stage of shedding at 49 Hz" in notes and "dorop is left out. Did you mean droop?" in notes


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [(50, "nominal_hz: 50"), ({"droop": 5}, "write 5%"), ({"nominal_hz": "50Hz"}, "without a unit")],
)
def test_a_slip_is_told_its_remedy(keys, remedy):
    with pytest.raises(cosim.InputError, match=remedy):
        cosim.load_scenario({"grid": "rts24", "frequency": keys})
