"""Failures that are drawn from rates, in fair weather and in storms.

Each element fails and is repaired by a stream of its own, whatever else happens, so variants share their failures.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from cosim.engine.outages import Failure
from cosim.files.values import YEAR_S
from cosim.grid.model import Bools
from cosim.kernel.clock import Phase
from cosim.scenario.keys.events import FAULT_SITES
from cosim.scenario.script import Cue

if TYPE_CHECKING:
    from cosim.engine.simulation import Simulation


@dataclass
class _Storm:
    start_s: float
    end_s: float
    factor: float
    exposed: dict[str, Bools]  # by sort of failure
    event: int | None = None


class Hazards:
    def __init__(self, simulation: "Simulation") -> None:
        self._simulation, self._rates = simulation, simulation.world.setup.rates
        self._keys = simulation.settings.reliability
        self._storms = [self._storm(cue) for cue in simulation.world.setup.script.cues if cue.event.storm]

    def start(self) -> list[tuple[str, int, float]]:
        """Sets every element's first failure. Returns those that are out already, with the time to their repair."""
        sim, already = self._simulation, []
        for sort, rates in self._rates.items():
            keys = sim.world.keys[self._site(sort)]
            out = np.zeros(len(keys), bool)
            if self._keys.background and self._keys.steady_start:
                cycles = rates.per_year / YEAR_S * np.where(np.isfinite(rates.repair_s), rates.repair_s, 0)
                out = sim.dice.each_happens(cycles / (1 + cycles), f"out at first {sort}", keys, self._boost(sort))
            already += [(sort, element, self._repair_s(sort, element, 0.0)) for element in np.flatnonzero(out).tolist()]
            # Most elements do not fail in a short run, which shows without a look at each.
            hazards = -np.log(sim.dice.each(f"first failure {sort}", keys))
            worst = math.prod(storm.factor for storm in self._storms) * rates.per_year * sim.settings.duration / YEAR_S
            for element in np.flatnonzero(((hazards < worst) | (self._boost(sort) > 1)) & ~out).tolist():
                self._await_failure(sort, element, 0.0, float(hazards[element]))
        return already

    def strike(self, sort: Any, element: int, duration_s: float, cause: int | None = None) -> None:
        sim, duration = self._simulation, duration_s if math.isfinite(duration_s) else None
        if sort in FAULT_SITES:
            sim.faults.begin(sort, element, self._keys.faults[sort].factor, duration, cause)
        else:
            sim.outages.begin([Failure(sort, element, duration, cause)])

    def _fail(self, sort: str, element: int) -> None:
        now_s = self._simulation.clock.now_s
        storms = [s for s in self._storms if s.exposed[sort][element] and s.start_s <= now_s < s.end_s]
        wait_s = max((storm.end_s - now_s for storm in storms), default=0.0)
        self.strike(sort, element, self._repair_s(sort, element, wait_s), storms[-1].event if storms else None)

    def _repair_s(self, sort: str, element: int, wait_s: float) -> float:
        """Draws the time until a failure of this moment is repaired, and with it the element's next failure."""
        sim = self._simulation
        name = sim.world.names[self._site(sort)][element]
        mean_s = float(self._rates[sort].repair_s[element])
        duration_s = wait_s - mean_s * math.log(sim.dice.uniform(f"repair {sort}", name))
        hazard = -math.log(sim.dice.uniform(f"failure {sort}", name))
        self._await_failure(sort, element, sim.clock.now_s + duration_s, hazard)
        return duration_s

    def _await_failure(self, sort: str, element: int, from_s: float, hazard: float) -> None:
        """It fails when its rate, added up over time, reaches `hazard`."""
        sim = self._simulation
        end_s, rate = sim.settings.duration, float(self._rates[sort].per_year[element]) / YEAR_S
        storms = [storm for storm in self._storms if storm.exposed[sort][element]]
        changes = {time_s for storm in storms for time_s in (storm.start_s, storm.end_s) if from_s < time_s < end_s}
        for start_s, stop_s in pairwise([from_s, *sorted(changes), end_s]) if from_s < end_s else ():
            factors = [storm.factor for storm in storms if storm.start_s <= start_s < storm.end_s]
            present = rate * math.prod(factors) if factors or self._keys.background else 0.0
            boost = self._boost(sort)
            fails = hazard < boost * present * (stop_s - start_s)
            exposed_s = hazard / (boost * present) if fails else stop_s - start_s
            if boost > 1:  # the likelihood ratio of lasting so long, and then of failing
                sim.dice.weight *= math.exp(min((boost - 1) * present * exposed_s, 700)) / (boost if fails else 1)
            if fails:
                sim.clock.at(start_s + exposed_s, Phase.WORLD, self._fail, sort, element)
                return
            hazard -= boost * present * exposed_s

    def _boost(self, sort: str) -> float:
        sampling = self._simulation.settings.sampling
        return sampling.fault_boost if sort in FAULT_SITES else sampling.outage_boost

    def _storm(self, cue: Cue) -> _Storm:
        sim, event, buses = self._simulation, cue.event, cue.exposed
        assert event.storm is not None and buses is not None
        by_site = {
            "branch": buses[sim.grid.branches.from_bus] | buses[sim.grid.branches.to_bus],
            "unit": buses[sim.grid.units.bus],
            "substation": np.bincount(sim.substations.of_bus, buses) > 0,
            "centre": np.zeros(1, bool),
        }
        kinds = {"branch": "branches", "unit": "units"}
        exposed = {s: by_site[self._site(s)] & (kinds.get(s, "scada") in event.storm.hits) for s in self._rates}
        duration_s = sim.draw(event.duration, "storm") if event.duration else math.inf
        storm = _Storm(event.at, event.at + duration_s, event.storm.factor, exposed)
        sim.clock.at(storm.start_s, Phase.WORLD, self._log, storm, "storm")
        if math.isfinite(duration_s):
            sim.clock.at(storm.end_s, Phase.WORLD, self._log, storm, "storm_end")
        return storm

    def _log(self, storm: _Storm, kind: str) -> None:
        storm.event = self._simulation.log.add(kind, "", storm.event, storm.factor)

    @staticmethod
    def _site(sort: Any) -> str:
        return FAULT_SITES.get(sort, sort)
