"""Meeting a changed load, or making up for lost units, starting from a planned dispatch."""

from dataclasses import dataclass, replace

import numpy as np

from cosim.grid.flow.balance import follow, give_way, stay_on
from cosim.grid.flow.network import Network
from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import State
from cosim.grid.model import Bools, Complexes, Floats, Ints

REVISIONS = 3  # of a dispatch whose losses turn out otherwise than it assumed
Wishes = tuple[Floats, Floats] | None  # floors and caps that give way before any load does


@dataclass(frozen=True, eq=False)
class Plan:
    """The intact grid's dispatch at some levels of its total load."""

    load_mw: Floats  # rising
    output_mw: Floats  # by level and unit

    def at(self, load_mw: float) -> Floats:
        """Between two levels, a mix of both, which keeps every limit that both keep in DC flow."""
        if len(self.load_mw) == 1:
            return np.asarray(self.output_mw[0])
        below, part = divmod(float(np.interp(load_mw, self.load_mw, np.arange(len(self.load_mw)))), 1)
        lower, upper = self.output_mw[int(below)], self.output_mw[int(below) + (part > 0)]
        return np.asarray(lower + part * (upper - lower))


class Schedule:
    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan = network, plan
        units, in_use = network.grid.units, np.where(plan.output_mw != 0, plan.output_mw, np.nan)
        # A dispatch outside the limits is taken as given.
        self.lowest_mw = np.fmin(units.min_mw, np.fmin.reduce(in_use))
        self.highest_mw = np.maximum(units.max_mw, plan.output_mw.max(axis=0))

    def follow(self, physics: Physics, state: State, demand_mva: Complexes, available: Bools, wishes: Wishes) -> State:
        """The state under a new dispatch.

        The losses are first taken to stay as they were. A schedule is made in advance, so where that guess would trip
        a unit or shed load, it is made again with the losses that it has itself.
        """
        running, output = self._dispatch(state, demand_mva, available, wishes, state.losses_mw)
        best = physics.rescheduled(state, demand_mva, running, output)
        if not _is_harmed(best) or not self.network.ac:
            return best
        in_advance = Physics(self.network, replace(physics.rules, reserve=1.0, keep_minima=False))
        trial, margin_mw = in_advance.rescheduled(state, demand_mva, running, output), 0.1 * self.network.fineness
        # Last of all no unit stands by, since its reactive power may be what is missing.
        for stand_by in (True,) * REVISIONS + (False,):
            before = running
            running, output = self._dispatch(state, demand_mva, available, wishes, trial.losses_mw, stand_by)
            trial = in_advance.rescheduled(state, demand_mva, running, output)
            if not _is_harmed(trial):
                return trial
            gain_mw = best.lost_mw - trial.lost_mw
            if gain_mw > margin_mw or (gain_mw > -margin_mw and _trips(trial) < _trips(best)):
                best = trial
            if np.array_equal(running, before) and np.array_equal(running, available & self._is_live(state)):
                break
        return best

    def _is_live(self, state: State) -> Bools:
        return state.live[self.network.grid.units.bus]

    def _dispatch(
        self,
        state: State,
        demand_mva: Complexes,
        available: Bools,
        wishes: Wishes,
        losses_mw: Floats,
        stand_by: bool = True,
    ) -> tuple[Bools, Floats]:
        """Which units run, and their outputs."""
        network, lowest, highest = self.network, self.lowest_mw, self.highest_mw
        planned = self.plan.at(float(demand_mva.real.sum()))
        needed_mw = demand_mva.real * state.served + network.fixed_mw(state.live) + losses_mw
        running, output = available & self._is_live(state), np.zeros(len(planned))
        limits = [(lowest, highest)]
        if wishes is not None:
            limits.insert(0, (wishes[0].clip(lowest, highest), wishes[1].clip(lowest, highest)))
        planned = np.minimum(np.maximum(planned, limits[0][0]), limits[0][1])
        minima = np.where(network.flexible.units, planned, lowest)  # a unit stands by before an injection is curtailed
        for island in state.islands:
            units, needed = island.units[running[island.units]], float(needed_mw[island.buses].sum())
            # While load waits to be picked up, units stay on below their minima, or it never could be.
            if stand_by and minima[units].sum() > needed and (state.served[island.buses] == 1).all():
                on = stay_on(minima[units], network.dearest_first[units], needed, network.negligible_mw)
                if highest[units[on]].sum() >= needed and network.grid.units.forms_grid[units[on]].any():
                    running[units], units = on, units[on]
            output[units] = self._meet(needed, units, planned[units], limits)
        return running, output

    def _meet(self, needed_mw: float, units: Ints, output: Floats, limits: list[tuple[Floats, Floats]]) -> Floats:
        """Units move within each pair of limits in turn. Then flexible demand gives way, and last the minima do."""
        capacity = self.network.capacity_mw[units]
        for floor, ceiling in limits:
            if abs(missing := needed_mw - output.sum()) <= self.network.negligible_mw:
                return output
            output = follow(missing, output, floor[units], ceiling[units], capacity)
        if abs(missing := needed_mw - output.sum()) <= self.network.negligible_mw:
            return output
        lowest, highest = self.lowest_mw[units], self.highest_mw[units]
        output = give_way(missing, output, lowest, highest)
        return follow(needed_mw - output.sum(), output, np.minimum(lowest, 0), highest, capacity)


def _is_harmed(state: State) -> bool:
    return any(
        effect.kind in ("unit_trip", "load_shed", "trip", "run_back") and effect.detail != "demand"
        for effect in state.effects
    )


def _trips(state: State) -> int:
    return sum(effect.kind == "unit_trip" for effect in state.effects)
