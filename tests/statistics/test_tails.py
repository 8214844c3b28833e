"""Quantiles and expected shortfalls, against sorted values and the binomial distribution."""

import math

import numpy as np
import pytest
from scipy.stats import binom

from cosim.files.errors import InputError
from cosim.statistics.intervals import Sample, within
from cosim.statistics.tails import tails
from cosim.statistics.unseen import Unseen

ENERGY = "energy_not_served_mwh"
QUANTILE, SHORTFALL = ([name, f"{name}_low", f"{name}_high"] for name in ("quantile", "expected_shortfall"))


@pytest.fixture
def tail(runs_with, manifest_of):
    def of(values, level, weight=1.0, unseen=None):
        runs, unseen = runs_with(a={ENERGY: values, "weight": weight}), unseen and {"a": Unseen(1, 1, {ENERGY: unseen})}
        [row] = tails(runs, manifest_of("a"), ENERGY, [level], unseen).to_dict("records")
        return [row[name] for name in QUANTILE], [row[name] for name in SHORTFALL]

    return of


@pytest.mark.parametrize("percent", [50, 70, 90])
def test_a_quantile_lies_between_order_statistics_and_the_shortfall_is_the_mean_beyond(tail, percent):
    values, level = np.arange(1, 101) ** 2, percent / 100
    quantile, shortfall = tail(values[::-1], level)
    low, high = binom.interval(0.9, 100, level)
    assert quantile == [percent**2, low**2, (high + 1) ** 2]
    assert shortfall[0] == pytest.approx(values[percent:].mean())


def test_weighted_runs_give_the_tail_of_the_distribution_that_they_stand_for(tail):
    # The chances are 0.9 of nothing, 0.08 of 10, and 0.02 of 50.
    quantile, shortfall = tail([0, 0, 10, 50], 0.95, [1.8, 1.8, 0.32, 0.08])
    assert (quantile[0], shortfall[0]) == pytest.approx((10, (0.03 * 10 + 0.02 * 50) / 0.05))


@pytest.mark.parametrize(
    ("usual", "rare", "weight", "unseen", "most"),
    [
        (5, 9, 1, None, 4),
        (5, 9, 1, 30, 5.04 + 30 - 5),
        (0, 0.1, 1, None, 0.1),
        (5, 5, 1, None, 5),
        (0, 0, 1, None, 1),
        (5, 9, 0.25, None, 8),
    ],
)
def test_the_interval_of_a_shortfall_is_that_of_the_excess_over_the_quantile(tail, usual, rare, weight, unseen, most):
    _, shortfall = tail([usual] * 99 + [rare], 0.8, [1, *[2 if weight < 1 else 1] * 98, weight], unseen)
    excess = within(Sample.of(np.r_[np.zeros(99), (rare - usual) * weight]), 0, most, 0.9)
    assert shortfall == pytest.approx(usual + np.array(excess) / 0.2)


def test_too_few_runs_give_no_upper_bound(tail):
    quantile, shortfall = tail(range(1, 11), 0.9)
    assert quantile == [9, binom.ppf(0.05, 10, 0.9), math.inf]
    assert shortfall == pytest.approx([10, *quantile[1:]])


def test_failed_runs_and_variants_without_runs_are_left_out(runs_with, manifest_of):
    runs = runs_with(b={ENERGY: [1, 99], "status": ["ok", "failed"]}, a={ENERGY: [2]})
    table = tails(runs, manifest_of("b", "c", "a"), ENERGY, [0.9])
    assert table[["variant", "level", "quantile"]].to_numpy().tolist() == [["b", 0.9, 1], ["a", 0.9, 2]]


@pytest.mark.parametrize(("metric", "level"), [(ENERGY, 0), (ENERGY, 1), (ENERGY, 99), ("min_served_percent", 0.9)])
def test_what_has_no_tail_is_refused(runs_with, manifest_of, metric, level):
    with pytest.raises(InputError):
        tails(runs_with(a={ENERGY: [1]}), manifest_of("a"), metric, [0.5, level])


@pytest.mark.parametrize(("runs", "is_bounded"), [(10, False), (28, False), (29, True)])
def test_a_low_quantile_may_lie_below_all_that_was_seen(tail, runs_with, manifest_of, runs, is_bounded):
    assert (binom.pmf(0, runs, 0.1) < 0.05) == is_bounded  # the chance that all runs lie above it
    assert tail(range(5, 5 + runs), 0.1)[0][1] == (5 if is_bounded else 0)
    signed, manifest = runs_with(a={"gain": range(-5, runs - 5)}), manifest_of("a") | {"own_metrics": ["gain"]}
    assert tails(signed, manifest, "gain", [0.1]).quantile_low[0] == (-5 if is_bounded else -math.inf)


def test_the_shortfall_of_a_negative_metric_has_an_interval(runs_with, manifest_of):
    manifest = manifest_of("a") | {"own_metrics": ["gain"]}
    row = tails(runs_with(a={"gain": [-5] * 100}), manifest, "gain", [0.5]).iloc[0]
    assert row[SHORTFALL].tolist() == pytest.approx([-5, -5, -5 + 5 * (1 - 0.05**0.01) / 0.5])
