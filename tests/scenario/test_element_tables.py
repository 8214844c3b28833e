"""Tables of ratings, failure rates and ramps: their units, and the elements that their rows name."""

import math

import pandapower as pp
import pytest
from support import DATA, two_lines

from cosim import InputError
from cosim.grid.ratings import rating_mva
from cosim.scenario.load import load

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning")


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return str(tmp_path / "t.csv")

    return write


def rated(file, case=str(DATA / "two_lines.m"), **keys):
    scenario = load({"grid": {"case": case, "ratings": {"table": file, **keys}}})
    grid = scenario.setups["base"].case.grid
    return dict(zip(grid.branches.name, rating_mva(grid), strict=True)), "\n".join(scenario.notes)


@pytest.fixture(scope="module")
def net():
    """A double circuit at 110 kV, and a transformer to 20 kV."""
    net = pp.create_empty_network()
    a, b, c = (pp.create_bus(net, kv, name=name) for name, kv in (("A", 110), ("B", 110), ("C", 20)))
    pp.create_ext_grid(net, a)
    pp.create_line_from_parameters(net, a, b, 10, 0.1, 0.4, 0, 0.5, parallel=2, name="North")
    pp.create_transformer(net, b, c, "40 MVA 110/20 kV")
    pp.create_load(net, c, 10)
    return net


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(
            (heading, 150)
            for heading in ("rating", "Rating [MVA]", "rate_a", "RateA", "Rating (MW)", "Rating (summer)")
        ),
        *(
            (heading, 150_000)
            for heading in ("Rating (kVA)", "rating_kva", "Rating in kW", "RatingkVA", "Rating / kVA")
        ),
        ("Rating (GVA)", 0.15),
        ("Cont Rating (GW)", 0.15),
        ("Rating (15 min) [kVA]", 150_000),
        ("rating\n,kVA", 150_000),
        ("rating,unit", "150000,kVA"),
    ],
)
def test_a_rating_is_read_in_its_unit(table, heading, cell):
    assert rated(table(f"branch,{heading}\n1-2#1,{cell}\n"))[0] == pytest.approx({"1-2#1": 150, "1-2#2": 100})


@pytest.mark.parametrize(
    ("heading", "cell"), [("Rating (A)", 400), ("Rating [kA]", 0.4), ("max_i_ka", 0.4), ("Ampacity in amps", 400)]
)
@pytest.mark.parametrize("named", [False, True])
def test_a_current_is_converted_at_the_voltage_of_the_line(table, heading, cell, named):
    ratings, _ = rated(table(f"branch,{heading}\n1-2#1,{cell}\n"), column=heading if named else None)
    assert ratings["1-2#1"] == pytest.approx(math.sqrt(3) * 230 * 0.4)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        *((f"branch,{heading}\n1-2#1,400", heading) for heading in ("Current A", "Nennstrom [A]", "limitamps")),
        *((f"branch,{heading}\n1-2#1,400", None) for heading in ("Rating (A rms)", "Rating (A at 230 kV)")),
        ("Ratings in A at 20 °C\nbranch,rating\n1-2#1,400", None),
        ("# Unit: kA\nbranch,ampacity\n1-2#1,0.4", None),
        ("branch,rating,UOM\n1-2#1,400,amps", None),
        ("branch,rating,rating_unit,length,length_unit\n1-2#1,0.4,kA,12,km", None),
        ("branch,Rating (A),unit\n1-2#1,400,North", None),
    ],
)
def test_amperes_may_be_stated_in_other_ways(table, text, column):
    assert rated(table(text), column=column)[0]["1-2#1"] == pytest.approx(159.3487)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Line ratings in kVA\nbranch,rating\n1-2#1,150000", "line 1: `Line ratings in kVA` is taken to give the unit"),
        ("Ratings of the 2000 A busbars\nbranch,rating,state\n1-2#1,150,VA", "may bear on the unit"),
        ("Ratings in kVA\nbranch,rating_mva\n1-2#1,150", "line 1: `Ratings in kVA` may bear on the unit"),
        ("Line data in p.u.\nbranch,rating\n1-2#1,150", "may bear on the unit"),
        ("Loads in kW\nbranch,rating\n1-2#1,150", "may bear on the unit"),
        ("Ratings (A)\nbranch,rate_a\n1-2#1,150", "may bear on the unit"),
        ("branch,rating\n1-2#1,150\n# 1-2#2,70", "line 3: this line looks like a row"),
    ],
)
def test_what_else_a_table_of_ratings_says_is_warned_of(table, text, note):
    ratings, notes = rated(table(text))
    assert ratings == pytest.approx({"1-2#1": 150, "1-2#2": 100})
    assert note in notes


