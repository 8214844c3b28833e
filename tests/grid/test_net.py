"""A net's Grid against pandapower's own power flow."""

import copy
from functools import cache

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from pandapower.converter.pypower import from_ppc
from pytest import approx
from scipy.sparse import bmat, coo_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.bundled import bundled_net
from cosim.grid.formats.pandapower.net import from_net
from cosim.grid.model import MAX_BUSES

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")


def nodal(grid, ff, ft, tf, tt):
    f, t, on = grid.branches.from_bus, grid.branches.to_bus, grid.branches.in_service
    entries = np.concatenate([np.where(on, part, 0) for part in (ff, ft, tf, tt)])
    return coo_array((entries, (np.r_[f, f, t, t], np.r_[f, t, f, t])), shape=(len(grid.buses),) * 2).tocsr()


def supplied(grid):
    island = connected_components(nodal(grid, 1, 1, 1, 1) != 0, directed=False)[1]
    return np.isin(island, island[grid.buses.is_reference])


def injections(grid):
    buses, units = grid.buses, grid.units
    s = -(buses.load_mw + buses.fixed_mw) - 1j * (buses.load_mvar + buses.fixed_mvar)
    np.add.at(s, units.bus, (units.p_mw + 1j * units.q_mvar) * units.in_service)
    return s / grid.base_mva


def newton(grid):
    """Complex voltages by the textbook method, NaN where there is no supply."""
    buses, branches, units = grid.buses, grid.branches, grid.units
    y = nodal(grid, branches.y_ff, branches.y_ft, branches.y_tf, branches.y_tt)
    y = y + diags_array((buses.shunt_mw - 1j * buses.shunt_mvar) / grid.base_mva)
    holding, live = units.in_service & units.holds_voltage, supplied(grid)
    vm, va = buses.vm_pu.copy(), np.radians(buses.va_degree)
    vm[units.bus[holding]] = units.vm_pu[holding]
    p = np.flatnonzero(live & ~buses.is_reference)
    q = np.setdiff1d(p, units.bus[holding])
    for _ in range(15):
        v = vm * np.exp(1j * va)
        s = v * np.conj(y @ v)
        excess = s - injections(grid)
        error = np.r_[excess.real[p], excess.imag[q]]
        if np.abs(error).max(initial=0) < 1e-8:
            return np.where(live, v, np.nan)
        terms = diags_array(v) @ (y @ diags_array(v)).conj()
        by_va = (1j * (diags_array(s) - terms)).tocsr()
        by_vm = ((diags_array(s) + terms) @ diags_array(1 / vm)).tocsr()
        jacobian = bmat([[by_va[p][:, p].real, by_vm[p][:, q].real], [by_va[q][:, p].imag, by_vm[q][:, q].imag]])
        step = spsolve(jacobian.tocsc(), error)
        va[p] -= step[: len(p)]
        vm[q] -= step[len(p) :]
    raise AssertionError("no convergence")


def reported(net, line, trafo, windings, impedance):
    """A result for each circuit of the net's lines and trafos, and its windings and impedances, in our order."""
    parts = [
        (result if "loading" in result.name else result / table.parallel).repeat(table.parallel.astype(int))
        for table, result in ((net.line, net.res_line[line]), (net.trafo, net.res_trafo[trafo]))
    ]
    parts += [net.res_trafo3w[windings], net.res_impedance[impedance]]
    return np.nan_to_num(np.concatenate([part.to_numpy(dtype=float).ravel() for part in parts]))


def outer_ends(net, at_from, at_to):
    """pandapower reports the mv and lv windings at their to ends."""
    first = int(net.line.parallel.sum() + net.trafo.parallel.sum())
    values = at_from.copy()
    for side in (1, 2):
        winding = first + side + 3 * np.arange(len(net.trafo3w))
        values[winding] = at_to[winding]
    return np.nan_to_num(values[: first + 3 * len(net.trafo3w) + len(net.impedance)])


