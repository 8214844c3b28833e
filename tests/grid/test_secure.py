"""The secure dispatch, against closed forms, the whole linear programme, and solving every outage."""

from dataclasses import replace

import numpy as np
import pytest
from grid.made_up_grids import from_tables
from grid.support import assert_sound
from grid.test_renumbering import shuffled
from pytest import approx
from scipy.optimize import linprog

from cosim.files.errors import InputError
from cosim.grid.cases import read_case
from cosim.grid.flow.island_flow import Rules
from cosim.grid.flow.network import Network
from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import Change
from cosim.grid.planning.base_case import least_cost
from cosim.grid.planning.secure import secure
from cosim.grid.ratings import rating_mva, with_ratings

TRIANGLE = [(1, 2, 0.1, 500), (1, 3, 0.1, 100), (2, 3, 0.1, 120)]
CHEAP_AND_DEAR = [(1, 150, 0, 300, 10), (3, 0, 0, 300, 30)]


def secured(grid, ac=False, solver="fast", percent=100):
    return secure(Network(grid, ac, solver), Rules(), 1.0, percent)


def insecure_by_brute_force(grid, state, ac=True):
    physics = Physics(Network(grid, ac), Rules())
    return {b for b in range(len(grid.branches)) if physics.after(state, Change(open_branches=(b,))).overloads}


def test_a_triangle_imports_what_its_weaker_way_carries_alone(small_grid):
    base = secured(small_grid([0, 0, 150], CHEAP_AND_DEAR, TRIANGLE))
    assert (base.state.output_mw, base.insecure) == (approx([100, 50]), ())


@pytest.mark.parametrize("solver", ["fast", "pandapower"])
def test_in_ac_flow_it_gives_away_under_one_per_cent(small_grid, solver):
    grid = small_grid([0, 0, 150 + 30j], CHEAP_AND_DEAR, TRIANGLE)
    state = secured(grid, True, solver).state
    assert 99 < state.output_mw[0] < 100 and not insecure_by_brute_force(grid, state)


def test_without_costs_it_moves_no_further_than_it_must(small_grid):
    units = [(1, 130, 0, 300), (3, 20, 0, 300)]
    assert secured(small_grid([0, 0, 150], units, TRIANGLE)).state.output_mw == approx([100, 50])
    units = [(1, 70, 0, 300), (3, 80, 0, 300)]
    assert secured(small_grid([0, 0, 150], units, TRIANGLE)).state.output_mw == approx([70, 80])


def test_nothing_is_paid_for_a_hopeless_outage_and_the_rest_is_secured(small_grid):
    # Bus 4's dear unit could take 10 MW off the line that is left, which needs 30.
    units, lines = [*CHEAP_AND_DEAR, (4, 0, 0, 10, 50)], [*TRIANGLE, (1, 4, 0.1, 100), (1, 4, 0.1, 100)]
    base = secured(small_grid([0, 0, 150, 130], units, lines))
    assert (base.state.output_mw, set(base.insecure)) == (approx([230, 50, 0]), {3, 4})


def test_flexible_demand_is_not_cut_for_an_outage_that_has_not_happened(tmp_path):
    units = [(1, 110, 0, 99, -99, 1, 300, 0), (2, -50, 0, 0, 0, 1, 0, -50)]
    base = secured(from_tables(tmp_path, [(3, 0, 0), (1, 60, 0)], units, [(1, 2, 0, 0.02, 100)] * 2, [10, 40]))
    assert (base.state.output_mw, len(base.insecure)) == (approx([110, -50]), 2)


def test_a_plant_on_one_line_is_held_to_what_the_rest_can_make_up(small_grid):
    units = [(1, 0, 0, 900, 20), (3, 150, 0, 200, 10), (2, 0, 0, 100, 30)]
    grid = small_grid([0, 150, 0], units, [(1, 2, 0.1, 140), (2, 3, 0.1, 200)])
    state = secured(grid).state
    # Losing the cheap plant puts 90 % of its output on 1-2, so that 1-2 carries 135 MW less 0.9 of bus 2's own.
    assert state.output_mw == approx([0, 150, 0])
    grid = with_ratings(grid, np.array([126.0, 200.0]))
    state = secured(grid).state
    assert state.output_mw[2] == approx(10, abs=0.5) and 1 not in insecure_by_brute_force(grid, state, ac=False)


