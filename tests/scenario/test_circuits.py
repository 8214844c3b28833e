"""No result depends on whether parallel circuits share a row of a pandapower table."""

import copy
import math

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from pytest import approx
from support import play, story

import cosim
from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.net import from_net
from cosim.grid.names import Names
from cosim.grid.overview import overview
from cosim.scenario.load import load

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower", "ignore::cosim.InputWarning")

EACH_OUTAGE = {"random_branches": 1, "exhaustive": True}


def corridor(*parallel):
    """A row from A to B for each number of circuits, and 50 MW at B."""
    net = pp.create_empty_network()
    pp.create_buses(net, 2, 110, name=["A", "B"])
    pp.create_ext_grid(net, 0)
    pp.create_load(net, 1, 50)
    for row, count in enumerate(parallel):
        pp.create_line_from_parameters(net, 0, 1, 10, 0.05, 0.3, 10, 0.4, name=f"row {row + 1}")
        net.line["parallel"] = [*net.line.parallel[:-1], count]
    return net


def random_net(seed):
    """A ring with a chord, and transformers to two towns. The chord and one transformer row may be open at one end."""
    rng, net = np.random.default_rng(seed), pp.create_empty_network(sn_mva=100)
    pp.create_buses(net, 6, [110] * 4 + [20] * 2)
    pp.create_ext_grid(net, 0, 1.03)
    pp.create_gen(net, 2, 10, 1.02, min_p_mw=0, max_p_mw=30, min_q_mvar=-30, max_q_mvar=30)
    for (a, b), count in zip([(0, 1), (1, 2), (2, 3), (3, 0), (1, 3)], rng.permutation([1, 2, 2, 3, 2]), strict=True):
        line = (rng.uniform(10, 30), 0.1, 0.4, 10, 0.6 / count)
        pp.create_line_from_parameters(net, a, b, *line, parallel=count, df=0.9, g_us_per_km=0.2)
    tap = {"tap_side": "hv", "tap_neutral": 0, "tap_step_percent": 1.5, "tap_changer_type": "Ratio"}
    for hv, lv, count in [(1, 4, 2), (3, 5, 3), (2, 5, 2)]:
        trafo = (50 / count, 110, 20, 0.3, 12, 30, 0.1, 150)
        pp.create_transformer_from_parameters(net, hv, lv, *trafo, parallel=count, tap_pos=rng.integers(-1, 1), **tap)
    pp.create_loads(net, [4, 5], rng.uniform(30, 40, 2), 5)
    pp.create_switch(net, 3, 4, "l", closed=seed % 2 == 0)
    pp.create_switch(net, 5, 2, "t", closed=seed % 3 == 0)
    net.line.loc[2, "in_service"] = seed != 3
    return net


def as_rows(net):
    net, switches = copy.deepcopy(net), []
    for name, kind in (("line", "l"), ("trafo", "t")):
        old_rows = net[name].index.repeat(net[name].parallel.astype(int))
        net[name] = net[name].loc[old_rows].assign(parallel=1).reset_index(drop=True)
        own = net.switch[net.switch.et == kind]
        switches += [own[own.element == old].assign(element=new) for new, old in enumerate(old_rows)]
    net.switch = pd.concat(switches, ignore_index=True)
    return net


def scenario(net, *events, **grid):
    return {"grid": {"case": net, **grid}, "events": list(events), "operator": {"cognition": "none"}}


def script(net, *events):
    return next(iter(load(scenario(net, *events)).setups.values())).script


@pytest.mark.parametrize("seed", range(4))
def test_runs_do_not_depend_on_rows(seed):
    net = random_net(seed)
    keys = {"operator": {"cognition": "cream"}, "keep_events": "all"}
    shared, apart = (
        cosim.run(scenario(case, {"outage": {"random_branches": 2}}, flow="dc" if seed == 2 else "ac") | keys, runs=25)
        for case in (net, as_rows(net))
    )
    assert (shared.runs.status == "ok").all() and shared.runs.alarms.sum() > 0
    pd.testing.assert_frame_equal(shared.runs, apart.runs)
    pd.testing.assert_frame_equal(shared.events, apart.events)


