"""What each branch's overload relay is set to, and how warm its conductor is."""

import math
from dataclasses import dataclass

import numpy as np

from cosim.grid.model import Bools, Floats


@dataclass(frozen=True, eq=False)
class OverloadSettings:
    """By branch."""

    models: dict[str, Bools]  # for each model in use, the branches that have it
    trip_percent: Floats
    delay_s: Floats
    instant_percent: Floats
    time_at_150_percent_s: Floats
    time_constant_s: Floats
    base_percent: Floats  # the loading whose steady temperature a run starts from
    tree_percent: Floats  # where the scenario places a tree; infinite elsewhere


def steady(loading_percent: Floats) -> Floats:
    """The temperature θ that a loading leads to: the rise above the air's, as a share of that at the rating."""
    return (loading_percent / 100) ** 2


class Heat:
    """The exact solution of time_constant × dθ/dt = (loading / 100 %)² − θ, for loadings that change in steps."""

    def __init__(self, loading_percent: Floats, time_constant_s: Floats) -> None:
        self._time_constant_s, self._updated_s = time_constant_s, 0.0
        self.theta = self._towards = steady(loading_percent)

    def update(self, now_s: float, loading_percent: Floats) -> None:
        """Takes the loadings that hold from now on."""
        if now_s > self._updated_s:
            left = np.exp((self._updated_s - now_s) / self._time_constant_s)
            self.theta = self._towards + (self.theta - self._towards) * left
        self._towards, self._updated_s = steady(loading_percent), now_s

    def reaches_s(self, conductor: int, percent: float) -> float:
        """When it gets as warm as a steady loading would make it, which must be less than the present one."""
        theta, towards, level = self.theta[conductor], self._towards[conductor], (percent / 100) ** 2
        if theta >= level:
            return self._updated_s
        return self._updated_s + float(self._time_constant_s[conductor]) * math.log(
            (towards - theta) / (towards - level)
        )
