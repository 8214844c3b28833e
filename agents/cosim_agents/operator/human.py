"""The default parts of Nan and Kröger's layered human. Their paper gives no numbers: ours are assumptions."""

import math
from dataclasses import replace
from typing import Annotated

from pydantic import Field

import cosim_agents
from cosim.kit import written
from cosim_agents import Delay, Duration, Layer, Plan, Situation

Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
FLOOD_BEGINS_ABOVE, FLOOD_ENDS_BELOW = 10, 5  # alarms in ten minutes, by ISA-18.2


class Sensing(Layer):
    """An alarm takes a moment to be noticed, and far longer in a flood."""

    class Parameters(cosim_agents.Parameters):
        delay: Delay = written(10)
        delay_in_flood: Delay = written(2 * 60)

    flooded = False

    def notice_delay_s(self, situation: Situation) -> float:
        self.flooded = situation.recent_alarms > (FLOOD_ENDS_BELOW - 1 if self.flooded else FLOOD_BEGINS_ABOVE)
        return float((self.parameters.delay_in_flood if self.flooded else self.parameters.delay).draw(self.stream))


class Physical(Layer):
    """Fatigue grows with the square of the hours on shift. It makes errors likelier, and work slower."""

    class Parameters(cosim_agents.Parameters):
        exhausted_after: Annotated[Duration, Field(gt=0)] = 12 * 3600
        error_factor: Positive = 2.0  # when exhausted
        time_factor: Positive = 1.3

    def perceive(self, situation: Situation) -> Situation:
        self.record(
            "fatigue", fatigue := min(3600 * situation.hours_on_shift / self.parameters.exhausted_after, 1) ** 2
        )
        return replace(situation, fatigue=fatigue)

    def error_factor(self, situation: Situation) -> float:
        return float(self.parameters.error_factor**situation.fatigue)

    def response_time_s(self, seconds: float, situation: Situation) -> float:
        return float(seconds * self.parameters.time_factor**situation.fatigue)


class Emotional(Layer):
    """Stress grows with the alarms of the last ten minutes, beyond the first. It makes errors likelier."""

    class Parameters(cosim_agents.Parameters):
        alarms_for_half_stress: Positive = 4.0
        error_factor: Positive = 3.0  # at full stress

    def perceive(self, situation: Situation) -> Situation:
        self.record(
            "stress",
            stress := 1 - 0.5 ** (max(situation.recent_alarms - 1, 0) / self.parameters.alarms_for_half_stress),
        )
        return replace(situation, stress=stress)

    def error_factor(self, situation: Situation) -> float:
        return float(self.parameters.error_factor**situation.stress)


class Social(Layer):
    """Nobody likes to cut off customers on their own authority: an operator who is alone rings someone first."""

    class Parameters(cosim_agents.Parameters):
        approval_time: Delay = written(3 * 60)

    def command_delay_s(self, plan: Plan, situation: Situation) -> float:
        must_ask = plan.shed_mw > 0 and not situation.colleagues
        return float(self.parameters.approval_time.draw(self.stream)) if must_ask else 0.0


class Perception(Layer):
    """The time left is misjudged by a lognormal factor, which carries into the CPC of available time."""

    class Parameters(cosim_agents.Parameters):
        sigma: Positive = 0.3

    def perceive(self, situation: Situation) -> Situation:
        return replace(situation, time_left_s=situation.time_left_s * self.stream.lognormal(0, self.parameters.sigma))


class Rules(Layer):
    """A standing order: a slight overload is watched for a while before anything is done about it."""

    class Parameters(cosim_agents.Parameters):
        slight_percent: Positive = 102.0
        watch_time: Delay = written(5 * 60)  # but no more than half the time left

    def notice_delay_s(self, situation: Situation) -> float:
        slight = situation.loading_percent < self.parameters.slight_percent
        return float(min(self.parameters.watch_time.draw(self.stream), situation.time_left_s / 2)) if slight else 0.0


class Memory(Layer):
    """Only a few alarms are kept in mind. One more is forgotten until the operator next reads down the list."""

    class Parameters(cosim_agents.Parameters):
        capacity: Annotated[int, Field(ge=1)] = 4
        forgotten_for: Delay = written(10 * 60)

    def notice_delay_s(self, situation: Situation) -> float:
        is_full = situation.waiting_alarms >= self.parameters.capacity
        return float(self.parameters.forgotten_for.draw(self.stream)) if is_full else 0.0


class Experience(Layer):
    """Work gets faster by a power of the years in the job. The scenario's response time is for five years."""

    class Parameters(cosim_agents.Parameters):
        years: Positive = 10.0
        exponent: Positive = 0.2

    def response_time_s(self, seconds: float, situation: Situation) -> float:
        return float(seconds * (self.parameters.years / 5) ** -self.parameters.exponent)


class Learning(Layer):
    """Each overload that is relieved makes errors rarer for the rest of the shift, down to a floor."""

    class Parameters(cosim_agents.Parameters):
        factor_per_alarm: Positive = 0.85
        least_factor: Positive = 0.5

    relieved = 0

    def learn(self, situation: Situation, relieved: bool) -> None:
        self.relieved += relieved

    def error_factor(self, situation: Situation) -> float:
        return float(max(self.parameters.factor_per_alarm**self.relieved, self.parameters.least_factor))


class Analysis(Layer):
    """Seeing how several overloads hang together takes longer, by the logarithm of their number."""

    class Parameters(cosim_agents.Parameters):
        time_per_doubling: Delay = written(30)

    def response_time_s(self, seconds: float, situation: Situation) -> float:
        doublings = math.log2(situation.simultaneous_goals)
        return float(seconds + self.parameters.time_per_doubling.draw(self.stream) * doublings)


class Behaviour(Layer):
    """The highest loading draws attention first, though another branch may have less time left."""

    def priority(self, situation: Situation) -> float:
        return situation.loading_percent


class Action(Layer):
    """Each unit and each load of a remedy is entered by hand."""

    class Parameters(cosim_agents.Parameters):
        time_per_move: Delay = written(5)

    def command_delay_s(self, plan: Plan, situation: Situation) -> float:
        return math.fsum(self.parameters.time_per_move.draw(self.stream) for _ in range(plan.moves))
