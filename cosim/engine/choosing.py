"""Which elements a random or an exhaustive outage takes."""

import math
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from cosim.engine.damage import Damage
from cosim.engine.layout import Layout
from cosim.grid.model import Floats
from cosim.kernel.dice import Dice
from cosim.scenario.rates import Rates
from cosim.scenario.script import Cue, Sort


class Chooser:
    def __init__(self, dice: Dice, layout: Layout, rates: Mapping[str, Rates], damage: Damage, run: int) -> None:
        self._dice, self._keys, self._rates, self._damage, self._run = dice, layout.keys, rates, damage, run
        self._taken = set[tuple[Sort, int]]()
        self._draws: dict[Sort, Floats] = {}

    def choose(self, cue: Cue) -> Iterator[tuple[Sort, int]]:
        assert cue.event.outage is not None
        choose = self._combination if cue.event.outage.exhaustive else self._drawn
        return choose(cue, cue.event.outage.weighted)

    def _drawn(self, cue: Cue, is_weighted: bool) -> Iterator[tuple[Sort, int]]:
        """The elements run a race. Unless the outage is injected, its outcome does not depend on what has happened."""
        for sort, count in cue.drawn.items():
            if sort not in self._draws:
                self._draws[sort] = self._dice.each(f"outage {sort}", self._keys[sort])
            times = self._draws[sort][drawable := cue.drawable[sort]]
            if is_weighted:
                times = -np.log1p(-times) / self._rates[sort].per_year[drawable]
            in_order = ((sort, element) for element in drawable[times.argsort()].tolist())
            free = (own for own in in_order if own not in self._taken)
            chosen = list(
                islice((own for own in free if not (cue.event.injected and self._damage.is_broken(*own))), count)
            )
            self._taken.update(chosen)
            yield from chosen

    def _combination(self, cue: Cue, is_weighted: bool) -> Iterator[tuple[Sort, int]]:
        number = self._run
        for sort, count in cue.drawn.items():
            drawable = cue.drawable[sort]
            number, own = divmod(number, combinations := math.comb(len(drawable), count))
            chosen = drawable[_unrank(own, len(drawable), count)]
            if is_weighted:
                rates = self._rates[sort].per_year
                self._dice.weight *= rates[chosen].prod() * combinations / _sum_of_products(rates[drawable], count)
            yield from ((sort, element) for element in chosen.tolist())


def _unrank(number: int, size: int, count: int) -> list[int]:
    """The combination that `itertools.combinations(range(size), count)` would give at that place."""
    chosen: list[int] = []
    for candidate in range(size):
        if len(chosen) == count:
            break
        with_it = math.comb(size - candidate - 1, count - len(chosen) - 1)
        if number < with_it:
            chosen.append(candidate)
        else:
            number -= with_it
    return chosen


def _sum_of_products(values: Floats, count: int) -> float:
    """Over all combinations of so many values."""
    ending_at = values
    for _ in range(count - 1):
        ending_at = values * (ending_at.cumsum() - ending_at)
    return float(ending_at.sum())
