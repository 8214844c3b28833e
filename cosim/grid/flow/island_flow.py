"""The operating point of one island: balance, power flow, reactive limits and under-voltage shedding."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cosim.grid.flow.balance import Balance, Fleet, balance
from cosim.grid.flow.bus_roles import ReactiveLimits
from cosim.grid.flow.collapse import weak_mode
from cosim.grid.flow.network import Network
from cosim.grid.flow.plants import Plants
from cosim.grid.flow.slack import Slack
from cosim.grid.flow.state import State
from cosim.grid.flow.topology import Island
from cosim.grid.model import Bools, Complexes, Floats, Sides

BALANCE_TOLERANCE_MW = 0.01  # how far the reference may end up beyond its limits
MAX_ROUNDS = 60  # of solving and then correcting for reactive limits and losses
MAX_SHEDDING_STEPS = 50
WORST_BAND_PU = 0.05  # buses this close to the lowest voltage are shed in the same step
WIDEN_EVERY = 10  # steps, after which shedding that has not been enough reaches twice as far
REMOTE_SHARE = 0.25  # of an island's generation; a larger part cannot be said to pull away from the rest


@dataclass(frozen=True)
class Rules:
    """How the grid answers a disturbance. The scenario's `grid` section documents each of these."""

    reactive_limits: bool = True
    reserve: float = 0.2
    min_voltage_pu: float = 0.8
    shedding_step: float = 0.1
    keep_minima: bool = True  # a schedule may take units below their minima; a disturbance trips them


class OperatingPoint(NamedTuple):
    voltage: Complexes
    balance: Balance  # of the units in `IslandFlow.units`
    served: Floats  # after under-voltage shedding, and before the balance's under-frequency shedding
    at_limit: Sides


@dataclass(frozen=True, slots=True)
class OutOfStep:
    """A unit whose power the grid cannot carry away. Shedding load near it would only add to that power."""

    unit: int


@dataclass(frozen=True, slots=True)
class _Collapse:
    movement: Complexes | None  # of each voltage on the way there: relative magnitude + j angle


