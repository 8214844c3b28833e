"""Intervals, against scipy's Dirichlet, beta and binomial distributions."""

import numpy as np
import pytest
from scipy import stats

from cosim.statistics.intervals import Sample, chance, mean_difference, mean_of, within


def sample(values, unseen=0.0):
    return Sample.of(np.array(values, float), unseen)


def bootstrap(values, least, most):
    """At 90%: quantiles of the betas with the moments of the Bayesian bootstrap, given one more value at each end."""
    bounds = []
    for imagined, quantile in ((least, 0.05), (most, 0.95)):
        shares = (np.r_[values, imagined] - least) / (most - least)
        mean, variance = shares.mean(), shares @ stats.dirichlet.cov(np.ones(len(shares))) @ shares
        size = mean * (1 - mean) / variance - 1 if np.ptp(shares) else None
        share = stats.beta.ppf(quantile, mean * size, (1 - mean) * size) if size else mean
        bounds.append(least + (most - least) * share)
    return pytest.approx((np.mean(values), *bounds))


@pytest.mark.parametrize("values", [[3], [1, 2, 7], [-2, -2], [9, 9], [0.1, 0.2, 0.2, 0.4], [3, 3]])
def test_a_known_range(values):
    assert within(sample(values), -2, 9, 0.9) == bootstrap(values, -2, 9)


@pytest.mark.parametrize("value", [0.1, 0.7])
def test_values_at_an_end_of_the_range_give_the_binomial_bound_despite_rounding(value):
    for runs in range(1, 30):
        same, reach = Sample(runs, value, 0.0, value, value), 0.05 * (1 - 0.05 ** (1 / runs))
        assert within(same, value, value + 0.05, 0.9) == pytest.approx((value, value, value + reach))
        assert within(same, value - 0.05, value, 0.9) == pytest.approx((value, value - reach, value))


def test_without_values_nothing_is_known():
    assert sample([]).size == 0
    for estimate in (mean_of, mean_difference, chance):
        assert np.isnan(estimate(sample([]), 0.9)).all()


def test_a_variance_that_rounding_made_negative_is_zero():
    assert within(Sample(2, 3.0, -0.5, 3.0, 3.0), 0, 9, 0.9) == bootstrap([3, 3], 0, 9)


def test_an_interval_holds_its_mean_at_any_confidence():
    for values in ([0] * 99 + [1], [1] * 99 + [0]):
        mean, low, high = within(sample(values), 0, 100, 0.01)
        assert low <= mean <= high


@pytest.mark.parametrize(
    ("values", "unseen", "options", "least", "most"),
    [
        ([2, 3, 7], 0, {}, 2, 12),  # twice as far as the largest
        ([2, 7, 7], 0, {}, 2, 7),  # all events are of one size
        ([0, 0.1, 0.3], 0, {}, 0, 0.6),
        ([3, 3], 0, {}, 0, 6),
        ([0, 0], 0, {}, 0, 1),
        ([0, 0], 0, {"scale": 40}, 0, 40),
        ([2, 3, 7], 50, {}, 2, 50),
        ([2, 3, 7], 0, {"doubt": 0.25}, 1.5, 12),
    ],
)
def test_the_runs_imagined_for_a_mean(values, unseen, options, least, most):
    assert mean_of(sample(values, unseen), 0.9, **options) == bootstrap(values, least, most)


def test_by_default_nothing_unseen_is_allowed_for():
    values = [0, 0.1, 0.3]
    assert mean_of(Sample.of(np.array(values)), 0.9) == bootstrap(values, 0, 0.6)
    assert mean_of(Sample(3, np.mean(values), np.var(values), 0, 0.3), 0.9) == bootstrap(values, 0, 0.6)


@pytest.mark.parametrize(
    ("values", "unseen", "options", "least", "most"),
    [
        ([0, 0], 0, {}, -1, 1),
        ([0, 0], 0, {"scale": 40}, -40, 40),
        ([0, 0, 0.3], 0, {}, -0.3, 0.3),
        ([0, 0, -3], 0, {}, -3, 3),
        ([-3, 3, 3], 0, {}, -3, 3),
        ([0, 1, 3], 0, {}, -3, 6),
        ([0, -1, -3], 0, {}, -6, 3),
        ([8, 9, 9], 0, {}, -9, 18),
        ([3, 3], 0, {}, -3, 6),
        ([-4, 1, 3], 0, {}, -8, 6),
        ([0, 1, 3], 20, {}, -20, 20),
        ([0, 1, 3], 0, {"fall": 10, "rise": 30}, -10, 30),
    ],
)
def test_the_runs_imagined_for_a_difference(values, unseen, options, least, most):
    assert mean_difference(sample(values, unseen), 0.9, **options) == bootstrap(values, least, most)


@pytest.mark.parametrize("events", [0, 1, 7, 10])
def test_a_chance_has_the_exact_binomial_interval(events):
    exact = stats.binomtest(events, 10).proportion_ci(0.9)
    assert chance(sample(np.arange(10) < events), 0.9) == pytest.approx((events / 10, *exact))


def test_a_weighted_chance_imagines_the_heaviest_run_and_ends_at_one():
    assert chance(sample([0, 0, 0.2]), 0.9) == bootstrap([0, 0, 0.2], 0, 0.2)
    assert chance(sample([0, 0, 0.2], 0.7), 0.9) == bootstrap([0, 0, 0.2], 0, 0.7)
    assert chance(sample([0, 0, 2]), 0.9).high == 1
    assert chance(sample([0, 2, 2]), 0.9).high == pytest.approx(4 / 3)
