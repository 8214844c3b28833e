"""What a model of an operator is built on. The built-in models use nothing more than a researcher's can."""

from collections.abc import Generator, Iterable
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

from cosim.kit import Extension, Preparing, Process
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

    def failure_probability(self, situation: Situation) -> float:
        """The probability that this alarm, or this task of restoration, is not handled."""
        raise NotImplementedError(f"{type(self).__name__} must define failure_probability(self, situation)")

    def risks(self, situation: Situation) -> Iterable[Risk]:
        """For `gate: per_step`: each is drawn in turn."""
        return [Risk("the task", self.failure_probability(situation))]


class Console(Protocol):
    """One attempt at one alarm, by what the MTU shows."""

    @property
    def is_open(self) -> bool:
        """Whether the alarm still stands, and is still this operator's."""

    @property
    def open_alarms(self) -> int: ...

    @property
    def loading_percent(self) -> float: ...

    @property
    def time_left_s(self) -> float: ...

    def situation(self) -> Situation:
        """As it is perceived at this moment."""

    def wait(self, seconds: float) -> Generator[Any, Any, bool]:
        """With `yield from`. It ends early if the alarm does, and tells whether that is still open."""

    def plan(self, *, for_neighbour: bool = False) -> Plan | None:
        """The remedy that would be sent now: for the alarm's branch, or by mistake for its neighbour."""

    def send(self, *, for_neighbour: bool = False) -> Process:
        """With `yield from`. It ends when the picture shows what the remedy did."""

    def draw(self, key: str) -> float:
        """A uniform number, of which the high values are to mean an error. It is 0 where `explain` spares that."""

    def err(self, description: str) -> None:
        """Logs an error that the latest draw has made."""


class Conductor(Cognition, Preparing):
    """A cognition that works through each alarm step by step, in place of one draw and one response time."""

    def conduct(self, console: Console) -> Process:
        """A generator. If it ends without having sent the remedy, the alarm is left standing."""
        raise NotImplementedError(f"{type(self).__name__} must define conduct(self, console)")

    def failure_probability(self, situation: Situation) -> float:
        """It is logged with each assessment, and decides only the tasks of restoration."""
        return 0.0


class Infallible(Cognition):
    """Never errs, but still takes time. Neither a handover nor an advisor can make it err."""

    def failure_probability(self, situation: Situation) -> float:
        return 0.0


Perfect = Infallible  # the `perfect` operator


class Unattended(Cognition):
    """An empty control room."""

    attends = False

    def failure_probability(self, situation: Situation) -> float:
        return 1.0
