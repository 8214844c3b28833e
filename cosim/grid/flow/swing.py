"""The frequency of one island, as one rotating mass with a TGOV1 governor on each unit.

Powers are in MW beyond each unit's output in the solved state, so an island at rest is all zeros. With d the deviation
of the frequency in per unit, and E the stored energy:

    2 E dd/dt = Σ (lag + lead / lag_s × (valve − lag)) − short − damping × d
    valve_s × dvalve/dt = order − gain × d − valve, with the valve held within its limits
    lag_s × dlag/dt = valve − lag
"""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from cosim.grid.model import Floats, Ints

LONGEST_STEP_S = 0.1
STILL = 1e-6  # per unit a second: slower than this, the frequency has settled
DRIFT = 2e-4  # per unit in one step, once every valve stands at a limit
End = Literal["limit", "turn", "settled", "time"]


class Machines(NamedTuple):
    """By unit."""

    stored_mws: Floats
    gain_mw: Floats  # for one per unit of frequency
    valve_s: Floats
    lead_s: Floats
    lag_s: Floats

    def of(self, units: Ints) -> "Machines":
        return Machines(*(values[units] for values in self))


class Motion(NamedTuple):
    deviation: float
    order_mw: Floats
    valve_mw: Floats
    lag_mw: Floats


class Mass:
    def __init__(self, machines: Machines, lowest_mw: Floats, highest_mw: Floats, short_mw: float, damping_mw: float):
        self.machines, self.lowest_mw, self.highest_mw = machines, lowest_mw, highest_mw
        self.short_mw, self.damping_mw = short_mw, damping_mw
        self._inertia = 2 * float(machines.stored_mws.sum())
        self._at_once = machines.lead_s / machines.lag_s

    def follow(
        self, motion: Motion, most_s: float, within: tuple[float, float], records: tuple[float, float], least_s: float
    ) -> tuple[float, Motion, End]:
        """Integrates until it reaches either end of `within`, turns beyond either of `records`, or has settled after
        `least_s`. Returns the time, the motion then, and why it ends."""
        gain, time_s, slope = self.machines.gain_mw, 0.0, self.slope(motion)
        swinging = math.sqrt(self._inertia * (gain @ (1 / self.machines.lag_s)))
        fastest = max(float(gain @ self._at_once), swinging, self.damping_mw) / self._inertia
        step_s = usual_s = LONGEST_STEP_S / max(1, fastest)
        usual = self._decays(usual_s)
        while time_s < most_s - 1e-9:
            step_s = min(step_s, most_s - time_s)
            then = self._step(motion, slope, step_s, usual if step_s == usual_s else self._decays(step_s))
            before, after, later = motion.deviation, then.deviation, self.slope(then)
            limit = within[0] if after <= within[0] else within[1] if after >= within[1] else None
            turns = slope * later < 0 and not records[0] <= before + slope * step_s / 2 <= records[1]
            if limit is not None or turns:
                step_s *= slope / (slope - later) if limit is None else (limit - before) / (after - before)
                then = self._step(motion, slope, step_s, self._decays(step_s))
                if limit is None:
                    return time_s + step_s, then, "turn"
                return time_s + step_s, then._replace(deviation=limit), "limit"
            time_s, step_s = time_s + step_s, usual_s
            if (
                abs(later - slope) < STILL * usual_s
                and abs((then.valve_mw - then.lag_mw).sum()) < STILL * self._inertia
            ):
                if abs(later) < STILL:
                    return max(time_s, least_s), then, "settled"
                if np.array_equal(then.valve_mw, motion.valve_mw):
                    step_s = max(usual_s, DRIFT / (abs(later) + 10 * DRIFT * self.damping_mw / self._inertia))
            motion, slope = then, later
        return most_s, motion, "time"

    def after(self, motion: Motion, time_s: float) -> Motion:
        anything = -math.inf, math.inf
        return self.follow(motion, time_s, anything, anything, time_s)[1]

    def small_peak(self, step_mw: float, most: float) -> float | None:
        """The furthest deviation after a step of load, in closed form. None unless it stays under `most`.

        Units with less room than so much would ask of them are left out, and the others' times are averaged.
        """
        machines = self.machines
        gain = machines.gain_mw * ((self.highest_mw if step_mw > 0 else -self.lowest_mw) >= machines.gain_mw * most)
        if abs(step_mw) >= most * (total := float(gain.sum())):
            return None
        times = (round(float(gain @ own) / total, 6) for own in machines[2:])
        peak = -step_mw / total * _overshoot(round(self._inertia / total, 6), round(self.damping_mw / total, 6), *times)
        return peak if abs(peak) < most else None

    def slope(self, motion: Motion) -> float:
        return self._acceleration(motion.deviation, motion.valve_mw, motion.lag_mw)

    def _acceleration(self, deviation: float, valve_mw: Floats, lag_mw: Floats) -> float:
        power_mw = float(np.add.reduce(lag_mw) + self._at_once @ (valve_mw - lag_mw))
        return (power_mw - self.short_mw - self.damping_mw * deviation) / self._inertia

    def _decays(self, step_s: float) -> tuple[Floats, Floats, Floats]:
        """What is left of a valve's distance from its aim at the step's end, and on average; and of the lag's."""
        steps = max(step_s, 1e-9) / np.maximum(self.machines.valve_s, 1e-9)
        return np.exp(-steps), -np.expm1(-steps) / steps, np.exp(-step_s / self.machines.lag_s)

    def _step(self, motion: Motion, slope: float, step_s: float, decays: tuple[Floats, Floats, Floats]) -> Motion:
        """The midpoint rule, with each lag solved exactly, so that a fast valve needs no short step."""
        deviation, order_mw, valve_mw, lag_mw = motion
        midway = deviation + slope * step_s / 2
        distance_mw = valve_mw - (aim_mw := order_mw - self.machines.gain_mw * midway)
        valve_mw, mean_mw = (
            np.minimum(np.maximum(aim_mw + distance_mw * left, self.lowest_mw), self.highest_mw) for left in decays[:2]
        )
        later_mw = mean_mw + (lag_mw - mean_mw) * decays[2]
        deviation += step_s * self._acceleration(midway, mean_mw, (lag_mw + later_mw) / 2)
        return Motion(deviation, order_mw, valve_mw, later_mw)


@lru_cache(1000)
def _overshoot(inertia_s: float, damping: float, valve_s: float, lead_s: float, lag_s: float) -> float:
    """The peak of the linear model's step response, by partial fractions, with the governors' gain as the unit."""
    lags = np.convolve([max(valve_s, 1e-4), 1], [lag_s, 1])
    loop = np.convolve([inertia_s, damping], lags) + np.array([0, 0, lead_s, 1])
    if (poles := np.roots(loop)).real.max() >= 0:
        return math.inf
    residues = np.polyval(lags, poles) / (poles * np.polyval(np.polyder(loop), poles))
    return 1 / (1 + damping) + max(
        float((np.exp(np.outer(np.geomspace(0.05, 100, 200), poles)) @ residues).real.max()), 0
    )
