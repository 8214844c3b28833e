"""Tables as people save them: CSV with any usual delimiter, or .xlsx, with or without a title above the header."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cached_property
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cosim.files.decimals import marks_shown, parse_number, plain_numbers, readings
from cosim.files.delimited import delimiters, records
from cosim.files.errors import InputError, Problem
from cosim.files.text import decode, legible
from cosim.files.tree import fold
from cosim.files.units import is_unit, read_heading
from cosim.files.workbook import Percentage, Sheet, read_sheets

MAX_ROWS = 1_000_000
HEADER_WITHIN = 50  # rows that are not empty
MAX_PROBLEMS = 20

Columns = Mapping[str, Sequence[str]]  # each column's own name, with the other names that it goes by
Units = Mapping[str, Collection[str]]  # for the columns that hold quantities, the units that a heading may add
_WORKBOOK, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LONGEST_HEADING = 300
_NO_VALUE = {"", "-", "--", "–", "—", "?", "n/e", "n/a", "#n/a", "na", "n.a.", "nan", "null", "none"}


def header_word(cell: object) -> str:
    """`Rating (MVA)` is `rating_mva`."""
    return fold(re.sub(r"[^\w]+", " ", str(cell)))


def as_text(cell: object) -> str:
    return "" if cell is None else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def is_blank(cell: object) -> bool:
    """Whether a cell is empty, or says that there is no value."""
    return as_text(cell).casefold() in _NO_VALUE


def is_percentage(cell: object) -> bool:
    return isinstance(cell, Percentage) or (isinstance(cell, str) and cell.rstrip().endswith("%"))


def holds_units(row: Sequence[object]) -> bool:
    """Whether a row under a header continues it, with the columns' units."""
    cells = [as_text(cell) for cell in row]
    if len(cells) > 1 and all(re.fullmatch(r"-*|\[\D*\]|\(\D*\)", cell) for cell in cells):
        return True
    return any(map(is_unit, cells)) and all(is_unit(cell) or not re.search(r"\d", cell) for cell in cells)


