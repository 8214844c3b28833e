"""Where a load table's header is, which of its columns tell the time, and which of its rows are no steps."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from cosim.files.decimals import readings
from cosim.files.table import Table, as_text, header_word, holds_units, is_blank
from cosim.files.times import DAY_S, read_times
from cosim.files.units import words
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
    "hour": _set("h he hb stunde heure hora ora hh hod hoy hourending hourofday"),
    "minute": _set("min"),
    "second": _set("s"),
    "period": _set("period periode periodo interval sp slot step timestep isp mtu ptu quarter halfhour"),
}
_OF_THE_FILE = re.compile(r"publi|updat|creat|generated|issue|evaluat|modif|export|retriev")
_SUMMARY = re.compile(
    r"\W*(grand |daily |sub-?)?(?:(?P<sure>totals?|sum|summe|gesamt|average|avg|mean|mittel(wert)?|durchschnitt)"
    r"|max|maximum|min|minimum|peak|median|std|count)\b",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"(?:h|he|hr|hour|hour ending|p|sp|period|q|t)?[ _]*(\d{1,4})(?:\.0|h)?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Columns, by their places."""

    stamps: list[int]  # with dates or times of day
    counters: dict[str, int]  # year, month, week, day, hour, minute, second, period; or time, for numbers with no unit
    across: list[int]  # the steps of a day, where each row is one
    numbers: list[int]
    labels: list[int]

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
    first = as_text(row[0])
    return holds_units(row) and (first[:1] in "([" or not (header_word(first) in names or counter_named(first)))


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
    for role, larger in (("minute", "hour"), ("second", "minute")):  # or else `Min` is the least load
        if role in counters and larger not in counters and counters[role] > 0:
            numbers.append(counters.pop(role))
    across = _across(table, areas)
    if any(role in counters for role in ("hour", "period")):
        across = []
    return Layout([place for place in stamps if place not in across], counters, across, numbers, labels)


def _across(table: Table, areas: Collection[str]) -> list[int]:
    headings, times = table.headings, read_times(table.headings)
    if len(clocks := np.flatnonzero(np.isnan(times.day) & ~np.isnan(times.clock_s)).tolist()) > 1:
        return list(clocks)
    numbered = {place: int(found[1]) for place, own in enumerate(headings) if (found := _NUMBERED.fullmatch(own))}
    first, are_areas = min(numbered.values(), default=0), all(headings[place] in areas for place in numbered)
    counts_up = first <= 1 and sorted(numbered.values()) == list(range(first, first + len(numbered)))
    return list(numbered) if counts_up and len(numbered) >= 23 and not are_areas else []


def without_summaries(table: Table, layout: Layout, loads: list[int], notes: list[str]) -> Table:
    """Leaves out totals and averages, and remarks that have neither a time nor a load."""
    lines, doubtful = list(table.rows), set[int]()
    for place in layout.times:
        cells = zip(lines, table.cells(place), strict=True)
        doubtful |= {line for line, cell in cells if cell is None or (type(cell) is str and not cell[:1].isdigit())}
    dropped = []
    for line in sorted(doubtful.union(lines[-10:])):
        row = dict(enumerate(table.rows[line]))
        times, labels = ([as_text(row.get(place)) for place in own] for own in (layout.times, layout.labels))
        is_summary = any(map(_SUMMARY.match, times))
        if not any(times):  # `peak` may well be the name of a step
            said = (_SUMMARY.match(as_text(row.get(place))) for place in row if place not in loads)
            is_summary = any(own and (times or own["sure"]) for own in said)
        is_remark = any(times + labels) and not any(as_text(row.get(place)) for place in loads)
        if is_summary or (is_remark and times and not any(map(is_number, times)) and not _any_time(times)):
            dropped.append(line)
    if not dropped:
        return table
    if len(dropped) == len(lines):
        raise table.refusal("the table has no rows but summaries. Give a row for each step.")
    first = next(filter(None, map(as_text, table.rows[dropped[0]])))[:40]
    more = f", and so are {len(dropped) - 1} more such rows" if len(dropped) > 1 else ""
    notes.append(table.note(f"the row `{first}` is no step of the load. It is left out{more}.", dropped[0]))
    kept = {line: table.rows[line] for line in sorted(table.rows.keys() - set(dropped))}
    return replace(table, rows=kept, skipped_lines=table.skipped_lines.union(dropped))


def _any_time(texts: list[str]) -> bool:
    return bool(read_times(texts).readable.any())
