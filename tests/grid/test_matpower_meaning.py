"""What each part of a MATPOWER case means, and what is refused."""

import time

import numpy as np
import pytest

from cosim.files.errors import InputError
from cosim.grid.formats.matpower import case as matpower_case
from cosim.grid.formats.matpower.reader import read_m
from cosim.grid.model import Cost

CASE = """function mpc = sample
mpc.baseMVA = 100;
mpc.bus = [
    30 3 0  0  0 0 1 1 0 230 1 1.1 0.9
    7  1 90 40 0 0 1 1 0 230 1 1.1 0.9
    12 2 10 5  0 0 2 1 0 230 1 1.1 0.9
];
mpc.gen = [
    30 0  0 200 -200 1.02 100 1 300 0
    12 30 4 200 -200 1.04 100 1 50  0
];
mpc.branch = [
    30 7  0.01 0.08 0.05 150 0 0 0 0 1
    7  12 0    0.1  0    0   0 0 0 0 1
];
define_constants;
"""


@pytest.fixture
def read(tmp_path):
    def read(changes="", case=CASE, encoding="utf-8"):
        path = tmp_path / "sample.m"
        path.write_bytes((case + changes).encode(encoding))
        return read_m(path)

    return read


@pytest.fixture
def problems(read):
    def problems(changes="", case=CASE):
        with pytest.raises(InputError) as caught:
            read(changes, case)
        return caught.value.problems

    return problems


def test_a_plain_case(read):
    grid = read()
    assert grid.listed_buses == {"30": 0, "7": 1, "12": 2}
    assert grid.buses.area == ("1", "1", "2")
    assert grid.branches.name == ("30-7", "7-12")
    assert grid.branches.rating_from_mva.tolist() == grid.branches.rating_to_mva.tolist() == [150, np.inf]
    assert grid.units.bus.tolist() == [0, 2]
    assert grid.units.cost == (None, None)
    assert grid.notes == ()


def test_a_transformer_carries_nothing_when_its_from_side_has_the_tapped_and_shifted_voltage(read):
    branches = read("mpc.branch(2, [TAP SHIFT]) = [1.25 30];").branches
    v_from = 1.25 * np.exp(1j * np.pi / 6)
    assert branches.y_ff[1] * v_from + branches.y_ft[1] == pytest.approx(0)
    assert branches.y_tf[1] * v_from + branches.y_tt[1] == pytest.approx(0)
    assert (branches.b_dc[1], branches.shift_rad[1]) == pytest.approx((8, np.pi / 6))


def test_a_branch_may_lack_reactance_and_one_out_of_service_all_impedance(read):
    branches = read("mpc.branch(:, BR_X) = 0; mpc.branch(2, BR_STATUS) = 0;").branches
    assert branches.in_service.tolist() == [True, False]
    assert branches.b_dc[0] == np.inf
    assert branches.y_ft.tolist() == pytest.approx([-100, 0])


def test_an_isolated_bus_takes_its_branches_units_and_load_out(read):
    grid = read("mpc.bus(3, BUS_TYPE) = NONE;")
    assert grid.buses.in_service.tolist() == [True, True, False]
    assert grid.branches.in_service.tolist() == grid.units.in_service.tolist() == [True, False]
    assert grid.buses.load_mw.sum() == 90
    assert "10 MW" in grid.notes[0]


def test_only_positive_demand_can_be_shed(read):
    buses = read("mpc.bus(:, [PD QD]) = [0 3; -20 4; 10 -5];").buses
    assert (buses.load_mw.tolist(), buses.load_mvar.tolist()) == ([0, 0, 10], [0, 0, -5])
    assert (buses.fixed_mw.tolist(), buses.fixed_mvar.tolist()) == ([0, -20, 0], [3, 4, 0])


def test_the_last_unit_in_service_sets_the_voltage(read):
    grid = read("mpc.gen = mpc.gen([1 2 2 2], :); mpc.gen(3:4, [VG GEN_STATUS]) = [1.01 1; 0.99 -1];")
    assert grid.units.vm_pu.tolist() == [1.02, 1.01, 1.01, 1.01]
    assert grid.units.in_service.tolist() == [True, True, True, False]
    assert "different voltage set points" in grid.notes[0]


def test_a_unit_at_a_pq_bus_has_fixed_reactive_power(read):
    units = read("mpc.bus(3, BUS_TYPE) = PQ;").units
    assert (units.holds_voltage[1], units.q_mvar[1], units.vm_pu[1]) == (False, 4, 1)


@pytest.mark.parametrize("types", [[2, 1, 2], [3, 1, 3]])
def test_references_are_as_in_the_file(read, types):
    assert read(f"mpc.bus(:, BUS_TYPE) = {types};").buses.is_reference.tolist() == [kind == 3 for kind in types]


def test_a_case_may_have_no_branches_or_units(read):
    grid = read("mpc.branch = []; mpc.gen = [];")
    assert (len(grid.branches), len(grid.units)) == (0, 0)


def test_costs(read):
    costs = read("mpc.gencost = [2 9 9 3 0.1 20 5 0 0 0; 1 9 9 3 0 0 50 700 50 700];").units.cost
    assert costs == (Cost(coefficients=(5, 20, 0.1)), Cost(points=((0, 0), (50, 700))))


