"""Which branches or unit each row of a user's table is about."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from cosim.files.errors import InputError
from cosim.files.table import Table
from cosim.grid.model import Branches
from cosim.grid.names import Names

BRANCH_COLUMNS: dict[str, tuple[str, ...]] = {
    "branch": ("line", "element", "name", "branch_name", "uid"),
    "from_bus": ("from", "fbus", "f_bus", "frombus"),
    "to_bus": ("to", "tbus", "t_bus", "tobus"),
    "circuit": ("ckt",),
}
UNIT_COLUMNS: dict[str, tuple[str, ...]] = {
    "unit": ("gen_uid", "generator", "element", "name", "unit_name"),
    "bus": ("bus_id",),
}
UNIT_HEADER = "unit (or bus)"
BRANCH_HEADER = "branch (or from_bus and to_bus)"

Rows = dict[int, list[int]]  # by line: one element, or the parallel circuits that share a row of the case

# pandas and NumPy write bus 1 as 1.0 or 1.000000e+00. With just three zeros it could be a thousand.
_AS_DECIMAL = re.compile(r"(?<=\d)[.,](?:00?|0{4,})(?![\de])")
_WITH_EXPONENT = re.compile(r"\d\.\d+e\+\d\d")


def branch_rows(table: Table, names: Names) -> Rows:
    """Without a `circuit` column, rows between the same two buses are the parallel branches in order."""
    if not {"from_bus", "to_bus"} <= table.places.keys():
        if "branch" not in table.places:
            raise table.refusal(f"no column names the branches. Add {BRANCH_HEADER}.")
        return _each_once(table, lambda line: names.circuits(_name(table.text(line, "branch"), names.circuits)))
    far = _buses(table, "to_bus", names)
    ends = {line: (near, far[line]) for line, near in _buses(table, "from_bus", names).items()}
    listed, seen = Counter(map(frozenset, ends.values())), Counter[frozenset[str]]()

    def find(line: int) -> list[int]:
        seen[pair := frozenset(ends[line])] += 1
        circuit = _whole(table.text(line, "circuit")) if "circuit" in table.places else ""
        circuit = circuit or (str(seen[pair]) if listed[pair] > 1 else "")
        return names.circuits("-".join(ends[line]) + (f"#{circuit}" if circuit else ""))

    return _each_once(table, find)


def unit_rows(table: Table, names: Names) -> Rows:
    """Without a `unit` column, the rows of a bus are all its units in order."""
    if "unit" in table.places:
        return _each_once(table, lambda line: [names.unit(_name(table.text(line, "unit"), names.unit))])
    if "bus" not in table.places:
        raise table.refusal(f"no column names the units. Add {UNIT_HEADER}.")
    buses = _buses(table, "bus", names)
    listed, seen = Counter(buses.values()), Counter[str]()

    def find(line: int) -> list[int]:
        seen[bus := buses[line]] += 1
        return [names.unit(f"G{bus}" + (f"#{seen[bus]}" if listed[bus] > 1 else ""))]

    return _each_once(table, find)


def circuit_notes(table: Table, rows: Rows, branches: Branches, meaning: str) -> Iterator[str]:
    """Where a line of the table names several circuits, and where one is listed without its fellows."""
    if line := next((line for line, circuits in rows.items() if len(circuits) > 1), None):
        name = branches.row[rows[line][0]]
        yield table.note(f"{name} has {len(rows[line])} circuits. For such a row, {meaning}.", line)
    line_of = {branch: line for line, circuits in rows.items() for branch in circuits}
    partly = {row: branch for branch, row in enumerate(branches.row) if branch not in line_of}
    if (one := next((branch for branch in line_of if branches.row[branch] in partly), None)) is not None:
        row = branches.row[one]
        fault = f"{branches.name[one]} is one circuit, and {branches.name[partly[row]]} is not listed"
        yield table.note(f"{fault}. To name all circuits, write {row} with no further number.", line_of[one])


def _whole(text: str) -> str:
    return f"{float(text):.15g}" if _WITH_EXPONENT.fullmatch(text) else _AS_DECIMAL.sub("", text)


def _name(text: str, find: Callable[[str], object]) -> str:
    """Without the decimals that a program has added to whole numbers, unless they belong to the element's name."""
    if (whole := _whole(text)) != text:
        try:
            find(text)
        except InputError:
            return whole
    return text


def _buses(table: Table, column: str, names: Names) -> dict[int, str]:
    buses = {}
    for line in table.rows:
        with table.checking(line):
            buses[line] = _name(table.text(line, column), names.bus)
    table.finish()
    return buses


def _each_once(table: Table, find: Callable[[int], list[int]]) -> Rows:
    rows, line_of = {}, dict[int, int]()
    for line in table.rows:
        with table.checking(line):
            elements = find(line)
            if (first := min(line_of.setdefault(element, line) for element in elements)) != line:
                raise InputError(f"this is the same element as on line {first}. Keep one of the two rows.")
            rows[line] = elements
    return rows
