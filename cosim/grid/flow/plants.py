"""What follows from which units run in an island, whatever their output."""

from itertools import count

import numpy as np

from cosim.grid.cache import CACHE
from cosim.grid.flow.network import Network
from cosim.grid.flow.topology import Island
from cosim.grid.model import Bools

_SERIALS = count()


class Plants:
    """Shared between states, so nothing may write to its arrays."""

    def __init__(self, network: Network, island: Island, running: Bools, kept: Bools | None) -> None:
        every, buses = network.grid.units, network.grid.buses
        self.serial, self.inside = next(_SERIALS), island.holds

        # By unit, for those that ran when the disturbance came.
        self.units = units = island.units[running[island.units]]
        self.bus, self.min_mw, self.max_mw = every.bus[units], every.min_mw[units], every.max_mw[units]
        self.capacity_mw, self.dearest_first = network.capacity_mw[units], network.dearest_first[units]
        self.is_boundless = np.isinf(self.max_mw)
        self.idle_mw = np.minimum(self.max_mw, 0)
        self.mvar_per_mw = network.flexible.mvar_per_mw[units]
        self.steady_factor = network.flexible.steady_factor[units]
        self.on = np.ones(len(units), bool) if kept is None else kept
        self.forming = self.on & every.forms_grid[units]
        self.can_live = bool(self.forming.any())

        # By bus.
        running = np.zeros(len(every), bool)
        running[units[self.on]] = True
        holding, forming = running & network.flexible.regulating, running & every.forms_grid
        if self.can_live and not holding.any():  # the largest plant has to form the grid
            holding = forming & (every.bus == network.rank_references(network.per_bus(forming) > 0, forming)[0])
        self.regulated = network.per_bus(holding) > 0
        self.references = network.rank_references(self.regulated, running)
        self.tied = network.tied_buses(island, running)
        self.min_mvar = network.per_bus(np.where(holding, every.min_mvar, 0.0))
        self.max_mvar = network.per_bus(np.where(holding, every.max_mvar, 0.0))
        self.limited = self.regulated & np.isfinite(self.min_mvar) & np.isfinite(self.max_mvar)
        is_set = running & ~holding & ~network.flexible.steady_factor
        self.set_mvar = network.per_bus(every.q_mvar * is_set) - buses.fixed_mvar

    @classmethod
    def of(cls, network: Network, island: Island, running: Bools, kept: Bools | None = None) -> "Plants":
        """`kept` tells which of the island's running units stay on, if not all do."""
        key = network.serial, island.holds.tobytes(), running.tobytes(), None if kept is None else kept.tobytes()
        size_bytes = 2500 + 36 * len(island.holds) + 70 * len(running)
        return CACHE.get(key, size_bytes, lambda: cls(network, island, running, kept))
