"""One power flow of a case as it stands, in the manner of MATPOWER's default: no rebalancing, no reactive limits."""

from dataclasses import dataclass

import numpy as np

from cosim.grid.flow.balance import follow
from cosim.grid.flow.network import Network
from cosim.grid.flow.solvers import Flows
from cosim.grid.model import Bools, Complexes, Floats, Ints


@dataclass(frozen=True)
class Snapshot:
    converged: bool
    live: Bools  # buses that a generator can reach
    voltage: Complexes
    flows: Flows
    output_mw: Floats  # without convergence, the references cover the load and no losses
    running: Bools  # by unit
    is_slack: Bools
    notes: tuple[str, ...]


def solve_snapshot(network: Network, closed: Bools, output_mw: Floats, on: Bools | None = None) -> Snapshot:
    """`on` tells which units may run: by default, those in service."""
    grid, notes = network.grid, []
    buses, units = grid.buses, grid.units
    on = units.in_service if on is None else on
    holding = on & units.holds_voltage
    held = network.per_bus(holding) > 0
    can_generate = network.per_bus(on & units.forms_grid) > 0
    is_reference = buses.is_reference & held
    live = np.zeros(len(buses), bool)
    for island in network.topology.islands(closed):
        if not (is_reference & island.holds).any():
            if not (able := can_generate & island.holds).any():
                continue
            chosen = network.largest_plant(able & held if (able & held).any() else able, on)
            is_reference[chosen] = True
            where = "the case" if island.holds[buses.in_service].all() else "its island"
            notes.append(f"bus {buses.name[chosen]} serves as reference: {where} has none with a unit in service.")
        live |= island.holds

    running = on & live[units.bus]
    is_slack = running & is_reference[units.bus] & (holding | (units.forms_grid & ~held[units.bus]))
    held |= is_reference
    output_mw = output_mw * running
    wanted = network.per_bus(output_mw) - buses.load_mw - network.fixed_mw(live)
    flexible = network.flexible
    given_mvar = np.where(flexible.steady_factor, flexible.mvar_per_mw * output_mw, units.q_mvar)
    wanted = wanted + 1j * (network.per_bus(given_mvar * (running & ~holding)) - buses.load_mvar - buses.fixed_mvar)
    start = network.at_set_voltage(network.file_voltages(), held)
    references, pv, pq = (np.flatnonzero(mask & live) for mask in (is_reference, held & ~is_reference, ~held))
    voltage = network.solve(closed, wanted, start, references, pv, pq) if live.any() else start

    converged = voltage is not None
    if voltage is not None:
        extra_mw = (network.injections_mva(closed, voltage) - wanted).real
    else:
        voltage, extra_mw = start, np.zeros(len(buses))
        for island in network.topology.islands(closed):
            if (slacks := is_reference & island.holds).any():
                extra_mw[slacks] = -wanted.real[island.buses].sum() / slacks.sum()
    for bus in references:
        here = np.flatnonzero(is_slack & (units.bus == bus))
        output_mw[here] = _take_up(network, here, output_mw[here], float(extra_mw[bus]))
    flows = network.flows(closed & live[grid.branches.from_bus], voltage)
    return Snapshot(converged, live, voltage, flows, output_mw, running, is_slack, tuple(notes))


def _take_up(network: Network, units: Ints, given_mw: Floats, extra_mw: float) -> Floats:
    """The outputs of one reference's units once they cover `extra_mw`, whatever their order in the file."""
    low, high = network.grid.units.min_mw[units], network.grid.units.max_mw[units]
    weight, slack = network.capacity_mw[units] + network.negligible_mw / 1000, network.negligible_mw
    # Outputs outside the limits are no dispatch to keep to: an external grid, for one, states none.
    plausible = ((low - slack <= given_mw) & (given_mw <= high + slack)).all()
    output = follow(extra_mw, given_mw, low, high, weight) if plausible else np.zeros(len(units))
    return output + (given_mw.sum() + extra_mw - output.sum()) * weight / weight.sum()
