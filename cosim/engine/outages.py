"""Branches, units and substations that are broken, and their repair."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cosim.kernel.clock import Phase
from cosim.scenario.script import Sort

if TYPE_CHECKING:
    from cosim.engine.simulation import Simulation


class Failure(NamedTuple):
    sort: Sort
    element: int
    duration_s: float | None = None
    cause: int | None = None


class Outages:
    def __init__(self, simulation: "Simulation") -> None:
        self._simulation = simulation
        self._standing: dict[int, Failure] = {}  # by the id of each in the log
        self._broken = Counter[tuple[str, int]]()  # two outages can overlap on one element

    def is_broken(self, sort: Sort, element: int) -> bool:
        return self._broken[sort, element] > 0

    @property
    def latest(self) -> int | None:
        """The id of the last outage that is not repaired yet."""
        return next(reversed(self._standing), None)

    def begin(self, failures: Iterable[Failure]) -> None:
        """All at one instant, so that their order does not matter."""
        sim = self._simulation
        if sim.scheduler:
            sim.scheduler.catch_up()
        events = self.record(failures)
        state, struck = sim.plant.state, {event: self._standing[event] for event in events}
        branches = {f.element: event for event, f in struck.items() if f.sort == "branch" and state.closed[f.element]}
        units = {f.element for f in struck.values() if f.sort == "unit" and state.running[f.element]}
        if branches or units:
            sim.breakers.clear(branches, tuple(sorted(units)), events[-1])

    def record(self, failures: Iterable[Failure]) -> list[int]:
        """Logs the failures and orders their repair, without switching anything. Returns their ids."""
        sim, events = self._simulation, []
        for failure in failures:
            sort, element, duration_s, cause = failure
            events.append(event := sim.log.add("outage", sim.world.names[sort][element], cause, None, sort))
            self._standing[event] = failure
            self._broken[sort, element] += 1
            if duration_s is not None:
                sim.clock.after(duration_s, Phase.WORLD, self._repair, event)
            if sort == "substation":
                sim.plant.struck_buses.update(self._buses(element))
                events += self.record(Failure(*part, duration_s, event) for part in self._parts(element))
            elif sort == "unit":
                sim.recovery.withdraw(element)
        return events

    def _repair(self, event: int) -> None:
        sim = self._simulation
        sort, element, *_ = self._standing.pop(event)
        self._broken[sort, element] -= 1
        repair = sim.log.add("repair", sim.world.names[sort][element], event, None, sort)
        if self.is_broken(sort, element):
            return
        if sort == "branch":
            sim.recovery.release_branch(element, repair, repaired=True)
        elif sort == "unit":
            sim.recovery.release_unit(element, repair)
        else:
            sim.plant.struck_buses.difference_update(self._buses(element))

    def _buses(self, substation: int) -> list[str]:
        sim = self._simulation
        return [sim.grid.buses.name[bus] for bus in np.flatnonzero(sim.substations.of_bus == substation)]

    def _parts(self, substation: int) -> list[tuple[Sort, int]]:
        sim = self._simulation
        branches, units, here = sim.grid.branches, sim.grid.units, sim.substations.of_bus == substation
        touching = np.flatnonzero(
            (here[branches.from_bus] | here[branches.to_bus]) & branches.in_service & ~branches.internal
        ).tolist()
        parts: list[tuple[Sort, int]] = [("branch", b) for b in sorted(touching, key=sim.world.log_rank.__getitem__)]
        return parts + [
            ("unit", unit) for unit in np.flatnonzero(here[units.bus] & units.in_service & ~units.internal).tolist()
        ]
