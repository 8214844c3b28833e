from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from grid.support import Study, assert_sound, shed
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cosim.grid.cache import CACHE, Cache
from cosim.grid.cases import read_case
from cosim.grid.flow.balance import share
from cosim.grid.flow.state import Change, Effect

both_flows = pytest.mark.parametrize("ac", [True, False], ids=["ac", "dc"])
outage_sequences = st.lists(st.integers(0, 37), min_size=1, max_size=16, unique=True)


@both_flows
def test_a_lone_load_goes_dark(small_grid, ac):
    study = Study(small_grid([20, 50], [(1, 70, 0, 100)], [(1, 2, 0.1, 100)]), ac)
    state = study.without("1-2")
    assert state.effects == (Effect("bus_dead", "2", None, "no_generation"), Effect("load_shed", "2", 50, "blackout"))
    assert state.output_mw == approx([20])
    assert_sound(study.grid, state)


@both_flows
@pytest.mark.parametrize(("minimum", "survives"), [(0, True), (10, False)])
def test_a_lone_unit_idles_if_it_can(small_grid, ac, minimum, survives):
    study = Study(small_grid([60, 0], [(1, 30, 0, 200), (2, 30, minimum, 50)], [(1, 2, 0.1, 100)]), ac)
    state = study.without("1-2")
    assert state.output_mw == approx([60, 0], abs=1e-6)
    assert state.running[1] == state.live[1] == survives
    assert not shed(state)
    assert_sound(study.grid, state)


@both_flows
def test_the_grid_outlives_its_slack_bus(rts24, ac):
    study = Study(rts24, ac, reserve=0.5)
    assert rts24.buses.is_reference[study.names.bus("13")]
    state = study.without("11-13", "12-13", "13-23")
    assert state.live.all() and len(state.islands) == 2
    assert state.output_mw[rts24.units.bus == study.names.bus("13")].sum() == approx(265)
    assert_sound(rts24, state)


@both_flows
def test_a_total_blackout_is_a_result(rts24, ac):
    study = Study(rts24, ac)
    state = study.physics.after(study.base, Change(stop_units=tuple(range(len(rts24.units)))))
    assert sum(shed(state, "blackout").values()) == approx(2850)
    kinds = [effect.kind for effect in state.effects]
    assert (kinds.count("bus_dead"), kinds.count("branch_dead")) == (24, 38)
    assert not (state.live.any() or state.overloads or state.flows.from_mva.any())
    assert_sound(rts24, state)
    assert study.physics.after(state, Change((0,), (1,), ((2, 10.0),), ((0, 5.0),))).effects == ()


@both_flows
def test_units_share_a_loss_in_proportion_to_capacity(small_grid, ac):
    units = [(1, 10, 0, 100), (1, 50, 0, 300), (2, 40, 0, 40)]
    study = Study(small_grid([0, 100], units, [(1, 2, 0.1, 200)]), ac)
    assert study.physics.after(study.base, Change(stop_units=(2,))).output_mw == approx([20, 80, 0])


@both_flows
@pytest.mark.parametrize(("reserve", "lost_mw"), [(0.2, 40), (0.5, 10), (1.0, 10)])
def test_under_frequency_shedding_takes_what_reserve_and_capacity_leave(small_grid, ac, reserve, lost_mw):
    grid = small_grid([0, 82.5, 27.5], [(1, 60, 0, 200), (2, 50, 0, 100)], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)])
    state = Study(grid, ac, reserve=reserve).without("1-2")
    assert shed(state) == shed(state, "under_frequency") == approx({"2": 0.75 * lost_mw, "3": 0.25 * lost_mw})
    assert_sound(grid, state)


def test_reserve_is_used_once_until_the_unit_is_told_anew(small_grid):
    units = [(1, 50, 0, 100), (2, 15, 0, 15), (2, 15, 0, 15)]
    study = Study(small_grid([0, 80], units, [(1, 2, 0.1, 0)]))
    first = study.physics.after(study.base, Change(stop_units=(1,)))
    assert shed(study.physics.after(first, Change(stop_units=(2,)))) == approx({"2": 10})
    told = study.physics.after(first, Change(set_units=((0, 65.0),)))
    assert not shed(study.physics.after(told, Change(stop_units=(2,))))


def test_the_dearest_unit_trips_where_minima_exceed_the_load(small_grid):
    units = [(1, 50, 30, 100, 10), (1, 50, 30, 100, 90), (1, 50, 30, 100, 20)]
    state = Study(small_grid([70, 80], units, [(1, 2, 0.1, 0)])).without("1-2")
    assert [e for e in state.effects if e.kind == "unit_trip"] == [Effect("unit_trip", "G1#2", 50, "over_frequency")]
    assert state.output_mw == approx([35, 0, 35])


@pytest.mark.parametrize("load_mw", [98, 150], ids=["low voltage", "no solution"])
def test_under_voltage_shedding_stops_at_the_first_step_that_is_enough(small_grid, load_mw):
    lines = [(1, 2, 0.5, 0), (1, 2, 0.05, 0), (1, 3, 0.05, 0)]
    grid = small_grid([0, load_mw, 40], [(1, load_mw + 40, 0, 400)], lines)
    state = Study(grid).without("1-2#2")
    # Behind a reactance x, a load of unity power factor at voltage v takes v * sqrt(1 - v^2) / x: 96 MW at 0.8 pu.
    steps = np.ceil(10 * (1 - 96 / load_mw))
    assert shed(state) == shed(state, "under_voltage") == approx({"2": steps * load_mw / 10})
    assert 200 * state.vm_pu[1] * np.sqrt(1 - state.vm_pu[1] ** 2) == approx(state.load_mva[1].real)


