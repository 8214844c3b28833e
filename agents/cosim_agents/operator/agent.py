"""An operator: takes one alarm at a time, most urgent first, and knows only what the MTU shows."""

import math
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

import simpy

from cosim.engine.agent import Agent
from cosim.engine.simulation import Simulation
from cosim.hra.error_models import given_an_error
from cosim.kernel.clock import Phase, Process
from cosim_agents.operator.cognition import Risk
from cosim_agents.operator.handling import handle
from cosim_agents.operator.mind import Mind
from cosim_agents.operator.restoration import Restoration, Task
from cosim_agents.operator.room import Case, Room, Work
from cosim_agents.operator.situation import DYNAMIC_CPCS, Situation


class Operator(Agent):
    """The first one opens the control room, and brings in the rest of the crew."""

    def __init__(self, model: Simulation, room: Room | None = None) -> None:
        super().__init__(model)
        self.room = room or Room(model)
        self.post = model.world.setup.posts[len(self.room.crew)]
        self.room.crew.append(self)
        self.attends: bool = model.world.plug_ins[self.post.cognition].cls.attends
        self._mind: tuple[float, Mind] | None = None  # with the start of its shift
        self._busy = False
        self._news: simpy.Event | None = None
        first = not any(operator.attends for operator in self.room.crew[:-1])
        self._restoration = Restoration(self) if model.settings.restoration.enabled and first else None
        if room is None:
            for _ in model.world.setup.posts[1:]:
                model.world.agents["operator"].create(model, "operator", model, self.room)
            if any(operator.attends for operator in self.room.crew):
                model.mtu.watchers.append(self.room.update)

    @property
    def mind(self) -> Mind:
        """Each shift brings a fresh one."""
        if self._mind is None or self._mind[0] != self.room.shift()[0]:
            self._mind = self.room.shift()[0], Mind(self.model, self.post)
        return self._mind[1]

    def hear(self, case: Case) -> None:
        sim = self.model
        if not self.attends:
            return
        if sim.advisor and case.advice is None:
            felt = self.impression(case)
            case.advice = sim.advisor.advise(
                case.alarm, replace(self.situation(case), stress=felt.stress, fatigue=felt.fatigue)
            )
        delay_s = self.mind.notice_delay_s(self.impression(case)) if self.mind.uses("notice_delay_s") else 0.0
        case.heeded_s[self] = sim.clock.now_s + delay_s - 1e-6
        if delay_s:
            sim.clock.after(delay_s, Phase.OPERATOR, self.look)

    def look(self) -> None:
        """Something has changed on the screens, or a crew has called."""
        if self._news is not None and not self._news.triggered:
            self._news.succeed()
        if self.attends and not self._busy and (self._waiting() or self._next_task()):
            self._busy = True
            self.model.clock.start(self._attend())

    def is_free(self) -> bool:
        return not self._waiting()

    def spend(self, seconds: float, worth_it: Callable[[], bool]) -> Generator[simpy.Event, Any, bool]:
        return self.wait_for(self.model.clock.after(seconds, Phase.OPERATOR), worth_it)

    def wait_for(self, event: simpy.Event, worth_it: Callable[[], bool]) -> Generator[simpy.Event, Any, bool]:
        """Waits, but only while that is worth it. Tells whether it still is."""
        while worth_it() and not event.processed:
            self._news = self.model.clock.env.event()
            yield event | self._news
        return worth_it()

    def situation(self, case: Case | None, task: str = "alarm", name: str = "") -> Situation:
        sim, mtu, post, crew = self.model, self.model.mtu, self.post, self.room.crew
        alarm = case.alarm if case else None
        sim.subject = (case.alarm.name, case.cause) if case else (name, None)
        # An alarm that several operators answer for counts in part for each.
        goals = sum(1 / sum(b in o.post.branches for o in crew if o.attends) for b in mtu.alarms if b in post.branches)
        in_mind = (c for c in self.room.cases.values() if c is not case and c.work is None and self in c.heeded_s)
        return Situation(
            task=task,
            alarm=alarm.name if alarm else name,
            loading_percent=float(mtu.picture.loading_percent[alarm.branch]) if alarm else 0.0,
            time_left_s=mtu.time_left_s(alarm) if alarm else math.inf,
            simultaneous_goals=max(math.ceil(goals - 1e-9) + (alarm is None), 1),
            waiting_alarms=sum(1 for _ in in_mind),
            recent_alarms=mtu.recent_alarms(),
            stale_share=mtu.stale_share,
            load_lost_mw=mtu.lost_mw,
            time_s=sim.clock.now_s,
            hour=sim.hour,
            hours_on_shift=(sim.clock.now_s - self.room.shift()[0]) / 3600,
            colleagues=len(crew) - 1 + (sim.settings.operator.supervisor is not None),
            prompted=case.advice[1] if case and case.advice else None,
            levels=post.levels,
            scores=post.scores,
            systems=post.systems,
        )

    def assess(self, situation: Situation, cause: int | None, case: Case | None = None) -> tuple[Work, list[Risk]]:
        """Assesses the conditions, and logs the probability that anything goes wrong."""
        sim, mind = self.model, self.mind
        situation = mind.perceive(situation)
        per_step = case is not None and (sim.settings.operator.gate == "per_step" or mind.cognition.always_per_step)
        risks = mind.risks(situation, per_step)
        if case and case.advice and not mind.cognition._infallible:
            risks = sim.advisor.influence(risks, *case.advice)
        cfp = risks[0].probability if len(risks) == 1 else 1 - math.prod(1 - risk.probability for risk in risks)
        assessed = dict.fromkeys((*DYNAMIC_CPCS, *situation.systems))
        levels = " ".join(f"{cpc}={situation.cpcs[cpc]}" for cpc in assessed)
        return Work(self, situation, cfp, self.log("assessment", situation.alarm, cause, cfp, levels)), risks

    def errs(self, work: Work, risk: Risk) -> int | None:
        """Draws for one risk, and returns the error if there is one."""
        sim, situation = self.model, work.situation
        stream = f"error {situation.task} {risk.name}".strip()
        if not sim.dice.happens(risk.probability, stream, situation.alarm, sim.settings.sampling.error_boost):
            return None
        step = risk.name or (situation.task if situation.task != "alarm" else "")
        return self.error(situation.alarm, work.cause, risk.probability, risk.consequence + f": {step}" * bool(step))

    def error(self, element: str, cause: int, probability: float | None, detail: str) -> int:
        """Logs the error that the latest draw has made."""
        event = self.log("operator_error", element, cause, probability, detail)
        self.model.removable[event] = self.model.dice.latest
        return event

    def abandon(self, case: Case, work: Work) -> None:
        """An error has left the alarm standing, and the operator thinks no more of it."""
        sim, keys = self.model, self.model.settings.operator
        work.abandoned = True
        sim.protection.blame(case.alarm.branch, work.cause)
        if keys.error_recovery != "none":
            sim.clock.after(keys.error_recovery_time, Phase.OPERATOR, self._recover, case, work)

    def log(self, kind: str, element: str, cause: int | None, value: float | None = None, detail: str = "") -> int:
        return self.model.log.add(kind, element, cause, value, detail, self.post.name)

    def impression(self, case: Case) -> Situation:
        """The situation as it is perceived in passing, of which nothing is recorded."""
        situation, sim = self.situation(case), self.model
        subject, sim.subject = sim.subject, None
        situation = self.mind.perceive(situation)
        sim.subject = subject
        return situation

    def _recover(self, case: Case, work: Work) -> None:
        sim, keys, name = self.model, self.model.settings.operator, case.alarm.name
        if not (case.alarm.is_open and case.work is work):
            return
        if keys.error_recovery == "self_check":
            overlooks = given_an_error(work.cfp, keys.self_check_dependence)
            if sim.dice.happens(overlooks, "self check", name, sim.settings.sampling.error_boost):
                return
            case.cause = self.log("error_caught", name, work.cause, None, "self_check")
        elif sim.faults.of("alarm_processor_failure") or sim.faults.of("mtu_failure"):
            self.abandon(case, work)
            return
        else:
            case.cause = sim.log.add("alarm_repeat", name, work.cause)
        case.work = None
        self.room.update()

    def _attend(self) -> Process:
        while True:
            if (handover_s := self.room.handover_left_s()) > 1e-6:
                yield self.model.clock.after(handover_s, Phase.OPERATOR)
            elif waiting := self._waiting():
                yield from handle(self, min(waiting, key=self._order))
            elif self._restoration and (task := self._restoration.next_task()):
                yield from self._restoration.work_on(task)
            else:
                break
        self._busy = False

    def _waiting(self) -> list[Case]:
        """The alarms that are this operator's to work on now."""
        now_s, layout = self.model.clock.now_s, self.model.mtu.layout
        return [
            case
            for case in self.room.cases.values()
            if case.alarm.is_open
            and case.heeded_s.get(self, math.inf) <= now_s
            and ((work := case.work) is None or (work.owner is self and not work.abandoned and work.stuck_at != layout))
        ]

    def _order(self, case: Case) -> tuple[Any, ...]:
        priority = self.mind.priority(self.impression(case)) if self.mind.uses("priority") else 0.0
        return bool(case.work and case.work.postponed), -priority, self.model.mtu.urgency(case.alarm.branch)

    def _next_task(self) -> Task | None:
        return self._restoration.next_task() if self._restoration else None
