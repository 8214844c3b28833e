"""What pandapower's own kinds of element do during a run."""

import warnings

import numpy as np
import pandapower as pp
import pytest
from grid.support import Study
from pytest import approx

import cosim
from cosim.grid.flow.state import Change
from cosim.grid.formats.pandapower.net import from_net
from cosim.grid.overview import overview
from cosim.scenario.load import load

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower", "ignore::cosim.InputWarning")
both_flows = pytest.mark.parametrize("ac", [True, False], ids=["ac", "dc"])


def chain(*lines, max_i_ka=0.5):
    """Buses A, B and so on, with an external grid at A. A line is written as the letters of its buses."""
    net = pp.create_empty_network()
    for name in sorted(set("".join(lines))):
        pp.create_bus(net, 110, name=name)
    pp.create_ext_grid(net, 0)
    for a, b in lines:
        pp.create_line_from_parameters(net, ord(a) - ord("A"), ord(b) - ord("A"), 10, 0.05, 0.3, 10, max_i_ka)
    return net


def run(net, outage, cognition="none", runs=1, **grid):
    events = [{"at": "1min", "outage": outage}]
    results = cosim.run(
        {"grid": {"case": net, **grid}, "events": events, "operator": {"cognition": cognition}}, runs=runs
    )
    assert set(results.runs.status) == {"ok"}
    return results


def notes(net, **grid):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cosim.load_scenario({"grid": {"case": net, **grid}, "events": [{"outage": {"random_branches": 1}}]})
    return "\n".join(str(warning.message) for warning in caught)


def loading_by_pandapower(net, ac=True):
    (pp.runpp if ac else pp.rundcpp)(net, numba=False)
    return net.res_line.loading_percent.fillna(0).to_numpy()


def fed_from_both_ends(load_mw=150, **second):
    net = chain("AB", "AB", "BC", "BC", max_i_ka=0.35)
    pp.create_ext_grid(net, 2, **second)
    pp.create_load(net, 1, load_mw, 2)
    return net


@both_flows
@pytest.mark.parametrize("solver", ["fast", "pandapower"])
def test_unlimited_external_grids_all_keep_their_voltage_and_angle(ac, solver):
    net = fed_from_both_ends(vm_pu=1.002, va_degree=-0.3)
    study = Study(from_net(net, "net"), ac, solver, reserve=0)
    apart = study.without("A-B#1", "A-B#2")
    rejoined = study.physics.after(apart, Change(close_branches=(1,)))
    net.line.loc[0, "in_service"] = False
    expected = loading_by_pandapower(net, ac)
    for state in (study.without("A-B#1"), rejoined):
        assert state.flows.loading_percent == approx(expected, abs=1e-4)
        assert state.output_mw == approx(net.res_ext_grid.p_mw.to_numpy(), abs=1e-4)
    assert not apart.effects


@pytest.mark.parametrize("flow", ["ac", "dc"])
@pytest.mark.parametrize(("plant_mw", "sheds"), [(0, True), (100, False)])
def test_a_remedy_does_not_count_on_moving_tied_external_grids(flow, plant_mw, sheds):
    net = fed_from_both_ends(230)
    pp.create_sgen(net, 1, 0, max_p_mw=plant_mw, controllable=True)
    [result] = run(net, "A-B#1", "perfect", flow=flow).runs.itertuples()
    assert (result.alarms > 0, result.cascade_trips, result.overloads_at_end) == (True, 0, 0)
    assert (result.max_load_lost_mw > 0) == sheds
    net.line.loc[0, "in_service"] = False
    net.load["scaling"] = 1 - result.max_load_lost_mw / 230
    assert not sheds or loading_by_pandapower(net, flow == "ac").max() == approx(95, abs=1)


def test_opf_cannot_choose_between_tied_external_grids():
    net = fed_from_both_ends(va_degree=-0.5)
    pp.create_gen(net, 1, 0, min_p_mw=0, max_p_mw=100)
    for kind, index, price in (("ext_grid", 0, 10), ("ext_grid", 1, 20), ("gen", 0, 90)):
        pp.create_poly_cost(net, index, kind, price)
    net.line["max_i_ka"] = 0.25
    solved = overview(from_net(net, "net"), ac=False, opf=True)
    assert max(branch["loading_percent"] for branch in solved["branches"]) == approx(100)


def test_several_references_are_warned_of_only_if_one_has_limits():
    assert "several reference buses" not in notes(fed_from_both_ends())
    assert "those with limits (bus C) do not keep their angles" in notes(fed_from_both_ends(max_p_mw=200))


@pytest.mark.parametrize(("controllable", "lost_mw"), [(False, 10), (True, 0)])
def test_only_a_controllable_sgen_keeps_an_island_alive(controllable, lost_mw):
    net = chain("AB", "BC")
    pp.create_load(net, 2, 10, 3)
    pp.create_sgen(net, 2, 12, sn_mva=50, controllable=controllable)
    grid = from_net(net, "net")
    assert grid.units.forms_grid.tolist() == [True, controllable]
    assert overview(grid, outages=["B-C"])["load_lost_mw"] == lost_mw
    assert run(net, "B-C").runs.max_load_lost_mw[0] == approx(lost_mw)


def test_an_island_dies_when_its_last_forming_unit_has_to_trip():
    net = chain("AB")
    pp.create_load(net, 1, 10)
    pp.create_sgen(net, 1, 12)
    pp.create_gen(net, 1, 30, min_p_mw=20, max_p_mw=50)
    assert run(net, "A-B").runs.max_load_lost_mw[0] == approx(10)


