"""The allowance for unseen errors and late responses, worked out by hand."""

import pytest

from cosim.statistics.metrics import FIRST_METRICS
from cosim.statistics.summary import summarise
from cosim.statistics.unseen import CHANCES, LATE, Unseen, remark, unseen_by_variant

ENERGY, SERVED, ERRORS, TRIPS = "energy_not_served_mwh", "min_served_percent", "operator_errors", "cascade_trips"


@pytest.fixture
def alone(runs_with, manifest_of):
    return lambda columns: unseen_by_variant(runs_with(a=columns), manifest_of("a"))["a"]


def test_until_an_error_is_seen_a_blackout_is_imagined(alone):
    blackout = dict.fromkeys(FIRST_METRICS, 0) | {"components_lost": 7 + 2 + 5, SERVED: 100}
    blackout |= dict.fromkeys([TRIPS, "alarms", "max_branches_out"], 7)
    blackout |= dict.fromkeys(["max_load_lost_mw", "load_lost_at_end_mw"], 300)
    blackout |= dict.fromkeys([ENERGY, "energy_shed_by_operator_mwh"], 3000)
    blackout |= dict.fromkeys(["load_loss_hours", "area_lost_hours"], 10)
    blackout |= dict.fromkeys(["time_to_lowest_s", "time_to_recover_s"], 36000)
    assert alone({CHANCES: [0.9, 0.9]}) == (1, 1, blackout)


@pytest.mark.parametrize(("restored", "duration", "hours"), [(True, "48h", 24), (True, "2h", 2), (False, "48h", 48)])
def test_restoration_ends_the_blackout_within_a_day(runs_with, manifest_of, restored, duration, hours):
    manifest = manifest_of("a")
    manifest["scenario"]["variants"]["a"] |= {"duration": duration, "restoration": {"enabled": restored}}
    assert unseen_by_variant(runs_with(a={CHANCES: [1]}), manifest)["a"].sizes[ENERGY] == 300 * hours


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({CHANCES: [0, 0]}, 0),
        ({CHANCES: [0.1, 0.2]}, 0.3),
        ({CHANCES: [0.1, 0.2], "alarms": [0, 1]}, 0.2),  # an error in restoration sets off no cascade
        ({CHANCES: [0.1, 0.2], "status": ["ok", "failed"]}, 0.1),
        ({CHANCES: [1], ERRORS: 10}, 0.5),  # ten harmless errors tell as much as one that trips
        ({CHANCES: [1], TRIPS: 1}, 1),
        ({CHANCES: [1], ERRORS: 1, TRIPS: 1}, 0.5**1.1),
        ({CHANCES: [1] * 9, ERRORS: 1, TRIPS: 2}, 0.5**9.9),
        ({CHANCES: [1] * 10, ERRORS: 1, TRIPS: 2}, 0),  # below one in a thousand
        ({CHANCES: [1], ERRORS: 100, LATE: 100}, 0),
        ({LATE: [2]}, 2 / 4 * 0.5**0.2),
        ({LATE: [2], "alarms": 1}, 2 / 4 * 0.5**0.2),
        ({LATE: [2], TRIPS: 1}, 2 / 4 * 0.5**0.2),
        ({LATE: [2], TRIPS: 1, "alarms": 1}, 2 / 4 * 0.5**1.2),
        ({LATE: [2], TRIPS: 1, "alarms": 1, ERRORS: 1}, 2 / 4 * 0.5**0.2),  # the error is to blame
        ({LATE: [2], CHANCES: 0.7}, 0.7),
    ],
)
def test_the_doubt_grows_with_the_chances_and_halves_with_the_evidence(alone, columns, doubt):
    found = alone(columns)
    assert (found.doubt, found.of_a_blackout, found.sizes[ENERGY]) == pytest.approx((doubt, doubt, 3000 * doubt))


@pytest.mark.parametrize(("kind", "doubt"), [(CHANCES, 0.1 * 0.75), (LATE, 0.1 * 0.75 / 4 * 0.5**0.02)])
def test_chances_count_with_their_weights_and_the_imagined_run_is_the_heaviest(alone, kind, doubt):
    found = alone({kind: 0.1, "weight": [0.25, 0.5]})
    assert (found.doubt, found.sizes[ENERGY]) == pytest.approx((doubt, 3000 * doubt * 0.5))


def test_variants_that_face_the_same_troubles_show_each_other_what_errors_do(runs_with, manifest_of):
    erring = {CHANCES: 1, ERRORS: [1, 1, 0], TRIPS: 1, ENERGY: [900, 2000, 2500], SERVED: [60, 90, 0]}
    wary = {CHANCES: [0.25, 0.25, 0]}
    manifest = manifest_of("wary", "other", "poor", "twin", "empty")
    manifest["scenario"]["variants"]["other"]["events"] = ["another outage"]
    found = unseen_by_variant(runs_with(wary=wary, other=wary, poor=erring, twin=erring), manifest)
    assert list(found) == ["wary", "other", "poor", "twin", "empty"]
    doubt, share, sizes = found["wary"]
    assert (doubt, share) == (0.5, 0.5 / 2**2)  # two runs, though two variants show each
    assert [sizes[name] for name in (ENERGY, SERVED, "max_load_lost_mw", ERRORS)] == [1000, 20, 300 * share, 0]
    assert (found["other"].of_a_blackout, found["other"].sizes[ENERGY]) == (0.5, 1500)
    assert found["empty"] == (0, 0, dict.fromkeys(FIRST_METRICS, 0))


@pytest.mark.parametrize("count", [100, 1000, 4000])
def test_the_mean_is_held_where_only_another_variant_shows_what_being_late_costs(runs_with, manifest_of, count):
    late, usual, cascade = 0.0007, 120, 1500
    prompt = {LATE: [late] * count, "alarms": 1, ENERGY: usual}
    runs = runs_with(prompt=prompt, absent={TRIPS: [1] * count, "alarms": 1, ENERGY: cascade})
    manifest = manifest_of("prompt", "absent", metrics=[ENERGY], confidence=0.95)
    high = summarise(runs, manifest, unseen_by_variant(runs, manifest)).high[0]
    assert 1 < (high - usual) / (late * (cascade - usual)) < 5


def test_errors_that_cost_nothing_leave_nothing_to_imagine(runs_with, manifest_of):
    runs = runs_with(a={CHANCES: [1] * 10}, b={CHANCES: [1] * 10, ERRORS: 1, TRIPS: 1})
    found = unseen_by_variant(runs, manifest_of("a", "b"))["a"]
    assert (found.doubt, found.of_a_blackout, found.sizes[ENERGY], found.sizes[TRIPS]) == (1, 0, 0, 1)


@pytest.mark.parametrize(
    ("names", "shown"),
    [("a", "a"), ("abc", "a, b, c"), ("abcd", "a, b, c and 1 more"), ("abcde", "a, b, c and 2 more")],
)
def test_the_remark_names_the_first_variants_with_a_large_allowance(names, shown):
    slight = {"z": Unseen(1, 0.1, {})}
    assert remark(slight) == ""
    assert remark(slight | dict.fromkeys(names, Unseen(1, 0.11, {}))).startswith(f"In {shown}, errors")