def assert_equals_runpp(net):
    grid = from_net(net, "net")
    branches, listed = grid.branches, list(grid.listed_buses.values())
    pp.runpp(net, lightsim2grid=False, numba=False)
    v = newton(grid)
    theirs = net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree))
    np.testing.assert_allclose(v[listed], theirs.loc[net.bus.index], atol=1e-6)

    v_from, v_to = v[branches.from_bus], v[branches.to_bus]
    i_from = (branches.y_ff * v_from + branches.y_ft * v_to) * branches.in_service * grid.base_mva
    i_to = (branches.y_tf * v_from + branches.y_tt * v_to) * branches.in_service * grid.base_mva
    s = outer_ends(net, v_from * i_from.conj(), v_to * i_to.conj())
    p_columns = "p_from_mw", "p_hv_mw", ["p_hv_mw", "p_mv_mw", "p_lv_mw"], "p_from_mw"
    q_columns = "q_from_mvar", "q_hv_mvar", ["q_hv_mvar", "q_mv_mvar", "q_lv_mvar"], "q_from_mvar"
    np.testing.assert_allclose(s, reported(net, *p_columns) + 1j * reported(net, *q_columns), atol=1e-4)

    loading = np.nan_to_num(
        100 * np.maximum(abs(i_from) / branches.rating_from_mva, abs(i_to) / branches.rating_to_mva)
    )
    first = int(net.line.parallel.sum() + net.trafo.parallel.sum())
    ours = np.r_[loading[:first], loading[first : first + 3 * len(net.trafo3w)].reshape(-1, 3).max(axis=1)]
    # With one winding dead, pandapower's loading of the whole transformer is NaN, though the other two carry power.
    result, trafo = net.res_trafo3w, net.trafo3w
    windings = [result[f"i_{s}_ka"] * trafo[f"vn_{s}_kv"] / trafo[f"sn_{s}_mva"] for s in ("hv", "mv", "lv")]
    result["loading_percent"] = result.loading_percent.fillna(100 * np.sqrt(3) * np.nan_to_num(windings).max(initial=0))
    np.testing.assert_allclose(ours, reported(net, *["loading_percent"] * 3, []), atol=1e-4)

    pp.rundcpp(net)
    b = branches.b_dc * branches.in_service
    power = injections(grid).real - grid.buses.shunt_mw / grid.base_mva
    np.add.at(power, branches.from_bus, b * branches.shift_rad)
    np.add.at(power, branches.to_bus, -b * branches.shift_rad)
    matrix, free = nodal(grid, b, -b, -b, b), np.flatnonzero(supplied(grid) & ~grid.buses.is_reference)
    va = np.where(grid.buses.is_reference, np.radians(grid.buses.va_degree), 0)
    va[free] = spsolve(matrix[free][:, free].tocsc(), (power - matrix @ va)[free])
    flow = b * (va[branches.from_bus] - va[branches.to_bus] - branches.shift_rad) * grid.base_mva
    flow *= supplied(grid)[branches.from_bus]
    np.testing.assert_allclose(outer_ends(net, flow, -flow), reported(net, *p_columns), atol=1e-4)
    return grid


@cache
def _sample():
    """Every element that is modelled, on indices with gaps and out of order."""
    net = pp.create_empty_network(sn_mva=50, f_hz=60)
    for index, name, kv in [(7, "A", 110), (3, "B", 110), (12, "C", 110), (5, "D", 110), (40, "E", 20), (2, "F", 20)]:
        pp.create_bus(net, kv, name=name, index=index, zone=1.0 if kv == 110 else "town", geodata=(index, -1.5))
    pp.create_bus(net, 10, name="G", index=9)
    pp.create_bus(net, 110, name="H", index=8)
    pp.create_ext_grid(net, 7, vm_pu=1.02, va_degree=10, name="grid")
    for index, (a, b) in zip([4, 1, 9, 6, 2], [(7, 3), (3, 12), (12, 7), (7, 12), (8, 3)], strict=True):
        pp.create_line_from_parameters(net, a, b, 20 + index, 0.1, 0.4, 10, 0.5, index=index, name=f"L{index}")
    net.line.loc[1, ["parallel", "df", "g_us_per_km"]] = 2, 0.8, 0.3
    tap = {"tap_neutral": 0, "tap_step_percent": 1.5, "tap_changer_type": "Ratio"}
    pp.create_transformer_from_parameters(
        net, 3, 40, 40, 115, 21, 0.3, 12, 30, 0.1, 150, tap_side="lv", tap_pos=-2, parallel=2, df=0.9, index=3, **tap
    )
    windings = (110, 20, 10.5, 60, 40, 25, 10, 11, 12, 0.3, 0.31, 0.32, 35, 0.8, 150, 150)
    pp.create_transformer3w_from_parameters(net, 12, 2, 9, *windings, tap_side="mv", tap_pos=1, name="T3", **tap)
    pp.create_line_from_parameters(net, 40, 2, 8, 0.2, 0.12, 250, 0.3, index=0)
    pp.create_impedance(net, 7, 5, 0.02, 0.1, 100, rtf_pu=0.03, xtf_pu=0.12, bf_pu=0.01, gt_pu=0.002)
    pp.create_switch(net, 5, 8, "b")
    pp.create_switch(net, 5, 12, "b", z_ohm=5, in_ka=1)
    for bus, element, kind in [(7, 4, "l"), (3, 4, "l"), (3, 3, "t"), (40, 3, "t"), (12, 0, "t3"), (9, 0, "t3")]:
        pp.create_switch(net, bus, element, kind)
    pp.create_gen(net, 12, 30, 1.01, min_q_mvar=-20, max_q_mvar=30, min_p_mw=5, max_p_mw=60, scaling=0.9)
    pp.create_sgen(net, 12, 10, 2, min_q_mvar=-5, max_q_mvar=8, max_p_mw=12, controllable=True)
    pp.create_sgen(net, 2, 4, 1, sn_mva=6, scaling=0.5, min_q_mvar=-1, max_q_mvar=1, controllable=True)
    for bus, p_mw in [(3, 40), (8, 15), (40, 12), (9, 6), (3, -5)]:
        pp.create_load(net, bus, p_mw, p_mw / 4, scaling=1.1)
    pp.create_motor(net, 9, 2, 0.85, efficiency_percent=90, loading_percent=80, scaling=0.9)
    pp.create_storage(net, 2, -1, 10, q_mvar=0.2, scaling=0.5)
    pp.create_shunt(net, 40, -2, 0.01, vn_kv=21, step=2, max_step=3)
    pp.create_ward(net, 3, 1, 0.5, 2, -1)
    pp.create_xward(net, 5, 2, 1, 0.5, 0.4, 2, 30, 1.015)
    pp.create_dcline(net, 7, 3, 10, 2, 0.1, 1.02, 1.005, min_q_to_mvar=-9, max_q_to_mvar=9)
    return net


