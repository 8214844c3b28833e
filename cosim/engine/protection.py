"""Protection: it watches the true grid and trips overloaded branches, with or without SCADA."""

from functools import partial
from typing import TYPE_CHECKING

from cosim.engine.faults import Fault
from cosim.engine.relays import new_relays, urgency
from cosim.kernel.clock import Phase, Timer
from cosim.scenario.keys.events import FAULT_SITES

if TYPE_CHECKING:
    from cosim.engine.simulation import Simulation


class Protection:
    def __init__(self, simulation: "Simulation") -> None:
        self._simulation = simulation
        self._relays = new_relays(simulation.settings.protection)
        self._timer: Timer | None = None
        self._why_standing: dict[int, int] = {}  # for each overload, the event that its trip would name as cause
        self.latest_overload: dict[int, int] = {}  # by branch, the id of that event

    def review(self) -> None:
        """Logs the overloads that have begun or ended, and sets the timer for the next trip."""
        sim = self._simulation
        state, cause, names = sim.plant.state, sim.plant.cause, sim.grid.branches.name
        overloads, loading = state.overloads, state.flows.loading_percent
        self._relays.update(sim.clock.now_s, overloads, loading)
        if not (overloads or self._why_standing):
            return
        for branch in [branch for branch in self._why_standing if branch not in overloads]:
            del self._why_standing[branch]
            if state.closed[branch] and state.live[sim.grid.branches.from_bus[branch]]:
                sim.log.add("overload_end", names[branch], cause, float(loading[branch]))
        in_order = sorted(overloads, key=partial(urgency, self._relays, overloads, sim.world.branch_rank))
        for branch in in_order:
            if branch not in self._why_standing:
                event = sim.log.add("overload", names[branch], cause, overloads[branch])
                self._why_standing[branch] = self.latest_overload[branch] = event
        if self._timer:
            self._timer.cancel()
        if in_order:
            self._timer = sim.clock.at(self._relays.due_s[in_order[0]], Phase.PROTECTION, self._trip, in_order[0])

    def blame(self, branch: int, event: int) -> None:
        """Notes why an overload is left standing, for the log alone."""
        if branch in self._why_standing:
            self._why_standing[branch] = event

    def _trip(self, branch: int) -> None:
        sim = self._simulation
        if branch not in sim.mtu.alarms and (fault := self._hiding(branch)):
            sim.log.add("overload_unseen", sim.grid.branches.name[branch], fault.event, None, fault.kind)
        percent = sim.plant.state.overloads[branch]
        trip = sim.log.add("trip", sim.grid.branches.name[branch], self._why_standing[branch], percent, "overload")
        sim.breakers.clear({branch: trip})

    def _hiding(self, branch: int) -> Fault | None:
        """A fault on the way from a branch's sensor to the alarm list."""
        sim = self._simulation
        places = {"branch": branch, "substation": int(sim.substations.of_branch[branch]), "centre": 0}
        faults = (sim.faults.of(kind).get(places[site]) for kind, site in FAULT_SITES.items() if "breaker" not in kind)
        return next((fault for fault in faults if fault and (fault.factor is None or fault.factor < 1)), None)
