"""`cosim grid` against MATPOWER's and pandapower's results."""

import json

import numpy as np
import pandapower as pp
import pytest
from pytest import approx

from cosim.cli.grid import show
from cosim.files.errors import InputError
from cosim.grid.cases import builtin_net, read_case
from cosim.grid.formats.pandapower.files import net_to_json
from cosim.grid.formats.pandapower.net import from_net
from cosim.grid.overview import overview

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")
both_solvers = pytest.mark.parametrize("solver", ["fast", "pandapower"])


def column(rows, key):
    return np.array([row[key] for row in rows], dtype=float)


@pytest.fixture
def command(capsys):
    def run(case, dc=False, outages=(), dispatch="as_given", solver="fast", as_json=True):
        status = show(str(case), dc, list(outages), dispatch, solver, as_json)
        out, err = capsys.readouterr()
        return status, json.loads(out, parse_constant=pytest.fail) if as_json else out, err

    return run


@both_solvers
@pytest.mark.parametrize(
    "name",
    ["RTS_GMLC", *(f"pglib_opf_case{case}" for case in ("73_ieee_rts", "118_ieee", "1354_pegase", "2383wp_k"))],
)
def test_matpowers_solutions(public_grids, name, solver):
    result = overview(read_case(str(public_grids / f"{name}.m")), solver=solver)
    for table, tolerances in (
        ("buses", {"vm_pu": 1e-6, "va_degree": 1e-5}),
        ("branches", {"p_from_mw": 1e-3, "q_from_mvar": 1e-3, "p_to_mw": 1e-3}),
    ):
        theirs = np.genfromtxt(public_grids / "solutions" / f"{name}.{table}.csv", delimiter=",", names=True)
        for key, tolerance in tolerances.items():
            np.testing.assert_allclose(column(result[table], key), theirs[key], rtol=0, atol=tolerance)


@both_solvers
@pytest.mark.parametrize("file", ["RTS_GMLC.m", "rts_gmlc_pandapower.json"])
def test_rts_gmlc_in_both_formats(public_grids, command, file, solver):
    status, result, _ = command(public_grids / file, solver=solver)
    assert status == 0 and result["losses_mw"] == approx(153.965, abs=1e-3)


@both_solvers
@pytest.mark.parametrize(
    ("name", "losses_mw", "vm_pu", "va_degree"),
    [
        ("tap_on_low_side", 0.81304, [1.02, 0.988639, 1.015596], [0, -3.49237, -3.70563]),
        ("no_base_kv", 0.80605, [1.02, 0.988839, 0.998785], [0, -3.49278, -6.51039]),
        ("first_unit_off", 0.62118, [1.02, 1.007171, 1.04], [0, -3.10001, -2.18252]),
        ("plain_branch_between_voltages", 0.73749, [1.02, 0.998899, 0.987978], [0, -3.52630, -6.65244]),
        ("ohms_and_kw", 0.01601, [1, 0.990276, 0.984815], [0, -0.18509, -0.30541]),
    ],
)
def test_odd_grids(data, command, name, losses_mw, vm_pu, va_degree, solver):
    _, result, _ = command(data / "odd_grids" / f"{name}.m", solver=solver)
    assert result["losses_mw"] == approx(losses_mw, abs=1e-5)
    assert column(result["buses"], "vm_pu") == approx(vm_pu, abs=1e-6)
    assert column(result["buses"], "va_degree") == approx(va_degree, abs=1e-5)


@pytest.mark.parametrize("name", ["case14", "case118", "case1354pegase", "mv_oberrhein", "example_multivoltage"])
def test_bundled_networks_equal_pandapower(name):
    net = builtin_net(name)
    grid = from_net(net, name)
    for ac in (True, False):
        pp.runpp(net, lightsim2grid=False, numba=False) if ac else pp.rundcpp(net, numba=False)
        for solver in ("fast", "pandapower"):
            result = overview(grid, ac, solver=solver)
            buses, lines = result["buses"], result["branches"][: (circuits := net.line.parallel).sum()]
            np.testing.assert_allclose(column(buses, "va_degree"), net.res_bus.va_degree, atol=1e-5)
            np.testing.assert_allclose(
                column(lines, "p_from_mw"), (net.res_line.p_from_mw / circuits).repeat(circuits), atol=1e-3
            )
            if ac:
                np.testing.assert_allclose(column(buses, "vm_pu"), net.res_bus.vm_pu, atol=1e-6)
                np.testing.assert_allclose(
                    column(lines, "loading_percent"), net.res_line.loading_percent.repeat(circuits), atol=1e-3
                )


