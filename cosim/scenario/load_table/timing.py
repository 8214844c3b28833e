"""When each value of a load table begins, by the clock on the wall."""

import re
from dataclasses import dataclass, replace

import numpy as np

from cosim.files.dates import MONTHS, read_dates
from cosim.files.errors import InputError
from cosim.files.table import Table, as_text
from cosim.files.times import DAY_S, Times, read_times
from cosim.files.units import words
from cosim.grid.model import Floats, Ints
from cosim.scenario.load_table.layout import (
    BEGINNING,
    ENDING,
    Layout,
    across_headings,
    is_about_time,
    is_number,
    sample,
)

_EXAMPLE = "Write it like 2024-03-04 14:30, or remove the row."


@dataclass(frozen=True)
class Marks:
    """What a table says of the time of each value. There is `clock_s`, or `number`, or neither."""

    line: Ints
    day: Floats | None = None
    is_dated: bool = False  # or else the days are merely counted
    clock_s: Floats | None = None
    number: Floats | None = None  # of its period
    counts_hours: bool = False  # `clock_s` is from a column of hours, of which a day may have 23 or 25
    end_s: Floats | None = None
    offset_s: Floats | None = None
    is_utc: bool = False
    heading: str = ""  # of the finest column
    ends: bool | None = None  # whether the times are those at which the steps end, if the table says so


def read_marks(table: Table, layout: Layout, notes: list[str]) -> Marks:
    marks, counters = Marks(np.fromiter(table.rows, np.intp, len(table.rows))), layout.counters
    marks = _from_stamps(table, layout, marks, notes)
    if marks.day is None and "day" in counters:
        marks = _from_day_counter(table, counters, marks)
    if layout.across:
        return _for_each_column(table, layout.across, marks)
    marks = _from_counters(table, counters, marks) if marks.clock_s is None else marks
    return marks if layout.half_of_day is None else _with_half_of_day(table, layout.half_of_day, marks)


def _with_half_of_day(table: Table, place: int, marks: Marks) -> Marks:
    """A clock of 12 hours, with AM or PM in a column of its own."""
    clock_s = marks.clock_s if marks.number is None else marks.number * 3600
    if clock_s is None or clock_s.max() >= 13 * 3600:
        return marks
    half = np.array([as_text(cell)[:1].casefold() for cell in table.cells(place)])
    _refuse(table, place, ~np.isin(half, ["a", "p"]))
    hour = clock_s // 3600
    if (twelve := (hour[:-1] == 11) & (hour[1:] == 12) & (half[:-1] == half[1:])).any():
        fault = "12 follows 11 in the same half of the day, so it could be noon or midnight"
        raise table.refusal(f"{fault}. Write the times from 00:00 to 24:00.", marks.line[twelve.argmax() + 1])
    clock_s = clock_s % (DAY_S / 2) + (half == "p") * DAY_S / 2
    ends = marks.ends if marks.end_s is not None else _says_ends(marks.heading)
    return replace(marks, clock_s=clock_s, number=None, counts_hours=False, ends=ends)


def _from_stamps(table: Table, layout: Layout, marks: Marks, notes: list[str]) -> Marks:
    """Of several such columns, local time goes before UTC, and the start of an interval before its end."""
    tops = {place: read_times(table.cells(place)[:500], _has_serials(table, place)) for place in layout.stamps}
    utc = {place: _is_utc(table, place, top) for place, top in tops.items()}
    ranked = sorted(tops, key=lambda place: (utc[place], _says_ends(table.heading(place)) is True))
    dated = [place for place in ranked if not np.isnan(tops[place].day).all()]
    has_local_date = any(not utc[place] for place in dated) and any(utc[place] for place in dated)
    clocked = [place for place in ranked if place not in dated and not (utc[place] and has_local_date)]
    has_hours = bool(clocked or {"hour", "period"} & layout.counters.keys())
    # A bare date serves only with another column for the time of day, or where no column has both.
    full = [place for place in dated if np.nan_to_num(tops[place].clock_s).any()]
    for place in (dated if has_hours else full + dated)[:1]:
        times = _column(table, place, carried=has_hours)
        if times.order:
            notes.append(table.note(f"its dates are read {times.order}, since they then follow one another."))
        marks = replace(marks, day=times.day, is_dated=True, heading=table.heading(place))
        if np.ptp(clock_s := np.nan_to_num(times.clock_s)) or (clock_s.any() and not has_hours):
            marks = _with_clock(table, place, times, marks)
    if marks.clock_s is None and clocked:
        marks = _with_clock(table, clocked[0], _column(table, clocked[0]), marks)
    if marks.clock_s is not None and marks.is_utc:
        notes.append(table.note("its times are in UTC, and so `start` and the operators' hours are too."))
    elif marks.clock_s is not None and marks.ends is None:
        # An export from midnight in UTC runs from 01:00 to 00:00 in Berlin, as if its times were the hours' ends.
        in_utc = [top.clock_s[0] - (0 if utc[place] else top.offset_s[0]) for place, top in tops.items()]
        return replace(marks, ends=False) if 0 in in_utc else marks
    return marks