@pytest.mark.parametrize(
    ("top", "column"),
    [
        *(
            (f"branch,{heading}", heading)
            for heading in ("Current limit", "Inom", "Rating x10", "Rating (A per phase)")
        ),
        ("Ratings in % of the nameplate\nbranch,rating", None),
    ],
)
def test_a_rating_that_may_not_be_in_mva_is_refused(table, top, column):
    with pytest.raises(InputError, match=r"line 1: .*unit"):
        rated(table(f"{top}\n1-2#1,150"), column=column)


def test_rates_and_ramps_warn_of_a_row_that_is_a_comment(table):
    file = table("branch,per_year,repair_h\n1-2#1,1,5\n# 1-2#2,1,5")
    assert "line 3: this line looks like a row" in "".join(load(two_lines(reliability={"branches": file})).notes)
    file = table("unit,ramp_mw_per_min\n# G2,5\nG1,6")
    assert "line 2: this line looks like a row" in "".join(load(two_lines(ramps={"table": file})).notes)


def test_a_transformer_needs_its_rating_in_mva(table, net):
    with pytest.raises(InputError, match="line 2: B-C joins 110 kV and 20 kV"):
        rated(table("branch,Rating (A)\nB-C,200\n"), net)
    ratings, _ = rated(table("branch,rating,unit\nB-C,30,MVA\nA-B,400,A\n"), net)
    assert ratings == pytest.approx({"A-B#1": 38.105, "A-B#2": 38.105, "B-C": 30}, rel=1e-4)


def test_a_current_is_refused_where_the_case_has_no_voltages(table, tmp_path):
    (tmp_path / "case.m").write_text((DATA / "two_lines.m").read_text().replace("230", "0"))
    with pytest.raises(InputError, match="line 2: the voltage of 1-2#1 is not known"):
        rated(table("branch,Rating (A)\n1-2#1,200\n"), str(tmp_path / "case.m"))


@pytest.mark.parametrize(
    "heading",
    ["Rating (hp)", "Rating (furlongs)", "rating_mvar", "Rating (%)", "Rating (p.u.)", "Rating (100 kVA)", "rating_a"],
)
@pytest.mark.parametrize("named", [False, True])
def test_an_unknown_or_doubtful_unit_is_refused(table, heading, named):
    with pytest.raises(InputError, match=r"line 1: .*(not a unit|could be in amperes)"):
        rated(table(f"branch,{heading}\n1-2#1,150\n"), column=heading if named else None)


def test_of_two_columns_that_fit_one_must_be_named(table):
    file = table("branch,Rating (summer),Rating (winter),Rating A,Rating B\n1-2#1,110,120,130,140\n")
    assert rated(file, column="Rating (winter)")[0]["1-2#1"] == 120
    assert rated(file, column="Rating A")[0]["1-2#1"] == 130
    with pytest.raises(InputError, match="could both be"):
        rated(file)


@pytest.mark.parametrize("row", ["1.0,2.0,2.0", "1.000000e+00,2.000000e+00,2", "2.00,1,2"])
def test_buses_may_be_written_as_decimals(table, row):
    assert rated(table(f"from_bus,to_bus,circuit,rating\n{row},70\n"))[0] == {"1-2#1": 100, "1-2#2": 70}


