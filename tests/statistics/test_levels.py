"""Metrics that depart from a level."""

import pytest

from cosim.statistics.metrics import FIRST_METRICS
from cosim.statistics.summary import summarise
from cosim.statistics.tails import tails
from cosim.statistics.unseen import unseen_by_variant

LOW, HIGH = "min_voltage_pu", "max_voltage_pu"


@pytest.fixture
def campaign(runs_with, manifest_of):
    def make(metric, **variants):
        manifest = manifest_of(*variants, metrics=(*FIRST_METRICS, metric))
        for own in manifest["scenario"]["variants"].values():
            own["grid"] = {"flow": "ac"}
        return runs_with(**variants), manifest

    return make


def summary(runs, manifest):
    table = summarise(runs, manifest, unseen_by_variant(runs, manifest))
    return table[table.metric.isin((LOW, HIGH))].set_index("variant")


@pytest.mark.parametrize(("metric", "side"), [(LOW, -1), (HIGH, 1)])
def test_a_weight_applies_to_the_departure_and_the_interval_lies_on_the_side_of_harm(campaign, metric, side):
    own = {metric: [1.02 + side * 0.1] + [1.02] * 99, f"base_{metric}": 1.02, "weight": [0.1] + [1.5] * 99}
    row = summary(*campaign(metric, a=own)).loc["a"]
    assert row["mean"] == pytest.approx(1.02 + side * 0.1 * 0.1 / 100, abs=1e-12)
    mild, harmful = sorted(side * (row[end] - 1.02) for end in ("low", "high"))
    assert 0 <= mild < 1e-4 < 0.003 < harmful < 0.01


def test_a_difference_between_the_bases_does_not_widen_the_interval(campaign):
    calm = {name: {LOW: [level] * 100, f"base_{LOW}": level} for name, level in (("a", 0.9), ("b", 1.0))}
    row = summary(*campaign(LOW, **calm)).loc["b"]
    assert 0.999 < row.low < row["mean"] == row.high == 1
    assert 0.099 < row.difference_low < row.difference < row.difference_high < 0.101


def test_the_tail_of_a_lowest_value_is_its_lower_one(campaign):
    runs, manifest = campaign(LOW, a={LOW: [0.7] * 5 + [0.8] * 5 + [0.9] * 10 + [0.98] * 80, f"base_{LOW}": 0.98})
    row = tails(runs, manifest, LOW, [0.9]).iloc[0]
    assert (row["quantile"], row.expected_shortfall) == pytest.approx((0.9, 0.75))
    assert row.expected_shortfall_low < 0.75 < row.expected_shortfall_high