@pytest.fixture
def net():
    return copy.deepcopy(_sample())


@pytest.mark.parametrize("name", ["example_multivoltage", "case89pegase", "case300", "case1888rte"])
def test_bundled_networks_equal_runpp(name):
    assert_equals_runpp(bundled_net(name))


CHANGES = {
    "as built": [],
    "open at one end": [("switch", 3, "closed", False), ("switch", 5, "closed", False), ("switch", 7, "closed", False)],
    "open at the other": [("switch", 2, "closed", False), ("switch", 6, "closed", False)],
    "open at both ends": [("switch", [0, 1, 2, 3, 4, 5], "closed", False)],
    "buses out": [("bus", [8, 9, 40], "in_service", False)],
    "hv bus out": [("bus", 12, "in_service", False)],
    "elements out": [
        (table, 0, "in_service", False)
        for table in ("gen", "load", "motor", "storage", "shunt", "ward", "xward", "dcline", "impedance")
    ],
    "cut off": [("trafo", 3, "in_service", False), ("trafo3w", 0, "in_service", False)],
    "slack gen and reversed link": [("gen", 0, "slack", True), ("dcline", 0, "p_mw", -8.0)],
    "shifting taps": [
        ("trafo", 3, ["tap_side", "tap_step_degree"], ["hv", 60.0]),
        ("trafo3w", 0, ["tap_at_star_point", "tap_step_degree"], [True, 0.0]),
    ],
}


@pytest.mark.parametrize("change", CHANGES)
def test_every_element_equals_runpp(net, change):
    for table, index, column, value in CHANGES[change]:
        net[table].loc[index, column] = value
    grid = assert_equals_runpp(net)
    live, branches = grid.buses.in_service, grid.branches
    assert (live[branches.from_bus] & live[branches.to_bus])[branches.in_service].all()
    assert live[grid.units.bus[grid.units.in_service]].all()


def test_several_external_grids_and_tables_of_steps_equal_runpp(net):
    pp.create_ext_grid(net, 8, vm_pu=1.01, va_degree=8)
    net["trafo_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 4, "step": [-2, 0], "voltage_ratio": [0.96, 1], "angle_deg": [1.0, 0]}
    ).assign(vk_percent=13.0, vkr_percent=0.4)
    net.trafo[["tap_dependency_table", "id_characteristic_table"]] = True, 4
    net["shunt_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 1, "step": [1, 2], "q_mvar": [-1, -3.0], "p_mw": 0.02}
    )
    net.shunt[["step_dependency_table", "id_characteristic_table"]] = True, 1
    assert assert_equals_runpp(net).buses.is_reference.sum() == 2
    net.trafo["tap_pos"] = 5
    with pytest.raises(InputError, match="no row for its tap_pos"):
        from_net(net, "net")