class IslandFlow:
    """Settles one island of a `draft`: a state whose switches and set points have changed since it was solved."""

    def __init__(self, network: Network, rules: Rules, draft: State, island: Island) -> None:
        self.network, self.rules, self.draft, self.island = network, rules, draft, island
        self.plants = plants = Plants.of(network, island, draft.running)
        self.units = units = plants.units
        setpoint = draft.setpoint_mw[units]
        highest = np.minimum(setpoint + rules.reserve * plants.capacity_mw, plants.max_mw)
        highest[plants.is_boundless] = np.inf
        lowest = plants.min_mw if rules.keep_minima else np.minimum(plants.min_mw, 0)
        self.tolerance_mw = max(BALANCE_TOLERANCE_MW * network.fineness, 10 * network.mismatch_mva)
        self.shares_losses = bool(network.shares_losses[island.buses[0]])
        self.fleet = Fleet(
            output_mw=draft.output_mw[units],
            floor_mw=np.minimum(lowest, setpoint),  # a dispatch outside the limits is taken as given
            ceiling_mw=np.maximum(highest, setpoint),
            capacity_mw=plants.capacity_mw,
            dearest_first=plants.dearest_first,
            forming=plants.forming,
            idle_mw=plants.idle_mw,
            negligible_mw=network.negligible_mw,
        )

    def settle(self) -> OperatingPoint | OutOfStep | str:
        """The island's operating point, a unit that has to trip first, or the reason why it blacks out."""
        if not self.plants.can_live:
            return "no_generation"
        served = self.draft.served
        for step in range(MAX_SHEDDING_STEPS + 1):
            outcome = self.solve(served, None) if step else self._without_shedding()
            if outcome is None:
                return "no_balance"
            if isinstance(outcome, OperatingPoint) and not self._is_low(outcome):
                return outcome
            load_mw = served * self.draft.demand_mva.real * self.island.holds
            loaded, reach = load_mw > self.network.negligible_mw, 2 ** (step // WIDEN_EVERY)
            worst = np.zeros(len(loaded), bool)
            if isinstance(outcome, OperatingPoint):
                vm = self.network.magnitudes(outcome.voltage)
                if (low := self._low(outcome) & loaded).any():
                    worst = low & (vm <= vm[low].min() + WORST_BAND_PU * reach)
            movement = self._movement(outcome)
            if not (loaded.any() and self.network.ac):
                break
            if not worst.any():
                if movement is not None and (unit := self._out_of_step(movement, load_mw)) is not None:
                    return OutOfStep(unit)
                worst = _weakest(movement, loaded, reach)
            served = np.where(worst, served - self.rules.shedding_step, served)
            served[served < 1e-9] = 0.0
        return "voltage_collapse"

    def _without_shedding(self) -> OperatingPoint | _Collapse | None:
        """Solves with all load that is connected, and curtails flexible demand for as long as the voltage fails."""
        outcome = self.solve(self.draft.served, self.draft.at_limit)
        is_cut_off = not (self.shares_losses or self.network.is_swing[self.plants.references[0]])
        if isinstance(outcome, _Collapse) and self.network.ac and is_cut_off:
            # It may be only the swing plant's stand-in that cannot deliver the change in the losses.
            shared = self._search(self.draft.served, None, True, trace=False)
            if isinstance(shared, OperatingPoint) and not self._is_low(shared):
                return shared
        while outcome is not None and (isinstance(outcome, _Collapse) or self._is_low(outcome)):
            if not (self.network.ac and self._curtail(self._movement(outcome))):
                break
            outcome = self.solve(self.draft.served, None)
        return outcome

    def _curtail(self, movement: Complexes | None) -> bool:
        """Moves flexible demand by one step, for good. False where none is left that could help."""
        fleet, plants, network = self.fleet, self.plants, self.network
        output, cancels = fleet.output_mw, network.flexible.cancels[self.units]
        consuming = (output < fleet.idle_mw - fleet.negligible_mw) & ~cancels & ~plants.is_boundless
        injecting = cancels & (output > fleet.floor_mw + fleet.negligible_mw)
        if not (consuming.any() or injecting.any()):
            return False
        load_mw = self.draft.load_mva.real * self.island.holds
        if movement is not None:
            injecting &= self._centre(movement, load_mw)[1][plants.bus]
        if movement is not None and injecting.any():
            lower = np.maximum(output + self.rules.shedding_step * fleet.floor_mw, fleet.floor_mw)
            output = np.where(injecting, lower, output)
            self.fleet = fleet._replace(output_mw=output, idle_mw=np.where(injecting, output, fleet.idle_mw))
            return True
        if not consuming.any() or (movement is not None and self._out_of_step(movement, load_mw) is not None):
            return False
        consuming &= _weakest(movement, np.bincount(plants.bus, consuming, len(load_mw)) > 0, 1)[plants.bus]
        higher = np.minimum(output - self.rules.shedding_step * self.draft.output_mw[self.units], fleet.idle_mw)
        output = np.where(consuming, higher, output)
        self.fleet = fleet._replace(output_mw=output, floor_mw=np.where(consuming, output, fleet.floor_mw))
        return True

    def _movement(self, outcome: OperatingPoint | _Collapse) -> Complexes | None:
        if isinstance(outcome, _Collapse):
            return outcome.movement
        return np.log(outcome.voltage / self.draft.voltage) if self.network.ac else None

    def solve(self, served: Floats, at_limit: Sides | None) -> OperatingPoint | _Collapse | None:
        """Solves with the given share of each load connected. None where generation cannot match it.

        `at_limit` is a guess that saves solutions. A wrong one must cost no load, so bad news is checked without it.
        """
        if at_limit is not None and self.rules.reactive_limits and np.count_nonzero(at_limit):
            outcome = self._search(served, at_limit, self.shares_losses, trace=False)
            if isinstance(outcome, OperatingPoint) and not self._is_low(outcome):
                return outcome
        return self._search(served, None, self.shares_losses, trace=self.network.ac)

    def _is_low(self, point: OperatingPoint) -> bool:
        return bool(np.count_nonzero(self._low(point)))

    def _low(self, point: OperatingPoint) -> Bools:
        return self.island.holds & (self.network.magnitudes(point.voltage) < self.rules.min_voltage_pu)

    def _search(
        self, served: Floats, guess: Sides | None, shared: bool, trace: bool
    ) -> OperatingPoint | _Collapse | None:
        network, draft, fleet, inside = self.network, self.draft, self.fleet, self.island.holds
        load, fixed_mw = draft.demand_mva * served, network.fixed_mw(draft.live)
        load_mw, other_mw = float(load.real.dot(inside)), float((fixed_mw + draft.losses_mw).dot(inside))
        if (balanced := balance(fleet, load_mw, other_mw)) is None:
            return None
        limits, voltage = self._limits(balanced, guess), draft.voltage
        for _ in range(MAX_ROUNDS):
            roles = limits.roles
            wanted = np.bincount(self.plants.bus, balanced.output_mw, len(load)) - fixed_mw + roles.set_mva
            wanted -= load if balanced.load_kept == 1 else load * balanced.load_kept
            if network.flexible.exist:
                wanted += 1j * np.bincount(self.plants.bus, balanced.output_mw * self.plants.mvar_per_mw, len(load))
            slack = Slack(network, self.plants, roles, fleet, balanced, shared)
            if (solved := slack.solve(draft.closed, wanted, voltage, insist=guess is None)) is None:
                return _Collapse(weak_mode(network, draft.closed, roles, wanted, voltage) if trace else None)
            voltage = solved
            extra = network.injections_mva(draft.closed, voltage) - wanted
            output, error_mw = slack.take_up(extra.real, self.tolerance_mw)

            within_limits = limits.apply(extra.imag, voltage) if self.rules.reactive_limits and network.ac else True
            if within_limits is None:
                break
            if error_mw:
                other_mw += error_mw
                was_running = balanced.running
                if (balanced := balance(fleet, load_mw, other_mw)) is None:
                    return None
                if _differ(was_running, balanced.running):
                    limits = self._limits(balanced, guess)
            elif within_limits:
                return OperatingPoint(voltage, balanced._replace(output_mw=output), served, roles.side)
        return _Collapse(np.log(voltage / draft.voltage) if network.ac else None)

    def _limits(self, balanced: Balance, guess: Sides | None) -> ReactiveLimits:
        plants = self.plants
        if balanced.running is not None:
            plants = Plants.of(self.network, self.island, self.draft.running, balanced.running)
        return ReactiveLimits(self.network, plants, guess)

    def _centre(self, movement: Complexes, load_mw: Floats) -> tuple[Bools, Bools]:
        """The buses that move most in a collapse, and those of them whose angle pulls ahead of the loads'."""
        weights = load_mw if load_mw.any() else self.island.holds
        movement = (movement - 1j * np.average(movement.imag, weights=weights)) * self.island.holds
        centre = np.abs(movement) >= np.abs(movement).max() / 2
        return centre, centre & (movement.imag > 1e-6)

    def _out_of_step(self, movement: Complexes, load_mw: Floats) -> int | None:
        """Where the centre of a collapse is a remote plant that pulls ahead of the loads, its largest unit."""
        (centre, leading), output = self._centre(movement, load_mw), self.fleet.output_mw
        ahead = leading[self.plants.bus] & (output > self.network.negligible_mw)
        if not load_mw @ centre < output @ ahead < REMOTE_SHARE * output.sum():
            return None
        order = np.lexsort((-self.fleet.dearest_first, (output / self.network.fineness).round(3), ahead))
        return int(self.units[order[-1]])


def _differ(a: Bools | None, b: Bools | None) -> bool:
    return a is not b and (a is None or b is None or not np.array_equal(a, b))


def _weakest(movement: Complexes | None, loaded: Bools, reach: int) -> Bools:
    """The loads at the centre of a collapse: at first, those whose voltage falls at least half the deepest fall."""
    if movement is None or (deepest := -movement.real[loaded].min()) < 1e-6:
        return loaded
    return loaded & (-movement.real >= deepest / (2 * reach))
