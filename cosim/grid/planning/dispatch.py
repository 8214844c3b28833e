"""Least-cost dispatch within branch limits: a DC optimal power flow, as a linear programme."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cosim.files.errors import InputError
from cosim.grid.flow.balance import stay_on
from cosim.grid.flow.network import Network
from cosim.grid.flow.precision import SMALL_BELOW_MW
from cosim.grid.flow.solvers import finite_susceptance
from cosim.grid.model import Bools, Cost, Floats, Ints
from cosim.grid.planning.lp import Programme, ProgrammeError
from cosim.grid.planning.refusals import imbalance

SEGMENTS = 64  # straight pieces of a curved cost; they overstate it by under 1/16,000 of its quadratic part
OVERLOAD_PRICE = 1e4  # times the dearest MW: limits give way only where no dispatch keeps them
FIXED_PRICE = 1e5  # likewise, for flexible demand that the case does not dispatch: it gives way last


class Dispatcher:
    """Dispatches one topology, again and again as the limits and the losses are refined."""

    def __init__(
        self, network: Network, closed: Bools, live: Bools, demand_mw: Floats, near_mw: Floats | None = None
    ) -> None:
        """With `near_mw`, what costs is to move away from those outputs, which count as within the units' limits."""
        self.network, self.closed, self.demand_mw = network, closed & live[network.grid.branches.from_bus], demand_mw
        grid = network.grid
        units = grid.units
        self.live, self.running = live, units.in_service & live[units.bus]
        reach = 2 * np.abs(demand_mw).sum() + np.abs(units.p_mw).sum() + network.fineness  # bounds what is unlimited
        if network.unlimited.sum() > 1:  # power also passes through, from one external grid to another
            reach += np.abs(finite_susceptance(grid)[self.closed]).sum() * grid.base_mva
        self.lowest, highest = np.maximum(units.min_mw, -reach), np.minimum(units.max_mw, reach)
        if near_mw is not None:
            self.lowest, highest = np.minimum(self.lowest, near_mw), np.maximum(highest, near_mw)
        # Angles are in this many MW per radian, which keeps the programme the same on any per-unit base.
        self.angle_mw = SMALL_BELOW_MW * network.fineness
        is_fixed = units.internal & network.flexible.units
        minima = np.where(is_fixed, units.p_mw, self.lowest)
        self.free, self.set_angle = live.copy(), np.zeros(len(live))
        for island in network.topology.islands(self.closed):
            tied = network.tied_buses(island, self.running)
            self.free[tied if len(tied) else island.buses[0]] = False
            self.set_angle[tied] = np.radians(grid.buses.va_degree[tied]) * self.angle_mw
            here = island.units[self.running[island.units]]
            needed = float(demand_mw[island.buses].sum())
            self.running[here] = stay_on(minima[here], network.dearest_first[here], needed, network.negligible_mw)
            if not (self.running & units.forms_grid)[here].any():  # injections have to give way after all
                self.running[here] = stay_on(
                    self.lowest[here], network.dearest_first[here], needed, network.negligible_mw
                )

        pieces = [
            (unit, width, slope)
            for unit in np.flatnonzero(self.running).tolist()
            for width, slope in _pieces(self._curve(unit, near_mw), self.lowest[unit], highest[unit])
        ]
        owner, self.width, slope = np.array(pieces).reshape(-1, 3).T
        self.owner = owner.astype(int)
        self.dearest = max(float(np.abs(slope).max(initial=0)), 1.0)
        slope = np.where(is_fixed[self.owner], slope * FIXED_PRICE * self.dearest, slope)
        self.slope = slope + 1e-4 * (1 - network.dearest_first[self.owner] / len(units))  # breaks ties

    def _curve(self, unit: int, near_mw: Floats | None) -> Cost:
        units = self.network.grid.units
        if near_mw is None and any(units.cost) and not units.internal[unit]:
            return units.cost[unit] or Cost()
        # With no costs at all, moving away from the case's dispatch is what costs.
        given = (units.p_mw if near_mw is None else near_mw)[unit]
        return Cost(points=((given - 1, 1.0), (given, 0.0), (given + 1, 1.0)))

    def cost(self, output_mw: Floats) -> float:
        """What is minimised, for some outputs."""
        before = np.cumsum(self.width) - self.width
        before -= before[self.owner.searchsorted(self.owner)]
        return float(self.slope @ np.clip((output_mw - self.lowest)[self.owner] - before, 0, self.width))

    def problem(self, limit_mw: Floats, losses_mw: Floats) -> "Problem":
        """`losses_mw` is consumed at the buses on top of their demand."""
        return Problem(self, limit_mw, self.demand_mw + losses_mw)

    def dispatch(self, limit_mw: Floats, losses_mw: Floats) -> tuple[Floats, Floats]:
        """Each unit's output and each branch's flow."""
        solution = self.problem(limit_mw, losses_mw).solve()
        return solution.output_mw, solution.flow_mw


class Solution(NamedTuple):
    output_mw: Floats
    flow_mw: Floats
    excess_mw: Floats  # by group of soft limits
    columns: Floats


