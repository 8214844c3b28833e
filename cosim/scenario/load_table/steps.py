"""From what a table says of its times to a step, and to the second at which each value begins."""

from dataclasses import dataclass

import numpy as np

from cosim.files.dates import clocks_go_back, clocks_go_forward
from cosim.files.table import Table
from cosim.files.times import DAY_S
from cosim.files.values import format_duration
from cosim.grid.model import Bools, Floats, Ints
from cosim.scenario.keys.horizon import LoadKeys
from cosim.scenario.load_table.timing import Marks

DEFAULT_STEP_S = 3600.0
# The periods of a day, by the highest number that a day reaches: one hour fewer or more when the clocks change.
_PERIODS = {hourly * hours: hourly * 24 for hourly in (1, 2, 4, 6, 12, 60) for hours in (23, 24, 25)}


@dataclass(frozen=True)
class Starts:
    step_s: float
    at_s: Floats  # after the midnight of day 0
    has_days: bool  # the table tells its days apart, so that a value belongs to its time of day


def read_starts(
    table: Table, marks: Marks, zones: list[Ints], has_value: Bools, keys: LoadKeys, notes: list[str]
) -> Starts:
    """`zones` are the places of each zone's values."""
    day = marks.day if marks.day is None or marks.is_dated else _counted_on(marks.day, zones, None)
    if marks.clock_s is not None:
        step_s, clock_s = _from_clocks(table, marks, day, zones, keys, notes)
    elif marks.number is not None:
        step_s, clock_s = _from_numbers(table, marks, marks.number, day, zones, keys, notes)
    elif day is not None:
        step_s, clock_s = _from_days(table, marks, day, zones, keys, notes)
    else:
        step_s = keys.step or _assumed_step(table, len(zones[0]), notes)
        clock_s = _ranks(zones, np.zeros(len(marks.line))) * step_s
    if keys.step and abs(keys.step - step_s) > 1e-6:
        said = f"its times are {format_duration(step_s)} apart, but load.step is {format_duration(keys.step)}"
        raise table.refusal(f"{said}. Remove load.step, or mend the table.", marks.line[zones[0][:2][-1]])
    if marks.is_dated and day is not None and (marks.clock_s is None or marks.counts_hours):
        clock_s = _on_the_wall(table, marks.line, day, clock_s, step_s, has_value)
    return Starts(step_s, clock_s if day is None else day * DAY_S + clock_s, day is not None)


def _from_clocks(
    table: Table, marks: Marks, day: Floats | None, zones: list[Ints], keys: LoadKeys, notes: list[str]
) -> tuple[float, Floats]:
    assert marks.clock_s is not None
    clock_s = marks.clock_s
    if np.ptp(clock_s) > 1 and np.abs(clock_s - clock_s.round()).max() < 0.02:  # a spreadsheet's rounding
        clock_s = clock_s.round()
    elif (
        marks.counts_hours
        and np.ptp(clock_s) > 600
        and np.abs(clock_s - (whole := (clock_s / 60).round() * 60)).max() < 15
    ):
        clock_s = whole  # 0.083 h
    if day is None:
        clock_s = _counted_on(clock_s, zones, max(np.ceil(np.ptp(clock_s) / DAY_S), 1) * DAY_S)
    else:
        clock_s = _with_closing_midnights(clock_s, day, zones)
    at_s = clock_s if day is None else (day - day.min()) * DAY_S + clock_s
    step_s = _usual_step(at_s, shortest=marks.end_s is not None) or keys.step or DEFAULT_STEP_S
    for short_s in (1, 60):  # 00:59 is the last minute of an hour
        if step_s >= 300 and not ((clock_s + short_s) % step_s).any():
            return step_s, clock_s + short_s - step_s
    ends = marks.ends if keys.time_marks is None else keys.time_marks == "end"
    if ends is None:
        to_midnight = at_s.min() % DAY_S == step_s and at_s.max() % DAY_S == 0
        ends = bool(step_s < DAY_S and (to_midnight or (clock_s.min() > 0 and clock_s.max() == DAY_S)))
        if ends:
            said = "its days end with midnight, so each time is taken as the end of its step"
            notes.append(table.note(f"{said}. If that is wrong: load.time_marks: start."))
    return step_s, clock_s - step_s * ends


