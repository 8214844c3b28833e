"""A load profile, and the dispatch that is planned for it."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from cosim.files.errors import InputError
from cosim.files.table import Table, read_table
from cosim.files.tree import Document, fold
from cosim.files.values import LONGEST_S, format_duration
from cosim.grid.model import Floats, Ints
from cosim.grid.schedule import Plan
from cosim.grid.state import State
from cosim.scenario import rts
from cosim.scenario.case import Case, base_case
from cosim.scenario.inputs import InputFile, Inputs
from cosim.scenario.keys.horizon import LoadKeys

PLANNED_LEVELS = 6
_WHOLE_GRID = {"factor": ("load_factor", "pu"), "percent": (), "mw": ("load_mw", "demand_mw"), "load": ("demand",)}
_TIME = {"time": ("timestamp", "datetime", "date_time"), "period": ("hour",), "day": ()}


@dataclass(frozen=True, eq=False)
class Profile:
    step_s: float
    factors: Floats  # of the base case's load, by step and group of buses
    group_of_bus: Ints
    total_mw: Floats  # by step

    @classmethod
    def flat(cls, base: State) -> "Profile":
        groups = np.zeros(len(base.demand_mva), np.intp)
        return cls(LONGEST_S, np.ones((1, 1)), groups, base.demand_mva.real.sum(keepdims=True))

    def at(self, step: int) -> Floats:
        return np.asarray(self.factors[step % len(self.factors)])


def read_profile(keys: LoadKeys, case: Case, inputs: Inputs, document: Document) -> Profile | None:
    if keys.profile is None:
        return None
    if fold(keys.profile) == "rts":
        step_s, factors, groups = 3600.0, rts.load_factors()[:, None], np.zeros(len(case.grid.buses), np.intp)
    else:
        step_s = keys.step
        factors, groups = _from_table(inputs.file(keys.profile, document.place("load", "profile")), keys, case)
    return Profile(step_s, factors, groups, factors @ np.bincount(groups, case.base.demand_mva.real, factors.shape[1]))


def _from_table(file: InputFile, keys: LoadKeys, case: Case) -> tuple[Floats, Ints]:
    load_mw, area_of_bus = case.base.demand_mva.real / case.keys.load_scale, case.grid.buses.area
    areas = {f"area {area}": (area,) for area, mw in zip(area_of_bus, load_mw, strict=True) if area and mw > 0}
    expected = "factor, percent or mw" + (f", or each area: {', '.join(a for (a,) in areas.values())}" if areas else "")
    table = read_table(file.path, file.content, _WHOLE_GRID | _TIME | areas, expected, least=1)
    columns = [column for column in _WHOLE_GRID if column in table.places]
    groups = np.zeros(len(load_mw), np.intp)
    if areas and not columns and areas.keys() <= table.places.keys():
        columns = list(areas)
        groups = np.array([columns.index(f"area {a}") if f"area {a}" in areas else 0 for a in area_of_bus])
        if any(mw > 0 and not area for area, mw in zip(area_of_bus, load_mw, strict=True)):
            raise table.refusal("some loads of the case are in no area. Give one column for the whole grid.")
    elif len(columns) != 1:
        raise table.refusal(f"it is not clear which column is the load. Give one of {expected}.")
    values = np.zeros((len(table.rows), len(columns)))
    for row, line in enumerate(table.rows):
        with table.checking(line):
            values[row] = [table.number(line, column) for column in columns]
    table.finish()
    _check_steps(table, keys.step)
    unit = keys.unit or (columns[0] if columns[0] in ("factor", "percent") else "mw")
    factors = values / (np.bincount(groups, load_mw).clip(1e-9) if unit == "mw" else 100 if unit == "percent" else 1)
    if not (factors.max(axis=0).min() > 0.1 and factors.max() < 10):
        peaks = ", ".join(f"{peak:.3g}" for peak in factors.max(axis=0))
        raise table.refusal(f"read as {unit}, it peaks at {peaks} times the case's load. Say what it is in load.unit.")
    return factors, groups


def _check_steps(table: Table, step_s: float) -> None:
    """Rows are taken as consecutive steps, so a table that shows otherwise is refused."""
    remedy = f"but load.step is {format_duration(step_s)}. Set it, or mend the table."
    with suppress(ValueError, TypeError):  # times in a form that we do not know are not checked
        if "time" in table.places:
            cells = {line: str(row[table.places["time"]]).strip() for line, row in table.rows.items()}
            times = [datetime.fromisoformat(cell) for cell in cells.values()]
            if times[0].time() != datetime.min.time():
                with table.checking(table.header_line):
                    raise InputError(f"it begins at {times[0]:%H:%M}. Begin it at midnight, and set the run's start.")
            for line, (before, time) in zip(list(cells)[1:], pairwise(times), strict=True):
                with table.checking(line):
                    if (gap_s := (time - before).total_seconds()) != step_s:
                        raise InputError(f"this row is {gap_s:g} s after the one before, {remedy}")
        if {"period", "day"} <= table.places.keys():
            periods = len({table.text(line, "period") for line in table.rows})
            if periods < len(table.rows) and periods * step_s != 86400:
                with table.checking(table.header_line):
                    raise InputError(f"its days have {periods} periods, {remedy}")
    table.finish()


def plan_dispatch(case: Case, profile: Profile | None) -> Plan:
    """The base case's dispatch; with `opf`, the cheapest one at several levels over the profile's range."""
    base_mw = case.load_mw
    levels = {base_mw: case.base.output_mw}
    if profile is not None and case.keys.dispatch == "opf":
        physics = case.physics()
        for load_mw in np.linspace(profile.total_mw.min(), profile.total_mw.max(), PLANNED_LEVELS).tolist():
            with suppress(InputError):  # a load that the grid cannot carry is an outcome of the runs
                levels[load_mw] = base_case(physics, case.keys, load_mw / base_mw).state.output_mw
    return Plan(np.array(sorted(levels)), np.array([levels[load_mw] for load_mw in sorted(levels)]))
