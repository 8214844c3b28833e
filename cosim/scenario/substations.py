"""Which RTU serves each bus, unit and branch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cosim.files.errors import InputError
from cosim.files.tree import Document, placed
from cosim.grid.model import Grid, Ints
from cosim.grid.names import Names


@dataclass(frozen=True, eq=False)
class Substations:
    name: tuple[str, ...]
    of_bus: Ints
    of_unit: Ints
    of_branch: Ints  # where it starts: its sensor and its breaker are there
    at_ends: Ints  # by branch, those at both its ends

    def __len__(self) -> int:
        return len(self.name)

    def find(self, name: str, names: Names) -> int:
        """By its own name, or by that of one of its buses."""
        return self.name.index(name) if name in self.name else int(self.of_bus[names.bus(name)])


def group_buses(grid: Grid, names: Names, groups: Mapping[str, Sequence[str]], document: Document) -> Substations:
    group_of: dict[int, str] = {}
    for group, members in groups.items():
        with placed(document, "scada", "substations", group):
            for member in members:
                if group_of.setdefault(names.bus(member), group) != group:
                    raise InputError(f"bus {member} is in two substations. Keep it in one.")
    sites = np.unique(grid.buses.host).tolist()
    if clashes := {grid.buses.name[bus] for bus in sites if bus not in group_of} & set(groups):
        place = document.place("scada", "substations", clash := min(clashes))
        raise InputError(place.problem(f"{clash} is also the name of a bus outside this substation. Rename it."))
    site_names = [group_of.get(host, grid.buses.name[host]) for host in grid.buses.host.tolist()]
    index = {name: number for number, name in enumerate(dict.fromkeys(site_names))}
    of_bus = np.array([index[name] for name in site_names])
    at_ends = of_bus[np.column_stack((grid.branches.from_bus, grid.branches.to_bus))]
    return Substations(tuple(index), of_bus, of_bus[grid.units.bus], at_ends[:, 0], at_ends)
