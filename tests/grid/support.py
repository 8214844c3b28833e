"""Steps and checks that the tests of the grid's physics share."""

from dataclasses import replace

import numpy as np
from pytest import approx

from cosim.grid import ratings
from cosim.grid.flow.island_flow import Rules
from cosim.grid.flow.network import Network
from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import Change
from cosim.grid.names import Names
from cosim.grid.planning.base_case import as_given, least_cost
from cosim.grid.planning.picture import Picture
from cosim.grid.planning.remedy import Planner


class Study:
    def __init__(self, grid, ac=True, solver="fast", opf=False, **rules):
        self.grid, self.names, self.network = grid, Names(grid), Network(grid, ac, solver)
        rules = Rules(**rules)
        self.physics, self.planner = Physics(self.network, rules), Planner(self.network, rules)
        self.base = (least_cost(self.network, rules, 1.0, 100) if opf else as_given(self.network, rules, 1.0)).state

    def without(self, *branches):
        return self.physics.after(self.base, Change(open_branches=tuple(map(self.names.branch, branches))))

    def states(self, branches):
        """The state after each of some outages, one after another."""
        state = self.base
        for branch in branches:
            state = self.physics.after(state, Change(open_branches=(branch,)))
            yield state

    def cascade(self, branches):
        """The states while the most loaded branch trips, until none is overloaded."""
        state = self.physics.after(self.base, Change(open_branches=tuple(branches)))
        yield state
        while state.overloads:
            state = self.physics.after(state, Change(open_branches=(max(state.overloads, key=state.overloads.get),)))
            yield state

    def plan(self, state, branch, **seen):
        picture = Picture.of(state)
        if seen:
            picture = replace(picture, serial=replace(state).serial, **seen)
        return self.planner.plan(picture, branch)


def stressed(grid):
    """Ratings cut to 65 %, but not below 1.15 times the base flow, so that most outages overload something."""
    needed = ratings.needed_mva(grid, Study(grid).base)
    return ratings.with_ratings(grid, np.maximum(0.65 * ratings.rating_mva(grid), 1.15 * needed))


def shed(state, reason=None):
    """MW by bus name."""
    lost = {}
    for effect in state.effects:
        if effect.kind == "load_shed" and reason in (None, effect.detail):
            lost[effect.element] = lost.get(effect.element, 0) + effect.value
    return lost


def assert_sound(grid, state):
    """Nothing is NaN, power balances at every bus and so in every island, and whatever is dead carries nothing."""
    buses, branches, units, flows = grid.buses, grid.branches, grid.units, state.flows
    for values in (state.output_mw, state.served, state.voltage, state.vm_pu, flows.from_mva, flows.loading_percent):
        assert np.isfinite(values).all()
    assert all(effect.value is None or np.isfinite(effect.value) for effect in state.effects)
    surplus = -(state.load_mva.real + buses.fixed_mw * state.live + buses.shunt_mw * state.vm_pu**2)
    np.add.at(surplus, units.bus, state.output_mw)
    np.subtract.at(surplus, branches.from_bus, flows.from_mva.real)
    np.subtract.at(surplus, branches.to_bus, flows.to_mva.real)
    assert np.abs(surplus).max() < 1e-4
    for island in state.islands:
        used = state.load_mva.real + buses.fixed_mw * state.live + state.losses_mw
        assert state.output_mw[island.units].sum() == approx(used[island.buses].sum(), abs=1e-3)
    assert ((state.served >= 0) & (state.served <= state.live)).all()
    assert not state.output_mw[~state.running].any() and state.live[units.bus[state.running]].all()
    assert (state.output_mw <= np.maximum(units.max_mw, state.setpoint_mw) + 0.011).all()
    assert (state.vm_pu[state.live] >= 0.8).all()
