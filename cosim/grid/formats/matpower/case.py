"""A MATPOWER case as tables of the right shape, and a list of what is wrong with them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cosim.files.errors import InputError, Problem
from cosim.grid.formats.matpower.columns import BUS_I, BUS_TYPE, F_BUS, GEN_BUS, HEADINGS, ISOLATED, T_BUS
from cosim.grid.formats.matpower.matlab_values import Matrix, Struct, Unreadable, Value, is_empty
from cosim.grid.model import MAX_BUSES, Bools, Floats

MAX_PROBLEMS = 30
MAX_OF_A_KIND = 5
MAX_ROWS = 5 * MAX_BUSES


@dataclass
class Findings:
    """Problems, gathered to be reported together. A fault in many rows must not crowd out the others."""

    path: Path
    problems: list[Problem] = field(default_factory=list)
    unlisted: int = 0

    def add(self, message: str, line: int | None = None) -> None:
        if len(self.problems) < MAX_PROBLEMS:
            self.problems.append(Problem(message, self.path, line))
        else:
            self.unlisted += 1

    def add_rows(self, name: str, table: Matrix, bad: Bools, message: Callable[[Floats], str]) -> None:
        rows = np.flatnonzero(bad)
        for row in rows[:MAX_OF_A_KIND]:
            self.add(f"{name} row {row + 1}: {message(table.numbers[row])}", table.line(row))
        self.unlisted += len(rows[MAX_OF_A_KIND:])

    def raise_if_any(self) -> None:
        if not self.problems:
            return
        problems = sorted(self.problems, key=lambda problem: problem.line or 0)
        if self.unlisted:
            problems.append(Problem(f"and {self.unlisted} more. Correct those above and try again.", self.path))
        raise InputError(*problems)


@dataclass(frozen=True, eq=False)
class Case:
    base_mva: float
    bus: Matrix
    gen: Matrix
    branch: Matrix
    gencost: Matrix  # without rows where the case has no costs

    def at_live_bus(self, numbers: Floats) -> Bools:
        bus = self.bus.numbers
        return np.isin(numbers, bus[bus[:, BUS_TYPE] != ISOLATED, BUS_I])

    def units_connected(self) -> Bools:
        return self.at_live_bus(self.gen.numbers[:, GEN_BUS])

    def branches_connected(self) -> Bools:
        return self.at_live_bus(self.branch.numbers[:, F_BUS]) & self.at_live_bus(self.branch.numbers[:, T_BUS])


def case_from(fields: Struct, findings: Findings) -> Case:
    """Raises where a table is missing or misshapen, since its values then mean nothing."""
    refuse_unreadable(fields.get(name) for name in ("version", "baseMVA", *HEADINGS))
    for name in ("baseMVA", "bus", "gen", "branch"):
        if name not in fields:
            spelling = " Letter case matters." if name.casefold() in map(str.casefold, fields) else ""
            findings.add(f"the case has no {name}. A MATPOWER case needs baseMVA, bus, gen and branch.{spelling}")
    _check_version(fields, findings)
    bus, gen, branch, gencost = (_table(name, fields, findings) for name in ("bus", "gen", "branch", "gencost"))
    if "bus" in fields and is_empty(fields["bus"]):
        findings.add("the bus table is empty. List the buses in it.")
    usable = not findings.problems
    base_mva = _base_mva(fields, findings)
    if not usable:
        findings.raise_if_any()
    return Case(base_mva, bus, gen, branch, gencost)


def refuse_unreadable(values: Iterable[Value | None]) -> None:
    if problems := [problem for value in values if isinstance(value, Unreadable) for problem in value.problems]:
        raise InputError(*sorted(problems, key=lambda problem: problem.line or 0))


def _check_version(fields: Struct, findings: Findings) -> None:
    version = fields.get("version", "2")
    if isinstance(version, Matrix) and version.numbers.size == 1:
        version = f"{version.numbers.item():g}"
    if not (isinstance(version, str) and version.strip() in ("1", "2")):
        findings.add("the case's version is neither '1' nor '2'. Save it in version 2 of MATPOWER's format.")


def _base_mva(fields: Struct, findings: Findings) -> float:
    value = fields.get("baseMVA")
    if isinstance(value, Matrix) and value.numbers.size == 1 and 0 < value.numbers.item() < np.inf:
        return float(value.numbers.item())
    if value is not None:
        line = value.line(0) if isinstance(value, Matrix) else None
        findings.add("baseMVA is not one positive number. Give the base of the per-unit values, such as 100.", line)
    return np.nan


def _table(name: str, fields: Struct, findings: Findings) -> Matrix:
    headings = HEADINGS[name]
    empty = Matrix(np.zeros((0, len(headings))))
    table = fields.get(name, empty)
    if is_empty(table):
        return empty
    if not isinstance(table, Matrix):
        findings.add(f"{name} is not a table of real numbers. Write its rows between [ and ].")
        return empty
    rows, columns = table.numbers.shape
    if columns < len(headings):
        needs = f"Give each row at least these {len(headings)}: {', '.join(headings)}."
        findings.add(f"the {name} table has only {columns} columns. {needs}", table.line(0))
    if rows > (limit := MAX_BUSES if name == "bus" else MAX_ROWS):
        findings.add(f"the {name} table has {rows:,} rows, and the limit is {limit:,}. Reduce the grid.", table.line(0))
    return table
