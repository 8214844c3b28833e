"""The true grid during a run. Protection and the field devices touch it; operators never do."""

from collections.abc import Callable

from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import Change, State
from cosim.kernel.log import Log


class Plant:
    def __init__(self, physics: Physics, state: State, log: Log) -> None:
        self._physics, self._log = physics, log
        self.state = state
        self.cause: int | None = None  # of the latest change
        self.latest_shedding: int | None = None
        self.watchers: list[Callable[[], None]] = []
        self.struck_buses = set[str]()  # that an outage has taken out itself, so their death is no consequence
        self._logged_demand = state.demand_mva

    def apply(self, change: Change, cause: int | None) -> None:
        state = self._physics.after(self.state, change)
        if state.effects and state.demand_mva is not self._logged_demand:
            self._log_demand(state, cause)
        self._enter(state, cause)

    def reschedule(self, state: State, cause: int | None) -> None:
        """A new demand and dispatch. Most hours of a year have no consequence, and leave nothing in the log."""
        if state.effects or state.overloads.keys() != self.state.overloads.keys():
            cause = self._log_demand(state, cause)
        self._enter(state, cause)

    def _log_demand(self, state: State, cause: int | None) -> int:
        self._logged_demand = state.demand_mva
        return self._log.add("demand", "", cause, float(state.demand_mva.real.sum()))

    def _enter(self, state: State, cause: int | None) -> None:
        self.state, self.cause = state, cause
        for kind, element, value, detail in state.effects:
            if not (kind == "bus_dead" and element in self.struck_buses):
                event = self._log.add(kind, element, cause if kind == "trip" else self.cause, value, detail)
                self.latest_shedding = event if kind == "load_shed" else self.latest_shedding
                self.cause = event if kind == "trip" else self.cause
        for watcher in self.watchers:
            watcher()
