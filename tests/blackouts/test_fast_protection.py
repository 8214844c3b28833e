"""Distance relays, voltage relays and the check on the angle, each on two buses with a closed form."""

import numpy as np
import pytest
from pytest import approx
from support import DATA, chain, of_kind, play, story

import cosim

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning")
both_solvers = pytest.mark.parametrize("solver", ["fast", "pandapower"])


def pair(folder, mw, mvar, x, unit="0 0 0 0 1 100 0 0 0", **keys):
    """Bus 2 is fed by a strong line, which is lost, and by a weak one of 100 MVA."""
    (folder / "pair.m").write_text(
        "mpc.version = '2'; mpc.baseMVA = 100;\n"
        f"mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 2 {mw} {mvar} 0 0 1 1 0 230 1 1.1 0.9];\n"
        f"mpc.gen = [1 {mw} 0 999 -999 1 100 1 2000 0; 2 {unit}];\n"
        f"mpc.branch = [1 2 0 0.001 0 900 0 0 0 0 1 -360 360; 1 2 0 {x} 0 100 0 0 0 0 1 -360 360];\n"
    )
    events = [{"at": "1min", "outage": "1-2#1"}]
    return {
        "grid": {"case": folder / "pair.m"},
        "operator": {"cognition": "none"},
        "events": events,
        "duration": "10min",
        **keys,
    }


def far_voltage(p, q, x):
    return np.sqrt(0.5 - q * x + np.sqrt(0.25 - q * x - (p * x) ** 2))


@both_solvers
@pytest.mark.parametrize(("mw", "mvar"), [(60, 80), (100, 50), (150, 10)])
def test_a_distance_relay_acts_on_the_apparent_impedance_and_not_on_the_loading(tmp_path, solver, mw, mvar):
    current = (mw - 1j * mvar) / 100 / far_voltage(mw / 100, mvar / 100, 0.1)
    sent = (mw + 1j * mvar) / 100 + 0.1j * abs(current) ** 2
    # The circle through the origin and through 1 / sent* that is centred on the reactance, and its chord at 30°.
    diameter = abs(seen := 1 / sent.conjugate()) ** 2 / seen.imag
    loadability = 100 / (diameter * np.sin(np.radians(30)))
    for factor, trips in ((0.99, ["61 trip 1-2#2"]), (1.01, [])):
        keys = {"grid.solver": solver, "protection.distance.branches.1-2#2": factor * loadability}
        events = play(pair(tmp_path, mw, mvar, 0.1), keys)
        assert story(events, "trip") == trips
        assert [(e.detail, chain(events, e)) for e in of_kind(events, "trip")] == [
            ("distance", ["trip", "outage"])
        ] * len(trips)


@pytest.mark.parametrize(("degrees", "trips"), [(69, 0), (72, 1)])
def test_without_a_rating_a_distance_relay_trips_at_the_angle_of_its_reach(tmp_path, degrees, trips):
    assert (1.5 * (1 - np.cos(np.radians(degrees))) > 1) == trips
    scenario = pair(tmp_path, 100 * np.sin(np.radians(degrees)), 0, 1, "0 0 999 -999 1 100 1 0 0")
    assert len(of_kind(play(scenario, {"protection.distance": True, "grid.ratings": "unlimited"}), "trip")) == trips


@both_solvers
def test_a_unit_trips_on_low_voltage_after_its_delay(tmp_path, solver):
    scenario = pair(tmp_path, 60, 40, 0.3, "10 0 0 0 1 100 1 10 0", protection={"unit_voltage": True})
    scenario["grid"] |= {"solver": solver, "min_voltage_pu": 0.7}
    events = play(scenario)
    [relay], [trip] = of_kind(events, "voltage_relay"), of_kind(events, "unit_trip")
    assert relay.value == approx(far_voltage(0.5, 0.4, 0.3)) and relay.value < 0.85
    assert (trip.time_s, trip.element, trip.detail, trip.cause) == (63, "G2", "under_voltage", relay.id)
    assert not of_kind(play(scenario, {"protection.unit_voltage.min_pu": relay.value - 0.001}), "unit_trip")
    assert not of_kind(play(scenario, {"events.0.duration": "2s"}), "unit_trip")


@both_solvers
def test_an_over_voltage_is_logged_and_trips_its_branch(solver):
    outage = {"at": "1min", "outage": {"branches": "1-2#1", "units": "G2"}}
    scenario = {"grid": {"case": DATA / "blackouts" / "overvoltage.m", "solver": solver}, "events": [outage]}
    [voltage] = of_kind(play(scenario), "voltage")
    assert (voltage.element, voltage.detail, voltage.value) == ("2", "highest", approx(1 / (1 - 0.3), abs=0.001))
    events = play(scenario, {"protection.over_voltage": True})
    assert story(events, "trip", "bus_dead") == ["65 trip 1-2#2", "65 bus_dead 2"]
    assert chain(events, of_kind(events, "trip")[0]) == ["trip", "voltage_relay", "outage"]


def test_only_the_voltage_at_the_end_of_an_instant_is_logged(tmp_path):
    assert not of_kind(play(pair(tmp_path, 210, 0, 0.1)), "voltage")  # the weak line trips at once


def test_relays_keep_clear_of_the_base_case(tmp_path):
    keys = {
        "over_voltage": {"max_pu": 1.01},
        "unit_voltage": {"min_pu": 0.999},
        "distance": {"loadability_percent": 50},
    }
    scenario = {"grid": "rts24", "protection": keys, "events": [{"outage": "19-20#1"}]}
    assert not of_kind(play(scenario), "trip") and not of_kind(play(scenario), "unit_trip")


@pytest.mark.parametrize(("flow", "degrees"), [("ac", np.degrees(np.arcsin(0.6))), ("dc", np.degrees(0.6))])
@pytest.mark.parametrize("restoration", [False, True])
def test_reclosing_is_blocked_above_an_angle_and_tried_again(tmp_path, flow, degrees, restoration):
    scenario = pair(tmp_path, 60, 0, 1, "0 0 999 -999 1 100 1 0 0", duration="2h", restoration=restoration)
    keys = {"grid.flow": flow, "events.0.duration": "10min", "operator.cognition": "perfect"}
    events = play(scenario, keys | {"protection.reclose_angle_deg": degrees - 1})
    blocked = [event.value for event in of_kind(events, "reclose_blocked")]
    assert len(blocked) > 1 and blocked == approx([degrees] * len(blocked)) and not of_kind(events, "reclose")
    assert of_kind(play(scenario, keys | {"protection.reclose_angle_deg": degrees + 1}), "reclose")


def test_in_dc_they_are_warned_of_and_an_unknown_branch_is_refused():
    with pytest.warns(cosim.InputWarning, match="protection.distance has no effect without AC flow"):
        cosim.Simulation({"grid": {"case": "rts24", "flow": "dc"}, "protection": {"distance": True}})
    with pytest.raises(cosim.InputError, match="13-32"):
        cosim.load_scenario("rts24", {"protection.distance.branches.13-32": 150})