def test_ratings_that_other_keys_change_are_warned_of(table):
    file = table("branch,rating\n1-2#1,200\n1-2#2,70\n")
    assert "t.csv" not in rated(file)[1]
    assert (
        "line 2: grid.ratings.scale: 0.95 also multiplies the table's ratings. 1-2#1 has 190 MVA, not 200"
        in (rated(file, scale=0.95)[1])
    )
    assert "line 3: grid.ratings.min_margin raises 1 of" in rated(file, min_margin="50%")[1]


@pytest.mark.parametrize("text", ["branch,rating\nA-B,90", "branch,rating\nNorth,90", "from,to,rating\nB,A,90"])
def test_the_circuits_of_one_row_share_its_rating(table, net, text):
    ratings, notes = rated(table(text), net)
    assert (ratings["A-B#1"], ratings["A-B#2"]) == (45, 45)
    assert "line 2: A-B has 2 circuits" in notes


def test_a_circuit_can_be_rated_alone_but_not_twice(table, net):
    ratings, notes = rated(table("branch,rating\nA-B#1,90"), net)
    assert (ratings["A-B#1"], ratings["A-B#2"]) == pytest.approx((90, math.sqrt(3) * 110 * 0.5))
    assert "A-B#2 is not listed" in notes
    with pytest.raises(InputError, match="line 3: this is the same element as on line 2"):
        rated(table("branch,rating\nA-B#2,90\nA-B,90"), net)


def test_each_circuit_of_a_row_fails_at_the_rate_of_that_row(table, net):
    scenario = load({"grid": {"case": net}, "reliability": {"branches": table("branch,per_year,repair_h\nA-B,3,5")}})
    assert scenario.setups["base"].rates["branch"].per_year.tolist() == [3, 3, 0]
    assert "each circuit fails on its own" in "".join(scenario.notes)


def rates(file):
    return load(two_lines(reliability={"branches": file})).setups["base"].rates["branch"]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("per_year,repair_h", "73,12"),
        ("Failure rate (1/yr),Repair time (days)", "73,0.5"),
        ("Failure rate [1/a],Duration (min)", "73,720"),
        ("failures_per_day,mttr_minutes", "0.2,720"),
        ("per_day,repair (h)", "0.2,12"),
        ("Rate (per day),MTTR [s]", "0.2,43200"),
        ("Perm OutRate (1/day),Duration", "0.2,12"),
        ("MTTF (days),MTTR (d)", "5,0.5"),
        ("mttf,mttr", "120,12"),
    ],
)
def test_rates_and_repair_times_are_read_in_their_units(table, headings, cells):
    found = rates(table(f"branch,{headings}\n1-2#1,{cells}\n"))
    assert (found.per_year[0], found.repair_s[0]) == pytest.approx((73, 12 * 3600))


@pytest.mark.parametrize(
    "headings",
    [
        "Failure rate,mttr",
        "Failure rate (1/km/yr),mttr",
        "failures_per_year (per 100 km),mttr",
        "mttf,Duration (shifts)",
    ],
)
def test_a_rate_in_no_known_unit_is_refused(table, headings):
    with pytest.raises(InputError, match=r"line 1: .*unit"):
        rates(table(f"branch,{headings}\n1-2#1,1,1\n"))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Ramp Rate MW/Min", 6),
        ("Ramp (MW/h)", 360),
        ("ramp_kw_per_s", 100),
        ("Ramp rate [%/min]", 2),
        ("Ramp rate [%/min]", "2 %"),
        ("ramp (p.u./h)", 1.2),
    ],
)
def test_a_ramp_is_read_in_its_unit(table, heading, cell):
    setup = load(two_lines(ramps={"table": table(f"unit,{heading}\nG1,{cell}\n")})).setups["base"]
    assert setup.ramps_mw_per_s[0] == pytest.approx(0.1)


@pytest.mark.parametrize("text", ["Ramp\nG1,6", "Ramp (MW)\nG1,6", "Ramp (MW/10min)\nG1,6", "ramp_mw_per_min\nG1,6%"])
def test_a_ramp_in_no_known_unit_is_refused(table, text):
    with pytest.raises(InputError, match=r"line \d: .*(unit|percentage)"):
        load(two_lines(ramps={"table": table(f"unit,{text}")}))
