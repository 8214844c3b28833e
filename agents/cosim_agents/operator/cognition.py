"""What a model of an operator is built on. The built-in models use nothing more than a researcher's can."""

from collections.abc import Iterable
from typing import ClassVar, Literal, NamedTuple

from cosim.kernel.extension import Extension
from cosim_agents.operator.situation import Situation

Consequence = Literal["missed", "wrong_branch", "delay", "wrong_priority", "inadequate_plan", "wrong_object"]


class Risk(NamedTuple):
    """One way in which the handling of an alarm can fail."""

    name: str  # keys its draw, and names it in the log
    probability: float
    consequence: Consequence = "missed"


class Plan(NamedTuple):
    """A remedy that is about to be sent."""

    redispatch_mw: float
    shed_mw: float
    moves: int  # units and loads


class Layer(Extension):
    """A part of the layered human. Override any of these; each operator of each shift has an instance of its own."""

    def notice_delay_s(self, situation: Situation) -> float:
        """How long a new alarm goes unnoticed or unheeded. The parts' delays add up."""
        return 0.0

    def priority(self, situation: Situation) -> float:
        """The waiting alarm with the highest sum is taken first, and among equals the most urgent."""
        return 0.0

    def perceive(self, situation: Situation) -> Situation:
        """The situation as the later parts and the cognition get it. Change it with `dataclasses.replace`."""
        return situation

    def error_factor(self, situation: Situation) -> float:
        """Multiplies each probability of failure."""
        return 1.0

    def response_time_s(self, seconds: float, situation: Situation) -> float:
        """The time from taking up an alarm to having a plan, given the time so far."""
        return seconds

    def command_delay_s(self, plan: Plan, situation: Situation) -> float:
        """The time from having a plan to sending it. The parts' delays add up."""
        return 0.0

    def learn(self, situation: Situation, relieved: bool) -> None:
        """Called when the picture shows what a remedy did."""


class Cognition(Layer):
    """A model of how likely an operator is to fail. It may also override anything that a `Layer` can."""

    attends: ClassVar[bool] = True  # whether anybody takes up alarms at all
    always_per_step: ClassVar[bool] = False  # whether `risks` decides, whatever the scenario's gate
    _infallible: ClassVar[bool] = False  # neither a handover nor an advisor can make it err

    def failure_probability(self, situation: Situation) -> float:
        """The probability that this alarm, or this task of restoration, is not handled."""
        raise NotImplementedError(f"{type(self).__name__} must define failure_probability(self, situation)")

    def risks(self, situation: Situation) -> Iterable[Risk]:
        """For `gate: per_step`: each is drawn in turn."""
        return [Risk("the task", self.failure_probability(situation))]


class Perfect(Cognition):
    """Never errs, but still takes time."""

    _infallible = True

    def failure_probability(self, situation: Situation) -> float:
        return 0.0


class Unattended(Cognition):
    """An empty control room."""

    attends = False

    def failure_probability(self, situation: Situation) -> float:
        return 1.0
