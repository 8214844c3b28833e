"""The limits that outages put on a dispatch, and the choice of those outages that have to be given up."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cosim.grid.flow.network import Network
from cosim.grid.model import Bools, Floats, Ints
from cosim.grid.planning.contingencies import Contingencies, Contingency
from cosim.grid.planning.dispatch import Problem, Solution

RELIEF_PRICE = 100  # times the dearest MW: the most that is paid for one MW less of overload after an outage
AC_AIM_PERCENT = 99.7  # a little under the rating, since the programme only approximates the AC flow
AC_SLACK_PERCENT = 0.5  # a limit that holds a branch further below the aim than this costs money for nothing
CHANCES = 2  # an outage is given up for good once the programme has failed it this often
RETRIED_BUSES = 30_000  # over the grid's buses, this is how many outages are tried again one by one


@dataclass
class _Limit:
    """direction × (the branch's flow + factor × the outage's flow) ≤ most_mw, in the programme's own flows."""

    factor: float
    direction: float = 1.0
    most_mw: float = np.inf


class OutageLimits:
    """Only for those pairs of an outage and a branch that have been seen to overload."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._limits: dict[tuple[int, int], _Limit] = {}
        self._failures = Counter[int]()
        self.given_up: set[int] = set()

    def learn(self, study: Contingencies, found: list[Contingency], flow_mw: Floats) -> bool:
        """Fits the limits to a dispatch for which the programme has `flow_mw`. Returns whether to try another."""
        self._rank = study.rank
        insecure = [each for each in found if each.overloads and each.outage not in self.given_up]
        for each in insecure:
            if new := [over.branch for over in each.overloads if (each.outage, over.branch) not in self._limits]:
                factors = np.nan_to_num(study.factors.of(np.array([each.outage]), np.array(new))[:, 0])
                self._limits |= {(each.outage, b): _Limit(factor) for b, factor in zip(new, factors, strict=True)}
        if not self._limits:
            return False
        outages, branches, factors, direction, most_mw = self._arrays()
        percent, after_mva = study.estimate(outages, branches, factors)
        ac = self._network.ac
        for outage in (each.outage for each in found if each.is_exact and (ac or each.splits)):
            if (own := outages == outage).any():
                flows = study.after(outage).flows
                percent[own], after_mva[own] = flows.loading_percent[branches[own]], flows.from_mva[branches[own]]
        planned_mw = flow_mw[branches] + factors * flow_mw[outages]
        is_binding = np.abs(direction * planned_mw - most_mw) < 1e-4 * self._network.fineness
        aim = np.where(ac | study.factors.splits[outages], AC_AIM_PERCENT, 100.0)

        # Along the tangent of the loading: the more of a flow is reactive, the more MW one per cent takes.
        size_mva, rated = np.abs(after_mva), self._network.grid.branches
        rating_mva = np.minimum(rated.rating_from_mva, rated.rating_to_mva)[branches]
        stretch = np.clip(size_mva / np.maximum(np.abs(after_mva.real), self._network.negligible_mw), 1, 3)
        direction = np.where(percent > 50, np.where(after_mva.real < 0, -1.0, 1.0), direction)
        fitted_mw = direction * planned_mw + (aim - percent) / 100 * rating_mva * stretch
        for limit, own_direction, own_mw, is_loaded in zip(
            self._limits.values(), direction, fitted_mw, percent > 50, strict=True
        ):
            if is_loaded or not np.isfinite(limit.most_mw):
                limit.direction, limit.most_mw = own_direction, own_mw
        return bool(insecure) or bool((is_binding & (percent > 50) & (percent < aim - AC_SLACK_PERCENT)).any())

    def cheapest(self, problem: Problem) -> Solution:
        """The cheapest dispatch that secures all outages but some, none of which could be secured as well."""
        free = problem.solve()
        if not self._limits:
            return free
        outages, branches, factors, direction, most_mw = self._arrays()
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

    def _arrays(self) -> tuple[Ints, Ints, Floats, Floats, Floats]:
        outages, branches = np.array(list(self._limits)).T
        factors, direction, most_mw = np.array([(v.factor, v.direction, v.most_mw) for v in self._limits.values()]).T
        return outages, branches, factors, direction, most_mw
