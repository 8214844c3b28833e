"""Flexible demand gives way before firm load, and a fixed injection before a unit trips."""

from dataclasses import replace

import numpy as np
import pandapower as pp
import pytest
from grid.made_up_grids import from_tables, played, world_on
from grid.support import Study, assert_sound, shed
from grid.test_schedule import day, harm
from pytest import approx
from support import world

from cosim.grid.cases import read_case
from cosim.grid.formats.pandapower.net import from_net

SOURCE = (1, 100, 0, 300, -300, 1, 500, 0)
FLEXIBLE = (2, -50, -20, 0, -20, 1, 0, -50)


def curtailed(state):
    return {(e.element, e.detail): e.value for e in state.effects if e.kind == "curtailed"}


def two_lines(folder, x=0.02, mva=500, source=SOURCE):
    """They feed 60 MW of firm load and 50 MW of flexible demand."""
    return from_tables(folder, [(3, 0, 0), (1, 60, 0)], [source, FLEXIBLE], [(1, 2, 0, x, mva)] * 2)


def island_net():
    """Bus 1 has a 100 MW unit and 60 MW of firm load, and hangs on the external grid by one line."""
    net = pp.create_empty_network()
    pp.create_buses(net, 2, 110)
    pp.create_ext_grid(net, 0)
    pp.create_line_from_parameters(net, 0, 1, 1, 0, 0.3, 0, 2)
    pp.create_gen(net, 1, 90, min_p_mw=30, max_p_mw=100)
    pp.create_load(net, 1, 60)
    return net


@pytest.mark.parametrize("flexible_mw", [70, 120])
def test_a_dispatchable_load_gives_up_just_what_is_missing(data, flexible_mw):
    grid = read_case(str(data / "grid_faults" / "dispatchable.m"))
    given, least = np.array([40, 90, -flexible_mw], float), np.array([0, 0, -flexible_mw], float)
    grid = replace(grid, units=replace(grid.units, p_mw=given, min_mw=least))
    state = Study(grid).without("1-2")
    assert not shed(state) and state.output_mw[1:] == approx([100, -40 + state.losses_mw.sum()], abs=0.011)
    assert curtailed(state) == approx({("3", "under_frequency"): flexible_mw - 40}, abs=0.15)
    assert_sound(grid, state)
    assert not harm(world(data / "grid_faults" / "dispatchable.yaml"))


def test_under_voltage_takes_flexible_demand_first_at_its_power_factor(tmp_path):
    state = Study(two_lines(tmp_path, x=0.4)).without("1-2#1")
    assert not shed(state) and state.vm_pu[1] >= 0.8
    # By the two-bus equation, 35 of the 50 MW leave 0.817 pu, and 40 leave 0.773.
    assert curtailed(state) == approx({("2", "under_voltage"): 15})
    assert -state.flows.to_mva[1] == approx(95 + 14j)


@pytest.mark.parametrize("flow", ["ac", "dc"])
@pytest.mark.parametrize(("mva", "firm_lost_mw"), [(80, 0), (60, 3)])
def test_a_remedy_curtails_before_it_sheds(tmp_path, flow, mva, firm_lost_mw):
    scenario = {"events": [{"outage": "1-2#1"}], "operator": {"cognition": "perfect"}, "ramps": {"percent_per_min": 50}}
    measured = played(world_on(two_lines(tmp_path, mva=mva), scenario, flow=flow))[1]
    assert (measured["cascade_trips"], measured["max_load_lost_mw"]) == (0, approx(firm_lost_mw, abs=0.1))


def test_a_schedule_curtails_at_the_peak(tmp_path):
    grid = two_lines(tmp_path, source=(1, 110, 0, 300, -300, 1, 120, 0))
    assert not harm(world_on(grid, day(tmp_path, [1, 1.9, 1])))
    assert played(world_on(grid, day(tmp_path, [1, 2.5, 1])))[1]["max_load_lost_mw"] == approx(150 - 120, abs=0.02)


def test_charging_storage_gives_way():
    net = island_net()
    pp.create_storage(net, 1, 70, 100, q_mvar=7)
    state = Study(from_net(net, "net")).without("0-1")
    assert not shed(state) and curtailed(state) == approx({("1", "under_frequency"): 30})


@pytest.mark.parametrize(("min_p_mw", "lost"), [(np.nan, {}), (30, {}), (55, {"1": 15})])
def test_a_controllable_load_gives_way_down_to_its_minimum(min_p_mw, lost):
    net = island_net()
    pp.create_load(net, 1, 70, controllable=True, min_p_mw=min_p_mw)
    assert shed(Study(from_net(net, "net")).without("0-1")) == approx(lost)


@pytest.mark.parametrize("injected_mw", [50, 200])
@pytest.mark.parametrize("create", [pp.create_load, lambda *given: pp.create_storage(*given, 100)])
def test_an_injection_is_curtailed_before_a_unit_trips(create, injected_mw):
    net = island_net()
    create(net, 1, -injected_mw)
    state = Study(from_net(net, "net")).without("0-1")
    assert [effect.kind for effect in state.effects] == ["curtailed", "imbalance"]
    assert state.output_mw[1] == approx(30)
    assert curtailed(state) == approx({("1", "over_frequency"): injected_mw - 30})


def test_an_injection_that_the_grid_cannot_carry_away_is_curtailed(tmp_path):
    bus, gen = [(3, 200, 0), (1, -150, 0)], [(1, 50, 0, 300, -300, 1, 500, 0)]
    grid = from_tables(tmp_path, bus, gen, [(1, 2, 0, 0.4, 500)] * 2)
    state = Study(grid).without("1-2#1")
    # At unity power factor the line carries 125 MW at most, and 120 MW at 0.8 pu.
    assert not shed(state) and 30 <= curtailed(state)["2", "under_voltage"] <= 45.001


def test_a_remedy_curtails_an_injection(tmp_path):
    bus, gen = [(3, 200, 0), (1, -150, 0)], [(1, 50, 0, 300, -300, 1, 500, 0)]
    study = Study(from_tables(tmp_path, bus, gen, [(1, 2, 0, 0.02, 100)] * 2), ac=False)
    state = study.without("1-2#1")
    assert study.physics.after(state, study.plan(state, 1).change).flows.loading_percent[1] == approx(95)


def test_the_cheapest_dispatch_leaves_storage_and_injections_alone(tmp_path):
    net = island_net()
    pp.create_storage(net, 1, 70, 100)
    pp.create_load(net, 0, -20)
    pp.create_poly_cost(net, 0, "ext_grid", 50)
    pp.create_poly_cost(net, 0, "gen", 10)
    assert Study(from_net(net, "net"), ac=False, opf=True).base.output_mw == approx([10, 100, -70, 0])
