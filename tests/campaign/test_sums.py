"""The interval of a ratio, against exact intervals and by its coverage."""

import numpy as np
import pytest
from scipy.stats import binomtest

from cosim.statistics.sums import Ratio


def estimate(amounts, members, weights):
    ratio = Ratio()
    for run in zip(amounts, members, weights, strict=True):
        ratio.add(*run)
    return ratio.estimate(0.95)


@pytest.mark.parametrize("children", [0, 1, 7])
def test_one_member_a_run_gives_the_exact_binomial_interval(children):
    found = estimate([1] * children + [0] * (20 - children), [1] * 20, [0.3] * 20)
    assert found == pytest.approx((children / 20, *binomtest(children, 20).proportion_ci(method="exact")))


def test_many_runs_give_the_delta_method():
    random = np.random.default_rng(1)
    members, weights = random.integers(1, 5, 20000), random.uniform(0.5, 1.5, 20000)
    amounts = random.poisson(0.6 * members)
    mean, low, high = estimate(amounts, members, weights)
    assert mean == pytest.approx(weights @ amounts / (weights @ members))
    error = np.linalg.norm(weights * (amounts - mean * members)) / (weights @ members)
    assert 1 < (high - low) / (2 * 1.96 * error) < 1.06


@pytest.mark.parametrize(
    ("runs", "truth", "least"), [(5, 0.6, 0.9), (30, 0.05, 0.94), (30, 2.0, 0.94), (200, 0.6, 0.94)]
)
def test_coverage_with_weights_and_members_that_go_together(runs, truth, least):
    random, covered = np.random.default_rng(1), 0
    for _ in range(400):
        members = random.integers(1, 4, runs)
        amounts = random.poisson(truth * members * random.exponential(size=runs))
        _, low, high = estimate(amounts, members, random.lognormal(0, 0.5, runs))
        covered += low <= truth <= high
    assert covered >= least * 400
