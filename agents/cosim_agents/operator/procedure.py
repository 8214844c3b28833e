"""The `procedure` operator follows a task model, and deviates from it in each way that the model allows."""

from functools import partial
from typing import Annotated

from pydantic import Field

import cosim_agents
from cosim.kit import (
    Conditions,
    Files,
    InputError,
    Name,
    Person,
    Process,
    Walk,
    Word,
    builtin_procedures,
    cream,
    error_models,
    read_task,
    saturation,
    suggest,
    written,
)
from cosim_agents import Conductor, Console, Delay, Duration, Situation
from cosim_agents.operator.task_console import TaskConsole, check_fits

MOST_STEPS = 500
# Assumptions. Together the plain procedure's actions take about the default response time.
ACTION_TIMES_S = {"hPlan": 120.0, "hReadBack": 30.0}


class Procedure(Conductor):
    class Parameters(cosim_agents.Parameters):
        task: Name = "plain"
        errors: tuple[Annotated[cream.Function, Word], ...] = cream.FUNCTIONS
        action_time: Delay = written(15)
        action_times: dict[str, Delay] = Field(default={})
        step_time: Annotated[Duration, Field(gt=0)] = 2  # of a step in which nothing is done

    @classmethod
    def prepare(cls, parameters: Parameters, files: Files) -> Person:
        file = files(parameters.task, builtin_procedures())
        check_fits(model := read_task(file.path, file.content))
        for action in (action for action in parameters.action_times if action not in model.actions):
            raise InputError(f"action_times: the task has no action {action}. {suggest(action, model.actions)}")
        return Person(model)

    def failure_probability(self, situation: Situation) -> float:
        """The likeliest of the four flags. It decides tasks of restoration, for which there is no procedure."""
        return max((error_models.regression(own, _cpc_sum(situation)) for own in self.parameters.errors), default=0.0)

    def conduct(self, console: Console) -> Process:
        model = self.prepared.model
        walk, screen, saturated = Walk(self.prepared), TaskConsole(console, "hSelect" in model.actions), None
        for _ in range(MOST_STEPS):
            cpc_sum = _cpc_sum(console.situation())
            conditions = Conditions.of(cpc_sum, self.parameters.errors)
            if saturated is None and (saturated := saturation.saturated_sum(model, conditions)) is not None:
                self.record(saturation.RECORD, saturated)
            # Keyed by where the procedure stands, so that taking one slip out leaves the others where they were.
            draw = partial(console.draw, f"procedure {list(walk.values.values())}")
            step = walk.step(screen.inputs(), cpc_sum, self.parameters.errors, draw)
            if step.error:
                console.err(f"{step.error.kind}: {step.error.description}")
            if not (yield from console.wait(self._time_s(step.action))):
                return
            if step.action:
                yield from screen.act(step.action, step.value)
            if step.done or not console.is_open:
                return

    def _time_s(self, action: str | None) -> float:
        if action is None:
            return float(self.parameters.step_time)
        if action in ACTION_TIMES_S and action not in self.parameters.action_times:
            return ACTION_TIMES_S[action]
        return float(self.parameters.action_times.get(action, self.parameters.action_time).draw(self.stream))


def _cpc_sum(situation: Situation) -> int:
    return error_models.net_count(*error_models.counts(situation.cpcs, table=situation.table))
