"""Finding buses, branches and units by the names that users write."""

import re
from collections.abc import Iterable
from unicodedata import normalize

import numpy as np

from cosim.files.errors import InputError, suggest
from cosim.grid.model import Bools, Grid


class Names:
    """Each method returns an index, or raises an InputError with the remedy."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._buses = _Index("bus", ((name, name, node) for name, node in grid.listed_buses.items()))
        listed = {_fold(name) for name in grid.listed_buses}
        self._branches = _Index(
            "branch",
            ((way, name, i) for i, name in enumerate(grid.branches.name) for way in _ways_to_write(name, listed)),
            grid.branches.label,
        )
        self._units = _Index(
            "unit",
            ((way, name, i) for i, name in enumerate(grid.units.name) for way in {name, name.partition("#")[0]}),
            grid.units.label,
        )

    def bus(self, name: str) -> int:
        return self._buses.find(name)

    def branch(self, name: str) -> int:
        likely = None if self._branches.matches(name) else self._branches_at_either_end(name)
        branch = self._branches.find(name, likely)
        return _real(branch, f"branch {name}", self._grid.branches.internal)

    def circuits(self, name: str) -> list[int]:
        """One branch, or all parallel circuits of one row of the case, by that row's name."""
        matches = self._branches.matches(name)
        if len(matches) > 1 and len({self._grid.branches.row[branch] for branch in matches}) == 1:
            return matches
        return [self.branch(name)]

    def branches(self, name: str) -> list[int]:
        """As `circuits`, or all windings of a three-winding transformer, by its own name or its star point's."""
        buses, branches, matches = self._grid.buses, self._grid.branches, self._branches.matches(name)
        for star in np.flatnonzero(buses.host != np.arange(len(buses))).tolist() if len(matches) != 1 else ():
            windings = np.flatnonzero((branches.from_bus == star) | (branches.to_bus == star)).tolist()
            if len(windings) == 3 and (matches == windings if matches else _fold(name) == _fold(buses.name[star])):
                return windings
        return self.circuits(name)

    def unit(self, name: str) -> int:
        return _real(self._units.find(name), f"unit {name}", self._grid.units.internal)

    def _branches_at_either_end(self, name: str) -> list[str]:
        """Where one bus of a mistyped branch is right, the branch meant is likely one of that bus's."""
        branches, ends = self._grid.branches, _fold(name).partition("#")[0].split("-")
        nodes = {node for bus, node in self._grid.listed_buses.items() if _fold(bus) in ends}
        return [n for n, a, b in zip(branches.name, branches.from_bus, branches.to_bus, strict=True) if {a, b} & nodes]


class _Index:
    def __init__(self, kind: str, entries: Iterable[tuple[str, str, int]], labels: Iterable[str] = ()) -> None:
        """An entry is a way to write an element's name, that name, and the element's index."""
        self._kind = kind
        self._exact: dict[str, int] = {}
        self._folded: dict[str, dict[int, str]] = {}
        for way, name, index in entries:
            self._exact[name] = index
            self._folded.setdefault(_fold(way), {})[index] = name
        # A name made from bus numbers wins over a label that happens to read the same.
        taken, name_of = set(self._folded), {index: name for name, index in self._exact.items()}
        self._labels = {index: label for index, label in enumerate(labels) if label and _fold(label) not in taken}
        for index, label in self._labels.items():
            self._folded.setdefault(_fold(label), {})[index] = name_of[index]

    def matches(self, name: str) -> list[int]:
        return [self._exact[name]] if name in self._exact else sorted(self._folded.get(_fold(name), {}))

    def find(self, name: str, likely: list[str] | None = None) -> int:
        if name in self._exact:
            return self._exact[name]
        matches = self._folded.get(_fold(name), {})
        if len(matches) == 1:
            return next(iter(matches))
        if matches:
            raise InputError(f"{self._kind} {name} is ambiguous. Write {' or '.join(list(matches.values())[:8])}.")
        hint = suggest(name, likely or [*self._exact, *self._labels.values()])
        raise InputError(f"no {self._kind} {name or 'without a name'} in this grid. {hint}")


def _real(index: int, described: str, internal: Bools) -> int:
    if internal[index]:
        raise InputError(
            f"{described} is the inside of an xward or of a load, and no component of the grid. Name another."
        )
    return index


def _fold(name: str) -> str:
    return re.sub(r"\s*([-#])\s*", r"\1", " ".join(re.sub("[‐‑‒–—−]", "-", normalize("NFC", name)).split())).casefold()


def _ways_to_write(name: str, buses: set[str]) -> set[str]:
    """Both orders of a branch's buses, with its number among parallel branches, with its row's, and without."""
    numbered = re.fullmatch(r"(.*)(#\d+)(\.\d+)?", name)
    pair, number, circuit = numbered.groups("") if numbered else (name, "#1", "")
    pair = _fold(pair)
    # A bus's own name may hold a hyphen, so each one is tried as the joint.
    halves = [(pair[: m.start()], pair[m.end() :]) for m in re.finditer("-", pair)]
    pairs = {pair, *(f"{b}-{a}" for a, b in halves if a in buses and b in buses)}
    return {way + suffix for way in pairs for suffix in ("", number, number + circuit)}
