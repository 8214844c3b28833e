"""Failure rates, repair times and ramp rates for each element, from tables and from the keys."""

from dataclasses import dataclass

import numpy as np

from cosim.files.errors import InputError
from cosim.files.inputs import InputFile, Inputs
from cosim.files.table import Table, read_table
from cosim.files.tree import Document, fold, placed
from cosim.files.units import read_heading
from cosim.grid.model import Floats, Grid
from cosim.grid.names import Names
from cosim.scenario import rts
from cosim.scenario.element_rows import (
    BRANCH_COLUMNS,
    BRANCH_HEADER,
    UNIT_COLUMNS,
    UNIT_HEADER,
    branch_rows,
    circuit_notes,
    unit_rows,
)
from cosim.scenario.keys.events import FAULT_SITES
from cosim.scenario.keys.horizon import RampKeys, Rate, ReliabilityKeys
from cosim.scenario.substations import Substations

_HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "week": 168.0, "month": 730.0, "y": 8760.0, "a": 8760.0}
_PER_YEAR = {f"per {span}": 8760 / hours for span, hours in _HOURS.items()}
_SPANS = "minutes, hours, days or years"
_RATE_COLUMNS = {
    "per_year": ("rate_per_year", "failures_per_year", "outages_per_year", "perm_outrate"),
    "mttf_h": ("mttf_hr", "mttf_hours", "mttf", "time_to_failure", "mean_time_to_failure"),
    # The empty name is that of a heading that is all unit, such as `per_day`.
    "rate": ("failure_rate", "outage_rate", "failures", "outages", "lambda", "λ", ""),
    "repair_h": (
        *("mttr_h", "mttr_hr", "mttr_hours", "mttr", "repair_time_h", "repair_hours", "duration_h", "duration"),
        *("repair", "repair_time", "time_to_repair", "mean_time_to_repair", "outage_duration"),
    ),
}
_RATE_UNITS = {"per_year": _PER_YEAR, "mttf_h": _HOURS, "rate": _PER_YEAR, "repair_h": _HOURS}
_USUAL_UNITS = {"perm_outrate": "per y", "mttf": "h", "mttr": "h", "duration": "h"}  # as RTS-GMLC has them