def _has_serials(table: Table, place: int) -> bool:
    cells = sample(table, place)
    return is_about_time(table.heading(place)) or sum(map(is_number, cells)) > len(cells) / 2


def _is_utc(table: Table, place: int, times: Times) -> bool:
    heading = table.heading(place).casefold()
    return bool(re.search(r"(utc|gmt)(?!\s*[+-]\s*0?[1-9]|/)", heading) or (times.offset_s == 0).all())


def _says_ends(heading: str) -> bool | None:
    own = words(heading)
    if not BEGINNING.isdisjoint(own):
        return False
    return True if not ENDING.isdisjoint(own) or "hourending" in own else None


def _column(table: Table, place: int, carried: bool = False) -> Times:
    """With `carried`, an empty cell has the date above it, as under a merged cell."""
    cells = table.cells(place)
    for row in range(1, len(cells)) if carried else ():
        cells[row] = cells[row] or cells[row - 1]
    times = read_times(cells, _has_serials(table, place))
    is_dated = not np.isnan(times.day).all()
    _refuse(table, place, np.isnan(times.day) | (times.clock_s > DAY_S) if is_dated else np.isnan(times.clock_s))
    return times


def _refuse(table: Table, place: int, unreadable: np.ndarray) -> None:
    lines, cells = list(table.rows), table.cells(place)
    for row in np.flatnonzero(unreadable)[:20].tolist():
        with table.checking(lines[row]):
            text = as_text(cells[row])[:60] or "an empty cell"
            raise InputError(f"{table.heading(place)}: {text} is no time like the others. {_EXAMPLE}")
    table.finish()


def _with_clock(table: Table, place: int, times: Times, marks: Marks) -> Marks:
    has_ends, heading = not np.isnan(times.end_s).all(), table.heading(place)
    if np.nanmax(times.offset_s, initial=-np.inf) - np.nanmin(times.offset_s, initial=np.inf) > 3600:
        line = marks.line[np.nanargmax(np.abs(times.offset_s - times.offset_s[~np.isnan(times.offset_s)][0]))]
        raise table.refusal("this time is in another zone than the first. Give all in one zone.", line)
    return replace(
        marks,
        clock_s=np.nan_to_num(times.clock_s),
        end_s=times.end_s if has_ends else None,
        offset_s=times.offset_s,
        is_utc=_is_utc(table, place, times),
        heading=heading,
        ends=False if has_ends else _says_ends(heading),
    )


def _from_day_counter(table: Table, counters: dict[str, int], marks: Marks) -> Marks:
    day = table.numbers(counters["day"])
    if "month" not in counters or day.max() > 31:
        return replace(marks, day=day, heading=table.heading(counters["day"]))
    months = [MONTHS.get(text := as_text(cell).casefold(), text) for cell in table.cells(counters["month"])]
    years = table.numbers(counters["year"]).tolist() if "year" in counters else []
    names = {str(month): name for name, month in MONTHS.items()}  # a month's name leaves no doubt about the order
    named = {month: names.get(str(month).lstrip("0").removesuffix(".0"), "") for month in set(months)}
    texts = [f"{named[month]} {own:g}" for month, own in zip(months, day.tolist(), strict=True)]
    if years and min(years) > 1000:
        texts = [f"{text} {year:g}" for text, year in zip(texts, years, strict=True)]
    days, _ = read_dates({text for text in texts if not text.startswith(" ")})
    day = np.array([days.get(text, np.nan) for text in texts])
    _refuse(table, counters["day"], np.isnan(day))
    return replace(marks, day=day, is_dated=bool(years and min(years) > 1000), heading=table.heading(counters["day"]))


