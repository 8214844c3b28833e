import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cosim.statistics import intervals


def mean_of(values, confidence, scale):
    return intervals.mean_of(intervals.Sample.of(values), confidence, scale)


def mean_difference(values, confidence, scale):
    return intervals.mean_difference(intervals.Sample.of(values), confidence, scale)


@pytest.mark.parametrize(("events", "runs"), [(0, 1000), (1, 1000), (14, 1000), (7, 10)])
@pytest.mark.parametrize("confidence", [0.95, 0.999])
def test_for_zeros_and_ones_it_is_clopper_and_pearsons_interval(events, runs, confidence):
    expected = stats.binomtest(events, runs).proportion_ci(confidence, "exact")
    assert mean_of(np.arange(runs) < events, confidence, 1)[1:] == pytest.approx(tuple(expected))


def test_with_many_runs_it_is_the_normal_interval():
    values = np.random.default_rng(1).normal(50, 5, 100_000)
    assert mean_of(values, 0.95, 1)[1:] == pytest.approx(
        stats.norm.interval(0.95, values.mean(), stats.sem(values)), abs=1e-3
    )


def test_it_covers_the_mean_of_a_rare_and_skewed_loss():
    rng = np.random.default_rng(1)
    losses = (rng.random((2000, 500)) < 0.02) * rng.lognormal(0, 1, (2000, 500))
    truth = 0.02 * np.exp(0.5)
    assert np.mean([low <= truth <= high for _, low, high in (mean_of(row, 0.95, 1) for row in losses)]) > 0.95


def test_three_one_sided_pairs_prove_nothing_and_ten_do():
    assert mean_difference(np.r_[np.ones(3), np.zeros(997)], 0.95, 1).low < 0
    assert mean_difference(np.r_[np.ones(10), np.zeros(990)], 0.95, 1).low > 0


def test_the_largest_difference_seen_is_no_bound():
    assert mean_difference(np.r_[8.0, np.full(19, 9.0)], 0.95, 1).high > 9


@given(st.lists(st.floats(0, 1e6).map(lambda x: round(x, 3)), min_size=1, max_size=30))
def test_an_interval_holds_its_mean_and_has_a_width(values):
    for mean, low, high in (mean_of(np.array(values), 0.95, 1), mean_difference(5 - np.array(values), 0.95, 1)):
        assert low <= mean <= high
        assert low < high
