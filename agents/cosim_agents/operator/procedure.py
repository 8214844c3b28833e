"""The `procedure` operator follows a task model, and deviates from it in each way that the model allows."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

import cosim_agents
from cosim.files.errors import InputError, suggest
from cosim.files.values import Name, Word
from cosim.hra import error_models
from cosim.hra.cream import FUNCTIONS, Function
from cosim.kernel.clock import Process
from cosim.kernel.extension import Files
from cosim.scenario.builtin import builtin_procedures
from cosim.tasks import saturation
from cosim.tasks.person import Conditions, Person
from cosim.tasks.reading import read_task
from cosim.tasks.walk import Walk
from cosim_agents import Cognition, Duration, Situation
from cosim_agents.operator.console import Console, check_fits
from cosim_agents.operator.room import Case, Work

if TYPE_CHECKING:
    from cosim_agents.operator.agent import Operator

MOST_STEPS = 500
# Assumptions. Together the plain procedure's actions take about the default response time.
ACTION_TIMES_S = {"hPlan": 120.0, "hReadBack": 30.0}


class Procedure(Cognition):
    class Parameters(cosim_agents.Parameters):
        task: Name = "plain"
        errors: tuple[Annotated[Function, Word], ...] = FUNCTIONS
        action_time: Duration = 15
        action_times: dict[str, Duration] = Field(default={})
        step_time: Annotated[Duration, Field(gt=0)] = 2  # of a step in which nothing is done

    @classmethod
    def _prepare(cls, parameters: Parameters, files: Files) -> Person:
        file = files(parameters.task, builtin_procedures())
        check_fits(model := read_task(file.path, file.content))
        for action in (action for action in parameters.action_times if action not in model.actions):
            raise InputError(f"action_times: the task has no action {action}. {suggest(action, model.actions)}")
        return Person(model)

    def failure_probability(self, situation: Situation) -> float:
        """The likeliest of the four flags. It decides tasks of restoration, for which there is no procedure."""
        return max((error_models.regression(own, _cpc_sum(situation)) for own in self.parameters.errors), default=0.0)

    def _conduct(self, operator: "Operator", case: Case, work: Work) -> Process:
        assert self._context is not None
        sim, alarm, person = operator.model, case.alarm, self._context.prepared
        walk, console = Walk(person), Console(operator, case, work, "hSelect" in person.model.actions)
        saturated = None
        for _ in range(MOST_STEPS):
            cpc_sum = _cpc_sum(operator.impression(case))
            conditions = Conditions.of(cpc_sum, self.parameters.errors)
            if saturated is None and (saturated := saturation.saturated_sum(person.model, conditions)) is not None:
                self.record(saturation.RECORD, saturated)
            # Keyed by where the procedure stands, so that taking one slip out leaves the others where they were.
            draw = partial(sim.dice.slip, f"procedure {list(walk.values.values())}", alarm.name)
            step = walk.step(console.inputs(), cpc_sum, self.parameters.errors, draw)
            if step.error:
                work.cause = operator.error(
                    alarm.name, work.cause, None, f"{step.error.kind}: {step.error.description}"
                )
            seconds = self._times_s.get(step.action, self.parameters.action_time)
            if not (yield from operator.spend(seconds, lambda: alarm.is_open and case.work is work)):
                return
            if step.action:
                yield from console.act(step.action, step.value)
            if step.done or not alarm.is_open:
                break
        if alarm.is_open and not console.relieved:
            if sim.log.events[work.cause].kind == "assessment":
                work.cause = operator.log("no_remedy", alarm.name, work.cause, None, "procedure_ended")
            operator.abandon(case, work)

    @cached_property
    def _times_s(self) -> dict[str | None, float]:
        return {None: self.parameters.step_time, **ACTION_TIMES_S, **self.parameters.action_times}


def _cpc_sum(situation: Situation) -> int:
    improving, reducing = error_models.counts(situation.cpcs)
    return improving - reducing
