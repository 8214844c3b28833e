"""What may tell a load table's times, although no heading says so. It is used or warned of."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from cosim.files.table import Table, as_text
from cosim.files.units import words
from cosim.grid.model import Floats
from cosim.scenario.keys.horizon import LoadKeys
from cosim.scenario.load_table.layout import Layout, is_about_time, numbers_in, sample
from cosim.scenario.load_table.timing import Marks

_NO_TIME = {"id", "index", "idx", "unnamed", "row", "rank", "no", "nr"}
_FEWEST_STEPS = 23  # in a day
_SPAN = re.compile(
    r"\d[ -]?(min|sec|s\b)|\bpt\d+[ms]|quarter|half[ -]?h|viertelst|minut|resolution|\b(daily|weekly|monthly)\b",
    re.IGNORECASE,
)
_ENDS = re.compile(
    r"\b(hour|interval|period|time)s?[ -]end|\bend of (the |each )?(hour|interval|period)", re.IGNORECASE
)
_UTC = re.compile(r"\b(utc|gmt)\b(?!\s*[+-])", re.IGNORECASE)


def with_count(table: Table, layout: Layout, marks: Marks, used: Collection[int | None], notes: list[str]) -> Marks:
    """Beside bare dates, a column that numbers the steps of each day tells the time, under any heading."""
    if marks.day is None or marks.clock_s is not None or marks.number is not None:
        return marks
    for place in layout.numbers:
        heading = table.heading(place)
        if place in used or _NO_TIME.issuperset(words(heading)[-1:]) or (count := numbers_in(table, place)) is None:
            continue
        steps = np.unique(count)
        if len(steps) < _FEWEST_STEPS or steps[0] not in (0, 1) or (np.diff(steps) != 1).any():
            continue
        is_unique = len(np.unique(marks.day * len(steps) + count)) > 0.95 * len(count)
        if is_unique and len(count) > len(steps) * len(np.unique(marks.day)) / 2:
            remedy = "If it does, head it `hour` or `period`. If not, remove it."
            notes.append(table.note(f"{heading} is taken to number the steps, and gives their order. {remedy}"))
            return replace(marks, number=count, heading=heading)
    return marks


def unread_notes(
    table: Table, layout: Layout, marks: Marks, used: Collection[int | None], keys: LoadKeys
) -> Iterator[str]:
    """On the columns and lines that may say something else of the times than was read."""
    for line, text in table.remarks.items() if marks.clock_s is not None else ():
        if _ENDS.search(text) and marks.ends is None and not keys.time_marks:
            yield table.note(f"`{text[:60]}` is not read. If times are their steps' ends: load.time_marks: end.", line)
        if _UTC.search(text) and not marks.is_utc:
            yield table.note(f"`{text[:60]}` is not read. If times are in UTC, `start` is too.", line)
    if marks.clock_s is not None or (marks.day is not None and marks.number is not None):
        return
    read = {marks.heading, *(table.heading(place) for place in layout.times if marks.day is not None)}
    unused = [place for place, own in enumerate(table.headings) if place not in used and not (own and own in read)]
    remedy = "If it tells the time, head it like `hour` or `time (min)`, or write it like 2024-03-04 14:30."
    for place in unused:
        if _may_tell_time(table, place, marks, keys):
            heading = table.heading(place) or f"column {place + 1}"
            yield table.note(f"{heading} is not read, so it gives neither the step nor the order. {remedy}")
    if marks.day is None and not keys.step:
        first = next(iter(table.rows))
        said = [*table.remarks.items(), *((table.header_line, own) for own in table.headings if own not in read)]
        said += [
            (first, as_text(cell)) for place in unused if len(own := set(sample(table, place))) == 1 for cell in own
        ]
        for line, text in [(line, text) for line, text in said if _SPAN.search(text)][:1]:
            yield table.note(f"`{text[:60]}` is not read. If it says how long a row lasts, write load.step.", line)


def _may_tell_time(table: Table, place: int, marks: Marks, keys: LoadKeys) -> bool:
    if (values := numbers_in(table, place)) is None:
        texts = set(map(as_text, sample(table, place)))
        return len(texts) > 2 and all(re.search(r"\d", text) for text in texts)
    moves, steps = np.diff(values), np.diff(np.unique(values))
    if len(steps) < 2 or (moves == (1 if marks.number is None else np.diff(marks.number))).all():
        return False  # it numbers the rows
    if keys.step and (moves >= 0).all():
        return False
    return (
        is_about_time(table.heading(place)) or _is_even(steps) or bool(len(steps) > 10 and np.ptp(np.sign(moves)) < 2)
    )


def _is_even(steps: Floats) -> bool:
    return bool(np.isclose(steps, np.median(steps), rtol=0.02).mean() > 0.9)
