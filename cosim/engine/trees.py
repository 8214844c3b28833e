"""Trees under lines. A line that sags onto one flashes over, whatever its relay is set to."""

import numpy as np

from cosim.engine.layout import Layout
from cosim.grid.heat import Heat, OverloadSettings
from cosim.grid.model import Floats
from cosim.kernel.dice import Dice
from cosim.scenario.keys.protection import TreeKeys

CLEARANCE_PERCENT = 1e-6  # so that no line meets a tree by rounding


class Trees:
    """Only the lines that have one are followed."""

    def __init__(self, percent: Floats, settings: OverloadSettings) -> None:
        self.percent = percent  # by branch, the steady loading at which it touches; infinite where there is no tree
        self._lines = lines = np.flatnonzero(np.isfinite(percent))
        self._heat = Heat(settings.base_percent[lines], settings.time_constant_s[lines])

    def due_s(self, now_s: float, loading_percent: Floats) -> dict[int, float]:
        """Takes the loadings that hold from now on, and tells which lines will touch, and when."""
        loading, percent = loading_percent[self._lines], self.percent[self._lines]
        self._heat.update(now_s, loading)
        sagging = np.flatnonzero(loading > percent + CLEARANCE_PERCENT).tolist()
        return {int(self._lines[own]): self._heat.reaches_s(own, percent[own]) for own in sagging}

    def fell(self, branch: int) -> None:
        self.percent[branch] = np.inf


def grow(keys: TreeKeys, settings: OverloadSettings, layout: Layout, dice: Dice) -> Trees | None:
    """One run's trees, if it has any. One that the base case would touch has been found and cut."""
    percent = settings.tree_percent
    if keys.enabled:
        lines = layout.keys["branch"]
        has_one = (dice.each("tree", lines) < keys.probability) & layout.grid.branches.overhead
        # Sag goes with temperature, so that is what is spread evenly.
        drawn = np.sqrt(
            keys.min_percent**2 + dice.each("tree height", lines) * (keys.max_percent**2 - keys.min_percent**2)
        )
        percent = np.where(has_one & (drawn > settings.base_percent) & np.isinf(percent), drawn, percent)
    return Trees(percent.copy(), settings) if np.isfinite(percent).any() else None