@pytest.mark.parametrize(
    ("name", "cost", "tolerance"),
    [
        ("RTS_GMLC", 225_806.07, 1e-5),
        ("pglib_opf_case73_ieee_rts", 183_003.72, 1e-5),
        ("pglib_opf_case118_ieee", 93_132.68, 1e-5),
        ("pglib_opf_case300_ieee", 517_585.53, 1e-5),
        ("pglib_opf_case500_goc", 440_428.23, 1e-5),
        ("pglib_opf_case1354_pegase", 1_218_200, 1e-2),  # PGLib's own figures come from another DC model
        ("pglib_opf_case2383wp_k", 1_804_100, 1e-2),
    ],
)
def test_least_costs(public_grids, command, name, cost, tolerance):
    _, result, _ = command(public_grids / f"{name}.m", dc=True, dispatch="opf")
    assert result["cost_per_hour"] == approx(cost, rel=tolerance)
    assert np.nanmax(column(result["branches"], "loading_percent")) < 100.001


def test_what_does_not_exist_is_null(small_grid):
    grid = small_grid([0, 50, 7], [(1, 57, 0, 99)], [(1, 2, 0.1, 0), (2, 3, 0.1, 10)])
    result = overview(grid, outages=["3-2"])
    assert (result["load_lost_mw"], result["cost_per_hour"]) == (7, None)
    assert result["buses"][2] == {"name": "3", "vm_pu": 0, "va_degree": None}
    assert [(b["in_service"], b["loading_percent"]) for b in result["branches"]] == [(True, None), (False, 0)]


def test_an_island_gets_a_reference_and_a_warning_if_it_is_too_small(small_grid):
    grid = small_grid([0, 80], [(1, 60, 0, 99, 10), (2, 20, 0, 50, 30)], [(1, 2, 0.1, 100)])
    result = overview(grid, outages=["1-2"])
    assert result["cost_per_hour"] == approx(80 * 30)
    assert "bus 2 serves as reference" in result["notes"][0] and "80.0 MW, outside its limits" in result["notes"][1]


def test_an_optimum_that_breaks_a_rating_or_stops_a_unit_says_so(small_grid):
    grid = small_grid([0, 50], [(1, 0, 40, 99, 10), (1, 0, 40, 99, 30)], [(1, 2, 0.1, 30)])
    result = overview(grid, ac=False, opf=True)
    assert result["cost_per_hour"] == approx(500)
    assert "switched off" in result["notes"][0] and "no dispatch keeps to the ratings" in result["notes"][1]


@both_solvers
def test_divergence_gives_no_numbers_and_names_the_remedy(public_grids, command, solver):
    status, result, err = command(public_grids / "pglib_opf_case300_ieee.m", solver=solver)
    assert status == 1 and "--dc" in err and not result["converged"]
    assert result["losses_mw"] is result["cost_per_hour"] is None
    assert {b["vm_pu"] for b in result["buses"]} == {b["p_from_mw"] for b in result["branches"]} == {None}


def test_bad_input_is_reported_all_at_once(data, command):
    with pytest.raises(InputError, match=r"(?s)1-2 is ambiguous.*no branch 1-3"):
        command(data / "two_lines.m", outages=["1-2", "1-3"])
    with pytest.raises(InputError, match="Did you mean pandapower"):
        command(data / "two_lines.m", solver="pandapwer")


def test_the_summary_shows_names_as_they_are_and_warns_apart(tmp_path, command):
    net = builtin_net("example_simple")
    net.bus.loc[0, "name"] = "[/bold] :x:"
    (path := tmp_path / "[red]net.json").write_text(net_to_json(net))
    status, out, err = command(path, as_json=False)
    assert status == 0 and "[/bold] :x:" in out and "[red]net" in out
    assert err.startswith("warning: ") and "warning" not in out


def test_the_summary_of_a_large_grid_shows_the_worst_only(public_grids, command):
    _, out, _ = command(public_grids / "pglib_opf_case118_ieee.m", as_json=False)
    assert "244.148 MW" in out and "Lowest voltages" in out and "Highest loadings" in out
    assert len(out.splitlines()) < 60
