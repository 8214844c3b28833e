"""Who covers the error in the estimate of an island's losses: its reference, or all its plants."""

import numpy as np

from cosim.grid.flow.balance import Balance, Fleet, follow
from cosim.grid.flow.bus_roles import BusRoles
from cosim.grid.flow.network import Network
from cosim.grid.flow.plants import Plants
from cosim.grid.model import Bools, Complexes, Floats

MISPLACED = 1e-4  # of an island's output: so much may stay with other units than those it is due to, to save a round


class Slack:
    """For one power flow of one balanced island."""

    def __init__(
        self, network: Network, plants: Plants, roles: BusRoles, fleet: Fleet, balanced: Balance, shared: bool
    ) -> None:
        self.network, self.plants, self.roles, self.fleet, self.balanced = network, plants, roles, fleet, balanced
        self.parts: Floats | None = None  # by unit, where it is shared
        if shared and not roles.is_tied and roles.sharing_weight.any():
            # The guess is that those who can move either way will share. A wrong guess costs a round.
            room_mw = np.minimum(fleet.ceiling_mw - balanced.output_mw, balanced.output_mw - fleet.floor_mw)
            weight = roles.sharing_weight * (room_mw > fleet.negligible_mw)
            weight = weight if weight.any() else roles.sharing_weight
            self.parts = weight / weight.sum()

    def solve(self, closed: Bools, wanted_mva: Complexes, voltage: Complexes, insist: bool) -> Complexes | None:
        (references, pv, pq), shares = self.roles.indices, None
        if self.parts is not None:
            shares = np.bincount(self.plants.bus, self.parts, len(voltage)).astype(float, copy=False)
            references, pv = shares.nonzero()[0], (self.roles.held & (shares == 0)).nonzero()[0]
            shares = shares if len(references) > 1 else None
        start = self.roles.start(self.network, voltage)
        return self.network.solve(closed, wanted_mva, start, references, pv, pq, insist, shares)

    def take_up(self, extra_mw: Floats, tolerance_mw: float) -> tuple[Floats, float]:
        """The units' outputs once they cover the error.

        With them comes that error if it cannot be covered so, and the island must be balanced again; otherwise zero.
        """
        roles, fleet, output = self.roles, self.fleet, self.balanced.output_mw.copy()
        units = roles.slack_units
        if roles.is_tied:
            buses = self.plants.bus[units]
            output[units] += extra_mw[buses] / np.bincount(buses)[buses]
            return output, 0.0
        if self.parts is None:
            error_mw, before = float(extra_mw[roles.indices[0][0]]), output[units]
            after = follow(error_mw, before, fleet.floor_mw[units], fleet.ceiling_mw[units], fleet.capacity_mw[units])
            amiss_mw = error_mw - sum((after - before).tolist())
            output[units] = after + amiss_mw / len(units)
        else:
            error_mw, on = float(extra_mw.dot(roles.held)), self.balanced.running
            capacity_mw = fleet.capacity_mw if on is None else fleet.capacity_mw * on
            due = follow(error_mw, output, fleet.floor_mw, fleet.ceiling_mw, capacity_mw)
            output += error_mw * self.parts
            amiss_mw = min(float(np.abs(due - output).sum()), abs(error_mw))
            if tolerance_mw < amiss_mw < MISPLACED * output.sum():
                beyond_mw = np.maximum(output - fleet.ceiling_mw, fleet.floor_mw - output)
                amiss_mw = float(beyond_mw.clip(0).dot(self.parts > 0))
        # Where load has had to give way, any power that is freed goes back to it first.
        is_strained = self.balanced.load_kept < 1 or self.balanced.gave_way
        return output, error_mw if abs(error_mw if is_strained else amiss_mw) > tolerance_mw else 0.0
