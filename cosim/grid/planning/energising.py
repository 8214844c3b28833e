"""Bringing dead buses to life a part at a time, so that their lines and capacitors do not overwhelm the units."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import Change, State
from cosim.grid.model import Floats


class Energiser:
    def __init__(self, physics: Physics, lowest_pu: Floats, highest_pu: Floats) -> None:
        self._physics, self._network = physics, physics.network
        self._lowest_pu, self._highest_pu = lowest_pu, highest_pu

    def black_start(self, state: State, unit: int) -> Change | None:
        """With the largest part that the unit can hold. None where it cannot even hold its own bus."""
        bus = self._network.grid.units.bus[unit]
        for opened in self.parts(state, bus):
            after = self._physics.after(state, change := Change(open_branches=opened, start_units=(unit,)))
            is_whole = all(effect.kind == "bus_live" for effect in after.effects)
            if (
                after.live[bus]
                and is_whole
                and self.keeps_limits(state, after)
                and after.overloads.keys() <= state.overloads.keys()
            ):
                return change
        return None

    def parts(self, state: State, bus: int) -> Iterator[tuple[int, ...]]:
        """What to open around a dead bus so that its whole island comes to life, the nearer half, and so on."""
        yield ()
        topology, branches, n = self._network.topology, self._network.grid.branches, len(state.live)
        ends, lengths = (
            (branches.from_bus[state.closed], branches.to_bus[state.closed]),
            np.abs(branches.y_ft[state.closed]),
        )
        # Parallel branches are one way, as short as their admittances together make it.
        graph = coo_array((np.tile(lengths, 2), (np.concatenate(ends), np.concatenate(ends[::-1]))), (n, n)).tocsr()
        graph.data = 1 / graph.data
        distance = dijkstra(graph, indices=bus)
        order, count = np.lexsort((topology.precedence, distance.astype(np.float32))), int(np.isfinite(distance).sum())
        while (count := count // 2) > 0:
            yield tuple(topology.boundary(state.closed, np.isin(np.arange(n), order[:count])).tolist())

    def keeps_limits(self, before: State, after: State) -> bool:
        """Whether no voltage is out of its band and no plant absorbs too much, or at least no more so than before."""
        if not self._network.ac:
            return True
        if (after.vm_pu > np.maximum(self._highest_pu, before.vm_pu + 1e-3)).any() or not self.holds_up(before, after):
            return False
        allowed_mvar = self._excess_mvar(before) + 0.01 * self._network.fineness
        return not self._physics.rules.reactive_limits or self._excess_mvar(after) <= allowed_mvar

    def holds_up(self, before: State, after: State) -> bool:
        """Whether no voltage is too low, or at least hardly more so than before."""
        lowest_pu = np.minimum(self._lowest_pu, np.where(before.live, before.vm_pu - 1e-3, np.inf))
        return not (after.live & (after.vm_pu < lowest_pu)).any()

    def _excess_mvar(self, state: State) -> float:
        """The power flow lets the last plant of an island absorb whatever is left."""
        units, given = self._network.grid.units, state.given_mvar(self._network.grid)
        lowest = np.minimum(units.min_mvar, np.where(self._network.flexible.regulating, 0, np.minimum(units.q_mvar, 0)))
        least = self._network.per_bus(np.where(state.running, lowest, 0))
        return float(np.maximum(least - given, 0) @ (self._network.per_bus(state.running & units.forms_grid) > 0))