def test_names_and_order(net):
    net.switch.loc[2, "closed"] = False
    net.line.loc[9, "in_service"] = False
    grid = from_net(net, "net")
    assert grid.listed_buses == {"A": 0, "B": 1, "C": 2, "D": 3, "E": 4, "F": 5, "G": 6, "H": 3}
    assert grid.buses.name[7:] == ("ward(D)", "open(A)", "star(C)")
    assert grid.buses.host.tolist() == [0, 1, 2, 3, 4, 5, 6, 3, 0, 2]
    assert grid.buses.area[:7] == ("1", "1", "1", "1", "town", "town", "")
    np.testing.assert_equal(grid.buses.position[[0, 6, 9]], [[7, -1.5], [np.nan, np.nan], [12, -1.5]])
    assert " ".join(grid.branches.name) == (
        "A-B B-C#1 B-C#2 C-A#1 A-C#2 H-B E-F B-E#1 B-E#2 C-star(C) star(C)-F star(C)-G A-D D-ward(D) D-C"
    )
    assert (grid.branches.label[0], grid.branches.label[10], grid.branches.in_service[3]) == ("L4", "T3", False)
    assert grid.units.name[:7] == ("GA#1", "GC#1", "GC#2", "GF", "Gward(D)", "GA#2", "GB")
    assert all(name.startswith("injection(") for name in grid.units.name[7:])


@pytest.mark.parametrize("name", [None, "B"])
def test_buses_go_by_index_unless_every_name_is_its_own(net, name):
    net.bus.loc[7, "name"] = name
    grid = from_net(net, "net")
    assert list(grid.listed_buses)[:2] == ["7", "3"]
    assert "go by their index" in grid.notes[0]


def test_the_net_is_left_alone_and_nothing_is_logged(net, caplog, recwarn):
    net.shunt["vn_kv"] = np.nan
    before = pp.to_json(net)
    recwarn.clear()
    from_net(net, "net")
    assert (caplog.records, recwarn.list) == ([], [])
    assert pp.to_json(net) == before


def test_units(net):
    net.ext_grid[["min_q_mvar", "max_q_mvar", "max_p_mw"]] = -1e9, 1e9, 1e9
    grid = from_net(net, "net")
    units, inf = grid.units, np.inf
    assert units.p_mw[:7].tolist() == [0, 27, 10, 2, 0, 0, 0]
    assert units.min_mw[:7].tolist() == [-inf, 5, 0, 0, 0, 0, 0]
    assert units.max_mw[:7].tolist() == [inf, 60, 12, 6, 0, 0, 0]
    assert units.max_mvar[:7].tolist() == [inf, 30, 8, 1, inf, inf, 9]
    assert units.holds_voltage[:7].tolist() == [True, True, True, False, True, True, True]
    assert units.vm_pu[:7].tolist() == [1.02, 1.01, 1.01, 1, 1.015, 1.02, 1.005]
    assert any(note.startswith("net.sgen[1]: no max_p_mw") for note in grid.notes)


def test_without_the_column_a_gen_is_controllable_and_an_sgen_is_not(net):
    del net.gen["controllable"], net.sgen["controllable"]
    units = from_net(net, "net").units
    assert units.max_mw[1:4].tolist() == [60, 10, 2]
    assert units.holds_voltage[1:4].tolist() == [True, False, False]
    assert units.forms_grid[:7].tolist() == [True, True, False, False, False, False, False]


@pytest.mark.parametrize(("slack", "limits"), [(False, (0, 27)), (True, (-np.inf, np.inf))])
def test_a_gen_without_limits(net, slack, limits):
    net.gen[["min_p_mw", "max_p_mw", "slack"]] = np.nan, 1e9, slack
    units = from_net(net, "net").units
    assert (units.min_mw[1], units.max_mw[1]) == limits


def test_only_customers_can_be_shed_and_a_net_needs_no_slack(net):
    net.ext_grid["in_service"] = False
    pp.create_asymmetric_load(net, 3, 1, 2, 3)
    buses = from_net(net, "net").buses
    assert buses.load_mw[1] == approx(44 + 6 + 1)
    assert buses.fixed_mw[1] == approx(-5.5 - 9.7)
    assert buses.in_service.all() and not buses.is_reference.any()


