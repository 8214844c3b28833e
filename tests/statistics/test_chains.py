"""Stories, generations and verdicts, where the frequency or a defence stands between a cause and its loss."""

from cosim.kernel.log import Event
from cosim.statistics.lineage import cascades, generations
from cosim.statistics.story import tell
from cosim.statistics.verdicts import judge


def log(*rows):
    return [Event(number, *row) for number, row in enumerate(rows)]


SPLIT = log(
    (60, "outage", "1-2", None, None, "branch"),
    (60, "trip", "3-4", 0, None, "separation"),
    (60, "trip", "5-6", 0, None, "separation"),
    *((60, "unit_trip", f"G{n}", 2, 50, "out_of_step") for n in range(3)),
    (61, "frequency", "4", 2, 58.7, "lowest"),
    (61, "load_shed", "4", 6, 30, "under_frequency"),
    (62, "frequency", "4", 6, 58.4, "lowest"),
    (62, "load_shed", "6", 8, 30, "under_frequency"),
    (63, "trip", "7-8", 8, 210, "distance"),
    (3660, "outage", "8-9", None, None, "branch"),
    (3660, "load_shed", "9", 11, 50, "blackout"),
)


def test_a_story_adds_up_the_stages_and_tells_what_the_grid_did():
    assert [line[9:] for line in tell(SPLIT, 0)] == [
        "Branch 1-2 is lost.",
        "3-4 trips, as the grid separates where it cannot carry the flow.",
        "5-6 trips, as the grid separates where it cannot carry the flow.",
        "Unit G0 trips (out of step). Likewise G1, G2.",
        "The frequency at bus 4 has fallen to 58.400 Hz.",
        "60.0 MW is lost at 2 buses (under frequency).",
    ]


def test_the_trips_of_one_separation_are_one_generation():
    found = cascades(SPLIT, 3661)
    assert generations(found) == ({0: 2, 1: 2, 2: 1}, {0: 2, 1: 1})
    assert found[1].energy_mwh == 30 + 30 * 3599 / 3600


def verdicts(*rows):
    return [(own.verdict, own.path) for own in judge(log(*rows), 3600, True)]


def test_a_step_of_load_that_the_frequency_sheds_again_came_too_early():
    rows = (0, "command", "", None, 90, "pick_up"), (2, "frequency", "1", 0, 58.7, "lowest")
    assert verdicts(*rows) == [("safe", "")]
    assert verdicts(*rows, (2, "load_shed", "2", 1, 30, "under_frequency")) == [("too_early", "pick_up → load_shed")]


def test_a_reclosing_that_is_blocked_came_too_early():
    rows = (0, "command", "1-2", None, 0, "reclose"), (2, "reclose_blocked", "1-2", 0, 50, "")
    assert verdicts(*rows) == [("too_early", "reclose → reclose_blocked")]


def test_a_tree_ends_an_overload_that_was_left_standing_and_a_distance_relay_one_that_nobody_could_help():
    rows = (0, "overload", "1-2", None, 150, ""), (1, "alarm", "1-2", 0, 150, "")
    ends = [verdicts(*rows, (90, "trip", "1-2", 0, 150, detail))[0][0] for detail in ("tree", "distance")]
    assert ends == ["too_late", "overtaken"]
