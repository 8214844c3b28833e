"""A command on its way to the field, and the parts of it that never arrive."""

from collections.abc import Mapping
from typing import NamedTuple

import simpy

from cosim.engine.faults import Fault
from cosim.engine.simulation import Simulation
from cosim.grid.flow.state import Change
from cosim.grid.model import Floats
from cosim.scenario.substations import Substations


class Command(NamedTuple):
    change: Change
    seen_mw: Floats  # the units' outputs in the picture that it was planned on
    event: int  # its id in the log
    is_remedy: bool
    receipt: simpy.Event  # succeeds once the MTU's picture shows what became of it


def without(sim: Simulation, command: Command, faults: Mapping[int, Fault]) -> Command:
    """A command without its parts for the substations that have a fault. Each such loss is logged."""
    if not faults or not (lost := sorted(addressees(sim.substations, command.change) & faults.keys())):
        return command
    change, stations = command.change, sim.substations
    for substation in lost:
        sim.log.add("command_lost", stations.name[substation], faults[substation].event, None, faults[substation].kind)
    rest = Change(
        close_branches=tuple(b for b in change.close_branches if faults.keys().isdisjoint(stations.at_ends[b])),
        set_units=tuple(move for move in change.set_units if stations.of_unit[move[0]] not in faults),
        shed_loads=tuple(cut for cut in change.shed_loads if stations.of_bus[cut[0]] not in faults),
    )
    return command._replace(change=rest)


def addressees(substations: Substations, change: Change) -> set[int]:
    """Closing a branch takes the substations at both its ends."""
    return {
        *(int(station) for branch in change.close_branches for station in substations.at_ends[branch]),
        *(int(substations.of_unit[unit]) for unit, _ in change.set_units),
        *(int(substations.of_bus[bus]) for bus, _ in change.shed_loads),
    }
