"""Where a load table's header is, and which of its columns tell the time."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import Any

import numpy as np

from cosim.files.decimals import readings
from cosim.files.errors import InputError
from cosim.files.table import Table, as_text, header_word, holds_units, is_blank
from cosim.files.times import DAY_S, read_times
from cosim.files.units import units_among, words
from cosim.files.workbook import Sheet
from cosim.grid.model import Floats

_SAMPLE_ROWS = 200


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


ENDING = _set("end ends ending ended he to until bis ende fin")
BEGINNING = _set("start starting begin beginning hb from von beginn")
_TIME = _set("time t timestamp stamp datetime date dt zeit uhrzeit datum zeitstempel fecha snapshot elapsed")
_FILLERS = _set(
    "of the in per local utc gmt settlement delivery trading market opr operating no nr number num index id"
)
_FILLERS |= _set("est edt ept cst cpt pst ppt cet cest")
_COUNTERS = {
    "year": _set("y jahr yyyy"),
    "month": _set("month monat mm mo"),
    "week": _set("week woche"),
    "day": _set("d tag dd doy"),
    "hour": _set("h he hb stunde uur heure hora ora hh hod hoy hourending hourofday"),
    "minute": _set("min"),
    "second": _set("s"),
    "period": _set("period periode periodo interval sp slot step timestep isp mtu ptu quarter halfhour"),
}
_OF_THE_FILE = re.compile(r"publi|updat|creat|generated|issue|evaluat|modif|export|retriev")
_HALF_OF_DAY = re.compile(r"[ap]\.?m\.?", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:h|he|hr|hour|hour ending|p|sp|period|q|t)?[ _]*(\d{1,4})(?:\.0|h)?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Columns, by their places."""

    stamps: list[int]  # with dates or times of day
    counters: dict[str, int]  # year, month, week, day, hour, minute, second, period; or time, for numbers with no unit
    across: list[int]  # the steps of a day, where each row is one
    numbers: list[int]
    labels: list[int]
    half_of_day: int | None  # with AM or PM

    @property
    def times(self) -> list[int]:
        return [*self.stamps, *self.counters.values()]


def is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) or bool(readings(as_text(cell).removesuffix("%").strip()))


