"""Which buses hang together, and an order of the elements that does not depend on their numbering."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cosim.grid.flow.precision import size_mw
from cosim.grid.model import Bools, Floats, Grid, Ints


@dataclass(frozen=True, slots=True, eq=False)
class Island:
    """Buses joined by closed branches, live or dead, with all the units that stand at them."""

    buses: Ints
    units: Ints
    holds: Bools  # for each bus of the grid, whether it is in here


class Topology:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.ends = list(zip(grid.branches.from_bus.tolist(), grid.branches.to_bus.tolist(), strict=True))
        self.neighbours: list[list[tuple[int, int]]] = [[] for _ in grid.buses.name]  # (branch, far bus)
        for branch, (a, b) in enumerate(self.ends):
            self.neighbours[a].append((branch, b))
            self.neighbours[b].append((branch, a))
        self.precedence = _precedence(grid)  # breaks every tie that can change a result
        self.bus_rank = _bus_rank(grid)

    def islands(self, closed: Bools) -> tuple[Island, ...]:
        grid = self.grid
        ends = grid.branches.from_bus[closed], grid.branches.to_bus[closed]
        graph = coo_array((np.ones(len(ends[0])), ends), shape=(len(grid.buses),) * 2)
        count, label = connected_components(graph, directed=False)
        masks = (label == number for number in range(count))
        return tuple(Island(np.flatnonzero(mask), np.flatnonzero(mask[grid.units.bus]), mask) for mask in masks)

    def reached(self, closed: Bools, among: Bools, start: int) -> Bools:
        """The buses that a path from one of them reaches without leaving them."""
        branches = self.grid.branches
        within = closed & among[branches.from_bus] & among[branches.to_bus]
        graph = coo_array((within[within], (branches.from_bus[within], branches.to_bus[within])), (len(among),) * 2)
        label = connected_components(graph, directed=False)[1]
        return np.asarray(label == label[start])

    def boundary(self, closed: Bools, buses: Bools) -> Ints:
        """The branches that join some buses to the others. A node inside an element stays with its host."""
        branches, buses = self.grid.branches, buses[self.grid.buses.host]
        return np.flatnonzero(closed & (buses[branches.from_bus] != buses[branches.to_bus]))

    def joined(self, closed: Bools, a: int, b: int) -> bool:
        """Whether a path joins two buses. Searching from both ends keeps this local in a meshed grid."""
        near, far = {a}, {b}
        front, far_front = [a], [b]
        while front and a != b:
            reached = []
            for bus in front:
                for branch, other in self.neighbours[bus]:
                    if other not in near and closed[branch]:
                        if other in far:
                            return True
                        near.add(other)
                        reached.append(other)
            near, far, front, far_front = far, near, far_front, reached
        return a == b


def _precedence(grid: Grid) -> Ints:
    """Ranks buses by their capacity, then their load, then their branches' admittance, and last by a fingerprint.

    Nothing enters that must not matter: numbering, ratings, the reference, the per-unit base or the grid's size.
    """
    buses, branches, units, size = grid.buses, grid.branches, grid.units, size_mw(grid)
    capacity = np.bincount(units.bus, units.max_mw.clip(0) * units.in_service, len(buses))
    admittance = np.abs(branches.y_ft) * (grid.base_mva / size)
    strength = np.bincount(np.r_[branches.from_bus, branches.to_bus], np.tile(admittance, 2), len(buses)).astype(float)
    prints = _fingerprints(grid, size, _stir(_digest(admittance)))
    keys = prints, _digest(strength), _digest(buses.load_mw / size), _digest(capacity / size)
    return np.argsort(np.lexsort(keys))


def _bus_rank(grid: Grid) -> Ints:
    """The order in which a log lists simultaneous outages. Stored runs play again only while it stays as it is."""
    link = _stir(_digest(np.abs(grid.branches.y_ft)) + _stir(_digest(grid.branches.rating_from_mva)))
    return np.argsort(np.argsort(_fingerprints(grid, 1.0, link), kind="stable"))


def _fingerprints(grid: Grid, unit_mw: float, link: np.ndarray) -> np.ndarray:
    """For each bus, a number that follows from its data and from all around it. `link` marks each branch."""

    def digest(powers: Floats) -> np.ndarray:
        return _digest(powers / unit_mw)

    buses, branches, units = grid.buses, grid.branches, grid.units
    mark = _stir(digest(buses.load_mw) + _stir(digest(buses.load_mvar) + _stir(digest(buses.shunt_mvar))))
    np.add.at(mark, units.bus, _stir(digest(units.max_mw) + _stir(digest(units.p_mw))))
    for _ in range(12):
        around = _stir(mark)
        np.add.at(around, branches.from_bus, _stir(mark[branches.to_bus] + link))
        np.add.at(around, branches.to_bus, _stir(mark[branches.from_bus] + link))
        mark = around
    return mark


def _digest(values: Floats) -> np.ndarray:
    # Single precision hides the rounding that differs between two formats of one case.
    return (values + 0.0).astype(np.float32).view(np.uint32).astype(np.uint64)


def _stir(x: np.ndarray) -> np.ndarray:
    x = (x + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return x ^ (x >> np.uint64(29))
