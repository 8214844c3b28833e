"""One branch's rating, changed in a line."""

import pytest
from support import feeders, of_kind, play, through_a_folder, two_lines, write_scenario

import cosim

pytestmark = pytest.mark.filterwarnings("ignore")


def study(folder, **ratings):
    """After a minute, two loads of 130 MW each hang on one line of 100 MVA."""
    events = [{"at": "1min", "outage": f"1-{bus}#1"} for bus in (2, 3)]
    return two_lines(grid=feeders(folder, [130, 130]) | {"ratings": ratings}, events=events)


def overloads(events):
    return {event.element: event.value for event in of_kind(events, "overload")}


@pytest.mark.parametrize(
    ("others", "other_mva"),
    [
        ({}, 100),
        ({"scale": 0.8}, 80),
        ({"source": "base_flow"}, 78),
        ({"min_margin": 0.8}, 117),
        ({"source": "unlimited"}, 0),
    ],
)
def test_it_holds_as_written_whatever_else_is_set(tmp_path, others, other_mva):
    found = overloads(play(study(tmp_path, **others), ["grid.ratings.branches.2-1#2=104"]))
    assert found == pytest.approx({"1-2#2": 125} | ({"1-3#2": 13000 / other_mva} if other_mva else {}))


def test_it_can_be_swept_and_drawn_and_plays_again(tmp_path):
    key, scenario = "grid.ratings.branches.1-2#2", study(tmp_path, branches={"1-3#2": 200})
    swept = through_a_folder(scenario | {"sweep": {"keys": {key: [80, 104]}}}, tmp_path / "a", runs=1)
    assert swept.events.query("kind == 'overload'").value.tolist() == pytest.approx([162.5, 125])
    assert swept.manifest["grids"][0]["changed_ratings_mva"] == {"1-2#2": 80, "1-3#2": 200}
    drawn = through_a_folder(scenario | {"uncertain": {key: {"low": 70, "high": 120}}}, tmp_path / "b").events
    ratings = drawn.query("kind == 'parameter'").value.to_numpy()
    assert drawn.query("kind == 'overload'").value.tolist() == pytest.approx(13000 / ratings)


@pytest.mark.parametrize(
    ("branches", "says"),
    [
        ("{1-9: 100}", "no branch 1-9"),
        ("{1-2: 100}", "1-2#1"),
        ("{1-2#1: 100, 2-1#1: 90}", "rated twice"),
        ("{1-2#1: 0}", "1-2#1: 0 is out of range"),
        ("{1-2#1: 90%}", "1-2#1: 90% is not a finite number"),
        ("450", "rating in MVA"),
    ],
)
def test_mistakes_name_their_line(tmp_path, branches, says):
    text = f"format: 1\ngrid:\n  case: {feeders(tmp_path, [130])['case']}\n  ratings:\n    branches: {branches}\n"
    with pytest.raises(cosim.InputError, match=f"5: .*{says}"):
        cosim.load_scenario(write_scenario(tmp_path, text))