def sample(table: Table, place: int) -> list[Any]:
    """Cells with a value, from all over a column."""
    rows = list(table.rows.values())
    cells = (row[place] for row in rows[:: len(rows) // _SAMPLE_ROWS | 1] if place < len(row))
    return [cell for cell in cells if not is_blank(cell)]


def numbers_in(table: Table, place: int) -> Floats | None:
    """A column's numbers, if it holds nothing else."""
    try:
        return replace(table, _problems=[]).numbers(place) if all(map(is_number, sample(table, place))) else None
    except InputError:
        return None


def find_header(rows: Sheet, names: Collection[str]) -> int | None:
    """The row of words above the first values. A title's rows are narrower, or name neither time nor load."""
    filled = {line: [cell for cell in row if as_text(cell)] for line, row in rows.items()}
    width = Counter(map(len, filled.values())).most_common(1)[0][0] if rows else 0
    values = {line: _values(cells) for line, cells in filled.items()}
    lines = [line for line in rows if not _continues_header(rows[line], names) or line == min(rows)]
    found = []
    for line, below in pairwise(lines):
        cells, own = filled[line], values[line]
        is_row_of_headings = all(header_word(cell) in names for cell in own) or _counts_up(own)
        # In a single column, a first value that is no number must not pass for the header.
        leads = values[below] or (width == len(cells) == 1 and header_word(cells[0]) in names and below == line + 1)
        if leads and is_row_of_headings and not any(map(is_blank, cells)):
            known = any(word in names or word in _TIME for cell in cells for word in words(as_text(cell)[:300]))
            found.append((len(cells) >= width - 1, known or counter_named(as_text(cells[0])) is not None, -line))
        if own and found and len(cells) >= width and found[-1][:2] == (True, True):
            break
    return -max(found)[2] if found else None


def _continues_header(row: tuple[Any, ...], names: Collection[str]) -> bool:
    """`Region,Date,Hour,MW` holds units too, but is a header of its own."""
    cells = list(map(as_text, row))
    if not holds_units(row) or cells[0][:1] in "([" or is_blank(cells[0]):
        return holds_units(row)
    names_time = any(len(cell) > 3 and cell[0] not in "([" and counter_named(cell) for cell in cells)
    return not (header_word(cells[0]) in names or counter_named(cells[0]) or names_time)


def _values(cells: list[Any]) -> list[Any]:
    return [cell for cell, is_time in zip(cells, read_times(cells).readable, strict=True) if is_time or is_number(cell)]


def _counts_up(cells: list[Any]) -> bool:
    texts = [as_text(cell) for cell in cells]
    return any(texts == [str(n + first) for n in range(len(texts))] for first in (0, 1)) or (
        len(texts) > 2 and _clocks(texts) is not None
    )


def _clocks(headings: list[str]) -> Floats | None:
    times = read_times(headings)
    return times.clock_s if np.isnan(times.day).all() and not np.isnan(times.clock_s).any() else None


def across_headings(table: Table, places: list[int]) -> tuple[Floats, bool]:
    """What the headings of a day's steps say, and whether that is their time of day rather than their number."""
    headings = [table.heading(place) for place in places]
    if (clock_s := _clocks(headings)) is not None:
        return clock_s + DAY_S * np.cumsum(np.diff(clock_s, prepend=0) < -DAY_S / 2), True
    return np.array([float(re.findall(r"\d+", heading)[0]) for heading in headings]), False


def counter_named(heading: str) -> str | None:
    own = [word for word in words(heading) if word not in _FILLERS | (ENDING | BEGINNING) - {"he", "hb"}]
    if own[:2] == ["half", "h"]:
        return "period"
    roles = [
        next((role for role, names in _COUNTERS.items() if word in names), None) for word in own if word not in _TIME
    ]
    if None in roles or not own:
        return None
    return "period" if "period" in roles else roles[0] if roles else "time"  # `hour of day` counts hours


def is_about_time(heading: str) -> bool:
    return not _TIME.isdisjoint(words(heading))


def read_layout(table: Table, areas: Collection[str]) -> Layout:
    stamps, counters, numbers, labels = [], dict[str, int](), list[int](), list[int]()
    for place, heading in enumerate(table.headings):
        cells, role = sample(table, place), counter_named(heading)
        numeric = sum(map(is_number, cells)) > len(cells) / 2
        may_be_stamp = cells and (not numeric or is_about_time(heading) or (place == 0 and len(table.headings) > 1))
        serials = role == "time" and not any(as_text(cell) == "0" for cell in cells)
        if may_be_stamp and read_times(cells, serials).readable.mean() >= 0.5 and heading not in areas:
            stamps += [] if _OF_THE_FILE.search(heading.casefold()) else [place]
        elif cells and role and role not in counters and (role in ("month", "hour") or numeric):
            counters[role] = place
        else:
            (numbers if numeric else labels).append(place)
    for role, larger in (("minute", "hour"), ("second", "minute")):
        if role in counters and larger not in counters and not _counts_alone(table, counters, role):
            numbers.append(counters.pop(role))
    across = [] if counters.keys() & {"hour", "period"} else _across(table, areas)
    if not across and "hour" not in counters:
        found = [place for place in numbers if table.heading(place) not in areas and _are_stamps(table, place)]
        stamps, numbers = stamps + found, [place for place in numbers if place not in found]
    halves = (place for place in labels if _are_halves_of_day(sample(table, place)))
    stamps = [place for place in stamps if place not in across]
    return Layout(stamps, counters, across, numbers, labels, next(halves, None))


def _are_halves_of_day(cells: list[Any]) -> bool:
    return bool(cells) and all(_HALF_OF_DAY.fullmatch(as_text(cell)) for cell in cells)


def _top(table: Table) -> Table:
    """The first rows, without the last of all, which may be a total."""
    return replace(table, rows=dict(islice(table.rows.items(), min(_SAMPLE_ROWS, max(len(table.rows) - 1, 3)))))


def _counts_alone(table: Table, counters: dict[str, int], role: str) -> bool:
    """Whether minutes or seconds tell the time without a column of hours. They may also be each row's length."""
    place = counters[role]
    if place == 0 or (count := numbers_in(_top(table), place)) is None:
        return place == 0 or header_word(table.heading(place)) not in ("min", "s")
    values = np.unique(count)
    if len(values) == 1 or ("period" in counters and values[-1] <= 60 and len(values) < len(count)):
        return False
    # `Min` may be the least load.
    return header_word(table.heading(place)) not in ("min", "s") or bool(values[0] <= np.diff(values).min())


def _are_stamps(table: Table, place: int) -> bool:
    """Whether numbers under an unknown heading are times, such as Unix time: unlike a load, they go on evenly."""
    heading = table.heading(place)
    if place in table.places.values() or units_among(heading) or _OF_THE_FILE.search(heading.casefold()):
        return False
    times = read_times(_top(table).cells(place), serials=True)
    if np.isnan(times.day).mean() > 0.1:
        return False
    at_s = times.day * DAY_S + np.nan_to_num(times.clock_s)
    steps_s = np.diff(np.unique(at_s[~np.isnan(at_s)]))
    if len(steps_s) < 2 or not 1 < (step_s := np.median(steps_s)) < DAY_S:  # or else they may number the rows
        return False
    return bool(np.isclose(steps_s, step_s, rtol=0.02).mean() > 0.8)


def _across(table: Table, areas: Collection[str]) -> list[int]:
    headings, times = table.headings, read_times(table.headings)
    if len(clocks := np.flatnonzero(np.isnan(times.day) & ~np.isnan(times.clock_s)).tolist()) > 1:
        return list(clocks)
    numbered = {place: int(found[1]) for place, own in enumerate(headings) if (found := _NUMBERED.fullmatch(own))}
    first, are_areas = min(numbered.values(), default=0), all(headings[place] in areas for place in numbered)
    counts_up = first <= 1 and sorted(numbered.values()) == list(range(first, first + len(numbered)))
    return list(numbered) if counts_up and len(numbered) >= 23 and not are_areas else []
