"""Cascade statistics, against logs worked out by hand and against the run metrics."""

import pytest
from campaign.made_up import event, manifest, part
from scipy.stats import binomtest
from support import DATA

import cosim
from cosim.statistics.cascades import critical_branches, distribution, propagation

TREE = [
    event(1, "outage", "A", detail="branch"),
    event(1, "overload", "B", 0),
    event(1, "operator_error", "B", 1),
    event(2, "trip", "B", 2, detail="overload"),
    event(2, "trip", "C", 3, detail="hidden_failure"),
    event(3, "trip", "D", 0, detail="overload"),
    event(3, "load_shed", "1", 5, 10, "blackout"),
]
QUIET = [event(1, "outage", "A", detail="branch")]


def generations(*parts):
    table = propagation(manifest("a"), parts)
    return {row.generation: (row.branches, row.propagation) for row in table.itertuples()}


def branches(*parts):
    return critical_branches(manifest("a"), parts).set_index("branch")


def test_a_generation_follows_the_causes_and_not_the_clock():
    assert generations(part(TREE)) == {0: (1, 2), 1: (2, 0.5), 2: (1, 0)}


def test_runs_are_weighted_and_failed_ones_left_out():
    parts = part(TREE, weight=0.5), part(QUIET, weight=1.5), part(TREE, status="failed")
    assert generations(*parts) == {0: (1, 0.5), 1: (0.5, 0.5), 2: (0.25, 0)}
    table = branches(*parts)
    assert table.trips.to_dict() == {"B": 0.25, "C": 0.25, "D": 0.25, "A": 0}
    assert list(table.loc["A", ["outages", "trips_per_outage", "energy_per_outage_mwh"]]) == [1, 0.75, 17.5]
    sizes = distribution(manifest("a"), parts, "max_branches_out")
    assert dict(zip(sizes.max_branches_out, sizes.probability, strict=True)) == {1: 1, 4: 0.25}


def test_outages_of_one_instant_share_what_the_log_traces_to_the_last():
    log = [
        event(1, "outage", "East", detail="substation"),
        event(1, "outage", "A", 0, detail="branch"),
        event(1, "outage", "B", 0, detail="branch"),
        event(1, "outage", "G1", 0, detail="unit"),
        event(2, "trip", "C", 3, detail="overload"),
        event(2, "load_shed", "1", 4, 10, "blackout"),
    ]
    assert generations(part(log)) == {0: (2, 0.5), 1: (1, 0)}
    assert branches(part(log)).energy_per_outage_mwh.dropna().to_dict() == {"A": 80, "B": 80}


def test_trips_after_a_unit_or_the_demand_alone_are_no_children_of_a_branch():
    log = [
        *QUIET,
        event(2, "outage", "G1", detail="unit"),
        event(3, "trip", "B", 1, detail="overload"),
        event(4, "demand", value=120),
        event(5, "trip", "C", 3, detail="overload"),
        event(6, "trip", "D", 4, detail="overload"),
    ]
    assert generations(part(log)) == {0: (1, 0), 1: (2, 0.5), 2: (1, 0)}


def test_a_spurious_trip_begins_a_cascade():
    log = [event(1, "fault", "A"), event(1, "trip", "A", 0, detail="spurious"), event(2, "trip", "B", 1)]
    assert generations(part(log)) == {0: (1, 1), 1: (1, 0)}
    assert branches(part(log))[["trips", "outages"]].T.to_dict("list") == {"A": [0, 1], "B": [1, 0]}


def test_in_a_long_run_each_outage_answers_for_its_own_energy():
    log = [
        event(0, "outage", "A", detail="branch"),
        event(1, "outage", "B", detail="branch"),
        event(1, "load_shed", "1", 1, 30, "blackout"),
        event(2, "outage", "C", detail="branch"),
        event(2, "load_shed", "1", 3, 10, "blackout"),
        event(3, "load_shed", "1", 3, 40, "demand"),  # doubles both parts
        event(4, "load_restored", "1", None, 60, "operator"),
        event(6, "load_restored", "1", None, 20, "operator"),
        event(7, "outage", "B", detail="branch"),
    ]
    table = branches(part(log))
    assert table.energy_not_served_mwh.to_dict() == {"A": 0, "B": 30 + 30 + 60 + 30, "C": 10 + 20 + 10}
    assert table.energy_per_outage_mwh["B"] == 75


def test_a_branch_that_never_trips_in_one_variant_still_has_an_interval_there():
    table = critical_branches(manifest("a", "b"), [part(TREE), part([], "b")]).set_index(["variant", "branch"])
    assert list(table.loc["b", "B"][["trips", "trips_low", "trips_high"]]) == pytest.approx([0, 0, 0.975])
    assert table.loc["b"].energy_per_outage_mwh.isna().all()


def test_the_least_load_served_has_the_chance_of_that_or_less():
    parts = [part([event(1, "load_shed", "1", value=mw)] if mw else []) for mw in (0, 0, 10, 50)]
    table = distribution(manifest("a"), parts, "min_served_percent")
    assert list(table.min_served_percent) == pytest.approx([90, 50])
    assert list(table.iloc[1, 2:]) == pytest.approx([0.25, *binomtest(1, 4).proportion_ci(method="exact")])


def test_an_unknown_metric_is_refused():
    with pytest.raises(cosim.InputError, match="max_load_lost_mw"):
        distribution(manifest("a"), [], "load")


def test_no_runs_give_empty_tables():
    assert propagation(manifest("a"), []).empty
    assert critical_branches(manifest("a"), []).empty


@pytest.mark.filterwarnings("ignore")
def test_every_single_outage_of_the_six_bus_system_agrees_with_the_run_metrics():
    scenario = cosim.load_scenario(
        DATA / "six_bus.yaml", {"events.0.outage": {"random_branches": 1, "exhaustive": True}, "runs": 9}
    )
    results = cosim.run(scenario, report=False)
    runs = results.runs.set_index(results.events.query("kind == 'outage'").element)
    table = critical_branches(results.manifest, results.parts()).set_index("branch")
    assert table.energy_per_outage_mwh.to_dict() == pytest.approx(runs.energy_not_served_mwh.to_dict())
    assert table.trips_per_outage.to_dict() == pytest.approx(runs.cascade_trips.to_dict())
    members = propagation(results.manifest, results.parts())
    assert members.branches[0] == 1
    assert members.branches[1:].sum() == pytest.approx(table.trips.sum()) == runs.cascade_trips.mean()
    assert list(members.branches * members.propagation) == pytest.approx([*members.branches[1:], 0])
