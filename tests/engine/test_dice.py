import numpy as np
import pytest
from scipy import stats

from cosim.kernel.dice import Dice, name_keys


def test_a_draw_depends_on_its_key_and_not_on_what_else_was_drawn():
    plain, busy = Dice(1, 17), Dice(1, 17)
    first = [plain.uniform("error", "1-2") for _ in range(3)]
    again = [
        [busy.uniform("error", "2-3"), busy.uniform("other", "1-2"), busy.uniform("error", "1-2")][2] for _ in range(3)
    ]
    assert first == again
    assert len({*first, Dice(2, 17).uniform("error", "1-2"), Dice(1, 18).uniform("error", "1-2")}) == 5


def test_neighbouring_seeds_and_runs_are_uniform_and_unrelated():
    draws = np.array([[Dice(seed, run).uniform("error") for run in range(3000)] for seed in (1, 2)])
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.001
    assert abs(np.corrcoef(draws[0, 1:], draws[1, :-1])[0, 1]) < 0.06


def test_an_elements_draw_does_not_depend_on_the_other_elements():
    many = Dice(1, 0).each("outage", name_keys(map(str, range(5000))))
    assert Dice(1, 0).each("outage", name_keys(["7", "3"])).tolist() == many[[7, 3]].tolist()
    assert stats.kstest(many, "uniform").pvalue > 0.001


@pytest.mark.parametrize(("p", "boost", "q"), [(0.01, 20, 0.2), (0.1, 20, 0.5), (0.7, 20, 0.7), (0, 20, 0), (1, 20, 1)])
def test_a_boosted_draw_carries_the_likelihood_ratio_of_either_outcome(p, boost, q):
    outcomes = []
    for run in range(2000):
        dice = Dice(1, run)
        outcomes.append(happened := dice.happens(p, "error", boost=boost))
        assert dice.weight == pytest.approx(p / q if happened else (1 - p) / (1 - q))
    assert np.mean(outcomes) == pytest.approx(q, abs=0.035)
