"""`dispatch: secure` in a scenario, and the warning of a base case that is not N-1 secure."""

import pytest
from pytest import approx
from support import feeders, two_lines, write_case

from cosim.grid.planning.contingencies import Contingencies
from cosim.scenario.load import load


def said(scenario, changes=()):
    return [note for note in load(scenario, changes).notes if "secure" in note]


def test_the_warning_has_the_count_the_worst_and_the_remedy(public_grids):
    [note] = said({"grid": str(public_grids / "RTS_GMLC.m")})
    assert "22 of 120 single outages cause trips (losing 107-203 loads 107-108 to 125.5 %)" in note
    assert "grid.dispatch: secure" in note


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({"protection.trip_percent": 130}, True),
        ({"protection.trip_percent": 132}, False),
        ({"grid.dispatch": "secure"}, False),
        ({"grid.ratings": "n_minus_1"}, False),
        ({"grid.ratings": {"source": "n_minus_1", "scale": 0.8}}, True),
    ],
    ids=str,
)
def test_it_is_judged_by_the_level_at_which_protection_trips(changes, warned):
    assert bool(said(two_lines(), changes)) == warned


def test_it_is_worked_out_and_given_once(monkeypatch):
    calls, analysed = [], Contingencies.analysed
    monkeypatch.setattr(Contingencies, "analysed", lambda self: calls.append(self) or analysed(self))
    variants = {name: {"grid.load_scale": scale} for name, scale in {"low": 0.5, "high": 1, "peak": 1.1}.items()}
    [note] = said(two_lines(variants=variants, uncertain={"grid.primary_reserve": [0.1, 0.3]}))
    assert note.startswith("in variant high, not N-1 secure") and len(calls) == 2


def test_the_preset_secures_what_it_can_and_names_the_rest(tmp_path):
    lines = [(1, 2, 100), (1, 2, 100), (1, 3, 100), (1, 3, 100), (1, 4, 100)]
    case = write_case(tmp_path, [(1, 0), (2, 130), (3, 120), (4, 10)], [(1, 260, 900), (2, 0, 200)], lines)
    scenario = load({"preset": "control_room", "grid": {"case": case, "flow": "dc"}})
    assert scenario.setups["base"].case.base.output_mw == approx([230, 30])
    [note] = [note for note in scenario.notes if "secure" in note]
    assert "cannot secure 2 of 5 single outages: 1-3#1, 1-3#2" in note and "split by the loss of 1-4" in note


def test_ratings_that_are_derived_afterwards_are_blamed():
    [note] = said(two_lines(), {"grid.dispatch": "secure", "grid.ratings": "base_flow"})
    assert "cannot secure 2 of 2" in note and "grid.ratings: n_minus_1" in note


def test_each_level_of_a_profile_is_secured_or_warned_of(tmp_path):
    grid = {**feeders(tmp_path, [130]), "dispatch": "secure"}
    plan = load({"grid": grid, "load": "rts"}).setups["base"].plan
    assert plan.output_mw[:, 0] == approx(plan.load_mw.clip(max=100))
    grid["case"] = write_case(tmp_path, [(1, 0), (2, 90)], [(1, 90, 900)], [(1, 2, 100)] * 2)
    assert not said({"grid": grid, "load": "rts"})
    [note] = said({"grid": grid, "load": {"profile": "rts", "peak": "120%"}})
    assert "cannot secure 1-2#1, 1-2#2 (1-2#1 at 108 MW)" in note