def test_shedding_stays_local_when_rts24_loses_its_cable(rts24):
    state = Study(rts24).without("6-10")
    assert list(shed(state)) == ["6"] and state.live.all()
    assert_sound(rts24, state)


def test_a_collapse_is_found_in_a_pocket_whose_unit_runs_out_of_reactive_power(small_grid):
    lines = [(1, 2, 0.5, 0), (1, 2, 0.05, 0), (1, 3, 0.05, 0), (3, 4, 0.05, 0)]
    grid = small_grid([0, 130, 40, 40], [(1, 210, 0, 400), (2, 0, 0, 0)], lines)
    grid = replace(grid, units=replace(grid.units, max_mvar=np.array([999.0, 5.0])))
    assert list(shed(Study(grid).without("1-2#2"))) == ["2"]
    assert not Study(grid, reactive_limits=False).without("1-2#2").effects


def test_a_remote_plant_whose_power_has_no_way_out_loses_a_unit_and_no_load(small_grid):
    units = [(1, 800, 0, 2000), (3, 90, 0, 90), (3, 60, 0, 60)]
    grid = small_grid([900, 50, 0], units, [(1, 2, 0.05, 0), (2, 3, 0.05, 0), (2, 3, 1.0, 0)])
    state = Study(grid).without("2-3#1")  # what is left carries at most 100 MW
    assert state.effects == (Effect("unit_trip", "G3#1", 90, "out_of_step"),)
    assert_sound(grid, state)


@pytest.mark.parametrize(
    ("case", "outages"), [("500_goc", (502, 29)), ("500_goc", (463, 486)), ("2383wp_k", (550, 2331))]
)
def test_a_local_collapse_does_not_black_out_a_large_grid(public_grids, case, outages):
    grid = read_case(str(public_grids / f"pglib_opf_case{case}.m"))
    study = Study(grid, opf=True)
    *_, state = islice(study.cascade(outages), 4)
    assert state.load_mva.real.sum() > 0.9 * grid.buses.load_mw.sum()
    assert_sound(grid, state)


def test_an_operator_sheds_no_more_than_there_is(small_grid):
    study = Study(small_grid([0, 50], [(1, 50, 0, 100)], [(1, 2, 0.1, 0)]))
    state = study.physics.after(study.base, Change(shed_loads=((0, 0.0), (1, 80.0))))
    assert state.effects == (Effect("load_shed", "2", 50, "operator"),)
    assert_sound(study.grid, state)


@both_flows
@settings(max_examples=80)
@given(branches=outage_sequences, units=st.lists(st.integers(0, 32), max_size=3, unique=True))
def test_power_balances_and_every_lost_megawatt_is_reported(rts24, ac, branches, units):
    study = Study(rts24, ac)
    states = list(study.states(branches))
    states.append(study.physics.after(states[-1], Change(stop_units=tuple(units))))
    lost_mw = 0
    for state in states:
        assert_sound(rts24, state)
        lost_mw += sum(shed(state).values())
        assert state.load_mva.real.sum() + lost_mw == approx(2850, abs=1e-3)


@both_flows
@settings(max_examples=25)
@given(branches=outage_sequences, others=outage_sequences)
def test_neither_the_cache_nor_earlier_runs_change_a_result(rts24, ac, branches, others):
    def contents(state):
        arrays = (value for name in state.__slots__ if isinstance(value := getattr(state, name), np.ndarray))
        return [array.tobytes() for array in arrays], state.effects, dict(state.overloads)

    study = Study(rts24, ac)
    base, first = contents(study.base), [contents(state) for state in study.states(branches)]
    list(study.states([*branches[:2], *others]))
    assert [contents(state) for state in study.states(branches)] == first
    CACHE.clear()
    assert [contents(state) for state in study.states(branches)] == first
    assert contents(study.base) == base


@pytest.mark.parametrize("side", [0, 1, -1])
def test_a_wrong_guess_at_the_reactive_limits_costs_no_load_and_moves_no_voltage(rts24, side):
    study = Study(rts24)
    guess = np.full(24, side, np.int8) if side else study.without("14-16", "15-24").at_limit
    assert guess.any()
    for change in (Change(open_branches=(branch,)) for branch in range(38)):
        cold, warm = (study.physics.after(replace(study.base, at_limit=g), change) for g in (None, guess))
        assert shed(warm) == approx(shed(cold), abs=0.05)
        assert warm.vm_pu == approx(cold.vm_pu, abs=1e-3)
        assert_sound(rts24, warm)


def test_losses_stay_shared_when_the_reference_runs_out_of_reactive_power(rts24):
    study = Study(rts24)
    lost = ("20-23#1", "13-23", "14-16")
    cold = study.without(*lost)
    assert cold.at_limit[study.names.bus("13")] == 1 and not shed(cold)
    change = Change(open_branches=tuple(map(study.names.branch, lost)))
    warm = study.physics.after(replace(study.base, at_limit=cold.at_limit), change)
    assert shed(warm) == approx(shed(cold)) and warm.output_mw == approx(cold.output_mw, abs=0.05)


def test_the_cache_forgets_what_was_used_least_recently():
    cache, computed = Cache(limit_bytes=20), []
    for key in "abacab":
        cache.get(key, 10, lambda key=key: computed.append(key))
    assert computed == list("abcb")


@given(st.floats(0, 500), st.lists(st.tuples(st.floats(0, 100), st.floats(1, 100)), min_size=1, max_size=6))
def test_sharing_equals_a_search_for_the_common_level(amount, takers):
    room, weight = np.array(takers).T
    low, high = 0.0, 1000.0
    for _ in range(60):
        level = (low + high) / 2
        low, high = (level, high) if np.minimum(room, level * weight).sum() < amount else (low, level)
    assert share(amount, room, weight) == approx(np.minimum(room, high * weight), abs=1e-6)
