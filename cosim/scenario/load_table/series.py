"""Values at their times become one value for each step: doubled times are merged, and short gaps filled."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from cosim.files.dates import clocks_go_back, clocks_go_forward
from cosim.files.errors import InputError
from cosim.files.table import MAX_PROBLEMS, MAX_ROWS, Table
from cosim.files.times import DAY_S
from cosim.files.values import format_duration
from cosim.grid.model import Bools, Floats, Ints
from cosim.scenario.load_table.steps import Starts
from cosim.scenario.load_table.timing import Marks

MAX_STEPS = 30 * MAX_ROWS  # a row may hold a day
_NIGHT_S = 4 * 3600  # clocks are changed before this time of day
_NOTES = {
    "forward": "the clocks go forward here. A run's days all have 24 hours, so the missing hour is interpolated",
    "back": "the clocks go back here. A run's days all have 24 hours, so the doubled hour has the mean of the two",
    "again": "this row repeats an earlier one, and is left out",
    "gap": "there is no load for a time here, no longer than load.max_gap, so it is interpolated",
    "apart": "whole days are missing before this row. They are skipped: the days that are given follow one another",
    "edge": "the load is not complete before its first full step or after its last, and these rows are left out",
}


@dataclass(frozen=True)
class Series:
    table: Table
    marks: Marks
    starts: Starts
    max_gap_s: float
    is_energy: bool
    _done: dict[str, set[int]] = field(default_factory=dict)  # the lines at which each thing was done

    def even(self, values: Floats, zones: list[Ints]) -> tuple[float, Floats]:
        """The second at which the first step begins, and the values by step, zone and column."""
        step_s, at_s = self.starts.step_s, self.starts.at_s
        phases, counts = np.unique(((at_s - at_s.min()) / step_s).round(3) % 1, return_counts=True)
        first_s = at_s.min() + phases[counts.argmax()] * step_s
        exact = (at_s - first_s) / step_s
        slot, known = exact.clip(-1e15, 1e15).round().astype(np.intp), ~np.isnan(values.sum(axis=1))
        apart = f"this time falls between the table's steps, which are {format_duration(step_s)} apart"
        self._refuse(np.flatnonzero(np.abs(exact - slot) > 1e-3), f"{apart}. Give a row for each step, and no other.")
        if not all(known[own].any() for own in zones):
            raise self.table.refusal("the column of the load is empty. Name another in load.column.")
        slot = self._days_joined(slot, known | self._is_blank_row(known))
        parts = [self._filled(slot, values, own[known[own]], own[~known[own]]) for own in zones]
        begin, end = max(first for first, _ in parts), min(first + len(part) for first, part in parts)
        if begin >= end:
            raise self.table.refusal("its zones have no time in common. Name one of them in load.column.")
        self._note("edge", np.flatnonzero(((slot < begin) | (slot >= end)) & (known | self._is_blank_row(known))))
        return first_s + begin * step_s, np.stack([part[begin - first : end - first] for first, part in parts], axis=1)

    def notes(self) -> Iterator[str]:
        for what, lines in self._done.items():
            more = f" ({len(lines):,} lines in all)" if len(lines) > 1 else ""
            yield self.table.note(f"{_NOTES[what]}{more}.", min(lines))

    def _days_joined(self, slot: Ints, is_step: Bools) -> Ints:
        """Typical days or weeks follow one another, and so do the days of a year that goes without 29 February."""
        step_s, at_s = self.starts.step_s, self.starts.at_s
        if not self.starts.has_days or step_s >= DAY_S or DAY_S % step_s:
            return slot
        days = np.unique(at_s[is_step] // DAY_S)
        missing = np.diff(days) - 1
        is_break = missing * DAY_S > self.max_gap_s
        if missing.sum() <= len(days):  # so few are a gap in one series
            is_break &= (missing == 1) & np.array([self._is_leap_day(day + 1) for day in days[:-1]], bool)
        if not is_break.any():
            return slot
        part = np.searchsorted(days[1:][is_break], at_s // DAY_S, side="right")
        rows = np.flatnonzero(is_step)
        parts = np.split(rows[np.argsort(part[rows], kind="stable")], np.bincount(part[rows]).cumsum()[:-1])
        if any(at_s[own].min() % DAY_S >= step_s or (np.ptp(at_s[own]) + step_s) % DAY_S for own in parts):
            return slot
        runs_forward = all(at_s[own[0]] == at_s[own].min() for own in parts)
        shifts, end = np.zeros(len(parts), np.intp), slot[rows].min()
        for number, own in enumerate(sorted(parts, key=lambda own: own[0]) if runs_forward else parts):
            shifts[part[own[0]]] = end - slot[own].min()
            end += np.ptp(slot[own]) + 1
            self._note("apart", own[: min(number, 1)])
        return np.asarray(slot + shifts[part])

    def _is_leap_day(self, day: float) -> bool:
        return self.marks.is_dated and f"{date.fromordinal(int(day)):%m-%d}" == "02-29"

    def _is_blank_row(self, known: Bools) -> Bools:
        """A row for each day has an empty column for the 25th hour, which is no step."""
        marks = self.marks
        return ~known if marks.day is None else ~known & (self.starts.at_s < (marks.day + 1) * DAY_S)

    def _filled(self, slot: Ints, values: Floats, rows: Ints, blanks: Ints) -> tuple[int, Floats]:
        rows = rows[np.argsort(slot[rows], kind="stable")]
        slots, first, counts = np.unique(slot[rows], return_index=True, return_counts=True)
        self._check_doubles(rows, first[counts > 1], counts[counts > 1])
        means, rows = np.add.reduceat(values[rows], first) / counts[:, None], rows[first]
        covered = self._covered(rows, np.diff(slots, append=slots[-1] + DAY_S))
        self._check_gaps(rows, np.diff(slots) - covered[:-1], slot, blanks[np.argsort(slot[blanks], kind="stable")])
        if slots[-1] - slots[0] > MAX_STEPS:
            raise self.table.refusal(f"its times span over {MAX_STEPS:,} steps, which is the limit. Shorten it.")
        if self.is_energy:
            means = means / (covered[:, None] * self.starts.step_s / 3600)
        held = np.arange(len(slots)).repeat(covered)
        at = slots[held] + np.arange(len(held)) - np.searchsorted(held, held)
        ends = np.concatenate([at[[0, -1]], *(slot[own] for own in self._short_ends(rows, blanks))])
        every = np.arange(ends.min(), ends.max() + 1)
        return int(every[0]), np.column_stack([np.interp(every, at, column) for column in means[held].T])

    def _short_ends(self, rows: Ints, blanks: Ints) -> Iterator[Ints]:
        """Empty rows before the first value or after the last are a gap too, where they complete its day."""
        at_s = self.starts.at_s
        for edge, side in ((rows[0], -1), (rows[-1], 1)):
            own = blanks[((at_s[blanks] - at_s[edge]) * side > 0) & (at_s[blanks] // DAY_S == at_s[edge] // DAY_S)]
            if len(own) and np.abs(at_s[own] - at_s[edge]).max() <= self.max_gap_s:
                self._note("gap", own)
                yield own

    def _covered(self, rows: Ints, room: Ints) -> Ints:
        """How many steps each row lasts: one, unless its own interval is longer, as where an export grows finer."""
        if self.marks.end_s is None or self.marks.clock_s is None:
            return np.ones(len(rows), np.intp)
        length_s = np.nan_to_num(self.marks.end_s[rows] - self.marks.clock_s[rows]) % DAY_S
        # The interval in which the clocks change seems an hour longer or shorter than its neighbours.
        same = np.diff(length_s) == 0
        regular = np.append(same, False) | np.append(False, same)
        return np.where(regular, length_s // self.starts.step_s, 1).clip(1, room).astype(np.intp)

    def _check_doubles(self, rows: Ints, first: Ints, counts: Ints) -> None:
        lines, doubled_s, wrong = self.marks.line, dict[float, float](), list[Ints]()
        for start, count in zip(first.tolist(), counts.tolist(), strict=True):
            own = rows[start : start + count]
            day = self.starts.at_s[own[0]] // DAY_S
            doubled_s[day] = doubled_s.get(day, 0) + self.starts.step_s
            if count == 2 and doubled_s[day] <= 3600 and self._clocks_change(own[0], own[1], forward=False):
                self._note("back", own[1:])
            elif len({self.table.rows[line] for line in lines[own].tolist()}) == 1 and len(set(lines[own])) == count:
                self._note("again", own[1:])
            elif len(wrong) < MAX_PROBLEMS:
                wrong.append(own)
            else:
                break
        for own in wrong:
            with self.table.checking(int(lines[own[1]])):
                remedy = "Keep one of the two rows. Where a column tells them apart, name its value in load.column."
                raise InputError(f"this row has the same time as line {lines[own[0]]}. {remedy}")
        self.table.finish()

    def _check_gaps(self, rows: Ints, missing: Ints, slot: Ints, blanks: Ints) -> None:
        gaps = np.flatnonzero(missing)
        # A gap is named by its first empty row, or else by the row after it.
        candidates = np.append(blanks, rows[-1])
        blank = candidates[np.searchsorted(slot[blanks], slot[rows[gaps]], side="right")]
        named = np.where(slot[blank] < slot[rows[gaps + 1]], blank, rows[gaps + 1])
        gaps_s = missing[gaps] * self.starts.step_s
        forward = np.zeros(len(gaps), bool)
        for gap in np.flatnonzero(gaps_s == 3600).tolist():
            forward[gap] = self._clocks_change(rows[gaps[gap]], rows[gaps[gap] + 1], forward=True)
        long = np.flatnonzero(~forward & (gaps_s > self.max_gap_s + 1e-6))
        for gap in long[:MAX_PROBLEMS].tolist():
            fault = f"there is no load for {format_duration(gaps_s[gap])} after line {self.marks.line[rows[gaps[gap]]]}"
            remedy = f"Fill it in, or have it interpolated with load.max_gap: {format_duration(gaps_s.max())}."
            with self.table.checking(int(self.marks.line[named[gap]])):
                raise InputError(f"{fault}. {remedy}")
        self.table.finish()
        self._note("forward", named[forward])
        self._note("gap", named[~forward])

    def _clocks_change(self, before: int, after: int, forward: bool) -> bool:
        marks, (day, clock_s) = self.marks, divmod(self.starts.at_s[after], DAY_S)
        if marks.offset_s is not None and not np.isnan(jump_s := marks.offset_s[after] - marks.offset_s[before]):
            return bool(abs(jump_s) == 3600)
        may_change = marks.is_dated and not marks.is_utc and clock_s <= _NIGHT_S
        return bool(may_change and (clocks_go_forward if forward else clocks_go_back)(int(day)))

    def _note(self, what: str, rows: Ints) -> None:
        if len(rows):
            self._done.setdefault(what, set()).update(self.marks.line[rows].tolist())

    def _refuse(self, rows: Ints, message: str) -> None:
        for line in self.marks.line[rows[:MAX_PROBLEMS]].tolist():
            with self.table.checking(line):
                raise InputError(message)
        self.table.finish()
