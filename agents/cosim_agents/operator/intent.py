"""The `intent` operator: those of INTENT's errors that fit the moment change the decision."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, NamedTuple

from pydantic import Field

import cosim_agents
from cosim.kit import Number, OneOf, Whole, intent
from cosim_agents import Cognition, Consequence, Risk, Situation


class Fit(NamedTuple):
    consequence: Consequence
    applies: Callable[[Situation], bool]


# An assumption: when each error can occur in a control room, and what it does. In the order of the task.
FITS = {
    3: Fit("missed", lambda now: now.loading_percent < 110),
    4: Fit("missed", lambda now: now.loading_percent >= 110),
    9: Fit("wrong_branch", lambda now: now.simultaneous_goals > 1),
    12: Fit("wrong_branch", lambda now: now.simultaneous_goals == 1),
    14: Fit("wrong_priority", lambda now: now.waiting_alarms > 0),
    17: Fit("delay", lambda now: now.colleagues > 0),
    19: Fit("delay", lambda now: now.hours_on_shift >= 8),
    15: Fit("inadequate_plan", lambda now: now.stale_share > 0),
    18: Fit("inadequate_plan", lambda now: now.simultaneous_goals >= 4),
    10: Fit("wrong_object", lambda now: True),
}
Row = Annotated[Whole, Field(ge=1, le=20)]


class Intent(Cognition):
    always_per_step = True

    class Parameters(cosim_agents.Parameters):
        ratings: dict[Annotated[str, OneOf(intent.FACTORS)], Annotated[Number, Field(ge=1, le=5)]] = Field(default={})
        errors: tuple[Annotated[int, OneOf(FITS)], ...] = tuple(FITS)
        weights: dict[Row, Row] = Field(default={})  # by error, another row of weights than its own

    def risks(self, situation: Situation) -> Iterator[Risk]:
        for error, (consequence, applies) in FITS.items():
            if error in self.parameters.errors and applies(situation):
                name = f"{intent.ERRORS[error].meaning} (error {error})"
                yield Risk(name, self._probability(error, situation), consequence)

    def failure_probability(self, situation: Situation) -> float:
        """A task of restoration fails where the right action is taken in the wrong state of the grid."""
        if situation.task != "alarm":
            return self._probability(13, situation)
        return 1 - math.prod(1 - risk.probability for risk in self.risks(situation))

    def _probability(self, error: int, situation: Situation) -> float:
        pressure = max(situation.stress, 1 - situation.time_left_s / 1200)
        from_the_run = {"stress": 5 - 4 * pressure, "workload": max(6 - situation.simultaneous_goals, 1)}
        ratings = dict.fromkeys(intent.FACTORS, 3.0) | from_the_run | self.parameters.ratings
        weights = intent.WEIGHTS[self.parameters.weights.get(error, error)]
        return intent.probability(error, intent.composite(weights, ratings))
