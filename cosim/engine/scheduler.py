"""Follows the load's profile, and dispatches the units again after one is lost or returns.

Plants know their schedules in advance, so this needs neither SCADA nor the operator, and ramp limits do not bind it.
It waits while the frequency swings, or it would deliver in an instant what the governors cannot.
"""

import math
from collections.abc import Callable

import numpy as np

from cosim.engine.damage import Damage
from cosim.engine.phases import Phase
from cosim.engine.plant import Plant
from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import State
from cosim.grid.model import Floats
from cosim.grid.planning.schedule import Schedule
from cosim.grid.ratings import rating_mva
from cosim.kernel.clock import Timer
from cosim.kernel.core import Core
from cosim.scenario.keys.horizon import LoadKeys
from cosim.scenario.profile import Profile

LOOK_AHEAD_STEPS = 500


class Scheduler:
    def __init__(
        self,
        core: Core,
        plant: Plant,
        damage: Damage,
        physics: Physics,
        schedule: Schedule,
        profile: Profile | None,
        start_s: float,
        keys: LoadKeys,
    ) -> None:
        self._clock, self._dice = core.clock, core.dice
        self._plant, self._damage, self._physics, self._schedule = plant, damage, physics, schedule
        self._base, self._start_s, self._delay = plant.state, start_s, keys.redispatch_delay
        self._profile = profile or Profile.flat(self._base)
        self._factors = b""  # of the demand that is in force
        self._wishes: tuple[Floats, Floats] | None = None
        self._before: State | None = None  # the state last seen, unless this is changing it
        self._step_timer: Timer | None = None
        self._is_requested = self._is_waiting = False
        self.swinging_until_s: Callable[[], float] = lambda: 0.0
        self._unconstrained = not (schedule.network.ac or np.isfinite(rating_mva(physics.grid)).any())

    def present(self) -> State:
        """The grid as it is now, also where quiet steps of the load are being skipped. Nothing is changed."""
        return self._plant.state if self._is_current() or self._is_waiting else self._scheduled()

    def catch_up(self) -> None:
        """Puts the present step's load in force, if it is not."""
        if not self._is_current():
            self._dispatch()

    def is_intact(self) -> bool:
        return np.array_equal(self._plant.state.closed, self._base.closed)

    def request(self, review_wishes: bool = False) -> None:
        if review_wishes and self.is_intact():
            self._wishes = None
        if not self._is_requested:
            self._is_requested = True
            self._clock.after(self._dice.draw(self._delay, "redispatch"), Phase.DISPATCH, self._on_request)

    def respect(self, set_units: tuple[tuple[int, float], ...]) -> None:
        """Takes the moves of a remedy as floors and caps, so that the next dispatch does not undo it."""
        output_mw = self._plant.state.output_mw
        floor, cap = self._wishes = self._wishes or (np.full(len(output_mw), -np.inf), np.full(len(output_mw), np.inf))
        for unit, p_mw in set_units:
            floor[unit], cap[unit] = (p_mw, np.inf) if p_mw > output_mw[unit] else (-np.inf, p_mw)

    def review(self) -> None:
        before, state = self._before, self._plant.state
        self._before = state
        if before is not None:
            if state.closed is not before.closed and (state.closed & ~before.closed).any():
                self.request(review_wishes=True)
            if state.islands is not before.islands or (before.running & ~state.running).any():
                self.request()
        if self._step_timer is None or self._unconstrained:
            self._await_step()

    def _is_current(self) -> bool:
        return self._profile.at(self._step()).tobytes() == self._factors

    def _scheduled(self) -> State:
        demand = (state := self._plant.state).demand_mva
        if not self._is_current():
            demand = self._base.demand_mva * self._profile.at(self._step())[self._profile.group_of_bus]
        return self._schedule.follow(self._physics, state, demand, self._damage.available_units(), self._wishes)

    def _dispatch(self) -> None:
        if (until_s := self.swinging_until_s()) > self._clock.now_s + 1e-6:
            if not self._is_waiting:
                self._is_waiting = True
                self._clock.at(until_s, Phase.DISPATCH, self._after_the_swing)
            return
        state, self._factors, self._before = self._scheduled(), self._profile.at(self._step()).tobytes(), None
        self._plant.reschedule(state, self._damage.latest)

    def _after_the_swing(self) -> None:
        self._is_waiting = False
        self._dispatch()

    def _on_request(self) -> None:
        self._is_requested = False
        self._dispatch()

    def _on_step(self) -> None:
        self._step_timer = None
        self.catch_up()
        if self._step_timer is None:
            self._await_step()

    def _await_step(self) -> None:
        if self._step_timer:
            self._step_timer.cancel()
        wake_s = (self._step() + 1 + self._quiet_steps()) * self._profile.step_s - self._start_s
        self._step_timer = self._clock.at(wake_s, Phase.LOAD, self._on_step)

    def _quiet_steps(self) -> int:
        """Without ratings, losses or voltages, nothing can happen for as long as the units can carry the load."""
        state = self._plant.state
        if not (self._unconstrained and len(state.islands) == 1 and state.lost_mw == 0):
            return 0
        capacity_mw = self._schedule.highest_mw[self._damage.available_units()].sum()
        coming_mw = self._profile.total_mw.take(self._step() + 1 + np.arange(LOOK_AHEAD_STEPS), mode="wrap")
        margin_mw = 1000 * self._schedule.network.negligible_mw
        short = np.flatnonzero(
            coming_mw + (self._physics.grid.buses.fixed_mw + state.losses_mw).sum() > capacity_mw - margin_mw
        )
        return int(short[0]) if len(short) else LOOK_AHEAD_STEPS

    def _step(self) -> int:
        """Counted on over the profile's repetitions. Half a tick is added, since the clock rounds."""
        return math.floor((self._start_s + self._clock.now_s + 5e-7) / self._profile.step_s)
