"""The numbers and the order of a grid's elements mean nothing."""

from dataclasses import replace

import numpy as np
import pytest
from grid.support import Study, stressed
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cosim.grid.cases import read_case
from cosim.grid.flow.island_flow import Rules
from cosim.grid.flow.network import Network
from cosim.grid.flow.state import Change
from cosim.grid.model import branch_names, unit_names
from cosim.grid.overview import overview
from cosim.grid.planning.base_case import least_cost


def reordered(table, order):
    return replace(
        table,
        **{k: v[order] if isinstance(v, np.ndarray) else tuple(v[i] for i in order) for k, v in vars(table).items()},
    )


def shuffled(grid, seed):
    """The same grid under other numbers, and the new place of each bus and each branch."""
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(len(table)) for table in (grid.buses, grid.branches, grid.units)]
    buses, branches, units = map(reordered, (grid.buses, grid.branches, grid.units), orders)
    place, names = np.argsort(orders[0]), rng.permutation(9999)[: len(buses)].astype(str)
    f, t, at = place[branches.from_bus], place[branches.to_bus], place[units.bus]
    other = replace(
        grid,
        buses=replace(buses, name=tuple(names.tolist()), host=place[buses.host]),
        branches=replace(branches, name=branch_names(names[f], names[t]), from_bus=f, to_bus=t),
        units=replace(units, name=unit_names(names[at].tolist()), bus=at),
        listed_buses={name: node for node, name in enumerate(names.tolist())},
    )
    return other, place, np.argsort(orders[1])


@pytest.fixture(scope="module")
def grid(rts24):
    return stressed(rts24)


@pytest.mark.parametrize("ac", [True, False], ids=["ac", "dc"])
@settings(max_examples=30)
@given(seed=st.integers(0, 10**6), branches=st.lists(st.integers(0, 37), min_size=2, max_size=12, unique=True))
def test_outages_and_remedies(grid, ac, seed, branches):
    other, bus, branch = shuffled(grid, seed)
    first, second = Study(grid, ac), Study(other, ac)
    a, b = first.base, second.base

    def assert_same():
        assert b.flows.from_mva[branch] == approx(a.flows.from_mva, abs=1e-3)
        assert b.load_mva[bus] == approx(a.load_mva, abs=1e-3)
        assert b.vm_pu[bus] == approx(a.vm_pu, abs=1e-5)
        assert sorted((e.kind, e.detail) for e in b.effects) == sorted((e.kind, e.detail) for e in a.effects)

    for lost in branches:
        a = first.physics.after(a, Change(open_branches=(lost,)))
        b = second.physics.after(b, Change(open_branches=(int(branch[lost]),)))
        assert_same()
        if a.overloads:
            worst = max(a.overloads, key=a.overloads.get)
            ours, theirs = first.plan(a, worst), second.plan(b, int(branch[worst]))
            assert (ours is None) == (theirs is None)
            if ours:
                a, b = first.physics.after(a, ours.change), second.physics.after(b, theirs.change)
                assert_same()


@pytest.mark.parametrize("name", ["RTS_GMLC", "pglib_opf_case73_ieee_rts", "pglib_opf_case500_goc"])
def test_dispatch_and_cost(public_grids, name):
    grid = read_case(str(public_grids / f"{name}.m"))
    other, _, branch = shuffled(grid, 1)
    a, b = (least_cost(Network(each), Rules(), 1.0, 90).state for each in (grid, other))
    assert b.flows.from_mva[branch] == approx(a.flows.from_mva, abs=1e-3)
    assert overview(other)["cost_per_hour"] == approx(overview(grid)["cost_per_hour"])