def _with_closing_midnights(clock_s: Floats, day: Floats, zones: list[Ints]) -> Floats:
    """Where each date's rows run 00:15, ..., 23:45, 00:00, the last is 24:00."""
    clock_s = clock_s.copy()
    for own in zones:
        zeros = np.flatnonzero(clock_s[own] == 0)
        before, last_s = own[zeros - 1], clock_s[own].max()
        if (
            zeros.all()
            and last_s > DAY_S / 2
            and ((day[before] == day[own[zeros]]) & (clock_s[before] == last_s)).all()
        ):
            clock_s[own[zeros]] = DAY_S
    return clock_s


def _from_numbers(
    table: Table, marks: Marks, number: Floats, day: Floats | None, zones: list[Ints], keys: LoadKeys, notes: list[str]
) -> tuple[float, Floats]:
    spacing = _usual_step(number) or 1.0
    spacing = np.ptp(number) / round(np.ptp(number) / spacing) if np.ptp(number) and spacing < 1 else spacing
    period = number / spacing - (number.min() > 0)
    if (uneven := np.abs(period - period.round()) > 0.1).any():
        raise table.refusal(f"{marks.heading} does not go on evenly here. Mend it.", marks.line[uneven.argmax()])
    period = period.round()
    count = int(period.max()) + 1
    if day is None:
        if spacing != 1 and not keys.step:
            remedy = "Put its unit in the heading, as in `time (min)`, or write load.step."
            raise table.refusal(f"{marks.heading} rises by {spacing:g}, in no known unit. {remedy}")
        on = _counted_on(period, zones, count)
        daily = on.max() >= count and _PERIODS.get(count) == count
        step_s = keys.step or (DAY_S / count if daily else _assumed_step(table, len(zones[0]), notes))
        return step_s, on * step_s
    days = np.unique(day)
    if len(days) > 1 and period[day == days[-1]].min() > period[day == days[0]].max():  # counted through the days
        period = period - period.min()
        return _from_numbers(table, marks, _ranks(zones, day, period) + 1, day, zones, keys, notes)
    step_s = _length_of_period(table, marks, day, period, keys, notes)
    return step_s, period * step_s


def _from_days(
    table: Table, marks: Marks, day: Floats, zones: list[Ints], keys: LoadKeys, notes: list[str]
) -> tuple[float, Floats]:
    """Each row is a day or longer, or else the rows of a date are its periods in order."""
    rank = _ranks(zones, day)
    if np.mean(rank > 0) < 0.4:
        return (_usual_step(day * DAY_S) or keys.step or DAY_S), np.zeros(len(day))
    step_s = _length_of_period(table, marks, day, rank, keys, notes)
    for own in zones:
        if (back := np.diff(day[own]) < 0).any():
            fault = "the dates go back here, and nothing says which way the rows of a day run"
            remedy = "Add a column with the time of day, or put the rows in the order of time."
            raise table.refusal(f"{fault}. {remedy}", marks.line[own[back.argmax() + 1]])
        days, first, counts = np.unique(day[own], return_index=True, return_counts=True)
        for one, row, count in list(zip(days.tolist(), first, counts, strict=True))[:-1]:
            if count * step_s < DAY_S - 3600 * clocks_go_forward(int(one)):
                fault = f"this day has {count} rows, and others have {DAY_S / step_s:g}"
                raise table.refusal(f"{fault}. Add a column with the time of day.", marks.line[own[row]])
    return step_s, rank * step_s


