"""The state that every run starts from."""

from dataclasses import dataclass, replace

import numpy as np

from cosim.files.errors import InputError
from cosim.grid.flow.island_flow import BALANCE_TOLERANCE_MW, Rules
from cosim.grid.flow.network import Network
from cosim.grid.flow.physics import Physics, editable
from cosim.grid.flow.snapshot import solve_snapshot
from cosim.grid.flow.state import State
from cosim.grid.model import Bools, Floats
from cosim.grid.planning import refusals
from cosim.grid.planning.dispatch import Dispatcher, cost_notes

TIGHTENING_ROUNDS = 25
PATIENCE = 5  # rounds in a row that fail to lower the highest loading
_BY_VOLTAGE = ("under_voltage", "voltage_collapse", "out_of_step", "separation", "collapse")


class ReactiveShortageError(InputError):
    """The base case fails only for the units' reactive limits."""


@dataclass(frozen=True)
class BaseCase:
    state: State
    notes: tuple[str, ...]
    insecure: tuple[int, ...] = ()  # the outages that a secure dispatch has not secured


class Start:
    """What all ways of dispatching share."""

    def __init__(self, network: Network, rules: Rules, load_scale: float) -> None:
        self.network, self.grid = network, network.grid
        grid, buses = network.grid, network.grid.buses
        self.rules = replace(rules, reserve=1.0)  # there was time to schedule: no reserve limit
        self.given = solve_snapshot(network, grid.branches.in_service, grid.units.p_mw)
        self.live = self.given.live
        if not self.live.any():
            raise InputError(refusals.no_source(grid))
        self.demand_mva = (buses.load_mw + 1j * buses.load_mvar) * load_scale * self.live
        self.tolerance_mw = BALANCE_TOLERANCE_MW * network.fineness
        self.notes = [*self.given.notes, *_reference_notes(network)]
        if (cut_off := np.flatnonzero(buses.in_service & ~self.live & (buses.load_mw > 0))).size:
            self.notes.append(
                f"{buses.load_mw[cut_off].sum():,.6g} MW of load has no path to a generator and is left out, "
                f"at bus {buses.name[cut_off[0]]}" + (f" and {len(cut_off) - 1} more." if len(cut_off) > 1 else ".")
            )

    def settle(self, running: Bools, output_mw: Floats, setpoint_mw: Floats, losses_mw: Floats) -> State:
        closed = self.grid.branches.in_service.copy()
        islands = self.network.topology.islands(closed)
        draft = State(
            closed=closed,
            running=running.copy(),
            output_mw=output_mw.copy(),
            setpoint_mw=setpoint_mw,
            demand_mva=self.demand_mva,
            served=self.live.astype(float),
            live=self.live.copy(),
            islands=islands,
            voltage=self.given.voltage,
            vm_pu=self.network.magnitudes(self.given.voltage),
            losses_mw=losses_mw,
            flows=self.given.flows,
        )
        self._draft = draft
        return self._settled(self.rules)

    def _settled(self, rules: Rules) -> State:
        islands = [island for island in self._draft.islands if self.live[island.buses[0]]]
        state = Physics(self.network, rules).settle(editable(self._draft), islands, [])
        return replace(state, setpoint_mw=state.output_mw)

    def accept(self, state: State, dispatch: str) -> BaseCase:
        """Refuses a state that had to shed load, naming the ways out."""
        if fails_by_voltage(state):
            raise self._voltage_refusal(dispatch)
        if any(effect.kind in ("load_shed", "bus_dead") for effect in state.effects):
            losses_mw = state.losses_mw if state.live.any() else self._draft.losses_mw
            needed_mw = self.demand_mva.real + self.network.fixed_mw(self.live) + losses_mw
            cause = refusals.imbalance(self.network, state.closed, self.live, needed_mw) or (
                f"they fall short of its {self.demand_mva.real.sum():,.6g} MW of load and its losses. "
                "Lower grid.load_scale, or check the units' limits."
            )
            raise InputError(f"the units cannot meet the base case: {cause}")
        flexible, given_mw = self.network.flexible, self.grid.units.p_mw
        unplanned = flexible.units & state.running & (self.grid.units.internal | (dispatch == "as_given"))
        if (curtailed_mw := np.abs(state.output_mw - given_mw) @ unplanned) > self.tolerance_mw:
            self.notes.append(
                f"{curtailed_mw:,.6g} MW of flexible demand or fixed injections give way in the base case."
            )
        if (off := np.flatnonzero(self.grid.units.in_service & self.live[self.grid.units.bus] & ~state.running)).size:
            self.notes.append(f"the units' minima exceed the load, so the {len(off)} dearest are switched off.")
        return BaseCase(replace(state, effects=()), tuple(self.notes))

    def note_loading(self, state: State, max_loading_percent: float) -> None:
        if max_loading_percent + 1e-4 < (highest := state.flows.loading_percent.max(initial=0)):
            name = self.grid.branches.name[int(state.flows.loading_percent.argmax())]
            self.notes.append(
                f"no dispatch found keeps to {max_loading_percent:g} %: branch {name} is at {highest:.1f} %."
            )

    def _voltage_refusal(self, dispatch: str) -> InputError:
        """Finds the cause by lifting one rule at a time."""
        rules, refusal = self.rules, "the base case has no acceptable power flow"
        if not self.network.ac:
            return InputError(f"{refusal}: some reactances cancel each other. Check those that are negative.")
        ways = "grid.dispatch: opf, " * (dispatch == "as_given") + "a lower grid.load_scale, or DC flow (grid.flow: dc)"
        if rules.reactive_limits and not fails_by_voltage(free := self._settled(replace(rules, reactive_limits=False))):
            cause = refusals.reactive_shortage(self.network, free)
            return ReactiveShortageError(f"{refusal}: {cause}. Widen them, or try grid.reactive_limits: false, {ways}.")
        for limited in (True, False) if rules.reactive_limits else (False,):
            if not fails_by_voltage(low := self._settled(replace(rules, min_voltage_pu=0, reactive_limits=limited))):
                bus = int(np.where(low.live, low.vm_pu, np.inf).argmin())
                even = ", even without reactive limits" * (limited != rules.reactive_limits)
                return InputError(
                    f"{refusal}: bus {self.grid.buses.name[bus]} is at {low.vm_pu[bus]:.3f} pu{even}, and load is shed "
                    f"below {rules.min_voltage_pu:g} pu. Try a lower grid.min_voltage_pu, {ways}."
                )
        return InputError(f"{refusal}: it diverges, even without reactive limits. Try {ways}.")


