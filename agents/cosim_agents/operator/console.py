"""The operator's console, as a task model sees it and works it."""

from typing import TYPE_CHECKING, Any

from cosim.files.errors import InputError, suggest
from cosim.grid.planning.remedy import Remedy
from cosim.kernel.clock import Process
from cosim.tasks.model import TaskModel
from cosim_agents.operator import handling
from cosim_agents.operator.room import Case, Work

if TYPE_CHECKING:
    from cosim_agents.operator.agent import Operator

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


class Console:
    """For one attempt at one alarm."""

    def __init__(self, operator: "Operator", case: Case, work: Work, selects: bool) -> None:
        self._operator, self._case, self._work = operator, case, work
        self._selected: str | None = None if selects else "alarmed"
        self._planned: tuple[str, Remedy | None] | None = None
        self._sent = False
        self.relieved = False  # the right remedy has been sent, or found not to exist

    def inputs(self) -> dict[str, Any]:
        mtu, alarm = self._operator.model.mtu, self._case.alarm
        remedy = self._planned[1] if self._planned else None
        return {
            "iAlarm": alarm.is_open,
            "iPlanned": self._planned is not None,
            "iPlanFits": self._planned is not None and self._planned[0] == "alarmed",
            "iSent": self._sent,
            "iOpenAlarms": len(mtu.alarms),
            "iLoading": float(mtu.picture.loading_percent[alarm.branch]),
            "iMinutesLeft": min(mtu.time_left_s(alarm) / 60, 1e9),
            "iShedMw": remedy.shed_mw if remedy else 0.0,
        }

    def act(self, action: str, value: Any) -> Process:
        """Any action but these takes time and does nothing."""
        if action in ("hSelect", "hCancel"):
            self._selected, self._planned = (str(value) if action == "hSelect" else self._selected), None
        elif action == "hPlan" and self._selected is not None:
            self._planned = self._selected, self._remedy(self._selected)[1]
        elif action == "hSend":
            self._sent = True
            if self._planned is not None:
                selected, self._planned = self._planned[0], None
                self.relieved |= selected == "alarmed"
                # The plan follows the picture until it is sent.
                yield from handling.send(
                    self._operator, self._case, self._work, *self._remedy(selected), self._errors(selected)
                )

    def _remedy(self, selected: str) -> tuple[int, Remedy | None]:
        return handling.plan(self._operator, self._case, self._errors(selected))

    @staticmethod
    def _errors(selected: str) -> set[str]:
        return set() if selected == "alarmed" else {"wrong_branch"}
