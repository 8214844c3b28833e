"""A dead grid comes back a part at a time, within its units' reactive limits and its voltage limit."""

import numpy as np
import pytest
from support import measure, of_kind, play, story

import cosim

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning", "ignore::RuntimeWarning")


def chain_of_cables(folder, absorbs, capacitor=0):
    """Each of three cables charges 20 MVAr, and each bus's load takes 25."""
    buses = "; ".join(
        f"{n} {3 if n == 1 else 1} 50 25 0 {capacitor * (n == 1)} 1 1 0 230 1 1.1 0.9" for n in range(1, 5)
    )
    cables = "; ".join(f"{n} {n + 1} 0 0.01 0.2 900 0 0 0 0 1 -360 360" for n in range(1, 4))
    (folder / "cables.m").write_text(
        f"mpc.version = '2'; mpc.baseMVA = 100;\nmpc.bus = [{buses}];\n"
        f"mpc.gen = [1 200 0 300 {-absorbs} 1 100 1 400 0];\nmpc.branch = [{cables}];\n"
    )
    return {
        "grid": {"case": folder / "cables.m"},
        "events": [{"outage": {"units": "G1"}, "duration": "1min"}],
        "restoration": {"task_time": "1min", "step_percent": 100},
        "operator": {"cognition": "perfect"},
        "duration": "9h",
    }


@pytest.mark.parametrize(("absorbs", "at_first"), [(70, "1234"), (50, "12"), (10, "1")])
def test_a_unit_takes_as_much_as_it_can_absorb_and_the_load_makes_room_for_the_rest(tmp_path, absorbs, at_first):
    events = play(chain_of_cables(tmp_path, absorbs))
    assert "".join(event.element for event in of_kind(events, "bus_live") if event.time_s == 7260) == at_first
    metrics = measure(events, 9 * 3600, 200)
    assert (metrics["load_lost_at_end_mw"], metrics["cascade_trips"]) == (0, 0)


def test_a_start_that_fails_is_tried_again_and_loses_no_more_components(tmp_path):
    events = play(chain_of_cables(tmp_path, 10, capacitor=20))
    assert story(events, "start_failed") == [f"{time_s} start_failed G1" for time_s in (7260, 16260, 25260)]
    assert measure(events, 9 * 3600, 200)["components_lost"] == 4 + 3 and not of_kind(events, "bus_live")


@pytest.mark.parametrize("preset", ["paper", "control_room"])
def test_rts24_comes_back_whole_and_no_plant_absorbs_more_than_it_can(preset):
    outage = {"at": "1min", "duration": "1min", "outage": {"random_units": 32}}
    keys = {"operator": {"cognition": "perfect"}, "restoration": True, "events": [outage], "preset": preset}
    sim = cosim.Simulation({"grid": "rts24", "duration": "24h", **keys})
    grid, seen = sim.world.layout.grid, set()
    while sim.running:
        sim.step()
        if (state := sim.plant.state) not in seen:
            seen.add(state)
            injected = sim.world.physics.network.injections_mva(state.closed, state.voltage).imag + state.load_mva.imag
            least = np.bincount(grid.units.bus, np.minimum(grid.units.min_mvar, 0) * state.running, 24)
            assert ((injected - least)[state.live] > -1).all() and state.vm_pu.max() < 1.105
    assert sim.metrics["load_lost_at_end_mw"] == 0 and sim.truth.branches.closed.all()


def test_the_control_room_brings_all_load_back_within_its_band():
    """Over 2-6 alone, the reactor of bus 6 holds it at 0.87 pu, so it has to wait for its cable."""
    outage = {"outage": {"units": ["G18", "G21"]}, "duration": "1h"}
    keys = {"preset": "control_room", "grid": "rts24", "frequency": {"shedding": []}, "events": [outage]}
    simulation = cosim.Simulation(keys | {"duration": "18h"})
    simulation.run_until("18h")
    metrics = simulation.metrics
    assert (metrics["max_load_lost_mw"], metrics["load_lost_at_end_mw"]) == pytest.approx((2850, 0))
    assert metrics["min_voltage_pu"] >= 0.9 and metrics["max_voltage_pu"] <= 1.1


@pytest.mark.parametrize(("unit_voltage", "is_back"), [(False, True), ({"min_pu": 0.9}, False)])
def test_no_load_is_picked_up_that_would_trip_a_unit_for_its_voltage(tmp_path, unit_voltage, is_back):
    """Over one line, all the load takes its bus, and the unit there that has no MVAr, to 0.88 pu."""
    (tmp_path / "weak.m").write_text(
        "mpc.version = '2'; mpc.baseMVA = 100;\n"
        "mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 2 110 0 0 0 1 1 0 230 1 1.1 0.9];\n"
        "mpc.gen = [1 100 0 300 -300 1 100 1 400 0; 2 10 0 0 0 1 100 1 10 0];\n"
        "mpc.branch = [1 2 0 0.42 0 900 0 0 0 0 1 -360 360; 1 2 0 0.42 0 900 0 0 0 0 1 -360 360];\n"
    )
    scenario = chain_of_cables(tmp_path, 0) | {
        "grid": {"case": tmp_path / "weak.m"},
        "protection": {"unit_voltage": unit_voltage},
        "events": [{"outage": "1-2#1", "duration": "1min"}, {"outage": "1-2#2"}],
    }
    events = play(scenario)
    assert of_kind(events, "load_restored") and not of_kind(events, "voltage_relay")
    assert (measure(events, 9 * 3600, 110)["load_lost_at_end_mw"] == 0) == is_back
