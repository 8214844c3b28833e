"""What an island does about a collapse or a low voltage, before any operator could."""

from typing import NamedTuple

import numpy as np

from cosim.grid.flow.collapse import Collapse
from cosim.grid.flow.diagnosis import Diagnosis
from cosim.grid.flow.island_flow import IslandFlow, OperatingPoint
from cosim.grid.model import Bools, Floats, Ints

MOST_SHARES = 20  # times a bus's whole load, in steps, after which the search gives up
WORST_BAND_PU = 0.05  # buses this close to the lowest voltage are shed in the same step


class Rejection(NamedTuple):
    units: Ints


class Separation(NamedTuple):
    branches: Ints


Answer = OperatingPoint | Rejection | Separation | str


class Defence:
    def __init__(self, flow: IslandFlow, may_switch: bool) -> None:
        self._flow, self._network, self._draft, self._may_switch = flow, flow.network, flow.draft, may_switch
        self._step = flow.rules.shedding_step
        self.gave_up = False  # the cause was not found, so load has been shed all over the island

    def answer(self) -> Answer:
        """The island's operating point, what has to trip first, or the reason why it blacks out.

        Units and branches fall out of step before a shedding relay acts. So where they trip, no load has been shed yet.
        """
        flow, served = self._flow, self._draft.served
        if not flow.plants.can_live:
            return "no_generation"
        outcome, steps = self._without_shedding(), 0
        while outcome is not None:
            load_mva = served * self._draft.demand_mva * flow.island.holds
            worst = loaded = load_mva.real > self._network.negligible_mw
            if isinstance(outcome, OperatingPoint):
                if not (worst := self._lowest(outcome, loaded)).any():
                    return outcome
            elif not self._network.ac:
                return "voltage_collapse"
            elif outcome.movement is None or steps * self._step > MOST_SHARES:
                self.gave_up = True
            else:
                diagnosis = Diagnosis(flow, outcome, load_mva)
                rejected_mw = diagnosis.rejected_mw(flow.fleet.output_mw * ~self._network.flexible.units[flow.units])
                if trip := self._trip(diagnosis, rejected_mw):
                    if self._may_switch:
                        return trip
                    self.gave_up = True
                elif rejected_mw.any():
                    self._run_back(rejected_mw)
                    outcome, steps = flow.solve(served, None), steps + 1
                    continue
                else:
                    worst = diagnosis.pocket()
            if not worst.any():
                return "voltage_collapse"
            served, steps = np.where(worst, served - self._step, served), steps + 1
            served[served < 1e-9] = 0.0
            outcome = flow.solve(served, None)
        return "no_balance"

    def _trip(self, diagnosis: Diagnosis, rejected_mw: Floats) -> Rejection | Separation | None:
        plants = self._flow.plants
        if not (rejected_mw.any() or diagnosis.pocket().any()):
            return Separation(branches) if len(branches := diagnosis.interface()) else None
        # A plant keeps a unit to hold its voltage. Many cases have a whole plant, or a whole country, as one unit.
        holding = plants.forming & self._network.flexible.regulating[plants.units]
        tripping = (rejected_mw > 0) & plants.forming & (self._by_bus(holding)[plants.bus] > holding)
        for bus in set(plants.bus[tripping].tolist()):
            if tripping[places := np.flatnonzero(holding & (plants.bus == bus))].all():
                tripping[places[plants.dearest_first[places].argmax()]] = False
        return Rejection(plants.units[tripping]) if tripping.any() else None

    def _run_back(self, by_mw: Floats) -> None:
        fleet, moved = self._flow.fleet, by_mw > 0
        output = fleet.output_mw - by_mw
        floor, ceiling = np.minimum(fleet.floor_mw, output), np.where(moved, output, fleet.ceiling_mw)
        self._flow.fleet = fleet._replace(
            output_mw=output, floor_mw=np.where(moved, floor, fleet.floor_mw), ceiling_mw=ceiling
        )

    def _lowest(self, point: OperatingPoint, loaded: Bools) -> Bools:
        """Of the loads under the voltage limit."""
        if not np.count_nonzero(low := self._flow.low(point) & loaded):
            return low
        vm_pu = self._network.magnitudes(point.voltage)
        return low & (vm_pu <= vm_pu[low].min() + WORST_BAND_PU)

    def _without_shedding(self) -> OperatingPoint | Collapse | None:
        """Solves with all load that is connected, and curtails flexible demand for as long as the voltage fails."""
        flow, network, served = self._flow, self._network, self._draft.served
        outcome = flow.solve(served, self._draft.at_limit)
        while network.flexible.exist and network.ac and outcome is not None and self._curtail(outcome):
            outcome = flow.solve(served, None)
        return outcome

    def _curtail(self, outcome: OperatingPoint | Collapse) -> bool:
        """Moves flexible demand by one step, for good. False where none is left that could help."""
        flow, network = self._flow, self._network
        if isinstance(outcome, OperatingPoint):
            if not flow.low(outcome).any():
                return False
            outcome = Collapse(np.log(outcome.voltage / self._draft.voltage))
        if outcome.movement is None:
            return False
        fleet, plants, diagnosis = flow.fleet, flow.plants, Diagnosis(flow, outcome, self._draft.load_mva)
        output, cancels = fleet.output_mw, network.flexible.cancels[flow.units]
        if (injecting := diagnosis.rejected_mw((output - fleet.floor_mw) * cancels) > 0).any():
            output = np.where(injecting, np.maximum(output + self._step * fleet.floor_mw, fleet.floor_mw), output)
            flow.fleet = fleet._replace(output_mw=output, idle_mw=np.where(injecting, output, fleet.idle_mw))
            return True
        consuming = (output < fleet.idle_mw - fleet.negligible_mw) & ~cancels & ~plants.is_boundless
        drawn_mva = self._by_bus(-output * consuming) + 1j * self._by_bus(-output * consuming * plants.mvar_per_mw)
        if (
            diagnosis.rejected_mw(output).any()
            or not (consuming := consuming & diagnosis.pocket(drawn_mva)[plants.bus]).any()
        ):
            return False
        higher = np.minimum(output - self._step * self._draft.output_mw[flow.units], fleet.idle_mw)
        output = np.where(consuming, higher, output)
        flow.fleet = fleet._replace(output_mw=output, floor_mw=np.where(consuming, output, fleet.floor_mw))
        return True

    def _by_bus(self, by_unit: Floats | Bools) -> Floats:
        return np.bincount(self._flow.plants.bus, by_unit, len(self._draft.live)).astype(float)