@dataclass(frozen=True)
class Table:
    path: Path
    header_line: int
    headings: tuple[str, ...]  # as written, and with what a row of units adds
    places: dict[str, int]  # of the known columns that it has
    rows: Sheet  # by line
    delimiter: str
    skipped_lines: frozenset[int] = frozenset()  # neither rows nor empty: comments, units, the header again
    remarks: dict[int, str] = field(default_factory=dict)  # the title and the comments, by line
    _problems: list[Problem] = field(default_factory=list)

    def heading(self, column: str | int) -> str:
        return self.headings[self._place(column)]

    def unit(self, column: str | int, units: Collection[str], example: str, default: str | None = None) -> str:
        """The one of `units` that the column's heading states. `example` words them for an error."""
        heading = self.heading(column)
        _, unit, unknown = read_heading(heading, units)
        if unknown or not (unit := unit or default):
            fault = f"{unknown} is not a unit of this column" if unknown else "the unit is missing"
            raise self.refusal(f"{heading}: {fault}. Put one in the heading, in brackets: {example}.")
        return unit

    def cells(self, column: str | int) -> list[Any]:
        place = self._place(column)
        return [row[place] if place < len(row) else None for row in self.rows.values()]

    def text(self, line: int, column: str | int) -> str:
        cell = self._cell(line, column)
        if isinstance(cell, date | time | timedelta):
            remedy = "Format the column as text in the spreadsheet, and type it again."
            raise InputError(f"{self.heading(column)} holds a date, as 1-2 becomes in a spreadsheet. {remedy}")
        try:
            return legible(as_text(cell))
        except ValueError as error:
            raise InputError(str(error)) from None

    def number(self, line: int, column: str | int, whole: float | None = None) -> float:
        """Never negative. `whole` is what a cell of 100 % is worth, in a column that may hold percentages."""
        return self._number(line, column, whole, None)

    def numbers(self, column: str | int, whole: float | None = None, blanks: bool = False) -> NDArray[np.float64]:
        """A whole column, as by `number`. With `blanks`, a cell without a value is NaN."""
        cells = self.cells(column)
        marks = marks_shown(cell.strip() for cell in cells if isinstance(cell, str))
        mark, lines = min(marks) if len(marks) == 1 else "", list(self.rows)
        values = np.array(plain_numbers(cells, mark))
        if whole and np.isnan(values).any():
            shares = [cell[:-1].rstrip() if type(cell) is str and cell[-1:] == "%" else None for cell in cells]
            values = np.fmax(values, np.array(plain_numbers(shares, mark)) / (100 / whole))
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if len(self._problems) < MAX_PROBLEMS and not (blanks and is_blank(cells[row])):
                with self.checking(lines[row]):
                    values[row] = self._number(lines[row], column, whole, marks)
        self.finish()
        return values

    @contextmanager
    def checking(self, line: int) -> Iterator[None]:
        """Collects what is wrong with a row, for `finish`."""
        try:
            yield
        except InputError as error:
            self._problems.extend(Problem(problem.message, self.path, line) for problem in error.problems)

    def finish(self) -> None:
        if self._problems:
            raise InputError(*self._problems[:MAX_PROBLEMS])

    def refusal(self, message: str, line: int | None = None) -> InputError:
        return InputError(Problem(message, self.path, int(line or self.header_line)))

    def note(self, message: str, line: int | None = None) -> str:
        return str(Problem(message, self.path.name, line))

    def comment_notes(self) -> list[str]:
        """On the comments that would pass for rows without their `# `."""
        lines = [
            line
            for line, text in self.remarks.items()
            if line > self.header_line and _is_like_a_row(text, self.delimiter, len(self.headings))
        ]
        more = f" ({len(lines):,} lines in all)" if len(lines) > 1 else ""
        said = f"this line looks like a row, but begins with `# ` and is left out as a comment{more}."
        return [self.note(said, line) for line in lines[:1]]

    def _number(self, line: int, column: str | int, whole: float | None, marks: set[str] | None) -> float:
        cell, text = self._cell(line, column), self.text(line, column)
        try:
            if is_percentage(cell) and whole is None:
                raise ValueError("this cell is a percentage, and the column is not. Write a plain number.")
            if isinstance(cell, Percentage):
                value = cell * (whole or 1)
            elif type(cell) in (int, float):
                value = float(cell)
            else:
                value = parse_number(text.removesuffix("%").strip(), marks or self._marks, self.delimiter)
                value /= 100 / whole if whole and is_percentage(cell) else 1
        except ValueError as error:
            raise InputError(f"{self.heading(column)}: {error}") from None
        if not value >= 0:
            raise InputError(f"{self.heading(column)}: {text} is out of range. It must be at least 0.")
        return value

    def _place(self, column: str | int) -> int:
        return column if isinstance(column, int) else self.places[column]

    def _cell(self, line: int, column: str | int) -> Any:
        row, place = self.rows[line], self._place(column)
        return row[place] if place < len(row) else None

    @cached_property
    def _marks(self) -> set[str]:
        return marks_shown(cell.strip() for row in self.rows.values() for cell in row if isinstance(cell, str))


def read_table(
    path: Path,
    content: bytes,
    columns: Columns,
    expected: str,
    least: int = 2,
    units: Units | None = None,
    find_header: Callable[[Sheet], int | None] = lambda rows: None,
) -> Table:
    """The header is the first row that names `least` of the columns, unless `find_header` knows it by its look.

    `expected` words the columns for an error.
    """
    text, found = "" if content.startswith((_WORKBOOK, _OLD_WORKBOOK)) else _text(path, content), []
    for delimiter, rows in _beginnings(path, text) if text else _sheets(path, content):
        top = dict(islice(rows.items(), HEADER_WITHIN))
        counts = {line: len(_matches(row, columns, units or {})) for line, row in top.items()}
        if line := find_header(top) or next((line for line in top if counts[line] >= least), None):
            found.append(((counts[line], len(top[line])), line, delimiter, rows))
    if not found and (uncommented := _with_header_uncommented(text, columns)):
        return read_table(path, uncommented.encode(), columns, expected, least, units, find_header)
    if not found:
        raise InputError(Problem(f"no header is found. Begin the table with a row that names {expected}.", path))
    if not text and len([own for own in found if own[0][0]] or found) > 1:
        raise InputError(Problem("several sheets hold such a table. Keep one in the workbook.", path))
    _, header_line, delimiter, rows = max(found, key=lambda candidate: candidate[0])
    header = rows[header_line]
    every = records(text, delimiter, path) if text else rows.items()
    below_header = {line: row for line, row in every if line > header_line}
    body = {line: row for line, row in below_header.items() if row != header}
    headings = tuple(map(as_text, header))
    if body and holds_units(body[first := next(iter(body))]):
        below = (as_text(cell).strip("()[]-") for cell in body.pop(first))
        headings = tuple(f"{a} ({b})".strip() if b else a for a, b in zip_longest(headings, below, fillvalue=""))
    delimiter = "," if delimiter and len(headings) == 1 and b"," not in content else delimiter
    matches = _matches(header, columns, units or {})
    places = {column: own[0] for column, own in matches.items()}
    comments = _comments(text)
    title = {line: ", ".join(filter(None, map(as_text, row))) for line, row in rows.items() if line < header_line}
    skipped = frozenset(comments.keys() | (below_header.keys() - body.keys()))
    table = Table(path, header_line, headings, places, body, delimiter, skipped, title | comments)
    _check_shape(table, matches)
    return table


