"""What is gathered a run or a part at a time, against the same worked out from all the values at once."""

import numpy as np
import pytest
from scipy.stats import binomtest

from cosim.statistics.exceedance import Exceedance
from cosim.statistics.intervals import Sample, mean_of, within
from cosim.statistics.sums import Mean, Ratio


def interval(values, least, most):
    return pytest.approx(within(Sample.of(np.array(values, float)), least, most, 0.9))


def gathered(kind, *additions):
    sums = kind()
    for addition in additions:
        sums.add(*addition)
    return sums


def test_a_mean_counts_runs_that_were_not_added_as_zero():
    mean = gathered(Mean, (0.1, 2), (0.1, 3), (0.2, 3))
    assert mean.estimate(3, 0.9) == interval([0.2, 0.3, 0.6], 0.2, 1)
    assert mean.estimate(5, 0.9) == interval([0.2, 0.3, 0.6, 0, 0], 0, 1.2)
    assert np.isnan(mean.estimate(0, 0.9)).all()


def test_a_mean_imagines_the_largest_value_at_full_weight():
    assert gathered(Mean, (0.8, 0.1)).estimate(2, 0.9) == interval([0.08, 0], 0, 0.8)
    assert gathered(Mean, (0.8, 0.1)).estimate(2, 0.9, unseen=30) == interval([0.08, 0], 0, 0.04 + 30)


def test_a_mean_of_nothing_has_the_exact_binomial_bound():
    bound = binomtest(0, 8).proportion_ci(0.9).high
    assert Mean().estimate(8, 0.9) == pytest.approx((0, 0, bound))
    assert Mean().estimate(8, 0.9, scale=5) == pytest.approx((0, 0, 5 * bound))


@pytest.mark.parametrize("events", [0, 1, 7])
def test_a_ratio_with_one_member_a_run_is_a_binomial_share(events):
    ratio = gathered(Ratio, *((run < events, 1, 0.3) for run in range(9)))
    assert ratio.estimate(0.9) == pytest.approx((events / 9, *binomtest(events, 9).proportion_ci(0.9)))


@pytest.mark.parametrize(
    "runs",
    [
        [(0, 1, 0.5), (7, 3, 2), (1, 4, 0.7), (2, 0, 1.5)],
        [(5, 2, 0.5), (6, 2, 0.5), (8, 3, 2), (9, 3, 2)],
        [(0.1, 1, 3), (0, 5, 0.2), (0.3, 2, 1)],
    ],
)
def test_a_ratio_is_the_mean_of_its_linearised_runs(runs):
    amounts, members, weights = np.array(runs, float).T
    ratio = weights @ amounts / (weights @ members)
    linear = Sample.of(ratio + weights * (amounts - ratio * members) / np.mean(weights * members))
    _, low, high = mean_of(linear._replace(least=min(linear.least, 0)), 0.9)
    assert gathered(Ratio, *runs).estimate(0.9) == pytest.approx((ratio, max(low, 0), high))


def test_a_ratio_that_never_varies_allows_for_nothing_and_for_twice_as_much():
    assert gathered(Ratio, (6, 2, 1), (12, 4, 1)).estimate(0.9) == interval([3, 3], 0, 6)


def test_a_ratio_has_no_negative_bound():
    assert gathered(Ratio, (0, 50, 1), (9, 1, 1), (1, 1, 1)).estimate(0.9).low == 0


def test_a_ratio_without_members_is_unknown():
    assert np.isnan([Ratio().estimate(0.9), gathered(Ratio, (3, 0, 1)).estimate(0.9)]).all()


def test_every_point_of_an_exceedance_curve_is_exact():
    random = np.random.default_rng(1)
    values = random.lognormal(-2, 0.1, 60) * (random.random(60) < 0.7)
    weights = np.r_[0.9, random.uniform(0.1, 0.8, 59)]
    parts = [(values[part], weights[part]) for part in (slice(25), slice(0), slice(25, None))]
    exceedance = gathered(Exceedance, *parts)
    assert (exceedance.runs, exceedance.positive, exceedance.largest) == (60, np.count_nonzero(values), values.max())
    curve = exceedance.curve(0.9)
    assert 5 < len(curve) < exceedance.positive
    for size, found in curve:
        assert size in values
        assert found == interval((values >= size) * weights, 0, 0.9)
    assert exceedance.chance_of_any(0.9) == interval((values > 0) * weights, 0, 0.9)


def test_an_exceedance_curve_has_a_hundred_points_in_a_decade():
    curve = gathered(Exceedance, (np.geomspace(1, 9.999, 1000), np.ones(1000))).curve(0.9)
    assert [size for size, _ in curve] == pytest.approx(10 ** (np.arange(100) / 100), rel=0.003)


def test_where_nothing_exceeds_zero_the_chance_has_the_exact_binomial_bound():
    exceedance = gathered(Exceedance, (np.zeros(8), np.ones(8)))
    assert (exceedance.curve(0.9), exceedance.largest) == ([], 0)
    assert exceedance.chance_of_any(0.9) == pytest.approx((0, *binomtest(0, 8).proportion_ci(0.9)))
    assert np.isnan(Exceedance().chance_of_any(0.9)).all()
    assert Exceedance().largest == 0