@pytest.mark.parametrize("create", [pp.create_sgen, pp.create_gen])
@pytest.mark.parametrize("controllable", [False, True])
def test_no_unit_is_raised_unless_it_is_controllable(create, controllable):
    net = chain("AB", "AB")
    pp.create_load(net, 1, 120)
    create(net, 1, 10, scaling=0.5, min_p_mw=0, max_p_mw=50, controllable=controllable)
    # One line carries 0.5 kA at 110 kV, and a remedy loads it to 95 %.
    lost_mw = 0 if controllable else 120 - 5 - 0.95 * np.sqrt(3) * 110 * 0.5
    assert run(net, "A-B#1", "perfect", flow="dc").runs.max_load_lost_mw[0] == approx(lost_mw, abs=1e-3)


@both_flows
@pytest.mark.parametrize("sent_mw", [30, -30])
def test_a_dc_line_runs_only_while_both_its_ends_are_live(ac, sent_mw):
    net = chain("AB", "CD")
    pp.create_ext_grid(net, 3)
    pp.create_load(net, 2, 40)
    pp.create_dcline(net, 1, 2, sent_mw, 0, 0, 1, 1)
    study = Study(from_net(net, "net"), ac)
    stopped = study.without("A-B")
    assert study.base.output_mw[:2] == approx([sent_mw, 40 - sent_mw], abs=0.3)
    assert stopped.output_mw[:2] == approx([0, 40], abs=0.3)
    resumed = study.physics.after(stopped, Change(close_branches=(0,)))
    assert resumed.output_mw[:2] == approx(study.base.output_mw[:2], abs=0.01)
    assert overview(study.grid, ac, ["A-B"])["branches"][1]["p_from_mw"] == approx(-40)


def test_load_that_a_dc_line_fed_is_lost_with_its_far_end():
    net = chain("AB")
    far = pp.create_bus(net, 110, name="C")
    pp.create_gen(net, far, 0, min_p_mw=0, max_p_mw=10, slack=True)
    pp.create_load(net, far, 30)
    pp.create_dcline(net, 1, far, 30, 0, 0, 1, 1)
    assert run(net, "A-B", primary_reserve=1).runs.max_load_lost_mw[0] == approx(20)


def with_ward(extended):
    net = chain("AB", "AB", "BC")
    pp.create_load(net, 1, 20, 2)
    pp.create_xward(net, 2, 40, 5, 0, 0, 1, 10, 1.0) if extended else pp.create_ward(net, 2, 40, 5, 0, 0)
    return net


@pytest.mark.parametrize("extended", [False, True])
def test_a_wards_demand_is_load_and_its_bus_the_only_component_lost(extended):
    [result] = run(with_ward(extended), "B-C", load_scale=1.5).runs.itertuples()
    assert (result.max_load_lost_mw, result.components_lost) == (approx(60), 1)


def test_the_inside_of_an_xward_is_never_drawn_rated_or_named():
    net = with_ward(extended=True)
    results = run(net, {"random_branches": 1}, runs=30, ratings="n_minus_1")
    assert set(results.events.query("kind == 'outage'").element) == {"A-B#1", "A-B#2", "B-C"}
    assert set(results.manifest["grids"][0]["changed_ratings_mva"]) == {"A-B#1", "A-B#2", "B-C"}
    assert "no real rating" not in notes(net)
    with pytest.raises(cosim.InputError, match="inside of an xward"):
        run(net, "C-ward(C)")


def test_an_xward_holds_the_voltage_again_when_its_bus_is_back():
    study = Study(from_net(with_ward(extended=True), "net"))
    back = study.physics.after(study.without("B-C"), Change(close_branches=(2,)))
    back = study.physics.after(back, Change(shed_loads=((2, -40.0),)))
    assert back.vm_pu == approx(study.base.vm_pu)


@pytest.mark.parametrize("name", ["T3", "t3", "star(B)"])
def test_a_three_winding_transformer_goes_out_as_a_whole(name):
    net = chain("AB")
    mv, lv = pp.create_bus(net, 20, name="M"), pp.create_bus(net, 10, name="L")
    pp.create_transformer3w(net, 1, mv, lv, "63/25/38 MVA 110/20/10 kV", name="T3")
    pp.create_loads(net, [mv, lv], [5, 7])
    results = run(net, name)
    assert set(results.events.query("kind == 'outage'").element) == {"B-star(B)", "star(B)-M", "star(B)-L"}
    assert (results.runs.max_load_lost_mw[0], results.runs.components_lost[0]) == (approx(12), 2)
    solved = overview(from_net(net, "net"), outages=[name])
    assert [branch["in_service"] for branch in solved["branches"]] == [True, False, False, False]
    assert run(net, "star(B)-M").runs.max_load_lost_mw[0] == approx(5)


def test_three_lines_of_one_name_are_still_ambiguous():
    net = chain("AB", "AC", "AD")
    net.line["name"] = "feeder"
    pp.create_load(net, 1, 5)
    with pytest.raises(cosim.InputError, match="ambiguous"):
        load({"grid": {"case": net}, "events": [{"outage": "feeder"}]})


@pytest.mark.parametrize(("controllable", "lost_mw"), [(False, 30), (True, 0)])
def test_a_controllable_load_gives_way_before_firm_load(controllable, lost_mw):
    net = chain("AB", max_i_ka=2)
    net.line["r_ohm_per_km"] = 0.0
    net.ext_grid[["min_p_mw", "max_p_mw"]] = 0.0, 60.0
    pp.create_gen(net, 1, 40, min_p_mw=0, max_p_mw=40)
    pp.create_load(net, 1, 50)
    pp.create_load(net, 1, 40, controllable=controllable, min_p_mw=5, max_p_mw=40)
    events = run(net, {"units": "GB"}).events
    assert events.value[events.kind == "load_shed"].sum() == approx(lost_mw, abs=1e-3)