def test_costs(net):
    pp.create_poly_cost(net, 0, "gen", 20, cp0_eur=100, cp2_eur_per_mw2=0.5)
    pp.create_pwl_cost(net, 1, "sgen", [[1, 3, 10], [3, 6, 30]])
    pp.create_poly_cost(net, 0, "load", 5)
    grid = from_net(net, "net")
    cost = grid.units.cost
    assert (cost[0], cost[1].per_hour(10), cost[2], cost[3].per_hour(4)) == (None, 350, None, 60)
    assert any(note.startswith("net.poly_cost[1]: left out") for note in grid.notes)


def test_an_impedance_is_rated_only_if_converted_from_matpower(net):
    assert from_net(net, "net").branches.rating_from_mva[10] == np.inf
    bus = [[n, kind, 10, 0, 0, 0, 1, 1, 0, kv, 1, 1.1, 0.9] for n, kind, kv in [(1, 3, 230), (2, 1, 230), (3, 1, 138)]]
    branch = [[1, to, 0.01, 0.1, 0, rating, 0, 0, 0, 0, 1, -360, 360] for to, rating in [(2, 90), (3, 70), (3, 0)]]
    case = {"bus": bus, "branch": branch, "gen": [[1, 0, 0, 50, -50, 1, 100, 1, 80, 0]]}
    converted = from_ppc({"baseMVA": 100} | {key: np.array(rows, dtype=float) for key, rows in case.items()})
    assert from_net(converted, "net").branches.rating_to_mva == approx([90, 70, np.inf])


def test_what_is_left_out_is_named(net):
    pp.control.ContinuousTapControl(net, 3, 1.0)
    pp.create_svc(net, 3, 1, -10, 1, 140, in_service=False)
    pp.set_user_pf_options(net, trafo_model="pi", tolerance_mva=1e-6)
    net["heat_pump"] = pd.DataFrame({"bus": [3]})
    net.load.loc[1, "const_z_p_percent"] = 30
    net.line["max_loading_percent"] = 80
    net.trafo["tap_changer_type"] = None
    text = "\n".join(from_net(net, "net").notes)
    for words in ["controller", "svc", "(trafo_model)", "heat_pump", "load[1]", "max_loading", "trafo[3]", "dcline[0]"]:
        assert words in text


def test_gaps_in_rows_out_of_service_are_harmless(net):
    net.line.loc[9, ["r_ohm_per_km", "x_ohm_per_km", "in_service"]] = np.nan, 0, False
    net.trafo.loc[3, ["vk_percent", "in_service"]] = np.nan, False
    net.load.loc[0, ["p_mw", "in_service"]] = np.nan, False
    grid = from_net(net, "net")
    assert all(np.isfinite(getattr(grid.branches, key)).all() for key in ("y_ff", "y_ft", "b_dc", "shift_rad"))
    assert np.isfinite(grid.buses.load_mw).all()


@pytest.mark.parametrize(
    ("table", "index", "column", "value", "message"),
    [
        ("line", 4, "to_bus", 99, r"net.line\[4\]: to_bus is 99"),
        ("load", 2, "p_mw", np.nan, r"net.load\[2\]: p_mw is empty"),
        ("gen", 0, "max_p_mw", "1,5", "max_p_mw is 1,5"),
        ("line", 4, "in_service", None, "true or false"),
        ("line", 4, ["r_ohm_per_km", "x_ohm_per_km"], 0, r"net.line\[4\]: its impedance is zero"),
        ("bus", 7, "vn_kv", 0, "above zero"),
        ("bus", 8, "vn_kv", 20, "different vn_kv"),
        ("trafo", 3, "vkr_percent", 50, "less than vkr_percent"),
        ("switch", 2, ["element", "closed"], [1, False], "does not end at its bus"),
        ("dcline", 0, "vm_from_pu", 1.05, "different voltages"),
        ("gen", 0, "min_p_mw", 70, "lower limit is above"),
    ],
)
def test_bad_values_are_refused(net, table, index, column, value, message):
    net[table] = net[table].astype(object)
    net[table].loc[index, column] = value
    with pytest.raises(InputError, match=message):
        from_net(net, "net")


def test_facts_devices_and_huge_nets_are_refused(net):
    pp.create_svc(net, 3, 1, -10, 1, 140)
    with pytest.raises(InputError, match="FACTS"):
        from_net(net, "net")
    net.bus = pd.DataFrame({"vn_kv": np.ones(MAX_BUSES + 1)})
    with pytest.raises(InputError, match="the limit is 200,000"):
        from_net(net, "net")
