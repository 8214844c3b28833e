"""Availability by substation, against logs worked out by hand and against the run metrics."""

import numpy as np
import pytest
from campaign.made_up import event, manifest, part

import cosim
from cosim.statistics.intervals import Sample, mean_of
from cosim.statistics.service import availability

MEANS = ["availability_percent", "energy_not_served_mwh", "interruptions"]
LOG = [
    event(1, "load_shed", "1", value=10),
    event(2, "load_shed", "2", value=20),
    event(3, "load_restored", "1", value=10),
    event(4, "load_restored", "2", value=20),
    event(4, "load_shed", "1", value=5),  # at the same instant, so the interruption goes on
    event(5, "load_restored", "1", value=5),
    event(6, "load_shed", "3", value=7),  # for no time at all
    event(6, "load_restored", "3", value=7),
    event(8, "load_shed", "2", value=1),  # until the end
]


def test_a_substation_is_unavailable_while_any_of_its_buses_lacks_load():
    table = availability(manifest("a"), [part(LOG)]).set_index("substation")
    assert table[MEANS].T.to_dict("list") == {"East": [40, 67, 2], "3": [100, 0, 0], "4": [100, 0, 0]}
    assert table.availability_percent_low["4"] < 100 == table.availability_percent_high["4"]


def test_runs_are_weighted_and_failed_ones_left_out():
    parts = [part(LOG, weight=0.5), part([], weight=1.5), part(LOG, status="failed"), part(LOG, "b", status="failed")]
    table = availability(manifest("a", "b"), parts).set_index(["variant", "substation"])
    east = table.loc["a", "East"]
    assert list(east[MEANS]) == [85, 67 / 4, 0.5]
    assert list(east.filter(like="energy")) == pytest.approx(mean_of(Sample.of(np.array([33.5, 0]), unseen=67), 0.95))
    assert table.loc["b"].isna().all(axis=None)


@pytest.mark.filterwarnings("ignore")
def test_a_storm_agrees_with_the_run_metrics():
    whole = {"All": [str(bus) for bus in range(1, 25)]}
    scenario = {
        "grid": {"case": "rts24", "flow": "dc"},
        "duration": "1d",
        "load": "rts",
        "reliability": {"branches": "rts", "background": False},
        "events": [{"at": "1h", "storm": {"factor": 4000}, "duration": "4h"}],
        "restoration": True,
        "sampling": {"error_boost": 5},
        "variants": {"apart": {}, "one": {"scada.substations": whole}},
    }
    results = cosim.run(scenario, runs=5, report=False)
    table = availability(results.manifest, results.parts())
    means = results.summary().set_index(["metric", "variant"])["mean"]
    assert means["energy_not_served_mwh"].min() > 0
    assert table.variant.value_counts().to_dict() == {"apart": 17, "one": 1}
    energies = table.groupby("variant").energy_not_served_mwh.sum()
    assert energies.to_dict() == pytest.approx(means["energy_not_served_mwh"].to_dict())
    assert table.availability_percent.iloc[-1] == pytest.approx(100 - 100 * means["load_loss_hours", "one"] / 24)
    assert table.interruptions.iloc[-1] == pytest.approx(means["load_loss_events", "one"])
