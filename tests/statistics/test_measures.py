"""A run's metrics, from logs that are written by hand. Each run lasts ten hours, with a demand of 200 MW."""

import pytest

from cosim.kernel.log import Event
from cosim.statistics.metrics import FIRST_METRICS, METRICS, expected_errors, measure, metrics_of, quantities_of
from cosim.statistics.served_load import stretches


def at(hour, kind, element="", value=None, detail="", cause=None):
    return 3600.0 * hour, kind, element, cause, value, detail


def shed(hour, mw, bus="1", detail="island", cause=None):
    return at(hour, "load_shed", bus, mw, detail, cause)


def restored(hour, mw, bus="1"):
    return at(hour, "load_restored", bus, mw)


def log(*events):
    return [Event(number, *own) for number, own in enumerate(events)]


def measured(*events):
    return measure(log(*events), 36000, 200)


def test_a_run_in_which_nothing_happens():
    assert measured() == dict.fromkeys(FIRST_METRICS, 0) | {"min_served_percent": 100}


@pytest.mark.parametrize(
    ("kind", "detail", "counted"),
    [
        ("alarm", "", ["alarms"]),
        ("fault", "", ["scada_failures"]),
        ("operator_error", "", ["operator_errors"]),
        ("overload", "", ["overloads_at_end"]),
        ("outage", "branch", ["max_branches_out"]),
        ("outage", "unit", []),
        ("trip", "overload", ["cascade_trips", "components_lost", "max_branches_out"]),
        ("trip", "spurious", ["components_lost", "max_branches_out"]),
        *((kind, "", ["components_lost"]) for kind in ("branch_dead", "unit_trip", "bus_dead")),
    ],
)
def test_what_each_kind_of_event_counts_for(kind, detail, counted):
    assert measured(*(at(1, kind, name, detail=detail) for name in "ab")) == measured() | dict.fromkeys(counted, 2)


@pytest.mark.parametrize("end", ["overload_end", "branch_dead", "trip", "outage"])
def test_an_overload_that_has_ended_does_not_stand(end):
    found = measured(at(1, "overload", "a"), at(1, "overload", "b"), at(2, end, "a", detail="branch"))
    assert found["overloads_at_end"] == 1


def test_a_reclosed_branch_is_no_longer_out():
    events = at(1, "trip", "a"), at(1, "trip", "b"), at(2, "reclose", "a"), at(2, "reclose", "b"), at(3, "trip", "c")
    assert measured(*events)["max_branches_out"] == 2


def test_expected_errors_add_up_the_chances():
    events = at(1, "assessment", value=0.25), at(1, "handover", value=0.5), at(1, "assessment"), shed(1, 9)
    assert expected_errors(log(*events)) == 0.75


def test_the_metrics_of_a_folder():
    assert list(metrics_of({}))[16:] == ["load_lost_at_end_mw"]
    manifest = {
        "metrics": ["alarms", "of a later version", "area_lost_hours"],
        "scenario": {"properties": {"dark": ""}},
    }
    assert [own.heading for own in quantities_of(manifest).values()] == ["Alarms", "Area lost, h", "Chance of dark"]
    assert [own.of_recovery for own in METRICS.values()][:17] == [False] * 9 + [True] * 8


def test_a_curve_with_three_losses_of_load():
    found = measured(
        shed(1, 20),
        restored(2, 20),
        at(2.5, "outage", "a", detail="unit"),
        shed(3, 30, detail="operator", cause=2),
        shed(4, 50, "2", cause=2),
        at(4.5, "alarm"),
        restored(5, 50, "2"),
        restored(7, 30),
        at(8, "demand", value=400),
        shed(9.5, 100),
    )
    expected = {
        "max_load_lost_mw": 100,
        "energy_not_served_mwh": 20 + 30 * 4 + 50 + 100 / 2,
        "energy_shed_by_operator_mwh": 30 * 4,
        "load_loss_hours": 5.5,
        "load_loss_events": 3,
        "min_served_percent": 60,
        "time_to_lowest_s": 1.5 * 3600,
        "time_to_recover_s": 3 * 3600,
        "area_lost_hours": 190 / 200 + 50 / 400,
        "load_lost_at_end_mw": 100,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_what_is_picked_up_or_comes_with_the_demand_is_of_either_part_in_proportion():
    events = shed(0, 0.3), shed(0, 0.1, detail="operator"), shed(1, 0.4, detail="demand"), restored(2, 0.6)
    expected = [(0, 3600, 0.4, 0.1, 200, 1), (3600, 7200, 0.8, 0.2, 200, 1), (7200, 36000, 0.2, 0.05, 200, 1)]
    assert stretches(log(*events), 36000, 200) == [pytest.approx(own) for own in expected]


def test_rounding_and_losses_without_length_are_no_losses():
    assert (
        measured(
            shed(1, 1e-6), shed(2, 50, "2"), restored(2, 50, "2"), shed(3, 0, "3"), restored(3, 0, "4"), shed(10, 5)
        )
        == measured()
    )


def test_a_loss_that_is_never_made_good_lasts_to_the_end():
    assert measured(shed(1, 10), shed(4, 50), restored(6, 20))["time_to_recover_s"] == 6 * 3600


def test_no_more_than_all_is_lost():
    found = measured(shed(1, 300), restored(3, 300))
    assert [found[name] for name in ("min_served_percent", "area_lost_hours", "load_lost_at_end_mw")] == [0, 2, 0]


def test_the_lowest_point_is_the_first_of_those_that_rounding_alone_sets_apart():
    found = measured(shed(1, 50), restored(2, 50), shed(4, 50 + 1e-10))
    assert (found["time_to_lowest_s"], found["time_to_recover_s"]) == (0, 3600)


@pytest.mark.parametrize(("kind", "hours"), [("outage", 3), ("fault", 3), ("demand", 3), ("reclose", 3), ("trip", 4)])
def test_the_time_to_the_lowest_point_counts_from_the_disturbance_behind_it(kind, hours):
    events = at(1, "outage"), at(2, kind, value=200, cause=0), at(3, "trip", cause=1), shed(5, 10, cause=2)
    assert measured(*events)["time_to_lowest_s"] == 3600 * hours


def test_it_counts_from_the_start_of_the_loss_where_that_is_earlier():
    events = shed(0, 1), restored(1, 1), shed(2, 5), at(4, "outage"), shed(5, 10, cause=3)
    assert measured(*events)["time_to_lowest_s"] == 3600 * 3
