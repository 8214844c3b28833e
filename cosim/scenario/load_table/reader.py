"""Reading a load table, from its header to its values by step."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cosim.files.inputs import InputFile
from cosim.files.table import Table, as_text, header_word, read_table
from cosim.files.times import DAY_S
from cosim.files.values import format_duration
from cosim.grid.model import Floats, Ints
from cosim.scenario.keys.horizon import LoadKeys
from cosim.scenario.load_table.columns import (
    WHOLE_GRID,
    area_columns,
    choose_rows,
    load_columns,
    total_among,
    zone_column,
)
from cosim.scenario.load_table.layout import Layout, find_header, is_about_time, read_layout, sample
from cosim.scenario.load_table.series import Series
from cosim.scenario.load_table.steps import read_starts
from cosim.scenario.load_table.summaries import without_summaries
from cosim.scenario.load_table.timing import Marks, read_marks
from cosim.scenario.load_table.units import MW, MWH, UNITS, WHOLE, load_units
from cosim.scenario.load_table.unread import unread_notes, with_count

_TIME = {"time": ("timestamp", "datetime", "date_time"), "period": ("hour",), "day": ()}


@dataclass(frozen=True)
class Loads:
    table: Table
    step_s: float
    first_s: float  # the time of day at which the first step begins
    values: Floats  # by step and area, or in one column for the whole grid
    by_area: bool
    unit: str  # mw, factor or percent
    has_days: bool
    closing_line: int | None = None  # of the last step, if that is the first instant after whole days


def read_loads(file: InputFile, keys: LoadKeys, areas: Sequence[str], notes: list[str]) -> Loads:
    by_name = {f"area {area}": (area,) for area in areas}
    known = WHOLE_GRID | _TIME | by_name
    names = {header_word(name) for column, others in known.items() for name in (column, *others)}
    table = read_table(
        file.path,
        file.content,
        known,
        "its columns, such as time and mw",
        least=1,
        units=dict.fromkeys(by_name, UNITS),
        find_header=partial(find_header, names=names),
    )
    notes += table.comment_notes()
    layout = read_layout(table, areas)
    table, chosen = choose_rows(table, layout, keys.column)
    if layout.across and chosen:
        raise table.refusal("each row is a day, and its columns are the steps. Take them out of load.column.")
    columns = layout.across or load_columns(table, layout, chosen, areas, notes)
    table = without_summaries(table, layout, columns, notes)
    marks = read_marks(table, layout, notes)
    zone = zone_column(table, layout, columns, keys.column)
    marks = with_count(table, layout, marks, {*columns, zone}, notes)
    notes += unread_notes(table, layout, marks, {*columns, zone}, keys)
    unit, values = _values(table, layout, columns, keys, marks, notes)
    has_times = not (marks.day is None and marks.clock_s is None and marks.number is None)
    _check_last_row(table, values, fewest=24 if has_times else 4)
    if not has_times:
        _check_rows_in_order(table, layout, keys, notes)
    labels, zones = _zones(table, zone, marks)
    values = values.reshape(len(marks.line), -1)
    starts = read_starts(table, marks, zones, ~np.isnan(values.sum(axis=1)), keys, notes)
    series = Series(table, marks, starts, keys.max_gap, unit in MWH)
    first_s, even = series.even(values, zones)
    notes += series.notes()
    by_area = not chosen and not layout.across and columns == area_columns(table, areas)
    even = even if by_area else even.sum(axis=2, keepdims=True)
    if len(areas) > 1 and not keys.column and not by_area and set(labels) == set(areas):
        even, by_area = even[:, [labels.index(area) for area in areas], 0], True
    else:
        even = _whole_of(table, labels, even, unit, keys.column, notes)
    loads = Loads(
        table, starts.step_s, first_s % DAY_S, even, by_area, unit if unit in WHOLE else "mw", starts.has_days
    )
    last_row = np.abs(starts.at_s - (first_s + (len(even) - 1) * starts.step_s)).argmin()
    return _beyond_whole_days(loads, int(marks.line[last_row]), notes) if has_times else loads


def _beyond_whole_days(loads: Loads, last_line: int, notes: list[str]) -> Loads:
    """What a table has beyond whole days would shift the later ones when it repeats."""
    span_s = len(loads.values) * loads.step_s
    over_s = round(span_s, 3) % DAY_S
    if span_s < DAY_S or not over_s or loads.step_s >= DAY_S:
        return loads
    if np.isclose(over_s, loads.step_s):  # with days, it is filled up to whole ones
        return replace(loads, has_days=True) if loads.first_s else replace(loads, closing_line=last_line)
    if not loads.has_days:
        fault = f"it lasts {format_duration(span_s)}, so when it repeats, its values come at other times of day"
        notes.append(loads.table.note(f"{fault}. If a run lasts longer, give whole days."))
    return loads


def _values(
    table: Table, layout: Layout, columns: list[int], keys: LoadKeys, marks: Marks, notes: list[str]
) -> tuple[str, Floats]:
    """By row and column, with power in MW and energy in MWh."""
    units = load_units(table, layout, columns, keys.unit, notes)
    kinds = {"mw" if unit in MW else "mwh" if unit in MWH else unit for unit in units}
    if len(kinds) > 1:
        raise table.refusal(f"its columns are in {' and '.join(sorted(kinds))}. Give all in one kind of unit.")
    has_days = marks.day is not None
    values = [
        table.numbers(place, WHOLE.get(unit), blanks=has_days) * (MW | MWH).get(unit, 1.0)
        for place, unit in zip(columns, units, strict=True)
    ]
    return kinds.pop(), np.column_stack(values)


def _zones(table: Table, place: int | None, marks: Marks) -> tuple[list[str], list[Ints]]:
    """The names of a long table's zones, and the places of each one's values."""
    whole = [""], [np.arange(len(marks.line))]
    if place is None:
        return whole
    codes: dict[str, int] = {}
    code = np.array([codes.setdefault(as_text(cell), len(codes)) for cell in table.cells(place)])
    code = code.repeat(len(marks.line) // len(code))
    said = [own for own in (marks.day, marks.clock_s, marks.number) if own is not None]
    # A zone that was renamed on the way is still one zone.
    if said and len(np.unique(sum(own * weight for own, weight in zip(said, (1e6, 1), strict=False)))) > 0.9 * len(
        code
    ):
        return whole
    return list(codes), np.split(np.argsort(code, kind="stable"), np.bincount(code).cumsum()[:-1])


def _whole_of(
    table: Table, labels: list[str], by_zone: Floats, unit: str, chosen: Sequence[str], notes: list[str]
) -> Floats:
    if len(labels) == 1 or set(map(str.casefold, labels)) <= set(map(str.casefold, chosen)):
        return np.asarray(by_zone.sum(axis=1))
    remedy = "For one of them, name it in load.column."
    if unit in WHOLE:
        raise table.refusal(f"it has {len(labels)} zones, whose shares cannot be added up. {remedy}")
    total, is_sure = total_among(labels, by_zone.sum(axis=2))
    if total is not None and not is_sure:
        raise table.refusal(
            f"{labels[total]} could be a zone, or the total of the others. List the zones to add up in load.column."
        )
    if total is not None:
        notes.append(table.note(f"{labels[total]} is taken as the load, being the total of its zones. {remedy}"))
        return by_zone[:, total]
    named = ", ".join(labels[:6]) + (", ..." if len(labels) > 6 else "")
    notes.append(table.note(f"the load is the sum of its {len(labels)} zones ({named}). {remedy}"))
    return np.asarray(by_zone.sum(axis=1))


def _check_last_row(table: Table, values: Floats, fewest: int) -> None:
    total = np.nansum(values, axis=1)
    if len(total) > fewest and total[-1] > 2 * total[:-1].max() and np.isclose(total[-1], total[:-1].sum(), rtol=1e-3):
        raise table.refusal("this is the sum of the rows above. Remove it.", max(table.rows))


def _check_rows_in_order(table: Table, layout: Layout, keys: LoadKeys, notes: list[str]) -> None:
    """Without times, only a row's place says when it is, so nothing may be amiss with the rows."""
    lines = np.fromiter(table.rows, np.intp)
    for place in layout.labels:
        heading, cells = table.heading(place), list(map(as_text, sample(table, place)))
        look_so = any(re.search(r"\d:\d\d|\d[-./]\d+[-./]\d", cell) for cell in cells[:3])
        if cells and (look_so or is_about_time(heading)):
            fault = f"{heading}: {cells[0][:60]} is not understood as a time"
            if not keys.step:
                remedy = "Write it like 2024-03-04 14:30, or write load.step to take the rows in their order."
                raise table.refusal(f"{fault}. {remedy}", lines[0])
            notes.append(table.note(f"{fault}, so the rows are taken in their order.", int(lines[0])))
    if layout.counters and not keys.step:
        heading = table.heading(max(layout.counters.values()))
        notes.append(table.note(f"{heading} gives no step, so each row lasts an hour. If not, write load.step."))
    if table.header_line + 1 in table.skipped_lines and len(table.headings) > 1:
        notes.append(table.note("this line counts as no step.", table.header_line + 1))
    if table.header_line > 1 and not table.places:
        notes.append(table.note("this line is taken as the header, and all above it as a title.", table.header_line))
    empty = sorted(set(range(table.header_line + 1, lines[-1])) - table.rows.keys() - table.skipped_lines)
    if empty:
        blocks = set(np.diff(np.searchsorted(lines, [0, *empty, lines[-1] + 1])).tolist()) - {0}
        is_spacing = (blocks == {1} and len(lines) > 2) or all(size % 24 == 0 for size in blocks)
        if len(table.headings) == 1 and not is_spacing:
            raise table.refusal(
                "this line is empty, and may be a step without a value. Fill it in, or remove it.", empty[0]
            )
        notes.append(table.note("an empty line counts as no step.", empty[0]))
