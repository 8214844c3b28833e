"""A refusal names the real cause."""

import pytest
from grid.made_up_grids import from_tables, world_on
from support import command, world

from cosim.files.errors import InputError

OUTAGE = {"events": [{"outage": {"random_branches": 1}}]}
UNIT, LINE = (1, 50, 0, 99, -99, 1, 300, 0), (1, 2, 0, 0.05, 900)


@pytest.mark.parametrize(
    ("name", "words"),
    [("no_load", "has no load"), ("no_source", "no unit in service"), ("zero_q", "no reactive range: .* bus 1")],
)
@pytest.mark.parametrize("dispatch", ["as_given", "opf"])
def test_a_case_that_lacks_something(data, name, words, dispatch):
    with pytest.raises(InputError, match=words):
        world({"grid": {"case": str(data / "grid_faults" / f"{name}.m"), "dispatch": dispatch}, **OUTAGE})


def test_the_grid_command_fails_without_a_source(data):
    result = command("grid", data / "grid_faults" / "no_source.m")
    assert result.exit_code != 0 and "no source" in result.output


@pytest.mark.parametrize(
    ("load", "gen", "branch", "keys", "words"),
    [
        ((50, 10), [(1, 0, 0, 99, -99, 1, 0, 0)], [LINE], {}, "capacity of 0 MW"),
        ((50, 10), [(1, 50, 0, 5, -5, 1, 300, 0)], [LINE], {}, "too little reactive range"),
        ((50, 10), [(1, 40, 0, 99, -99, 1, 40, 0)], [LINE], {}, "capacity of 40 MW is less than the 50 MW"),
        ((50, 10), [(1, 80, 0, 99, -99, 1, 99, 80)], [LINE], {"load_scale": 0.9}, "minima of 80 MW exceed"),
        ((50, 10), [(1, 80, 0, 99, -99, 1, 99, 80)], [LINE], {"dispatch": "opf"}, "minima of 80 MW exceed"),
        ((50, 40), [UNIT], [(1, 2, 0, 0.36, 900)], {}, r"bus 2 is at 0\.792 pu"),
        ((250, 0), [UNIT], [(1, 2, 0, 0.5, 900)], {}, "diverges"),
        ((50, 0), [UNIT], [LINE, (1, 2, 0, -0.05, 900)], {"flow": "dc"}, "reactances cancel"),
        ((0, 0), [UNIT, (2, -50, 0, 0, 0, 1, 0, -50)], [LINE], {}, "no load but flexible demand"),
    ],
)
def test_other_causes(tmp_path, load, gen, branch, keys, words):
    with pytest.raises(InputError, match=words):
        world_on(from_tables(tmp_path, [(3, 0, 0), (1, *load)], gen, branch), OUTAGE, **keys)


@pytest.mark.parametrize(("name", "lifted"), [("case_ieee30", True), ("case_illinois200", True), ("case14", False)])
def test_an_external_grid_keeps_its_reactive_limits_unless_they_leave_no_power_flow(name, lifted):
    case = world({"grid": {"case": name, "ratings": "unlimited"}, **OUTAGE}).setup.case
    assert any("As in runpp, they are not applied" in note for note in case.notes) == lifted
    assert (case.grid.units.max_mvar == float("inf")).sum() == lifted


def test_more_load_does_not_lift_them():
    with pytest.raises(InputError, match="reactive range"):
        world({"grid": {"case": "case14", "ratings": "unlimited", "load_scale": 2}, **OUTAGE})
