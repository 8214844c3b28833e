"""The limits that outages put on a dispatch, and the choice of those outages that have to be given up."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cosim.grid.flow.network import Network
from cosim.grid.flow.state import OVERLOAD_PERCENT
from cosim.grid.model import Bools, Floats, Ints
from cosim.grid.planning.contingencies import Contingencies, Contingency
from cosim.grid.planning.dispatch import Problem, Solution

RELIEF_PRICE = 100  # times the dearest MW: the most that is paid for one MW less of overload after an outage
MARGIN_PERCENT = 0.2  # where the programme only approximates, each fit of a limit aims this much further below it
LOOSENED_UNTIL = 3  # fits, after which a limit is only tightened, so that the search comes to rest
CHANCES = 2  # an outage is given up for good once the programme has failed it this often
RETRIED_BUSES = 30_000  # over the grid's buses, this is how many outages are tried again one by one


class _Limit(NamedTuple):
    """direction × (the branch's flow + factor × the outage's flow) ≤ most_mw, in the programme's own flows."""

    factor: float
    direction: float
    most_mw: float
    fits: int


class OutageLimits:
    """Only for those pairs of an outage and a branch that have been seen to overload."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._limits: dict[tuple[int, int], _Limit] = {}
        self._failures = Counter[int]()
        self.given_up: set[int] = set()

    def learn(self, study: Contingencies, found: list[Contingency], flow_mw: Floats) -> bool:
        """Fits the limits to a dispatch for which the programme has `flow_mw`. Returns whether any has changed."""
        self._rank, changed = study.rank, False
        binding: dict[int, list[int]] = {}
        for (outage, branch), limit in self._limits.items():
            room_mw = limit.most_mw - limit.direction * (flow_mw[branch] + limit.factor * flow_mw[outage])
            if abs(room_mw) < 1e-4 * self._network.fineness and limit.fits < LOOSENED_UNTIL:
                binding.setdefault(outage, []).append(branch)
        for each in found:
            over = [overload.branch for overload in each.overloads]
            branches = list(dict.fromkeys(over + binding.get(each.outage, []) * each.is_exact))
            if branches and each.outage not in self.given_up:
                changed |= self._fit(study, each, np.array(branches), flow_mw)
        return changed

    def _fit(self, study: Contingencies, each: Contingency, branches: Ints, flow_mw: Floats) -> bool:
        outage, rated, changed = each.outage, self._network.grid.branches, False
        factors = np.nan_to_num(study.factors.of(np.array([outage]), branches)[:, 0])
        percents, after_mva = study.estimate(np.full(len(branches), outage), branches, factors)
        is_linear = not (self._network.ac or each.splits)
        if each.is_exact and not is_linear:
            flows = study.after(outage).flows
            percents, after_mva = flows.loading_percent[branches], flows.from_mva[branches]
        for branch, factor, percent, mva in zip(branches.tolist(), factors, percents, after_mva, strict=True):
            fits = old.fits + 1 if (old := self._limits.get((outage, branch))) else 1
            aim = 100 - MARGIN_PERCENT * fits * (not is_linear)
            if aim - MARGIN_PERCENT <= percent <= OVERLOAD_PERCENT:
                continue
            # Along the tangent of the loading: the more of a flow is reactive, the more MW one per cent takes.
            stretch = np.clip(abs(mva) / max(abs(mva.real), self._network.negligible_mw), 1, 3)
            rating_mva = min(rated.rating_from_mva[branch], rated.rating_to_mva[branch])
            direction = old.direction if old and percent <= OVERLOAD_PERCENT else -1.0 if mva.real < 0 else 1.0
            planned_mw = direction * (flow_mw[branch] + factor * flow_mw[outage])
            most_mw = planned_mw + (aim - percent) / 100 * rating_mva * stretch
            self._limits[outage, branch], changed = _Limit(factor, direction, most_mw, fits), True
        return changed

    def cheapest(self, problem: Problem) -> Solution:
        """The cheapest dispatch that secures all outages but some, none of which could be secured as well."""
        free = problem.solve()
        if not self._limits:
            return free
        outages, branches = np.array(list(self._limits)).T
        factors, direction, most_mw, _ = np.array(list(self._limits.values())).T
        each, (studied, column) = np.arange(len(outages)), np.unique(outages, return_inverse=True)
        entries = np.r_[direction, direction * factors], (np.r_[each, each], np.r_[branches, outages])
        problem.concede_no_more_than(free)
        problem.limit_softly(sparse.csr_array(entries, (len(each), len(free.flow_mw))), most_mw, column)
        tolerance_mw = 1e-5 * self._network.fineness

        def securing(chosen: Bools) -> tuple[Solution, Floats]:
            solution = problem.solve(np.where(chosen, RELIEF_PRICE, 0.0))
            return solution, np.where(chosen, (solution.excess_mw / tolerance_mw).round(), 0)

        # A hopeless outage drags others with it, so the worst go first, and each then gets a chance on its own.
        chosen, dropped = np.ones(len(studied), bool), list[int]()
        best, excess = securing(chosen)
        while count := np.count_nonzero(excess):
            dropped += np.lexsort((self._rank[studied], -excess))[: (count + 1) // 2].tolist()
            chosen[dropped] = False
            best, excess = securing(chosen)
        for place in dropped[::-1][: RETRIED_BUSES // len(self._network.grid.buses)]:
            chosen[place] = True
            solution, excess = securing(chosen)
            chosen[place] = not excess.any()
            best = solution if chosen[place] else best
        self._failures.update(studied[~chosen].tolist())
        self.given_up = {outage for outage, count in self._failures.items() if count >= CHANCES}
        self._limits = {pair: limit for pair, limit in self._limits.items() if pair[0] not in self.given_up}
        return best
