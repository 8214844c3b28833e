"""Each island's true frequency over a run, sampled closely after each change and ever more thinly as it settles."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cosim.engine.frequency import Frequency
from cosim.engine.phases import Phase
from cosim.engine.simulation import Model
from cosim.grid.flow.state import State
from cosim.grid.model import Ints
from cosim.kernel.clock import Timer

SHORTEST_S, GROWTH = 0.1, 0.1  # a step is at least this long, and this share of the time since the last change
UNSEEN_HZ = 0.002


def islands_by_bus(state: State) -> Ints:
    """An island goes by its first bus, so that the largest mostly keeps its number."""
    firsts = np.zeros(len(state.live), np.intp)
    for island in state.islands:
        firsts[island.buses] = island.buses.min()
    return firsts


@dataclass
class _Line:
    """Of one island, for as long as it lives."""

    island: int
    points: list[tuple[float, float]] = field(default_factory=list)

    def add(self, time_s: float, hz: float) -> None:
        points, point = self.points, (time_s, round(hz, 3))
        if len(points) > 1 and max(abs(points[-2][1] - own[1]) for own in (point, points[-1])) < UNSEEN_HZ:
            points[-1] = point  # a level stretch needs only its ends
        else:
            points.append(point)


class Trace:
    def __init__(self, simulation: Model, frequency: Frequency) -> None:
        self._sim, self._frequency, self._keys = simulation, frequency, simulation.settings.frequency
        self._bus_named = {name: bus for bus, name in enumerate(simulation.world.layout.grid.buses.name)}
        self._islands, self._events, self._changed_s = islands_by_bus(simulation.plant.state), 0, 0.0
        self._lines, self._living = list[_Line](), dict[int, _Line]()
        self._timer: Timer | None = None
        simulation.plant.watchers.append(self._on_change)
        self._on_change()

    def finish(self) -> dict[str, Any]:
        self._sample()
        keys = self._keys
        return {
            "nominal": keys.nominal_hz,
            "limits": [*(stage.hz for stage in keys.shedding or ()), keys.min_hz, keys.max_hz],
            "lines": [vars(line) for line in self._lines],
        }

    def _on_change(self) -> None:
        self._changed_s = self._sim.time_s
        self._sample()
        self._wait()  # a swing begins at the nominal frequency

    def _on_time(self) -> None:
        if self._sample():
            self._wait()

    def _wait(self) -> None:
        if self._timer:
            self._timer.cancel()
        step_s = max(SHORTEST_S, GROWTH * (self._sim.time_s - self._changed_s))
        self._timer = self._sim.clock.after(round(step_s, 2), Phase.OUTSIDE, self._on_time)

    def _sample(self) -> bool:
        """Returns whether any island is off its nominal frequency."""
        sim, hz = self._sim, self._frequency.hz()
        for event in sim.log.events[self._events :]:  # the extremes, which lie between samples
            if event.kind == "frequency" and (line := self._living.get(self._islands[self._bus_named[event.element]])):
                line.add(event.time_s, event.value or 0.0)
        self._islands, self._events = islands_by_bus(sim.plant.state), len(sim.log.events)
        living = np.unique(self._islands[sim.plant.state.live]).tolist()
        for island in self._living.keys() - living:
            line = self._living.pop(island)
            line.add(sim.time_s, line.points[-1][1])
        for island in living:
            if island not in self._living:
                self._lines.append(self._living.setdefault(island, _Line(island)))
            self._living[island].add(sim.time_s, float(hz[island]))
        return bool((hz[living] != self._keys.nominal_hz).any())