def _matches(header: Sequence[object], columns: Columns, units: Units) -> dict[str, list[int]]:
    """The places of the headings that fit each column best."""
    headings = [as_text(cell)[:_LONGEST_HEADING] for cell in header]
    whole, matches = [header_word(heading) or None for heading in headings], {}
    for column, others in columns.items():
        read = [read_heading(heading, units[column]) for heading in headings] if column in units else []
        bare = [own.name if own.name or own.unit else None for own in read]
        # Where a table has a column under two of its names, the earlier name wins.
        ways = ((own, header_word(name)) for own in (whole, bare) for name in (column, *others))
        if way := next(((own, name) for own, name in ways if name in own), None):
            matches[column] = [place for place, word in enumerate(way[0]) if word == way[1]]
    return matches


def _check_shape(table: Table, matches: dict[str, list[int]]) -> None:
    words = [header_word(heading) for heading in table.headings if heading]
    if len(set(words)) < len(words):
        twice = next(word for place, word in enumerate(words) if word in words[:place])
        raise table.refusal(f"two columns are named {twice}. Keep one.")
    for column, (first, *others) in matches.items():
        if others:
            raise table.refusal(
                f"{table.heading(first)} and {table.heading(others[0])} could both be {column}. Keep one."
            )
    if not table.rows:
        raise table.refusal("the table has no rows under its header. Add them.")
    width = max(place for place, heading in enumerate(table.headings) if heading) + 1
    for line, row in table.rows.items() if table.delimiter else ():
        if len(row) > width and "".join(row[width:]).strip():
            remedy = "Write decimal points, and put quotes around text that holds the delimiter."
            raise table.refusal(f"this row has more cells than the header. {remedy}", line)


def _sheets(path: Path, content: bytes) -> list[tuple[str, Sheet]]:
    if content.startswith(_OLD_WORKBOOK):
        raise InputError(Problem("this is an old or a protected workbook. Save it as .xlsx or CSV.", path))
    try:
        return [("", sheet) for sheet in read_sheets(content, marked=True).values()]
    except InputError as error:
        raise InputError(Problem(str(error), path)) from None


def _text(path: Path, content: bytes) -> str:
    text = decode(content, path)
    if text.count("\n") > MAX_ROWS + HEADER_WITHIN:
        raise InputError(Problem(f"the table has over {MAX_ROWS:,} rows, which is the limit. Shorten it.", path))
    return text or "\n"


def _beginnings(path: Path, text: str) -> list[tuple[str, Sheet]]:
    """The first rows, as split by each delimiter that occurs in the text."""
    return [(mark, dict(islice(records(text, mark, path, checked=False), HEADER_WITHIN))) for mark in delimiters(text)]


def _comments(text: str) -> dict[int, str]:
    lines = text.split("\n") if "# " in text else []
    return {number: line.strip() for number, line in enumerate(lines, start=1) if line.lstrip(' "').startswith("# ")}


def _is_like_a_row(comment: str, delimiter: str, width: int) -> bool:
    cells = comment.replace('"', "").lstrip("# ").split(delimiter)
    return len(cells) >= min(width, 2) and any(readings(cell.strip(" %")) for cell in cells)


def _with_header_uncommented(text: str, columns: Columns) -> str | None:
    """NumPy writes the header as a comment, and `# of meters` begins like one."""
    found = re.match(r"((?:# .*\n)*)# (.*)", text)
    if found and _matches(re.split(r"[;,\t|]", found[2]), columns, {}):
        return found[1] + text[found.start(2) :]
    return None
