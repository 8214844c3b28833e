"""The relays that answer the frequency: stages of load shedding, and the units' own protection."""

import numpy as np

from cosim.grid.flow.network import Network
from cosim.grid.flow.state import Change, State
from cosim.grid.flow.topology import Island
from cosim.grid.model import Bools
from cosim.scenario.keys.frequency import FrequencyKeys

STAGGER = 0.01  # of the nominal frequency, from the first unit's upper limit to the last one's
Relay = tuple[str, int]  # a stage, all units at their lower limit, or one unit at its upper limit


class FrequencyRelays:
    def __init__(self, keys: FrequencyKeys, network: Network) -> None:
        assert keys.shedding is not None and keys.min_hz and keys.max_hz
        self._shares = np.array([stage.share for stage in keys.shedding])
        self._stages = [stage.hz / keys.nominal_hz - 1 for stage in keys.shedding]
        self._lowest, self._highest = keys.min_hz / keys.nominal_hz - 1, keys.max_hz / keys.nominal_hz - 1
        self._spent: Bools = np.zeros((len(self._stages), len(network.grid.buses)), bool)
        self._is_guarded = ~network.grid.units.internal & (network.capacity_mw > 0)
        ranked = np.sort(network.dearest_first[self._is_guarded & network.grid.units.in_service])
        self._upper = self._highest + STAGGER * np.searchsorted(ranked, network.dearest_first) / max(len(ranked), 1)

    def rearm(self, state: State) -> None:
        """A stage has acted once, until what it shed at a bus is picked up again. The last comes back first."""
        if self._spent.any():
            self._spent &= (self._spent * self._shares[:, None]).cumsum(axis=0) <= 1 - state.served + 1e-9

    def is_quiet(self, deviation: float) -> bool:
        return max([self._lowest, *self._stages]) < deviation < self._highest

    def limits(self, state: State, island: Island) -> dict[Relay, float]:
        """The deviation, in per unit, beyond which each armed relay of an island picks up."""
        armed = ~self._spent @ (island.holds & (state.load_mva.real > 0))
        units = self._units(state, island)
        limits = {("stage", stage): limit for stage, limit in enumerate(self._stages) if armed[stage]}
        limits |= {("high", unit): float(self._upper[unit]) for unit in units}
        return limits | ({("low", 0): self._lowest} if units else {})

    def act(self, relays: list[Relay], state: State, island: Island) -> Change:
        if units := [unit for sort, unit in relays if sort == "high"]:
            return Change(stop_units=tuple(sorted(units)), reason="over_frequency")
        if ("low", 0) in relays:
            return Change(stop_units=tuple(sorted(self._units(state, island))), reason="under_frequency")
        shares = np.zeros(len(island.holds))
        for _, stage in relays:
            shares += self._shares[stage] * (island.holds & ~self._spent[stage])
            self._spent[stage] |= island.holds
        shed_mw = np.minimum(shares, state.served) * state.demand_mva.real
        buses = np.flatnonzero(shed_mw > 0)
        return Change(
            shed_loads=tuple(zip(buses.tolist(), shed_mw[buses].tolist(), strict=True)), reason="under_frequency"
        )

    def _units(self, state: State, island: Island) -> list[int]:
        return list(island.units[(state.running & self._is_guarded)[island.units]].tolist())
