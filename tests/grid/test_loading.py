"""Loading by current or by MVA."""

import json
from dataclasses import replace

import pytest
from grid.made_up_grids import from_tables, played, world_on
from grid.support import Study
from pytest import approx
from support import command

from cosim.grid.ratings import rating_mva

OUTAGE = {"events": [{"outage": "1-2#1"}], "operator": {"cognition": "none"}}


def high_voltage(folder, lines=2, vm_pu=1.09):
    """107 MW over lines of 100 MVA. The unit at the far end is dear, and idle."""
    gen = [(1, 107, 0, 99, -99, vm_pu, 300, 0), (2, 0, 0, 99, -99, vm_pu, 50, 0)]
    return from_tables(folder, [(3, 0, 0), (2, 107, 0)], gen, [(1, 2, 0, 0.001, 100)] * lines, [10, 20])


@pytest.mark.parametrize(("loading", "percent"), [("current", 107 / 1.09), ("mva", 107)])
def test_the_command_judges_either_way_and_says_so(tmp_path, loading, percent):
    high_voltage(tmp_path, lines=1)
    result = json.loads(command("grid", tmp_path / "made_up.m", "--loading", loading, "--json").stdout)
    assert result["branches"][0]["loading_percent"] == approx(percent, abs=1e-3)
    assert any("98.2 % by current and 107.0 % by MVA" in note for note in result["notes"]) == (loading == "current")


@pytest.mark.parametrize("solver", ["fast", "pandapower"])
@pytest.mark.parametrize(("loading", "trips"), [("current", 0), ("mva", 1)])
def test_protection(tmp_path, loading, trips, solver):
    built = world_on(high_voltage(tmp_path), OUTAGE, loading=loading, solver=solver)
    assert played(built)[1]["cascade_trips"] == trips


def test_a_remedy(tmp_path):
    study = Study(replace(high_voltage(tmp_path), loading="mva"))
    assert study.plan(study.without("1-2#1"), 1).redispatch_mw == approx(107 - 95, abs=0.01)


@pytest.mark.parametrize(("loading", "vm_pu"), [("current", 1.09), ("mva", 1)])
def test_derived_ratings_and_the_dispatch(tmp_path, loading, vm_pu):
    derived = {"source": "n_minus_1", "margin": 0}
    case = world_on(high_voltage(tmp_path), OUTAGE, loading=loading, ratings=derived).setup.case
    assert rating_mva(case.grid) == approx([107 / vm_pu] * 2, abs=1e-3)
    case = world_on(high_voltage(tmp_path), OUTAGE, loading=loading, dispatch="opf", max_loading_percent=40).setup.case
    assert case.base.flows.loading_percent == approx([40 / vm_pu] * 2, abs=0.35)


@pytest.mark.parametrize(
    ("vm_pu", "keys", "warns"),
    [
        (1.09, {}, True),
        (1.02, {}, False),
        (1.09, {"loading": "current"}, False),
        (1.09, {"flow": "dc"}, False),
        (1.09, {"ratings": "base_flow"}, False),
    ],
)
def test_a_scenario_is_warned_where_it_matters(tmp_path, vm_pu, keys, warns):
    notes = world_on(high_voltage(tmp_path, vm_pu=vm_pu), OUTAGE, **keys).setup.case.notes
    assert any("grid.loading: mva" in note for note in notes) == warns
