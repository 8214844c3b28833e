"""The operator's console, as a task model sees it and works it."""

from typing import Any

from cosim.kit import InputError, Process, TaskModel, suggest
from cosim_agents import Console, Plan

INPUTS = {
    "iAlarm": "boolean",
    "iPlanned": "boolean",
    "iPlanFits": "boolean",
    "iSent": "boolean",
    "iOpenAlarms": "integer",
    "iLoading": "real",
    "iMinutesLeft": "real",
    "iShedMw": "real",
}


def check_fits(model: TaskModel) -> None:
    """Refuses a task model that needs what the console does not offer, or could never send anything."""
    for name, variable in model.inputs.items():
        if name not in INPUTS:
            raise InputError(variable.place.problem(f"the control room has no input {name}. {suggest(name, INPUTS)}"))
        if variable.type.base != INPUTS[name] or isinstance(variable.type.values, range):
            raise InputError(variable.place.problem(f"{name} is of the type {INPUTS[name]}. Declare it so."))
    for name in (name for name in ("hPlan", "hSend") if name not in model.actions):
        raise InputError(model.place.problem(f"a procedure needs the action {name}. Add it."))
    if (select := model.actions.get("hSelect")) and "alarmed" not in (select.type.values or ()):
        raise InputError(select.place.problem("hSelect sets the branch. Give it the values alarmed and neighbour."))


class TaskConsole:
    """For one attempt at one alarm."""

    def __init__(self, console: Console, selects: bool) -> None:
        self._console = console
        self._selected: str | None = None if selects else "alarmed"
        self._planned: tuple[str, Plan | None] | None = None
        self._sent = False

    def inputs(self) -> dict[str, Any]:
        console, plan = self._console, self._planned[1] if self._planned else None
        return {
            "iAlarm": console.is_open,
            "iPlanned": self._planned is not None,
            "iPlanFits": self._planned is not None and self._planned[0] == "alarmed",
            "iSent": self._sent,
            "iOpenAlarms": console.open_alarms,
            "iLoading": console.loading_percent,
            "iMinutesLeft": min(console.time_left_s / 60, 1e9),
            "iShedMw": plan.shed_mw if plan else 0.0,
        }

    def act(self, action: str, value: Any) -> Process:
        """Any action but these takes time and does nothing."""
        if action in ("hSelect", "hCancel"):
            self._selected, self._planned = (str(value) if action == "hSelect" else self._selected), None
        elif action == "hPlan" and self._selected is not None:
            self._planned = self._selected, self._console.plan(for_neighbour=self._selected != "alarmed")
        elif action == "hSend":
            self._sent = True
            if self._planned is not None:
                selected, self._planned = self._planned[0], None
                yield from self._console.send(for_neighbour=selected != "alarmed")  # it follows the picture till then
