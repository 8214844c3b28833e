"""The field's part in the way back: when a branch may be closed again, and when a unit restarts."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cosim.grid.flow.state import Change
from cosim.grid.model import Bools
from cosim.kernel.clock import Phase, Timer

if TYPE_CHECKING:
    from cosim.engine.simulation import Simulation


class Release(NamedTuple):
    """Word that an open branch may be closed."""

    event: int | None
    repaired: bool  # a crew has reported it; of a trip, the control room knows only by SCADA


class Recovery:
    def __init__(self, simulation: "Simulation") -> None:
        self._simulation, self._keys = simulation, simulation.settings.restoration
        self._released: dict[int, Release] = {}
        self._withdrawn = set[int]()  # units that are broken, tripped or without supply
        self._unsupplied: dict[int, int | None] = {}  # those of them that only wait for their bus, with the cause
        self._timers: dict[tuple[str, int], Timer] = {}
        self._closed = simulation.plant.state.closed

    def available_units(self) -> Bools:
        available = self._simulation.grid.units.in_service.copy()
        available[list(self._withdrawn)] = False
        return available

    def releases(self) -> dict[int, Release]:
        return {branch: release for branch, release in self._released.items() if self.can_close(branch)}

    def can_close(self, branch: int) -> bool:
        sim = self._simulation
        faulty = branch in sim.faults.of("breaker_stuck") or branch in sim.faults.of("breaker_spurious")
        return not (sim.plant.state.closed[branch] or faulty or sim.outages.is_broken("branch", branch))

    def review(self) -> None:
        """Starts the clocks of whatever has tripped, or has its supply back."""
        sim = self._simulation
        state, cause = sim.plant.state, sim.plant.cause
        for effect in state.effects:
            if effect.kind in ("unit_trip", "start_failed"):
                self.withdraw(unit := sim.world.unit_named[effect.element])
                if self._keys.enabled:
                    self._set("unit", unit, self._keys.restart_time, self.release_unit, cause)
        for unit in [unit for unit in self._unsupplied if state.live[sim.grid.units.bus[unit]]]:
            self._set("unit", unit, self._keys.restart_time, self.release_unit, self._unsupplied.pop(unit))
        if self._keys.enabled and state.closed is not self._closed:
            for branch in np.flatnonzero(state.closed != self._closed).tolist():
                self._released.pop(branch, None)
                self._set("branch", branch, self._keys.reclose_delay, self.release_branch, cause)
            self._closed = state.closed

    def withdraw(self, unit: int) -> None:
        self._withdrawn.add(unit)
        self._unsupplied.pop(unit, None)
        if timer := self._timers.pop(("unit", unit), None):
            timer.cancel()

    def release_branch(self, branch: int, cause: int | None, repaired: bool = False) -> None:
        sim = self._simulation
        if sim.plant.state.closed[branch]:
            return
        if repaired or branch not in self._released:
            self._released[branch] = Release(cause, repaired)
        if self._keys.enabled:
            sim.mtu.notify()
        elif self.can_close(branch):  # the crew that repaired it closes it
            del self._released[branch]
            sim.breakers.close((branch,), cause)

    def release_unit(self, unit: int, cause: int | None, black_start: bool = False) -> None:
        sim = self._simulation
        if not (black_start or sim.plant.state.live[sim.grid.units.bus[unit]]):
            self._unsupplied[unit] = cause
            if self._keys.enabled and sim.grid.units.forms_grid[unit]:
                self._set("unit", unit, self._keys.black_start_time, self.release_unit, cause, True)
            return
        if sim.scheduler:
            sim.scheduler.catch_up()
        self._unsupplied.pop(unit, None)
        self._withdrawn.discard(unit)
        started = sim.log.add("unit_start", sim.grid.units.name[unit], cause, None, "black_start" * black_start)
        if black_start or not sim.scheduler:
            sim.plant.apply(Change(start_units=(unit,)), started)
        if sim.scheduler:
            sim.scheduler.request(review_wishes=True)

    def _set(self, sort: str, element: int, delay_s: float, action: Callable[..., None], *args: object) -> None:
        """An element has one clock at a time."""
        if timer := self._timers.get((sort, element)):
            timer.cancel()
        self._timers[sort, element] = self._simulation.clock.after(delay_s, Phase.WORLD, action, element, *args)
