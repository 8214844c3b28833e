"""Each plan is judged by the full power flow after it is carried out, never by its own linear model."""

import random

import numpy as np
import pytest
from grid.support import Study, assert_sound, shed, stressed
from pytest import approx

from cosim.grid.cases import read_case

both_flows = pytest.mark.parametrize("ac", [True, False], ids=["ac", "dc"])
TWO_LINES = [(1, 2, 0.05, 100)] * 2


@both_flows
def test_two_lines_needs_redispatch_alone(data, ac):
    study = Study(read_case(str(data / "two_lines.m")), ac)
    state = study.without("1-2#1")
    remedy = study.plan(state, 1)
    after = study.physics.after(state, remedy.change)
    assert remedy.shed_mw == 0 and not after.effects
    assert remedy.redispatch_mw == approx(35, abs=1.5)
    assert after.flows.loading_percent[1] == approx(95, abs=0.3)


def test_reactive_flow_and_voltage_count(rts24):
    study = Study(rts24)
    state, cable = study.without("2-6"), study.names.branch("6-10")
    assert state.overloads == approx({cable: 107}, abs=1)
    assert abs(state.flows.from_mva[cable].real) / 175 == approx(0.78, abs=0.01)
    after = study.physics.after(state, study.plan(state, cable).change)
    assert after.flows.loading_percent[cable] == approx(95, abs=1)
    assert list(shed(after)) == ["6"] and not after.overloads


def test_a_plan_holds_where_voltages_recover_and_units_leave_their_limits(rts24):
    study = Study(rts24)
    state, branch = study.without("13-23", "14-16"), study.names.branch("12-23")
    for _ in range(2):  # so near a collapse, the first goes only part of the way
        if remedy := study.plan(state, branch):
            state = study.physics.after(state, remedy.change)
            assert remedy.expected_percent == approx(state.flows.loading_percent[branch], abs=0.5)
    assert state.flows.loading_percent[branch] < 100


def test_a_plan_does_not_bring_on_under_voltage_shedding(rts24):
    study = Study(stressed(rts24))
    state, branch = study.without("6-10", "11-13"), study.names.branch("2-6")
    after = study.physics.after(state, study.plan(state, branch).change)
    assert not shed(after, "under_voltage") and branch not in after.overloads


@both_flows
def test_a_plan_follows_the_picture_and_not_the_grid(data, ac):
    study = Study(read_case(str(data / "two_lines.m")), ac)
    state = study.without("1-2#1")
    biased = {key: 1.1 * getattr(state.flows, key) for key in ("from_mva", "to_mva", "loading_percent")}
    assert study.plan(state, 1, **biased).redispatch_mw == approx(1.1 * 130 - 95, abs=2)


def test_a_branch_within_its_rating_or_open_needs_no_remedy(rts24):
    study = Study(rts24)
    assert study.plan(study.base, 0) is None
    assert study.plan(study.without(rts24.branches.name[0]), 0) is None


def test_load_is_shed_only_for_what_redispatch_leaves(small_grid):
    study = Study(small_grid([0, 130], [(1, 130, 0, 300), (2, 0, 0, 20)], TWO_LINES), ac=False)
    state = study.without("1-2#1")
    remedy = study.plan(state, 1)
    assert (remedy.redispatch_mw, remedy.shed_mw) == approx((20, 15))
    assert shed(study.physics.after(state, remedy.change), "operator") == approx({"2": 15})


@pytest.mark.parametrize(("near_mw", "shed_mw"), [(40, 35), (33, 31), (20, 0)])
def test_no_load_is_shed_for_a_relief_that_cannot_prevent_the_trip(small_grid, near_mw, shed_mw):
    grid = small_grid([0, near_mw, 130 - near_mw], [(1, 130, 0, 300)], [*TWO_LINES, (2, 3, 0.05, 0)])
    study = Study(grid, ac=False)
    remedy = study.plan(study.without("1-2#1"), 1, reachable=np.array([True, True, False]))
    assert (remedy.shed_mw if remedy else 0) == approx(shed_mw)


def test_nothing_within_reach_is_no_plan(data):
    study = Study(read_case(str(data / "two_lines.m")))
    for reachable in ([False, False], [True, False]):
        assert study.plan(study.without("1-2#1"), 1, reachable=np.array(reachable)) is None


@both_flows
@pytest.mark.parametrize("blind", [0, 5])
def test_a_remedy_harms_no_other_branch_and_uses_only_what_it_can_reach(rts24, ac, blind):
    study, rng = Study(stressed(rts24), ac), random.Random(3)
    alarms = relieved = 0
    for _ in range(120):
        *_, state = study.states(rng.sample(range(38), 2))
        reachable = ~np.isin(np.arange(24), rng.sample(range(24), blind))
        for branch in state.overloads:
            alarms += 1
            if (remedy := study.plan(state, branch, reachable=reachable)) is None:
                continue
            assert all(reachable[rts24.units.bus[unit]] for unit, _ in remedy.change.set_units)
            assert all(reachable[bus] for bus, _ in remedy.change.shed_loads)
            after = study.physics.after(state, remedy.change)
            assert_sound(study.grid, after)
            assert all(effect.detail == "operator" for effect in after.effects)
            allowed = np.maximum(state.flows.loading_percent + (0.35 if ac else 1e-3), 100)
            allowed[state.flows.loading_percent <= 100] = 100
            assert (after.flows.loading_percent <= allowed).all()
            assert after.flows.loading_percent[branch] < state.flows.loading_percent[branch]
            shed_mw = remedy.shed_mw
            while branch in after.overloads and (remedy := study.plan(after, branch, reachable=reachable)):
                after, shed_mw = study.physics.after(after, remedy.change), shed_mw + remedy.shed_mw
            assert branch not in after.overloads or shed_mw == 0
            relieved += branch not in after.overloads
    assert alarms > 100 and relieved > (0.7 if blind else 0.99) * alarms
