import math
from itertools import product

import numpy as np
import pytest

from cosim.hra.fuzzy import FuzzySet, FuzzySystem, Rule, falling, gaps, memberships, rising, strongest, triangle


def test_shoulders_stay_flat_however_far_out():
    sets = {"low": falling(-3, 1), "middle": triangle(-3, 1, 2), "high": rising(1, 2)}
    found = [list(memberships(sets, x).values()) for x in (-math.inf, -1e9, 0, 1.25, 1e9, math.inf)]
    assert found == [[1, 0, 0], [1, 0, 0], [0.25, 0.75, 0], [0, 0.75, 0.25], [0, 0, 1], [0, 0, 1]]


def test_only_a_tie_within_rounding_goes_to_the_worse_set():
    assert strongest({"only": 0.2}) == "only"
    assert strongest({"good": 0.5, "bad": 0.5 - 1e-9}) == "bad"
    assert strongest({"good": 0.5, "bad": 0.499}) == "good"
    assert strongest({"good": 0.2, "fair": 0.4, "bad": 0.4}) == "bad"


def test_the_centroid_is_that_of_a_fine_sum_for_any_shapes():
    random, x = np.random.default_rng(1), np.arange(0.00025, 10, 0.0005)
    inputs = {name: {"true": rising(0, 1)} for name in "abc"}
    for _ in range(60):
        # Whole corners make edges upright or parallel now and then, and some sets reach beyond the range.
        output = {name: FuzzySet(*np.sort(random.integers(-1, 12, 4)).tolist()) for name in "ab"}
        output["c"] = triangle(1, 4, 6)
        heights = dict(zip("abc", np.clip(random.uniform((-0.3, -0.3, 0.1), 1.3), 0, 1), strict=True))
        system = FuzzySystem(inputs, output, (0, 10), tuple(Rule({name: "true"}, name) for name in "abc"))
        joined = np.max([np.minimum(np.interp(x, output[n], (0, 1, 1, 0)), heights[n]) for n in "abc"], axis=0)
        assert system.infer(heights).score == pytest.approx(np.average(x, weights=joined), abs=1e-6)


def test_a_gap_in_the_rules_is_an_error_and_never_the_previous_answer():
    box = FuzzySet(2, 2, 3, 3)
    output = {"box": box, "of no rule": rising(5, 6)}
    system = FuzzySystem({"x": {"low": triangle(0, 1, 2)}}, output, (0, 10), (Rule({"x": "low"}, "box"),))
    assert system.infer({"x": 1.5}).score == pytest.approx(2.5)
    with pytest.raises(ValueError, match="no rule fires"):
        system.infer({"x": 5})


def fire(inputs, rules, values):
    """The rules that hold for the inputs that have a value, whatever the others are."""

    def holds(shape, x):
        return shape.a < x < shape.d or shape.b <= x <= shape.c

    return [rule for rule in rules if all(holds(inputs[n][rule.when[n]], values[n]) for n in rule.when.keys() & values)]


def test_gaps_are_found_exactly_where_a_scan_finds_one():
    random, ranges, verdicts = np.random.default_rng(2), {"x": (0, 4), "y": (1, math.inf)}, []
    scan = [{"x": x, "y": y} for x, y in product(np.arange(0, 4.1, 0.5), [*np.arange(1, 6.1, 0.5), 1e9])]

    def sets():
        a, b, c, d = np.sort(random.integers(-1, 6, 4)).tolist()
        return {"low": falling(a, b), "middle": FuzzySet(*sorted(random.integers(-1, 6, 4))), "high": rising(c, d)}

    for _ in range(80):
        inputs = {"x": sets(), "y": sets()}
        whens = [{"x": own} for own in inputs["x"]] + [{"y": own} for own in inputs["y"]]
        whens += [{"x": x, "y": y} for x, y in product(inputs["x"], inputs["y"])]
        rules = [Rule(when, "any") for when in whens if random.random() < 0.6]
        found = list(gaps(inputs, rules, ranges))
        for gap in found:
            assert not fire(inputs, rules, gap)
            assert all(ranges[name][0] <= value <= ranges[name][1] for name, value in gap.items())
        verdicts.append(bool(found))
        assert found or all(fire(inputs, rules, values) for values in scan)
    assert 10 < sum(verdicts) < 70


@pytest.mark.parametrize(
    ("sets", "high", "gap"),
    [
        ([falling(1, 2), rising(2, 3)], 9, 2),  # a single point
        ([falling(4, 4), rising(6, 6)], 9, 5),  # between upright edges
        ([rising(0, 1)], 9, 0),  # the range's ends
        ([falling(1, 9)], 9, 9),
        ([falling(3, 3)], math.inf, 5),  # a value that can be told, not infinity
    ],
)
def test_a_gap_is_told_by_a_value_inside_it(sets, high, gap):
    named = {str(number): shape for number, shape in enumerate(sets)}
    assert list(gaps({"x": named}, [Rule({"x": name}, "any") for name in named], {"x": (0, high)})) == [{"x": gap}]
