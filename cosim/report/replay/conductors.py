"""How warm the conductors are that can trip for their heat, or meet a tree."""

from copy import copy

import numpy as np

from cosim.engine.simulation import Model
from cosim.grid.heat import Heat
from cosim.grid.model import Floats

NEAR = 0.9  # of its limit: a conductor that is cooler, and not heading there, is not shown


class Conductors:
    def __init__(self, simulation: Model) -> None:
        settings = simulation.world.setup.overload_relays
        self._trip_percent = np.where(settings.models.get("thermal", False), settings.trip_percent, np.inf)
        self._tree_percent = (simulation.trees.percent if simulation.trees else settings.tree_percent).copy()
        self._limit_percent = np.minimum(self._trip_percent, self._tree_percent)
        self._heat = Heat(settings.base_percent, settings.time_constant_s)

    def follow(self, now_s: float, loading_percent: Floats) -> Heat:
        """Returns the heat as it is now, which later changes leave alone."""
        self._heat.update(now_s, loading_percent)
        return copy(self._heat)

    def warmth_percent(self, heat: Heat, time_s: float, loading_percent: Floats) -> Floats:
        """The steady loading that would make each as warm, or zero where that is of no interest."""
        (heat := copy(heat)).update(time_s, loading_percent)
        percent = 100 * np.sqrt(heat.theta)
        matters = (loading_percent > self._limit_percent) | (percent > NEAR * self._limit_percent)
        return np.where(matters, percent.round(), 0.0)

    def limits(self) -> dict[str, list[float | None]] | None:
        if not np.isfinite(self._limit_percent).any():
            return None
        limits = {"trip": self._trip_percent, "tree": self._tree_percent}
        return {name: [round(own, 1) if own < np.inf else None for own in limits[name].tolist()] for name in limits}
