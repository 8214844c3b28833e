import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from cosim.hra.intent import ERRORS, FACTORS, WEIGHTS, composite, probability

PRINTED_ERROR_FACTORS = (35, 16, 6, 8, 12, 5, 10, 7, 4, 8, 4, 5, 6, 10, 2, 8, 8, 10, 2, 3)


def test_the_papers_worked_example():
    ratings = dict(zip(FACTORS, (2, 3, 2, 3, 2, 2, 4, 4, 2, 3, 2), strict=True))
    assert composite(WEIGHTS[4], ratings) == 257
    assert probability(6, 257) == approx(0.011477, abs=5e-7)


def test_the_bounds_fit_the_printed_error_factors_but_for_error_18():
    factors = {error: round(math.sqrt(own.upper / own.lower)) for error, own in ERRORS.items()}
    assert [error for error in ERRORS if factors[error] != PRINTED_ERROR_FACTORS[error - 1]] == [18]


def test_each_error_has_eleven_weights_that_sum_to_about_100():
    assert list(WEIGHTS) == list(ERRORS) == list(range(1, 21))
    assert all(len(row) == 11 and 98 <= sum(row) <= 102 for row in WEIGHTS.values())


@pytest.mark.parametrize("error", ERRORS)
def test_the_bounds_are_the_5th_and_95th_percentiles(error):
    _, lower, upper = ERRORS[error]
    expected = [upper, upper, math.sqrt(lower * upper), lower, lower]
    assert [probability(error, score) for score in (98, 120, 300, 480, 510)] == approx(expected, rel=1e-3)


@pytest.mark.parametrize(("score", "z"), [(140, 1.281552), (200, 0.674490), (400, -0.674490), (460, -1.281552)])
def test_equation_4_between_the_bounds(score, z):
    # Error 7 has the bounds 0.0012 and 0.12. The quantiles are those of 90, 75, 25 and 10 %.
    assert probability(7, score) == approx(0.012 * 100 ** (z / 3.29), rel=1e-5)


def test_a_row_of_another_length_is_refused():
    with pytest.raises(ValueError, match="shorter"):
        composite(WEIGHTS[1][:10], dict.fromkeys(FACTORS, 3))


@given(st.integers(1, 20), st.floats(98, 510), st.floats(0, 400))
def test_better_ratings_never_raise_the_probability(error, score, gain):
    assert ERRORS[error].lower <= probability(error, score + gain) <= probability(error, score) <= ERRORS[error].upper