def test_labels(read):
    grid = read("mpc.gen_name = {'Åby' 'CT'; 'Lee' 'ST'}; mpc.branch_name = {'north', 'south'};", encoding="cp1252")
    assert (grid.units.label, grid.branches.label) == (("Åby", "Lee"), ("north", "south"))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("mpc.gencost = ones(4, 1) .* [2 0 0 2 10 0];", "reactive power"),
        ("mpc.gen(2, [PG PMAX PMIN]) = [-20 0 -20];", "Dispatchable loads"),
        ("mpc.bus(2, PD) = -1;", "Negative loads"),
        ("mpc.bus(2, VM) = 0;", "starts from 1 pu"),
        ("mpc.dcline = [30 12 1 10 9; 30 7 0 10 9];", "1 in service"),
        ("mpc.if.map = [1 1]; mpc.storage = [1 2]; mpc.empty = [];", "left out: if, storage."),
        ("mpc.gen_name = {'only one'};", "gen_name"),
    ],
)
def test_what_is_left_out_or_assumed_is_noted(read, changes, words):
    (note,) = read(changes).notes
    assert words in note


def test_what_changes_nothing_is_not_noted(read):
    assert read("mpc.dcline = [30 12 0 10 9]; mpc.bus_name = {'a'; 'b'; 'c'}; mpc.areas = [1 30];").notes == ()


@pytest.mark.parametrize("prefix", ["mpc.", "grid.", ""])
def test_a_script_serves_as_well_as_a_function(read, prefix):
    grid = read(case=CASE.partition("\n")[2].replace("mpc.", prefix))
    assert (grid.buses.load_mw.sum(), grid.notes) == (100, ())


def test_version_1_has_costs_too(data):
    assert read_m(data / "odd_grids" / "version_one.m").units.cost[2].per_hour(2) == 60


@pytest.mark.parametrize(
    ("changes", "line", "words"),
    [
        ("mpc.bus = [mpc.bus; 7 1 0 0 0 0 1 1 0 230 1 1.1 0.9];", 17, "bus 7 is listed already"),
        ("mpc.bus(4, 1:2) = [1.5 1];", None, "bus row 4: 1.5 is not a bus number"),
        ("mpc.bus(2, BUS_TYPE) = 5;", 5, "the type is 5"),
        ("mpc.bus(2, [PD QD]) = [NaN Inf];", 5, "Pd is NaN, Qd is infinite"),
        ("mpc.bus(:, 13) = [];", 4, "only 12 columns"),
        ("mpc.bus = [];", None, "empty"),
        ("mpc.gen = 'none';", None, "not a table"),
        ("mpc.gen(2, GEN_BUS) = 13;", 10, "no bus 13"),
        ("mpc.gen(2, PMIN) = 60;", 10, "Pmin 60 and Pmax 50"),
        ("mpc.gen(2, QMIN) = 300;", 10, "Qmin 300 and Qmax 200"),
        ("mpc.gen(2, PMAX) = NaN;", 10, "Pmax is NaN"),
        ("mpc.gen(2, VG) = 0;", 10, "set point"),
        ("mpc.branch(1, T_BUS) = 8;", 13, "no bus 8"),
        ("mpc.branch(2, BR_X) = 0;", 14, "both 0"),
        ("mpc.branch(2, BR_X) = 1e-320;", 14, "too close to 0"),
        ("mpc.branch(2, BR_STATUS) = 2;", 14, "the status is 2"),
        ("mpc.branch(2, RATE_A) = -5;", 14, "rateA is -5"),
        ("mpc.baseMVA = 0;", 17, "baseMVA"),
        ("mpc.version = '3';", None, "version"),
        ("mpc.gencost = [2 0 0 1 0];", 17, "1 rows for 2 units"),
        ("mpc.gencost = [2 0 0 1 0\n2 0 0 3 0];", 18, "n is 3"),
        ("mpc.gencost = [2 0 0 1 0\n3 0 0 1 0];", 18, "the model is 3"),
        ("mpc.gencost = [1 0 0 2 0 0 5 9\n1 0 0 2 5 9 0 0];", 18, "do not rise"),
        ("mpc = 1;", None, "not set to a case"),
    ],
)
def test_refusals(problems, changes, line, words):
    (problem,) = problems(changes)
    assert (problem.file.name, problem.line) == ("sample.m", line)
    assert words in problem.message


def test_a_missing_table_is_named(problems):
    assert "no branch" in problems(case=CASE.replace("mpc.branch", "mpc.Branch"))[0].message


def test_problems_come_together_and_a_repeated_one_is_cut_short(problems):
    found = problems("mpc.baseMVA = -1; mpc.gen(1, PMIN) = 999; mpc.branch = mpc.branch(ones(1, 105), :) .* 2;")
    assert [problem.line for problem in found] == [9, *[13] * 15, 17, None]
    assert "and 300 more" in found[-1].message


def test_too_many_buses(problems, monkeypatch):
    monkeypatch.setattr(matpower_case, "MAX_BUSES", 2)
    assert "the limit is 2" in problems()[0].message


def test_large_tables_are_read_in_bulk(read):
    count = 10_000
    buses = "".join(f"\t{i}\t1\t1.5\t0.5\t0\t0\t1\t1.01\t-3.2\t230\t1\t1.1\t0.9;\n" for i in range(1, count + 1))
    branches = "".join(f"\t{i}\t{i + 1}\t1e-3\t0.01\t0\t90\t0\t0\t0\t0\t1; % a line\n" for i in range(1, count))
    start = time.process_time()
    grid = read(f"mpc.bus = [\n{buses}];\nmpc.branch = [\n{branches}];")
    assert time.process_time() - start < 2
    assert grid.buses.load_mw.sum() == 1.5 * count
