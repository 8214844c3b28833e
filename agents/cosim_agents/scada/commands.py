"""The parts of a command that never arrive."""

from collections.abc import Mapping

from cosim.kit import Change, Command, Fault, Layout, LinksWiring, RtusWiring


def without(wiring: LinksWiring | RtusWiring, command: Command, faults: Mapping[int, Fault]) -> Command:
    """A command without its parts for the substations that have a fault. Each such loss is logged."""
    if not faults or not (lost := sorted(addressees(wiring.layout, command.change) & faults.keys())):
        return command
    change, stations = command.change, wiring.layout.substations
    for station in lost:
        wiring.core.log.add("command_lost", stations.name[station], faults[station].event, None, faults[station].kind)
    rest = change._replace(
        close_branches=tuple(b for b in change.close_branches if faults.keys().isdisjoint(stations.at_ends[b])),
        set_units=tuple(move for move in change.set_units if stations.of_unit[move[0]] not in faults),
        shed_loads=tuple(cut for cut in change.shed_loads if stations.of_bus[cut[0]] not in faults),
    )
    return command._replace(change=rest)


def addressees(layout: Layout, change: Change) -> set[int]:
    """Closing a branch takes the substations at both its ends."""
    substations = layout.substations
    return {
        *(int(station) for branch in change.close_branches for station in substations.at_ends[branch]),
        *(int(substations.of_unit[unit]) for unit, _ in change.set_units),
        *(int(substations.of_bus[bus]) for bus, _ in change.shed_loads),
    }
