"""The true grid during a run. Protection and the field devices touch it; operators never do."""

import cmath
import math
from collections.abc import Callable

from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import Change, State
from cosim.kernel.log import Log


class Plant:
    def __init__(self, physics: Physics, state: State, log: Log) -> None:
        self._physics, self._log = physics, log
        self.state = state
        self.cause: int | None = None  # of the latest change
        self.change: Change | None = None  # the latest, unless that was a schedule
        self.latest_shedding: int | None = None
        self.watchers: list[Callable[[], None]] = []
        self.struck_buses = set[str]()  # that an outage has taken out itself, so their death is no consequence
        self._logged_demand = state.demand_mva

    def apply(self, change: Change, cause: int | None) -> None:
        state, self.change = self._physics.after(self.state, change), change
        if state.effects and state.demand_mva is not self._logged_demand:
            self._log_demand(state, cause)
        self._enter(state, cause)

    def reschedule(self, state: State, cause: int | None) -> None:
        """A new demand and dispatch. Most hours of a year have no consequence, and leave nothing in the log."""
        if state.effects or state.overloads.keys() != self.state.overloads.keys():
            cause = self._log_demand(state, cause)
        self.change = None
        self._enter(state, cause)

    def logged_cause(self) -> int | None:
        """That of the latest change, for something that it sets off. A quiet step of the load is logged only now."""
        if self.change is None and self.state.demand_mva is not self._logged_demand:
            self.cause = self._log_demand(self.state, self.cause)
        return self.cause

    def angle_deg(self, branch: int) -> float:
        """Across an open branch. It is zero unless both ends are in one live island: others are synchronised first."""
        network, state = self._physics.network, self.state
        near, far = network.topology.ends[branch]
        if not (state.live[near] and network.topology.joined(state.closed, near, far)):
            return 0.0
        shift, (a, b) = network.grid.branches.shift_rad[branch], state.voltage[[near, far]]
        return abs(math.degrees(cmath.phase(a / b * cmath.exp(-1j * shift)) if network.ac else (a - b).real - shift))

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