@pytest.mark.parametrize("solver", ["fast", "pandapower"])
@pytest.mark.parametrize("seed", range(4))
def test_losing_one_circuit_equals_runpp_with_one_fewer(seed, solver):
    net = random_net(seed)
    grid = from_net(net, "net")
    row = net.line.index[net.line.parallel > 1][0]
    lost = [f"{net.line.from_bus[row]}-{net.line.to_bus[row]}#2", "3-5#1"]
    net.line.loc[row, "parallel"] -= 1
    net.trafo.loc[1, "parallel"] -= 1
    pp.runpp(net, lightsim2grid=False, numba=False)
    result = overview(grid, outages=lost, solver=solver)
    assert [bus["vm_pu"] for bus in result["buses"]] == approx(net.res_bus.vm_pu.tolist(), abs=1e-6)
    assert result["losses_mw"] == approx(net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum(), abs=1e-4)
    loading = {branch["name"]: branch["loading_percent"] for branch in result["branches"]}
    assert loading["3-5#2"] == approx(net.res_trafo.loading_percent[1], abs=1e-4)


@pytest.mark.parametrize("name", ["double_circuit", "double_circuit_as_rows"])
def test_a_double_circuit_survives_any_single_outage(data, name):
    results = cosim.run(scenario(str(data / "odd_grids" / f"{name}.json"), {"outage": EACH_OUTAGE}))
    assert results.runs.energy_not_served_mwh.tolist() == [0, 0]


@pytest.mark.parametrize(
    ("rows", "written", "meant"),
    [
        ([2], "A-B", "A-B#1 A-B#2"),
        ([2], "b-a", "A-B#1 A-B#2"),
        ([2], "Row 1", "A-B#1 A-B#2"),
        ([2], "A-B#1", "A-B#1"),
        ([2], "B-A#2", "A-B#2"),
        ([2, 1], "A-B#1", "A-B#1.1 A-B#1.2"),
        ([2, 1], "A-B#2", "A-B#2"),
        ([1, 2], "B-A#2", "A-B#2.1 A-B#2.2"),
        ([1, 2], "row 2", "A-B#2.1 A-B#2.2"),
        ([1, 2], "B-A#2.2", "A-B#2.2"),
    ],
)
def test_a_rows_name_stands_for_all_its_circuits(rows, written, meant):
    net = corridor(*rows)
    flows = overview(from_net(net, "net"), outages=[written])["branches"]
    assert [branch["name"] for branch in flows if not branch["in_service"]] == meant.split()
    events = play(scenario(net, {"outage": written}, {"fault": "breaker_stuck", "element": written}))
    for kind in ("outage", "fault"):
        assert story(events, kind) == [f"0 {kind} {name}" for name in meant.split()]


@pytest.mark.parametrize(
    ("written", "message"), [("A-B", "ambiguous"), ("A-B#3", "no branch"), ("A-B#2.1", "no branch")]
)
def test_names_that_fit_no_one_row_are_refused(written, message):
    with pytest.raises(InputError, match=message):
        Names(from_net(corridor(2, 1), "net")).branches(written)


def test_combinations_are_counted_by_circuits_and_by_rows():
    net = corridor(2, 1, 3, 1)
    both = script(net, {"outage": {"random_branches": 2, "exhaustive": True}})
    assert (both.combinations, both.unsplit_combinations) == (math.comb(7, 2), math.comb(4, 2))
    both = script(net, {"outage": {"branches": "A-B#3", **EACH_OUTAGE}})
    assert (both.combinations, both.unsplit_combinations) == (4, 3)
    both = script(corridor(3), {"outage": {"random_branches": 2, "exhaustive": True}})
    assert (both.combinations, both.unsplit_combinations) == (3, 3)


@pytest.mark.parametrize(
    ("rows", "message"), [([1, 4e9], r"line\[1\]: parallel is above"), ([1000] * 101, "adds 100,899")]
)
def test_an_absurd_number_of_circuits_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        from_net(corridor(*rows), "net")


def test_a_fraction_of_a_circuit_stays_one_branch_with_a_warning():
    grid = from_net(corridor(2.5), "net")
    assert grid.branches.name == ("A-B",) and "parallel is no whole number" in grid.notes[-1]
    assert grid.branches.rating_from_mva[0] == approx(2.5 * 0.4 * 110 * math.sqrt(3))


@pytest.mark.parametrize("runs", [{}, {"runs": math.comb(38, 8)}])
def test_too_many_combinations_are_refused(runs):
    with pytest.raises(InputError, match=r"48,903,492 combinations, and the limit is 10,000,000\. Draw them at random"):
        load(scenario("rts24", {"outage": {"random_branches": 8, "exhaustive": True}}) | runs)


def test_a_number_of_combinations_too_long_to_print_is_refused():
    with pytest.raises(InputError, match="about 1e299 combinations"):
        script(corridor(1000), {"outage": {"random_branches": 500, "exhaustive": True}})