def _for_each_column(table: Table, across: list[int], marks: Marks) -> Marks:
    said, are_clocks = across_headings(table, across)
    rows, day = len(marks.line), np.arange(len(marks.line), dtype=float) if marks.day is None else marks.day
    each = Marks(marks.line.repeat(len(across)), day.repeat(len(across)), marks.is_dated)
    if not are_clocks:
        return replace(each, number=np.tile(said, rows))
    return replace(each, clock_s=np.tile(said, rows), ends=True if said[-1] == DAY_S and said[0] > 0 else None)


def _from_counters(table: Table, counters: dict[str, int], marks: Marks) -> Marks:
    role = next((role for role in ("hour", "minute", "second", "period", "time") if role in counters), None)
    if role is None:
        return marks
    heading = table.heading(counters[role])
    marks = replace(marks, heading=heading, ends=_says_ends(heading))
    if role == "hour":
        return _from_hours(table, counters, marks)
    count = table.numbers(counters[role])
    if role in ("minute", "second"):
        return replace(marks, clock_s=count * (60 if role == "minute" else 1))
    if role == "time" and marks.day is not None and _are_hours_and_minutes(count):
        return replace(marks, clock_s=count // 100 * 3600 + count % 100 * 60)
    if role == "time" and (clock_s := _dotted_clock(count)) is not None:
        return replace(marks, clock_s=clock_s)
    return replace(marks, number=count)


def _from_hours(table: Table, counters: dict[str, int], marks: Marks) -> Marks:
    place = counters["hour"]
    # Markets write HE 1, and mark the second hour of the autumn night as 02X, 2* or 3B.
    cells = {
        cell: re.fullmatch(r"(?i)(?:he?|hour)?\s*(\d+)\s*[xab*h]?", as_text(cell)) for cell in set(table.cells(place))
    }
    if all(cells.values()):
        read = {cell: float(found[1]) for cell, found in cells.items() if found}
        hour = np.array([read[cell] for cell in table.cells(place)])
        marks = replace(marks, ends=True) if all(as_text(cell).upper().startswith("HE") for cell in cells) else marks
    else:
        hour = table.numbers(place)
    if marks.day is not None and _are_hours_and_minutes(hour):
        return replace(marks, clock_s=hour // 100 * 3600 + hour % 100 * 60)
    if (clock_s := _dotted_clock(hour)) is not None:
        return replace(marks, clock_s=clock_s)
    if marks.day is not None and hour.max() > 25:  # counted through the days, or periods of another length
        return replace(marks, number=hour)
    from_one = marks.ends or (hour.min() == 1 and (marks.ends is None or hour.max() >= 24))
    if "minute" in counters:
        minute = table.numbers(counters["minute"])
        second = table.numbers(counters["second"]) if "second" in counters else 0
        if minute.max() > 60:  # counted through the hours
            return replace(marks, clock_s=minute * 60 + second, ends=_says_ends(table.heading(counters["minute"])))
        from_one = minute[hour == 24].any() or (marks.ends and minute.any())  # or else 1 and 0 are 01:00
        return replace(marks, clock_s=(hour - bool(from_one)) * 3600 + minute * 60 + second, ends=None)
    if "period" in counters and len(np.unique(part := table.numbers(counters["period"]))) > 1:
        if part.max() <= 12 and len(np.unique(hour * 100 + part)) > 1.5 * len(np.unique(hour)):
            within = (part - part.min()) / (np.ptp(part) + 1)
            return replace(marks, clock_s=(hour - from_one + within) * 3600, ends=False)
        if len(np.unique(part)) > len(np.unique(hour)):
            return replace(marks, number=part, ends=None)
    ends = True if from_one and marks.ends is None and (hour == 2).any() else marks.ends
    return replace(marks, clock_s=hour * 3600, counts_hours=True, ends=ends)


def _dotted_clock(count: Floats) -> Floats | None:
    """14.30 is half past two where the times then go on more evenly than as decimal hours."""
    digits = (count * 100).round()
    if count.max() > 24 or not np.allclose(digits, count * 100) or not _are_hours_and_minutes(digits):
        return None
    minutes = digits // 100 * 60 + digits % 100
    as_clock, as_decimal = (np.unique(np.diff(np.unique(own)), return_counts=True)[1] for own in (minutes, digits))
    return minutes * 60 if as_clock.max(initial=0) > as_decimal.max(initial=0) else None


def _are_hours_and_minutes(count: Floats) -> bool:
    return bool(100 <= count.max() <= 2400 and (count % 100 < 60).all() and (count % 1 == 0).all())
