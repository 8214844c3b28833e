"""Relays that act within seconds, so that no operator can beat them: distance, over-voltage, and the units' own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cosim.engine.layout import Layout
from cosim.engine.phases import Phase
from cosim.engine.plant import Plant
from cosim.engine.scada import Scada
from cosim.grid.flow.state import Change, State
from cosim.grid.model import Bools
from cosim.grid.relay_settings import FastSettings, encroachment
from cosim.kernel.clock import Timer
from cosim.kernel.core import Core
from cosim.scenario.keys.protection import ProtectionKeys


class _Pickup(NamedTuple):
    sort: str
    element: int  # a branch for `distance`, and otherwise a bus
    delay_s: float
    excess: float  # among relays that are due together, the greatest goes first


class FastProtection:
    def __init__(
        self, core: Core, layout: Layout, keys: ProtectionKeys, settings: FastSettings, plant: Plant, scada: Scada
    ) -> None:
        self._clock, self._log, self._layout, self._keys = core.clock, core.log, layout, keys
        self._settings, self._plant, self._scada = settings, plant, scada
        self._since: dict[tuple[str, int], tuple[float, int | None]] = {}  # with the cause
        self._timer: Timer | None = None

    def review(self) -> None:
        now = self._clock.now_s, self._plant.cause
        pickups = list(self._pickups(self._plant.state))
        self._since = {own[:2]: self._since.get(own[:2], now) for own in pickups}
        if self._timer:
            self._timer.cancel()
        if pickups:
            first = min(pickups, key=self._urgency)
            self._timer = self._clock.at(self._urgency(first)[0], Phase.PROTECTION, self._act, first)

    def _pickups(self, state: State) -> Iterator[_Pickup]:
        keys, settings, grid, vm_pu = self._keys, self._settings, self._layout.grid, state.vm_pu
        excesses = []
        if keys.distance.enabled:
            excesses += [("distance", keys.distance.delay, encroachment(grid, settings.circles, state) - 1)]
        if keys.over_voltage.enabled:
            excesses += [("over_voltage", keys.over_voltage.delay, vm_pu - settings.highest_pu)]
        if keys.unit_voltage.enabled:
            outside = np.maximum(settings.lowest_for_units_pu - vm_pu, vm_pu - settings.highest_for_units_pu)
            has_units = np.bincount(grid.units.bus, self._guarded(state), len(vm_pu)) > 0
            excesses += [("unit_voltage", keys.unit_voltage.delay, outside * (has_units & state.live))]
        for sort, delay_s, excess in excesses:
            for element in np.flatnonzero(excess > 1e-9).tolist():
                if sort != "over_voltage" or self._feeding(state, element) is not None:
                    yield _Pickup(sort, element, delay_s, round(float(excess[element]), 6))

    def _urgency(self, own: _Pickup) -> tuple[float, float, str, int]:
        rank = self._layout.branch_rank if own.sort == "distance" else self._layout.topology.precedence
        return round(self._since[own[:2]][0] + own.delay_s, 6), -own.excess, own.sort, int(rank[own.element])

    def _act(self, own: _Pickup) -> None:
        state, grid, cause = self._plant.state, self._layout.grid, self._since[own[:2]][1]
        if own.sort != "distance":
            vm_pu = float(state.vm_pu[own.element])
            cause = self._log.add("voltage_relay", grid.buses.name[own.element], cause, vm_pu)
        if own.sort == "unit_voltage":
            units = np.flatnonzero(self._guarded(state) & (grid.units.bus == own.element)).tolist()
            reason = "under_voltage" if vm_pu < 1 else "over_voltage"
            self._plant.apply(Change(stop_units=tuple(units), reason=reason), cause)
        elif (branch := own.element if own.sort == "distance" else self._feeding(state, own.element)) is not None:
            percent = float(state.flows.loading_percent[branch])
            self._scada.breakers.clear(
                {branch: self._log.add("trip", grid.branches.name[branch], cause, percent, own.sort)}
            )

    def _guarded(self, state: State) -> Bools:
        units = self._layout.grid.units
        return np.asarray(state.running & ~units.internal & ~units.external & np.isfinite(units.max_mw))

    def _feeding(self, state: State, bus: int) -> int | None:
        """The branch that brings a bus the most MVAr."""
        branches, flows, rank = self._layout.grid.branches, state.flows, self._layout.branch_rank

        def taken(branch: int) -> tuple[float, int]:
            mvar = (flows.from_mva if branches.from_bus[branch] == bus else flows.to_mva)[branch].imag
            return float(np.float32(mvar)), rank[branch]

        around = (branch for branch, _ in self._layout.topology.neighbours[bus])
        return min((b for b in around if state.closed[b] and not branches.internal[b]), key=taken, default=None)