# Each unit's size, and its minutes. Percent and per unit are of the unit's capacity.
_SHARES = {"percent": 0.01, "pu": 1.0}
_RAMP_UNITS = {
    f"{amount}{joint}{span}": (size, minutes)
    for amount, size in ({"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3} | _SHARES).items()
    for span, minutes in {"s": 1 / 60, "min": 1.0, "h": 60.0}.items()
    for joint in (" per ", " ")
}
_RAMP = "ramp_mw_per_min"
_RAMP_COLUMN = {_RAMP: ("ramp_rate_mw_min", "ramp_mw_min", "ramp_rate_mw_per_min", "ramp", "ramp_rate", "ramp_limit")}
Listed = dict[int, tuple[float, float]]  # by element: failures a year, and hours to repair


@dataclass(frozen=True, eq=False)
class Rates:
    """Of one sort of failure, by element."""

    per_year: Floats
    repair_s: Floats  # the mean; infinite where there is no repair


def read_rates(
    keys: ReliabilityKeys, grid: Grid, names: Names, substations: Substations, inputs: Inputs, document: Document
) -> tuple[dict[str, Rates], list[str]]:
    """By sort: `branch`, `unit` or a kind of fault. With notes on elements that never fail."""
    rates, notes = {}, list[str]()
    for sort, key, own, elements in (
        ("branch", "branches", keys.branches, grid.branches),
        ("unit", "units", keys.units, grid.units),
    ):
        if own is None:
            continue
        with placed(document, "reliability", key):
            if own.table is None and own.per_year is None:
                raise InputError(f"reliability.{key} has no rates. Give a table, or per_year.")
            listed: Listed = {}
            if own.table is not None and fold(own.table) == "rts":
                listed = _rts_branches(grid) if sort == "branch" else _rts_units(grid)
            elif own.table is not None:
                file = inputs.file(own.table, document.place("reliability", key, "table"))
                listed = _from_table(file, sort, grid, names, notes)
        real = elements.in_service & ~elements.internal
        rates[sort] = _filled(own, listed, real)
        left = [name for i, name in enumerate(elements.name) if real[i] and i not in listed]
        if left and own.per_year is None:
            notes.append(f"{len(left)} {key} are not in {own.table} and never fail, {left[0]} among them.")
    sites = {
        "branch": grid.branches.in_service & ~grid.branches.internal,
        "substation": np.ones(len(substations)),
        "centre": np.ones(1),
    }
    rates.update({kind: _filled(rate, {}, sites[FAULT_SITES[kind]]) for kind, rate in keys.faults.items()})
    return rates, notes


def _filled(keys: Rate, listed: Listed, in_service: np.ndarray) -> Rates:
    per_year, repair_s = (
        np.full(len(in_service), keys.per_year or 0.0),
        np.full(len(in_service), keys.repair_time or np.inf),
    )
    for element, (rate, hours) in listed.items():
        per_year[element], repair_s[element] = rate, hours * 3600 or repair_s[element]
    return Rates(per_year * in_service, repair_s)


def _from_table(file: InputFile, sort: str, grid: Grid, names: Names, notes: list[str]) -> Listed:
    columns, header, find = (
        (BRANCH_COLUMNS, BRANCH_HEADER, branch_rows) if sort == "branch" else (UNIT_COLUMNS, UNIT_HEADER, unit_rows)
    )
    expected = f"{header}, per_year or mttf_h, and repair_h"
    table = read_table(file.path, file.content, columns | _RATE_COLUMNS, expected, units=_RATE_UNITS)
    if not (column := next((column for column in ("per_year", "mttf_h", "rate") if column in table.places), None)):
        raise table.refusal("no column gives the rate. Add per_year, or mttf_h for the mean hours to failure.")
    if "repair_h" not in table.places:
        raise table.refusal("no column gives the repair time. Add repair_h, with its mean in hours.")
    size, repair_size = _size_of_unit(table, column), _size_of_unit(table, "repair_h")
    listed, rows = Listed(), find(table, names)
    notes += table.comment_notes()
    for line, elements in rows.items():
        with table.checking(line):
            rate = table.number(line, column) * size
            if column == "mttf_h":
                rate = rate and 8760 / rate  # 0 stands for never
            if (repair_h := table.number(line, "repair_h") * repair_size) == 0 and rate > 0:
                raise InputError("it fails, but takes no time to repair. Give the mean hours.")
            listed |= dict.fromkeys(elements, (rate, repair_h))
    table.finish()
    if sort == "branch":
        notes += circuit_notes(table, rows, grid.branches, "each circuit fails on its own, at the table's rate")
    return listed


def _size_of_unit(table: Table, column: str) -> float:
    units = _RATE_UNITS[column]
    usual = _USUAL_UNITS.get(read_heading(table.heading(column), units).name)
    return units[table.unit(column, units, _SPANS if units is _HOURS else "per year, per day or per hour", usual)]


def _rts_branches(grid: Grid) -> Listed:
    pairs = [frozenset(name.partition("#")[0].split("-")) for name in grid.branches.name]
    if set(pairs) != rts.BRANCHES.keys():
        raise InputError("the rates named rts fit the branches of rts24 alone. Give a table, or per_year.")
    return {branch: rts.BRANCHES[pair] for branch, pair in enumerate(pairs)}


def _rts_units(grid: Grid) -> Listed:
    sizes = grid.units.max_mw.tolist()
    if not set(sizes) <= {0, *rts.UNITS}:
        raise InputError("the rates named rts fit units of the 1979 system's sizes alone. Give a table, or per_year.")
    hours = {unit: rts.UNITS[size] if size else (np.inf, 0) for unit, size in enumerate(sizes)}
    return {unit: (8760 / to_failure, to_repair) for unit, (to_failure, to_repair) in hours.items()}


def read_ramps(
    keys: RampKeys, grid: Grid, names: Names, inputs: Inputs, document: Document, notes: list[str]
) -> Floats | None:
    """MW a second, by unit; None where no unit has a limit."""
    if not keys.enabled or (keys.percent_per_min is None and keys.table is None):
        return None
    per_min = np.full(len(grid.units), np.inf)
    if keys.percent_per_min is not None:
        per_min = np.maximum(grid.units.max_mw, 0) * keys.percent_per_min / 100
    if keys.table is not None:
        file = inputs.file(keys.table, document.place("ramps", "table"))
        columns, expected = UNIT_COLUMNS | _RAMP_COLUMN, f"{UNIT_HEADER}, and {_RAMP}"
        table = read_table(file.path, file.content, columns, expected, units={_RAMP: _RAMP_UNITS})
        if _RAMP not in table.places:
            raise table.refusal(f"no column gives the ramp rate. Add {_RAMP}.")
        notes += table.comment_notes()
        stated = table.unit(_RAMP, _RAMP_UNITS, "MW/min, MW/h, kW/s or %/min")
        (size, minutes), is_share = _RAMP_UNITS[stated], stated.split()[0] in _SHARES
        for line, [unit] in unit_rows(table, names).items():
            with table.checking(line):
                ramp = table.number(line, _RAMP, 1 / size if is_share else None) * size / minutes
                per_min[unit] = ramp and ramp * (max(grid.units.max_mw[unit], 0) if is_share else 1)
        table.finish()
    return per_min / 60
