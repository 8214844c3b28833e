"""The screening of single outages, against solving each of them."""

import numpy as np
import pytest
from grid.made_up_grids import random_grid
from grid.support import Study, stressed
from pytest import approx

from cosim.grid.flow.state import Change
from cosim.grid.planning import contingencies
from cosim.grid.planning.contingencies import Contingencies
from cosim.grid.ratings import needed_mva, with_ratings


def worst_by_brute_force(study, state):
    """By outage, the highest loading above its rating of a branch that was within it."""
    worst = {}
    for outage in np.flatnonzero(state.closed & state.live[study.grid.branches.from_bus]).tolist():
        over = study.physics.after(state, Change(open_branches=(outage,))).overloads
        if percents := [percent for branch, percent in over.items() if branch not in state.overloads]:
            worst[outage] = max(percents)
    return worst


def worst(found):
    return {each.outage: each.overloads[0].percent for each in found if each.overloads}


@pytest.mark.parametrize("opened", [(), ("15-21#1", "3-24"), ("1-2", "1-3", "5-10", "2-4", "2-6")], ids=str)
def test_in_dc_flow_the_factors_are_exact_in_any_state_and_in_any_blocks(rts24, monkeypatch, opened):
    monkeypatch.setattr(contingencies, "BLOCK", 200)
    study = Study(stressed(rts24), ac=False)
    state = study.without(*opened)
    found = list(Contingencies(study.physics, state).screened())
    splitting = {each.outage for each in found if each.splits}
    parts = {each.outage: study.physics.after(state, Change(open_branches=(each.outage,))).islands for each in found}
    assert splitting == {outage for outage, islands in parts.items() if len(islands) > len(state.islands)}
    expected = {outage: p for outage, p in worst_by_brute_force(study, state).items() if outage not in splitting}
    assert len(expected) > 5
    assert worst(each for each in found if not each.splits) == approx(expected)


def test_the_governors_take_up_what_a_split_cuts_off(small_grid):
    units = [(1, 20, 0, 600), (2, 40, 0, 300), (3, 90, 0, 100)]
    study = Study(small_grid([0, 150, 0], units, [(1, 2, 0.1, 50), (2, 3, 0.1, 100)]), ac=False)
    by_name = {
        study.grid.branches.name[each.outage]: each for each in Contingencies(study.physics, study.base).screened()
    }
    assert by_name["2-3"].splits and by_name["2-3"].overloads == ((0, approx(100 * (20 + 90 * 2 / 3) / 50)),)


@pytest.mark.parametrize("seed", range(3))
def test_a_small_ac_grid_is_solved_in_full(tmp_path, seed):
    grid = random_grid(tmp_path, seed)
    study = Study(with_ratings(grid, 1.3 * needed_mva(grid, Study(grid).base) + 5))
    expected = worst_by_brute_force(study, study.base)
    assert expected and worst(Contingencies(study.physics, study.base).analysed()) == approx(expected)


def test_little_effort_goes_to_the_worst_and_to_the_closest_calls(rts24):
    study = Study(stressed(rts24))
    screening = Contingencies(study.physics, study.base)
    by_severity = sorted(screening.screened(), key=lambda each: each.severity)
    closest = min(by_severity, key=lambda each: abs(each.severity - 1))
    solved = {each.outage for each in screening.analysed(effort=15) if each.is_exact}
    assert {by_severity[-1].outage, closest.outage} <= solved and len(solved) <= 15
    assert by_severity[0].outage not in solved


def test_each_branch_is_judged_by_its_own_limit(small_grid):
    study = Study(small_grid([0, 130], [(1, 130, 0, 200)], [(1, 2, 0.1, 100)] * 2), ac=False)
    assert worst(Contingencies(study.physics, study.base, np.array([125.0, 135.0])).analysed()) == {1: approx(130)}
