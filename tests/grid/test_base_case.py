import numpy as np
import pytest
from grid.support import assert_sound
from pytest import approx

from cosim.files.errors import InputError
from cosim.grid.cases import read_case
from cosim.grid.flow.island_flow import Rules
from cosim.grid.flow.network import Network
from cosim.grid.planning.base_case import as_given, least_cost

LINE = [(1, 2, 0.05, 100)]


def test_rts24_as_given_is_matpowers_solution(rts24):
    base = as_given(Network(rts24), Rules(), 1.0)
    assert base.state.losses_mw.sum() == approx(51.246, abs=1e-3)
    elsewhere = ~rts24.buses.is_reference[rts24.units.bus]
    assert base.state.output_mw[elsewhere] == approx(rts24.units.p_mw[elsewhere])
    assert not (base.notes or base.state.effects or base.state.overloads)


def test_units_at_the_reference_keep_their_own_dispatch(small_grid):
    grid = small_grid([0, 90], [(1, 80, 0, 100), (1, 10, 0, 100)], LINE)
    assert as_given(Network(grid), Rules(), 1.0).state.output_mw == approx([80, 10])


def test_a_dispatch_below_a_minimum_is_taken_as_given(small_grid):
    grid = small_grid([0, 90], [(1, 85, 0, 100), (2, 5, 30, 100)], LINE)
    assert as_given(Network(grid), Rules(), 1.0).state.output_mw == approx([85, 5])


@pytest.mark.parametrize("scale", [0.3, 0.7, 1.1])
@pytest.mark.parametrize("dispatch", [as_given, lambda *given: least_cost(*given, 100)], ids=["as_given", "opf"])
def test_a_scaled_load_is_served_in_full(rts24, dispatch, scale):
    base = dispatch(Network(rts24), Rules(), scale)
    assert base.state.load_mva.real.sum() == approx(2850 * scale)
    assert any("switched off" in note for note in base.notes) == (not base.state.running.all()) == (scale == 0.3)
    assert_sound(rts24, base.state)


def test_what_the_reference_cannot_give_is_shared_and_noted(small_grid):
    base = as_given(Network(small_grid([0, 90], [(1, 0, 0, 50), (2, 0, 0, 100)], LINE)), Rules(), 1.0)
    assert base.state.output_mw == approx([50, 40])
    assert "40.0 MW beyond its limits" in base.notes[0]


def test_load_without_a_path_is_noted(small_grid):
    base = as_given(Network(small_grid([0, 50, 7], [(1, 50, 0, 99)], LINE)), Rules(), 1.0)
    assert base.state.load_mva.real.sum() == 50 and "7 MW of load has no path" in base.notes[0]


def test_an_impossible_base_case_is_refused_with_the_remedy(rts24, small_grid):
    with pytest.raises(InputError, match="load_scale"):
        as_given(Network(rts24, ac=False), Rules(), 1.3)
    with pytest.raises(InputError, match="no dispatch meets the load"):
        least_cost(Network(rts24), Rules(), 1.3, 100)
    with pytest.raises(InputError, match="DC flow"):
        as_given(Network(small_grid([0, 150], [(1, 150, 0, 300)], [(1, 2, 0.5, 0)])), Rules(), 1.0)


def test_the_cheap_unit_gives_what_the_line_allows(small_grid):
    grid = small_grid([0, 130], [(1, 0, 0, 300, 10), (2, 0, 0, 100, 50)], LINE)
    assert least_cost(Network(grid, ac=False), Rules(), 1.0, 80).state.output_mw == approx([80, 50])
    assert 79 < least_cost(Network(grid), Rules(), 1.0, 80).state.flows.loading_percent[0] <= 80


def test_without_costs_the_dispatch_moves_as_little_as_it_can(small_grid):
    grid = small_grid([0, 130], [(1, 130, 0, 300), (2, 0, 0, 100)], LINE)
    base = least_cost(Network(grid, ac=False), Rules(), 1.0, 100)
    assert base.state.output_mw == approx([100, 30]) and "no costs" in base.notes[0]


def test_a_loading_that_no_dispatch_reaches_is_noted(small_grid):
    grid = small_grid([0, 130], [(1, 0, 0, 300, 10), (2, 0, 0, 40, 50)], LINE)
    base = least_cost(Network(grid, ac=False), Rules(), 1.0, 80)
    assert base.notes == ("no dispatch found keeps to 80 %: branch 1-2 is at 90.0 %.",)


@pytest.mark.parametrize("case", ["73_ieee_rts", "118_ieee", "500_goc", "1354_pegase", "2383wp_k"])
def test_least_cost_gives_pglib_cases_an_ac_base_without_overloads(public_grids, case):
    grid = read_case(str(public_grids / f"pglib_opf_case{case}.m"))
    state = least_cost(Network(grid), Rules(), 1.0, 100).state
    assert not state.overloads and state.served.all()
    assert np.all(state.output_mw >= grid.units.min_mw * state.running - 0.011)
    assert_sound(grid, state)


def test_case300_needs_dc_flow_and_the_message_says_so(public_grids):
    grid = read_case(str(public_grids / "pglib_opf_case300_ieee.m"))
    with pytest.raises(InputError, match=r"DC flow \(grid.flow: dc\)"):
        least_cost(Network(grid), Rules(), 1.0, 100)
    state = least_cost(Network(grid, ac=False), Rules(), 1.0, 100).state
    assert not state.overloads
    assert_sound(grid, state)
