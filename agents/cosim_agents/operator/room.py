"""What the operators of a control room share: the work on each alarm, and the clock of their shifts."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cosim.engine.simulation import Simulation
from cosim.kernel.clock import Phase, Timer
from cosim_agents.operator.situation import Situation
from cosim_agents.scada.mtu import Alarm

if TYPE_CHECKING:
    from cosim_agents.operator.agent import Operator


@dataclass(eq=False)
class Work:
    """One attempt at an alarm, from its assessment on."""

    owner: "Operator"
    situation: Situation
    cfp: float
    cause: int  # of what follows from it: the assessment, or the latest error that was not caught
    errors: set[str] = field(default_factory=set)  # the consequences that are still to come
    abandoned: bool = False  # an error has left the alarm standing
    postponed: bool = False
    stuck_at: int | None = None  # the MTU's layout in which nothing more could be done


@dataclass(eq=False)
class Case:
    """What the room knows of an open alarm."""

    alarm: Alarm
    cause: int  # of its next assessment
    heeded_s: dict["Operator", float] = field(default_factory=dict)  # from when each operator has it in mind
    advice: tuple[str, bool] | None = None
    work: Work | None = None


class Room:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._shifts = simulation, simulation.settings.operator.shifts
        self.crew: list[Operator] = []
        self.cases: dict[Alarm, Case] = {}
        self._next_shift: Timer | None = None

    def update(self) -> None:
        """Follows the MTU's list, and has everybody look."""
        sim = self._simulation
        if self.cases or sim.mtu.alarms:
            self.cases = {alarm: case for alarm, case in self.cases.items() if alarm.is_open}
            for alarm in (alarm for alarm in sim.mtu.alarms.values() if alarm not in self.cases):
                case = self.cases[alarm] = Case(alarm, alarm.event)
                for operator in (operator for operator in self.crew if alarm.branch in operator.post.branches):
                    operator.hear(case)
            if self._shifts and self.cases and self._next_shift is None:
                self._next_shift = sim.clock.at(self.shift()[1], Phase.OPERATOR, self._hand_over)
        for operator in self.crew:
            operator.look()

    def shift(self) -> tuple[float, float]:
        """When the present shift began and when it ends, in the run's time."""
        sim = self._simulation
        if self._shifts is None:
            return -3600 * sim.settings.operator.hours_on_shift, math.inf
        midnight_s = (sim.start_s + sim.clock.now_s) // 86400 * 86400 - sim.start_s
        starts_s = [midnight_s + day_s + start_s for day_s in (-86400, 0, 86400) for start_s in self._shifts.starts]
        return max(s for s in starts_s if s <= sim.clock.now_s), min(s for s in starts_s if s > sim.clock.now_s)

    def handover_left_s(self) -> float:
        shifts = self._shifts
        return max(self.shift()[0] + shifts.handover_time - self._simulation.clock.now_s, 0.0) if shifts else 0.0

    def _hand_over(self) -> None:
        assert self._shifts is not None
        sim, self._next_shift = self._simulation, None
        for case in self.cases.values():
            case.work, name = None, case.alarm.name
            owner = next(iter(case.heeded_s), None)
            if owner is None or owner.mind.cognition._infallible:
                case.cause = sim.log.add("handover", name, case.alarm.event, 0.0)
                continue
            case.cause = sim.log.add("handover", name, case.alarm.event, self._shifts.handover_loss)
            if sim.dice.happens(self._shifts.handover_loss, "handover", name, sim.settings.sampling.error_boost):
                error = owner.error(name, case.cause, self._shifts.handover_loss, "missed: handover")
                case.work = Work(owner, Situation(), self._shifts.handover_loss, error)
                owner.abandon(case, case.work)
        self.update()
