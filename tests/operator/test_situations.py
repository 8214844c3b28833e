"""What a run tells a model of cognition, and what INTENT makes of it."""

import math
from statistics import NormalDist

import pytest
from support import feeders, of_kind, play, two_lines

import cosim
from cosim_agents import Cognition, Situation
from cosim_agents.operator.intent import Intent


class Witness(Cognition):
    def failure_probability(self, situation):
        self.record(situation.task, situation.simultaneous_goals)
        return float(situation.task == "alarm")  # so that each alarm stays open


@pytest.mark.parametrize("alarms", [0, 1, 2])
def test_a_task_of_restoration_is_one_more_goal_than_the_open_alarms(tmp_path, alarms):
    events = [{"outage": f"1-{3 + n}#1"} for n in range(alarms)] + [{"outage": "1-2#1", "duration": "2min"}]
    scenario = two_lines(
        grid=feeders(tmp_path, [50, 130, 130]), events=events, duration="15min", operator={"cognition": Witness}
    )
    goals = [(event.detail, event.value) for event in of_kind(play({**scenario, "restoration": True}), "record")]
    assert goals == [*[("alarm", alarms)] * alarms, ("reclose", alarms + 1)]


def test_a_stored_run_with_fuzzy_rules_of_its_own_can_be_run_again():
    system = {
        "inputs": {"hour": {"any": {"falling": [30, 40]}}},
        "rules": [{"if": {"hour": "any"}, "then": "deficient"}],
    }
    results = cosim.run(two_lines(operator={"fuzzy": {"organisation": system}}), runs=1)
    assert "organisation=deficient" in cosim.rerun(results, 0).set_index("kind").detail["assessment"]


def by_equation_4(lower, upper, composite):
    return math.sqrt(lower * upper) * (upper / lower) ** (NormalDist().inv_cdf((500 - composite) / 400) / 3.29)


@pytest.mark.parametrize(
    ("fields", "stress", "workload"),
    [
        ({"time_left_s": math.inf}, 5, 5),
        ({"time_left_s": 1200}, 5, 5),
        ({"time_left_s": 900}, 4, 5),
        ({"time_left_s": 300}, 2, 5),
        ({"time_left_s": 0}, 1, 5),
        ({"time_left_s": 900, "stress": 0.5}, 3, 5),
        ({"time_left_s": 300, "stress": 0.5}, 2, 5),
        ({"simultaneous_goals": 2}, 5, 4),
        ({"simultaneous_goals": 5}, 5, 1),
        ({"simultaneous_goals": 9}, 5, 1),
    ],
)
def test_intents_stress_follows_the_last_twenty_minutes_and_its_workload_the_alarms(fields, stress, workload):
    # Error 10 weighs stress 12, workload 10 and the rest 79. Error 13 weighs them 10, 9 and 81.
    *_, wrong_response = Intent().risks(Situation(**fields))
    assert wrong_response.probability == pytest.approx(by_equation_4(0.0039, 0.22, 12 * stress + 10 * workload + 237))
    in_restoration = Intent().failure_probability(Situation(task="reclose", **fields))
    assert in_restoration == pytest.approx(by_equation_4(0.001, 0.032, 10 * stress + 9 * workload + 243))


@pytest.mark.parametrize(
    ("fields", "errors"),
    [
        ({"loading_percent": 109.9}, "3 missed, 12 wrong_branch"),
        ({"loading_percent": 110, "hours_on_shift": 7.9}, "4 missed, 12 wrong_branch"),
        ({"simultaneous_goals": 2, "waiting_alarms": 1}, "4 missed, 9 wrong_branch, 14 wrong_priority"),
        ({"simultaneous_goals": 3, "colleagues": 1}, "4 missed, 9 wrong_branch, 17 delay"),
        ({"simultaneous_goals": 4}, "4 missed, 9 wrong_branch, 18 inadequate_plan"),
        ({"hours_on_shift": 8, "stale_share": 0.01}, "4 missed, 12 wrong_branch, 19 delay, 15 inadequate_plan"),
    ],
)
def test_which_of_intents_errors_fit_the_moment(fields, errors):
    risks = list(Intent().risks(situation := Situation(**fields)))
    assert ", ".join(f"{r.name.split()[-1][:-1]} {r.consequence}" for r in risks) == f"{errors}, 10 wrong_object"
    assert 1 - Intent().failure_probability(situation) == pytest.approx(math.prod(1 - r.probability for r in risks))