def _length_of_period(
    table: Table, marks: Marks, day: Floats, period: Floats, keys: LoadKeys, notes: list[str]
) -> float:
    count = int(period.max()) + 1
    if np.ptp(day) == 0 and _PERIODS.get(count) != count and not (count in _PERIODS and _clocks_change(int(day[0]))):
        step_s = keys.step or _assumed_step(table, None, notes)
        if count * step_s <= DAY_S or not marks.is_dated:
            return step_s
    elif DAY_S % _PERIODS.get(count, count) == 0:
        return DAY_S / _PERIODS.get(count, count)
    fault = f"this day has {count} periods, which do not fit into 24 hours"
    raise table.refusal(f"{fault}. Mend the table, or write load.step.", marks.line[period.argmax()])


def _clocks_change(day: int) -> bool:
    return clocks_go_forward(day) or clocks_go_back(day)


def _on_the_wall(table: Table, line: Ints, day: Floats, clock_s: Floats, step_s: float, has_value: Bools) -> Floats:
    """Periods are counted straight through a day of 23 or 25 hours, while the clock jumps."""
    change_s = 3600 if step_s == 1800 else 7200  # half-hours are Britain's and Ireland's, where it jumps at 01:00
    clock_s = clock_s.copy()
    for one in filter(_clocks_change, np.unique(day).astype(int).tolist()):
        own = day == one
        length_s = clock_s[own & has_value].max(initial=0) + step_s
        if length_s == DAY_S - 3600 and clocks_go_forward(one):
            clock_s[own & (clock_s >= change_s) & (clock_s < length_s)] += 3600
        elif length_s == DAY_S + 3600 and clocks_go_back(one):
            clock_s[own & (clock_s >= change_s + 3600)] -= 3600
    if (late := has_value & (clock_s >= DAY_S) & (clock_s[day == day.min()].min() < step_s)).any() and step_s < DAY_S:
        closes_the_table = late.sum() == 1 and day[late][0] == day.max() and clock_s[late][0] == DAY_S
        if not closes_the_table:
            fault = "this period lies beyond the end of its day, on which the clocks do not go back"
            raise table.refusal(f"{fault}. Mend the table.", line[late.argmax()])
    return clock_s


def _assumed_step(table: Table, rows: int | None, notes: list[str]) -> float:
    """An hour, with a note where the number of rows would suit shorter steps as well."""
    if rows is None or (rows % 48 == 0 and rows not in (8736, 8784)):
        notes.append(table.note("nothing says how long a row lasts, so each lasts an hour. If not, write load.step."))
    return DEFAULT_STEP_S


def _usual_step(times: Floats, shortest: bool = False) -> float | None:
    steps, counts = np.unique(np.diff(np.unique(times.round(6))).round(6), return_counts=True)
    return float(steps[0 if shortest else counts.argmax()]) if len(steps) else None


def _ranks(zones: list[Ints], day: Floats, order: Floats | None = None) -> Floats:
    """The place of each value among those of its zone and day."""
    rank = np.zeros(len(day))
    for own in zones:
        own = own[np.lexsort((own if order is None else order[own], day[own]))]
        rank[own] = np.arange(len(own)) - np.searchsorted(day[own], day[own])
    return rank


def _counted_on(count: Floats, zones: list[Ints], cycle: float | None) -> Floats:
    """A count that starts again, as hours do at midnight, made to go on. Without `cycle`, it goes on by one."""
    count = count.copy()
    for own in zones:
        moves = np.diff(count[own])
        sizes, counts = np.unique(np.abs(moves[moves != 0]).round(6), return_counts=True)
        direction = 1 if (moves > 0).sum() >= (moves < 0).sum() else -1
        again = moves * direction < -np.ptp(count[own]) / 2
        # Rows in no order are left as they are, to be sorted.
        if len(sizes) and counts.max() >= counts.sum() / 2 and (cycle or again.sum() <= max(len(moves) / 7, 1)):
            count[own[1:]] += np.cumsum(again * (direction * cycle if cycle else direction - moves))
    return count