def whole_programme(loads, units, lines):
    """The least cost with every limit under every outage, each from its own inverse of the susceptances."""
    at, rows, most = np.eye(len(loads))[:, [unit[0] - 1 for unit in units]], [], []
    for out in range(-1, len(lines)):
        kept = [line for number, line in enumerate(lines) if number != out]
        incidence = np.array([np.eye(len(loads))[a - 1] - np.eye(len(loads))[b - 1] for a, b, _, _ in kept])
        by_angle, rating = incidence / np.array([[x] for _, _, x, _ in kept]), np.array([line[3] for line in kept])
        by_injection = by_angle @ np.linalg.pinv(incidence.T @ by_angle)
        rows += [by_injection @ at, -by_injection @ at]
        most += [rating + by_injection @ loads, rating - by_injection @ loads]
    prices, bounds = [unit[4] for unit in units], [unit[2:4] for unit in units]
    return linprog(prices, np.vstack(rows), np.concatenate(most), np.ones((1, len(units))), [sum(loads)], bounds)


@pytest.mark.parametrize("seed", range(6))
def test_it_is_the_optimum_of_the_whole_programme(small_grid, seed):
    rng = np.random.default_rng(seed)
    loads = rng.uniform(20, 70, 10).round().tolist()
    units = [(bus, 0, 0, 250, round(rng.uniform(10, 60), 2)) for bus in (1, 3, 4, 6, 8, 9)]
    ends = [*((bus, bus % 10 + 1) for bus in range(1, 11)), (1, 5), (2, 7), (4, 9), (4, 9)]
    lines = [(a, b, round(rng.uniform(0.05, 0.2), 3), round(rng.uniform(75, 120))) for a, b in ends]
    grid, best = small_grid(loads, units, lines), whole_programme(loads, units, lines)
    base, prices = secured(grid), [unit[4] for unit in units]
    assert (base.state.output_mw @ prices, base.insecure) == (approx(best.fun), ())
    assert least_cost(Network(grid, ac=False), Rules(), 1.0, 100).state.output_mw @ prices < best.fun - 1


@pytest.fixture(scope="module")
def tight(rts24):
    return with_ratings(rts24, np.minimum(rating_mva(rts24), 360))


def test_exactly_the_outages_that_it_names_overload_in_ac_flow(tight):
    base = secured(tight, True, percent=95)
    assert_sound(tight, base.state)
    assert base.state.flows.loading_percent.max() <= 95.001 and not base.state.lost_mw
    assert set(base.insecure) == insecure_by_brute_force(tight, base.state) == {tight.branches.name.index("2-6")}
    assert len(insecure_by_brute_force(tight, least_cost(Network(tight), Rules(), 1.0, 95).state)) > 3


def on_base(grid, base_mva):
    keys, ratio = ("y_ff", "y_ft", "y_tf", "y_tt", "b_dc"), grid.base_mva / base_mva
    branches = replace(grid.branches, **{key: getattr(grid.branches, key) * ratio for key in keys})
    return replace(grid, base_mva=base_mva, branches=branches)


@pytest.mark.parametrize("ac", [True, False], ids=["ac", "dc"])
def test_numbering_and_the_per_unit_base_mean_nothing(public_grids, ac):
    grid = read_case(str(public_grids / "pglib_opf_case118_ieee.m"))
    other, _, branch = shuffled(on_base(grid, 7.0), 1)
    a, b = secured(grid, ac), secured(other, ac)
    assert b.state.flows.from_mva[branch] == approx(a.state.flows.from_mva, abs=1e-2)
    assert a.insecure and set(b.insecure) == set(branch[list(a.insecure)])


def test_it_stays_near_the_cases_own_where_the_cheapest_has_no_power_flow(small_grid):
    # The cheap plant is too far away to send 400 MW.
    units, lines = [(1, 120, 0, 500, 10), (2, 280, 0, 500, 30)], [(1, 2, 0.7, 900), (1, 2, 0.7, 900)]
    grid = small_grid([0, 400], units, lines)
    with pytest.raises(InputError, match="no acceptable power flow"):
        least_cost(Network(grid), Rules(), 1.0, 100)
    base = secured(grid, True)
    assert base.state.output_mw == approx([120, 280]) and "stays near the case's own" in base.notes[0]


def test_a_case_that_no_dispatch_serves_is_refused(small_grid):
    with pytest.raises(InputError, match="no dispatch meets the load"):
        secured(small_grid([0, 0, 700], CHEAP_AND_DEAR, TRIANGLE))
