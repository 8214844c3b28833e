"""Starts a run, and plays its scripted events."""

import math
from collections.abc import Iterator
from itertools import groupby, islice
from typing import TYPE_CHECKING

import numpy as np

from cosim.engine.hazards import Hazards
from cosim.engine.outages import Failure
from cosim.grid.model import Floats
from cosim.kernel.clock import Phase
from cosim.scenario.script import Cue, Sort

if TYPE_CHECKING:
    from cosim.engine.simulation import Simulation


class Initiator:
    def __init__(self, simulation: "Simulation") -> None:
        self._simulation, self._script = simulation, simulation.world.setup.script
        self._taken = set[tuple[Sort, int]]()
        self._draws: dict[Sort, Floats] = {}

    def start(self) -> None:
        sim = self._simulation
        hazards = Hazards(sim) if sim.world.setup.rates else None
        already_out = hazards.start() if hazards else []
        # Units that are out at the start were known to the first dispatch, so their loss is no shock.
        sim.outages.record(Failure("unit", unit, time_s) for sort, unit, time_s in already_out if sort == "unit")
        if sim.scheduler:
            sim.scheduler.catch_up()
        for sort, element, time_s in already_out:
            if hazards and sort != "unit":
                hazards.strike(sort, element, time_s)
        for at_s, cues in groupby(self._script.cues, key=lambda cue: cue.event.at):
            sim.clock.at(at_s, Phase.WORLD, self._play, list(cues))

    def _play(self, cues: list[Cue]) -> None:
        """Events of one instant: faults first, then all outages together, so that their order does not matter."""
        sim, failures = self._simulation, {}
        for cue in cues:
            event = cue.event
            if event.fault:
                duration_s = self._duration_s(cue, event.fault, event.element or "")
                for element in cue.elements:
                    sim.faults.begin(event.fault, element, event.factor, duration_s)
            elif event.outage:
                chosen = self._combination(cue) if event.outage.exhaustive else self._drawn(cue)
                for sort, element in (*cue.named, *chosen):
                    duration_s = self._duration_s(cue, sort, sim.world.names[sort][element])
                    failures[sort, element] = Failure(sort, element, duration_s)
        rank = sim.world.log_rank
        sim.outages.begin(
            sorted(failures.values(), key=lambda f: (f.sort, rank[f.element] if f.sort == "branch" else f.element))
        )

    def _duration_s(self, cue: Cue, stream: str, name: str) -> float | None:
        return None if cue.event.duration is None else self._simulation.draw(cue.event.duration, stream, name)

    def _drawn(self, cue: Cue) -> Iterator[tuple[Sort, int]]:
        """The elements run a race, whose outcome does not depend on what has happened in the run."""
        sim = self._simulation
        for sort, count in cue.drawn.items():
            drawable = self._script.drawable[sort]
            if sort not in self._draws:
                self._draws[sort] = sim.dice.each(f"outage {sort}", sim.world.keys[sort][drawable])
            times = self._draws[sort]
            if cue.event.outage and cue.event.outage.weighted:
                times = -np.log1p(-times) / sim.world.setup.rates[sort].per_year[drawable]
            in_order = ((sort, element) for element in drawable[times.argsort()].tolist())
            self._taken.update(chosen := list(islice((own for own in in_order if own not in self._taken), count)))
            yield from chosen

    def _combination(self, cue: Cue) -> Iterator[tuple[Sort, int]]:
        sim, number = self._simulation, self._simulation.run
        for sort, count in cue.drawn.items():
            drawable = self._script.drawable[sort]
            number, own = divmod(number, combinations := math.comb(len(drawable), count))
            chosen = drawable[_unrank(own, len(drawable), count)]
            if cue.event.outage and cue.event.outage.weighted:
                rates = sim.world.setup.rates[sort].per_year
                sim.dice.weight *= rates[chosen].prod() * combinations / _sum_of_products(rates[drawable], count)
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
