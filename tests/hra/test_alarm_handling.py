import math

import numpy as np
import pytest
from skfuzzy import control, trapmf

from cosim.hra.alarm_handling import (
    AVAILABLE_TIME,
    available_time,
    goals_memberships,
    interface_level,
    time_of_day_level,
)
from cosim.hra.fuzzy import memberships, strongest


@pytest.mark.parametrize(
    ("sets", "corners"),
    [
        (AVAILABLE_TIME.inputs["time_left_min"], {"insufficient": 6, "sufficient": 10, "more_sufficient": 16}),
        (
            AVAILABLE_TIME.inputs["simultaneous_goals"],
            {"fewer_than_capacity": 1, "matching_capacity": 3, "more_than_capacity": 5},
        ),
        (AVAILABLE_TIME.output, {"continuously_inadequate": 2, "temporarily_inadequate": 4, "adequate": 6}),
    ],
)
def test_each_set_is_one_at_its_corner_and_zero_at_the_next(sets, corners):
    for x in np.arange(0, 20, 0.5):
        expected = {name: np.interp(x, list(corners.values()), [own == name for own in corners]) for name in corners}
        assert memberships(sets, x) == pytest.approx(expected)


def test_table_5():
    found = [[available_time(60 * minutes, goals).level for goals in (1, 3, 5)] for minutes in (6, 10, 16)]
    short = "temporarily_inadequate"
    assert found == [[short, short, "continuously_inadequate"], *[["adequate", "adequate", short]] * 2]


def test_the_score_runs_from_0_to_10():
    # The centroid of a shoulder 2 wide and its slope 2 wide; and of one 4 wide with the same slope.
    assert available_time(0, 9).score == pytest.approx((2 * 1 + 1 * (2 + 2 / 3)) / 3)
    assert available_time(math.inf, 0).score == pytest.approx((1 * (6 - 2 / 3) + 4 * 8) / 5)


@pytest.mark.parametrize(
    ("minutes", "goals", "score", "level"), [(12, 2, 7.242, "adequate"), (5, 4, 2.758, "continuously_inadequate")]
)
def test_the_papers_two_examples(minutes, goals, score, level):
    inferred = available_time(minutes * 60, goals)
    assert (round(inferred.score, 3), inferred.level) == (score, level)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_scores_equal_those_of_scikit_fuzzys_control_api():
    def variable(kind, name, sets, universe):
        made = kind(universe, name)
        for level, shape in sets.items():
            made[level] = trapmf(universe, list(shape))
        return made

    inputs = {n: variable(control.Antecedent, n, sets, np.arange(0, 31)) for n, sets in AVAILABLE_TIME.inputs.items()}
    output = variable(control.Consequent, "score", AVAILABLE_TIME.output, np.linspace(0, 10, 1001))
    time_left, goals = inputs.values()
    rules = [
        control.Rule(time_left[when["time_left_min"]] & goals[when["simultaneous_goals"]], output[then])
        for when, then, _ in AVAILABLE_TIME.rules
    ]
    oracle = control.ControlSystemSimulation(control.ControlSystem(rules))
    for minutes, alarms in np.random.default_rng(1).uniform((0, 0), (25, 7), (40, 2)):
        oracle.inputs({"time_left_min": minutes, "simultaneous_goals": alarms})
        oracle.compute()
        assert available_time(minutes * 60, alarms).score == pytest.approx(oracle.output["score"], abs=1e-4)


def test_where_two_sets_tie_the_worse_level_holds():
    levels = ["fewer_than_capacity", "matching_capacity", "matching_capacity", "more_than_capacity"]
    assert [strongest(goals_memberships(alarms)) for alarms in (1, 2, 3, 4)] == levels


def test_the_clock_and_scadas_health_give_levels():
    assert [time_of_day_level(hour) for hour in (7.99, 8, 19.99, 20)] == ["night", "day", "day", "night"]
    levels = ["supportive", "adequate", "adequate", "tolerable", "tolerable", "inappropriate", "inappropriate"]
    assert [interface_level(share) for share in (0, 0.001, 0.1, 0.101, 0.3, 0.301, 1)] == levels