def fails_by_voltage(state: State) -> bool:
    return any(effect.detail in _BY_VOLTAGE and effect.kind != "curtailed" for effect in state.effects)


def _reference_notes(network: Network) -> list[str]:
    buses, units, notes = network.grid.buses, network.grid.units, []
    references = buses.is_reference & (network.per_bus(units.in_service & units.holds_voltage) > 0)
    limited = references & (network.per_bus(units.in_service & network.unlimited) == 0)
    for island in network.topology.islands(network.grid.branches.in_service) if references.sum() > 1 else ():
        if (references & island.holds).sum() > 1 and (own := np.flatnonzero(limited & island.holds)).size:
            notes.append(
                f"one island has several reference buses, and those with limits (bus {buses.name[own[0]]}"
                f"{f' and {len(own) - 1} more' * (len(own) > 1)}) do not keep their angles in a run. They start from "
                "their output in the base case and share imbalances like other plants, so flows after an outage "
                "differ from those of `cosim grid`. Only external grids without any limits all keep their angles."
            )
    return notes


def as_given(network: Network, rules: Rules, load_scale: float) -> BaseCase:
    """The case's own dispatch. What its reference cannot cover, and any scaling of the load, is shared by all units."""
    start = Start(network, rules, load_scale)
    given, units = start.given, network.grid.units
    possible = np.clip(given.output_mw, np.minimum(units.min_mw, 0), np.maximum(units.max_mw, units.p_mw))
    output = np.where(given.is_slack, possible, given.output_mw)
    if (moved := np.abs(output - given.output_mw).sum()) > start.tolerance_mw:
        amount = f"{moved:,.1f}" if moved >= 1 else f"{moved:.2g}"
        start.notes.append(f"as given, the reference is {amount} MW beyond its limits; all units share that amount.")
    losses = network.losses_mw(given.flows, network.magnitudes(given.voltage)) * given.converged * start.live
    return start.accept(start.settle(units.in_service & start.live[units.bus], output, output, losses), "as_given")


def least_cost(network: Network, rules: Rules, load_scale: float, max_loading_percent: float) -> BaseCase:
    """The DC optimum, with its limits tightened until the full power flow keeps under `max_loading_percent`."""
    start = Start(network, rules, load_scale)
    start.notes += cost_notes(network)
    demand_mw = start.demand_mva.real + network.fixed_mw(start.live)
    dispatcher = Dispatcher(network, network.grid.branches.in_service, start.live, demand_mw)
    state = within_limits(start, dispatcher, max_loading_percent)[0]
    start.note_loading(state, max_loading_percent)
    return start.accept(state, "opf")


def within_limits(start: Start, dispatcher: Dispatcher, max_loading_percent: float) -> tuple[State, Floats, Floats]:
    """The best state found, with the limits that led to it and the flows that the programme expected."""
    branches = start.grid.branches
    limit_mw = np.minimum(branches.rating_from_mva, branches.rating_to_mva) * max_loading_percent / 100
    losses_mw, best, lowest, idle = start.grid.buses.shunt_mw * start.live, None, np.inf, 0
    for attempt in range(TIGHTENING_ROUNDS):
        output, flow_mw = dispatcher.dispatch(limit_mw, losses_mw)
        state = start.settle(dispatcher.running, output, output, losses_mw)
        latest = state, limit_mw.copy(), flow_mw
        if is_disturbed(state):
            break
        highest = state.flows.loading_percent.max(initial=0)
        losses_mw, estimated = state.losses_mw, losses_mw
        if attempt == 0 and abs((losses_mw - estimated).sum()) > start.tolerance_mw:
            best = latest
            continue  # the first round only finds the losses
        idle = 0 if highest < lowest - 0.01 else idle + 1
        if highest < lowest:
            best, lowest = latest, highest
        if idle == PATIENCE or not tighten(limit_mw, flow_mw, state, np.full(len(branches), max_loading_percent)):
            break
    return best or latest


def tighten(limit_mw: Floats, flow_mw: Floats, state: State, allowed_percent: Floats) -> bool:
    """Lowers, in place, the limit of each branch that is loaded more than allowed. Returns whether any is."""
    loading = state.flows.loading_percent
    over = loading > allowed_percent + 1e-4
    tighter = np.minimum(np.abs(flow_mw), limit_mw)[over] * (allowed_percent[over] / loading[over] - 0.003)
    limit_mw[over] = np.maximum(tighter, 0)
    return bool(over.any())


def is_disturbed(state: State) -> bool:
    return any(e.detail != "over_frequency" and e.kind not in ("curtailed", "over_absorbed") for e in state.effects)
