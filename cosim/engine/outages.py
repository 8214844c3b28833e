"""The breaking and the repair of branches, units and substations."""

from collections.abc import Iterable

import numpy as np

from cosim.engine.damage import Damage, Failure
from cosim.engine.layout import Layout
from cosim.engine.phases import Phase
from cosim.engine.plant import Plant
from cosim.engine.recovery import Recovery
from cosim.engine.scada import Scada
from cosim.engine.scheduler import Scheduler
from cosim.kernel.core import Core
from cosim.scenario.script import Sort


class Outages:
    def __init__(
        self,
        core: Core,
        layout: Layout,
        plant: Plant,
        damage: Damage,
        recovery: Recovery,
        scheduler: Scheduler | None,
        scada: Scada,
    ) -> None:
        self._clock, self._log, self._layout, self._plant = core.clock, core.log, layout, plant
        self.damage, self._recovery, self._scheduler, self._scada = damage, recovery, scheduler, scada

    def begin(self, failures: Iterable[Failure]) -> None:
        """All at one instant, so that their order does not matter."""
        if self._scheduler:
            self._scheduler.catch_up()
        events = self.record(failures)
        state, struck = self._plant.state, {event: self.damage.standing[event] for event in events}
        branches = {f.element: event for event, f in struck.items() if f.sort == "branch" and state.closed[f.element]}
        units = {f.element for f in struck.values() if f.sort == "unit" and state.running[f.element]}
        if branches or units:
            self._scada.breakers.clear(branches, tuple(sorted(units)), events[-1])

    def record(self, failures: Iterable[Failure]) -> list[int]:
        """Logs the failures and orders their repair, without switching anything. Returns their ids."""
        events = []
        for failure in failures:
            sort, element, duration_s, cause, agent = failure
            events.append(event := self._log.add("outage", self._layout.names[sort][element], cause, None, sort, agent))
            self.damage.add(event, failure)
            if duration_s is not None:
                self._clock.after(duration_s, Phase.WORLD, self._repair, event, event, "")
            if sort == "substation":
                self._plant.struck_buses.update(self._buses(element))
                events += self.record(Failure(*part, duration_s, event) for part in self._parts(element))
            elif sort == "unit":
                self._recovery.withdraw(element)
        return events

    def mend(self, sort: Sort, element: int, cause: int | None, agent: str) -> None:
        """Repairs an element now, or clears one that has tripped. Nothing is done to one that is sound."""
        events = [event for event, own in self.damage.standing.items() if (own.sort, own.element) == (sort, element)]
        events += [event for event, own in self.damage.standing.items() if sort == "substation" and own.cause in events]
        for event in events:
            self._repair(event, event if cause is None else cause, agent)
        has_tripped = element in self.damage.withdrawn if sort == "unit" else False
        if not events and (has_tripped or (sort == "branch" and not self._plant.state.closed[element])):
            self._release(sort, element, cause, agent)

    def _repair(self, event: int, cause: int, agent: str) -> None:
        if event in self.damage.standing:  # or else it was mended before its time
            self._release(*self.damage.remove(event)[:2], cause, agent)

    def _release(self, sort: Sort, element: int, cause: int | None, agent: str) -> None:
        repair = self._log.add("repair", self._layout.names[sort][element], cause, None, sort, agent)
        if self.damage.is_broken(sort, element):
            return
        if sort == "branch":
            self._recovery.release_branch(element, repair, repaired=True)
        elif sort == "unit":
            self._recovery.release_unit(element, repair)
        else:
            self._plant.struck_buses.difference_update(self._buses(element))

    def _buses(self, substation: int) -> list[str]:
        return [self._layout.grid.buses.name[b] for b in np.flatnonzero(self._layout.substations.of_bus == substation)]

    def _parts(self, substation: int) -> list[tuple[Sort, int]]:
        layout = self._layout
        branches, units, here = layout.grid.branches, layout.grid.units, layout.substations.of_bus == substation
        touching = np.flatnonzero(
            (here[branches.from_bus] | here[branches.to_bus]) & branches.in_service & ~branches.internal
        ).tolist()
        parts: list[tuple[Sort, int]] = [("branch", b) for b in sorted(touching, key=layout.log_rank.__getitem__)]
        return parts + [
            ("unit", unit) for unit in np.flatnonzero(here[units.bus] & units.in_service & ~units.internal).tolist()
        ]