class Problem:
    """Columns: the pieces of the cost curves, the angles, the flow beyond each limit either way, and each excess."""

    def __init__(self, dispatcher: Dispatcher, limit_mw: Floats, needed_mw: Floats) -> None:
        self._dispatcher, self._needed_mw = dispatcher, needed_mw
        network, owner, set_angle = dispatcher.network, dispatcher.owner, dispatcher.set_angle
        grid = network.grid
        branches, n, pieces = grid.branches, len(grid.buses), len(owner)
        each = np.arange(len(branches))
        incidence = sparse.csr_array(
            (np.repeat([1.0, -1.0], len(each)), (np.r_[each, each], np.r_[branches.from_bus, branches.to_bus])),
            (len(each), n),
        )
        susceptance = finite_susceptance(grid) * dispatcher.closed
        flow_of_angles = sparse.diags_array(susceptance * (grid.base_mva / dispatcher.angle_mw)) @ incidence
        shifted = -susceptance * branches.shift_rad * grid.base_mva
        injects = sparse.csr_array((np.ones(pieces), (grid.units.bus[owner], np.arange(pieces))), (n, pieces))
        limited = np.flatnonzero(dispatcher.closed & np.isfinite(limit_mw))
        beyond = sparse.eye_array(len(limited))
        self._flow_of_angles, self._shifted, self._lowest = (
            flow_of_angles,
            shifted,
            dispatcher.lowest * dispatcher.running,
        )
        self._angles, self._width = slice(pieces, pieces + n), pieces + n + 2 * len(limited)

        self._programme = Programme("the dispatch", network.fineness, presolve=True)
        swing = np.where(dispatcher.free, np.inf, 0.0)
        self._programme.start(
            np.r_[dispatcher.slope, np.zeros(n), np.full(2 * len(limited), OVERLOAD_PRICE * dispatcher.dearest)],
            np.r_[np.zeros(pieces), set_angle - swing, np.zeros(2 * len(limited))],
            np.r_[dispatcher.width, set_angle + swing, np.full(2 * len(limited), np.inf)],
        )
        rows = sparse.block_array(
            [[injects, -(incidence.T @ flow_of_angles), None, None], [None, flow_of_angles[limited], -beyond, beyond]]
        )
        needed = (needed_mw + incidence.T @ shifted - network.per_bus(self._lowest)) * dispatcher.live
        self._programme.add_rows(
            sparse.csr_array(rows),
            np.r_[needed, -limit_mw[limited] - shifted[limited]],
            np.r_[needed, limit_mw[limited] - shifted[limited]],
        )

    def concede_no_more_than(self, solution: Solution) -> None:
        """From here on, no branch goes further beyond its limit, and flexible demand stays as it is."""
        x, dispatcher = solution.columns.clip(0), self._dispatcher
        beyond = np.arange(self._angles.stop, self._width)
        self._programme.set_bounds(beyond, np.zeros(len(beyond)), x[beyond])
        flexible = np.flatnonzero(dispatcher.network.flexible.units[dispatcher.owner])
        self._programme.set_bounds(flexible, x[flexible], x[flexible])

    def limit_softly(self, of_flows: sparse.csr_array, most_mw: Floats, group: Ints) -> None:
        """Adds, once, the limits `of_flows @ flows <= most_mw + the excess of their group`."""
        count, groups, angles = len(group), int(group.max()) + 1, self._angles
        self._programme.add_columns(np.zeros(groups), np.zeros(groups), np.full(groups, np.inf))
        parts = [
            sparse.csr_array((count, angles.start)),
            of_flows @ self._flow_of_angles,
            sparse.csr_array((count, self._width - angles.stop)),
            sparse.csr_array((-np.ones(count), (np.arange(count), group)), (count, groups)),
        ]
        rows = sparse.csr_array(sparse.hstack(parts))
        self._programme.add_rows(rows, np.full(count, -np.inf), most_mw - of_flows @ self._shifted)

    def solve(self, excess_price: Floats | None = None) -> Solution:
        """The price of each group's excess is in multiples of the dearest MW."""
        dispatcher = self._dispatcher
        if excess_price is not None:
            self._programme.set_costs(self._width + np.arange(len(excess_price)), excess_price * dispatcher.dearest)
        if (x := self._programme.solve()) is None:
            cause = imbalance(dispatcher.network, dispatcher.closed, dispatcher.live, self._needed_mw) or (
                "the external grids' angles ask for more than the units' limits allow. Check both."
            )
            raise InputError(f"no dispatch meets the load: {cause}")
        output = self._lowest + np.bincount(dispatcher.owner, x[: self._angles.start], len(self._lowest))
        return Solution(output, self._flow_of_angles @ x[self._angles] + self._shifted, x[self._width :], x)


@contextmanager
def refusing_failures() -> Iterator[None]:
    try:
        yield
    except ProgrammeError as error:
        raise InputError(
            f"{error}. That does not prove that no dispatch exists. Look for extreme costs, limits or reactances in "
            "the case, or use the dispatch as_given."
        ) from None


def cost_notes(network: Network) -> list[str]:
    units = network.grid.units
    if not any(units.cost):
        return ["the case has no costs, so the dispatch stays as near to the case's own as the ratings allow."]
    movable = units.in_service & (units.max_mw > units.min_mw) & ~units.internal
    free = [units.name[u] for u in np.flatnonzero(movable) if units.cost[u] is None]
    return [f"{len(free)} units have no cost and are dispatched as free, {free[0]} among them."] if free else []


def _pieces(cost: Cost, low: float, high: float) -> list[tuple[float, float]]:
    """A cost curve between two outputs, as (width, slope) pairs."""
    if cost.points:
        knots = [low, *(p for p, _ in cost.points if low < p < high), high]
    else:
        knots = np.linspace(low, high, SEGMENTS + 1 if any(cost.coefficients[2:]) else 2).tolist()
    return [(b - a, (cost.per_hour(b) - cost.per_hour(a)) / (b - a)) for a, b in pairwise(knots) if b > a + 1e-12]
