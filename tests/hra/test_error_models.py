from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from cosim.hra import error_models as models
from cosim.hra.cream import CPCS, FAILURES, FUNCTIONS, extended

levels = st.fixed_dictionaries({cpc: st.sampled_from(list(own)) for cpc, own in CPCS.items()})
failures = st.sampled_from(list(FAILURES))


def test_the_regression_model_with_and_without_a_sum():
    at_four = [models.regression(function, 4) for function in FUNCTIONS]
    assert at_four == approx([0.002048, 0.013246, 0.002259, 0.000903], abs=5e-7)
    unknown = [models.regression(function, None) for function in FUNCTIONS]
    assert unknown == approx([10**-2.0775, 10**-1.3495, 0.01, 10**-2.412])


@pytest.mark.parametrize("function", FUNCTIONS)
def test_the_regression_model_falls_from_its_cap(function):
    values = [models.regression(function, cpc_sum) for cpc_sum in models.CPC_SUMS]
    assert values == sorted(values, reverse=True)
    assert values[0] == 1


@pytest.mark.parametrize(
    ("mode", "counts"),
    [
        ("strategic", [(7, 0), (4, 0), (5, 1)]),
        ("tactical", [(3, 0), (0, 0), (1, 2), (0, 2)]),
        ("opportunistic", [(1, 3), (0, 3), (0, 5), (2, 7)]),
        ("scrambled", [(0, 6), (1, 7), (0, 9)]),
    ],
)
def test_the_edges_of_the_control_modes(mode, counts):
    assert {models.control_mode(*own) for own in counts} == {mode}


def test_the_basic_model_scales_the_nominal_value():
    assert [models.basic("O3", mode) for mode in models.CONTROL_MODES] == approx([0.0658, 0.133, 0.525, 1])


def test_dependence_moves_neutral_cpcs_in_order():
    poor = {"organisation": "deficient", "interface": "inappropriate", "time_of_day": "night", "training": "inadequate"}
    assert models.counts(poor) == (0, 4)
    # Working conditions follow, then the goals follow those, then time follows both; the crew follows too.
    assert models.counts(poor, models.DEPENDENCE) == (0, 8)
    assert models.counts(poor | {"working_conditions": "advantageous"}, models.DEPENDENCE) == (1, 5)


@pytest.mark.parametrize(
    ("cpc", "needed", "neighbours"),
    [
        ("working_conditions", 4, "organisation interface available_time time_of_day training"),
        ("simultaneous_goals", 2, "working_conditions interface procedures"),
        ("available_time", 4, "working_conditions interface procedures simultaneous_goals time_of_day"),
        ("crew_collaboration", 2, "organisation training"),
    ],
)
def test_a_neutral_cpc_follows_from_so_many_of_its_neighbours(cpc, needed, neighbours):
    for worst in product((False, True), repeat=len(neighbours.split())):
        given = {own: list(CPCS[own])[-1] for own, is_so in zip(neighbours.split(), worst, strict=True) if is_so}
        assert models.counts(given, {cpc: models.DEPENDENCE[cpc]}) == (0, len(given) + (len(given) >= needed))


def test_dependence_improves_too_and_moves_only_what_is_neutral():
    good = {"organisation": "very_efficient", "training": "high_experience"}
    assert models.counts(good, models.DEPENDENCE) == (3, 0)
    assert models.counts(good | {"crew_collaboration": "deficient"}, models.DEPENDENCE) == (2, 1)


def test_simultaneous_goals_never_improve():
    assert models.counts({"interface": "supportive", "procedures": "appropriate"}, models.DEPENDENCE) == (2, 0)


@pytest.mark.parametrize(
    ("cpc", "scores", "from_the_worst"),
    [
        ("training", (10, 40, 60, 90), [(1, 0, 0, 0), (0, 1, 1, 0), (0, 0, 0, 1)]),
        (
            "interface",
            (10, 30, 40, 60, 70, 90),
            [(1, 0, 0, 0, 0, 0), (0, 1, 1, 0, 0, 0), (0, 0, 0, 1, 1, 0), (0, 0, 0, 0, 0, 1)],
        ),
    ],
)
def test_the_sets_of_zhao_et_al(cpc, scores, from_the_worst):
    for score in range(0, 101, 5):
        expected = [np.interp(score, scores, heights) for heights in reversed(from_the_worst)]
        assert list(models.score_memberships(cpc, score).values()) == approx(expected)


def test_a_weight_is_the_mean_by_membership_whatever_those_sum_to():
    assert models.fuzzy("I2", {"training": {"high_experience": 0.1, "inadequate": 0.3}}) == approx(0.01 * 1.55 / 0.4)


def test_each_model_is_chosen_by_its_name():
    given = "I2", {"training": "inadequate"}, {"training": {"high_experience": 1}}, (5, 1)
    found = [models.cfp(model, *given) for model in ("extended", "fuzzy", "basic", "regression")]
    assert found == approx([0.05, 0.005, 0.0094, 0.013246], abs=5e-7)


@given(st.sampled_from(models.SCORED_CPCS), st.floats(0, 100))
def test_a_scores_memberships_sum_to_one(cpc, score):
    assert sum(models.score_memberships(cpc, score).values()) == approx(1)


@given(failures, levels)
def test_the_fuzzy_model_on_whole_levels_is_the_extended_one(failure, levels):
    assert models.fuzzy(failure, {cpc: {level: 1} for cpc, level in levels.items()}) == extended(failure, levels)


@given(failures, st.sampled_from(models.SCORED_CPCS), st.floats(0, 100), st.floats(0, 100))
def test_a_higher_score_never_raises_the_probability(failure, cpc, a, b):
    low, high = (models.fuzzy(failure, {cpc: models.score_memberships(cpc, score)}) for score in sorted((a, b)))
    assert high <= low + 1e-12


def test_therps_five_levels_of_dependence():
    found = [models.given_an_error(0.1, level) for level in ("zero", "low", "moderate", "high", "complete")]
    assert found == approx([0.1, 2.9 / 20, 1.6 / 7, 0.55, 1])
