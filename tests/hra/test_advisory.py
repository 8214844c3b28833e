import math
from itertools import product

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from cosim.hra.advisory import Parallel, Sequential, parallel, sequential

CLASSES = {"easy": Sequential(0.07, 0.18, 0.14), "difficult": Sequential(0.41, 0.9, 0.4)}
TRIAL, FIELD = {"easy": 0.8, "difficult": 0.2}, {"easy": 0.9, "difficult": 0.1}
populations = st.lists(st.tuples(st.floats(0.01, 1), *[st.floats(0, 1)] * 3), min_size=1, max_size=5)


def printed(classes):
    """As the paper's tables have them: easy, difficult, trial, field."""
    systems = [sequential(classes, profile) for profile in (TRIAL, FIELD)]
    return [round(own.probability, 3) for own in (*classes.values(), *systems)]


def population(rows, kind):
    total = sum(row[0] for row in rows)
    return {n: kind(*row[1:]) for n, row in enumerate(rows)}, {n: row[0] / total for n, row in enumerate(rows)}


def test_the_papers_tables():
    assert printed(CLASSES) == [0.143, 0.605, 0.235, 0.189]
    assert printed(CLASSES | {"easy": Sequential(0.007, 0.18, 0.14)}) == [0.140, 0.605, 0.233, 0.187]
    assert printed(CLASSES | {"difficult": Sequential(0.041, 0.9, 0.4)}) == [0.143, 0.421, 0.198, 0.171]
    assert [own.importance for own in CLASSES.values()] == approx([0.04, 0.5])


def test_a_class_that_never_occurs_needs_no_estimates():
    classes = CLASSES | {"unseen": Sequential(math.nan, math.nan, math.nan)}
    assert sequential(classes, TRIAL | {"unseen": 0}) == sequential(CLASSES, TRIAL)


def test_the_parallel_model_by_hand():
    classes = {"easy": Parallel(0.1, 0.2, 0.1), "difficult": Parallel(0.5, 0.6, 0.1)}
    both_miss = (0.1 * 0.2 + 0.5 * 0.6) / 2
    expected = (0.1 + 0.9 * both_miss, 0.1 + 0.9 * 0.3 * 0.4, both_miss, 0.3, 0.4, 0.2 * 0.2)
    assert parallel(classes, {"easy": 0.5, "difficult": 0.5}) == approx(expected)


@given(populations)
def test_equations_8_and_10_agree_and_a_perfect_machine_reaches_the_floor(rows):
    classes, profile = population(rows, Sequential)
    system = sequential(classes, profile)
    assert system.probability == approx(sum(profile[n] * (m * f + (1 - m) * s) for n, (m, f, s) in classes.items()))
    assert system.probability == approx(system.floor + system.machine_fails * system.importance + system.covariance)
    perfect = {name: own._replace(machine_fails=0) for name, own in classes.items()}
    assert sequential(perfect, profile).probability == approx(system.floor)


@given(populations)
def test_the_parallel_model_is_equation_1_over_all_outcomes(rows):
    classes, profile = population(rows, Parallel)
    expected = sum(
        profile[name] * math.prod(p if fails else 1 - p for p, fails in zip(own, outcome, strict=True))
        for name, own in classes.items()
        for outcome in product((False, True), repeat=3)
        if (outcome[0] and outcome[1]) or outcome[2]
    )
    system = parallel(classes, profile)
    assert system.probability == approx(expected)
    assert system.detection_fails == approx(system.machine_fails * system.human_misses + system.covariance)
