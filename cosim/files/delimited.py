"""CSV text as rows of cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from cosim.files.errors import InputError, Problem

_NUMBER = re.compile(r"[\s\"+-]*\d[\d\s.,%\"eE+-]*")
_OPEN_QUOTE = (
    'a quote (") opens here and takes in the rows below. Close it on this line, or remove it. '
    "In place of ditto marks, repeat the text."
)


def delimiters(text: str) -> list[str]:
    """Those that may be the text's. A single column is read as if by semicolons."""
    return [";", *(mark for mark in ",\t|" if mark in text)]


def records(text: str, delimiter: str, path: Path, checked: bool = True) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Each row that is neither empty nor a comment, with the line on which it begins."""
    reader, line = csv.reader(io.StringIO(text + "\n"), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for row in reader:
            if checked and reader.line_num > line and _swallows_rows(row, delimiter):
                raise csv.Error
            if "".join(row).strip() and not row[0].startswith("# "):
                yield line, tuple(row)
            line = reader.line_num + 1
    except csv.Error:
        if checked:
            raise InputError(Problem(_OPEN_QUOTE, path, line)) from None


def _swallows_rows(row: Sequence[str], delimiter: str) -> bool:
    """A cell may hold a remark of several lines, but not a number among other cells on a line of their own."""
    for place, cell in enumerate(row):
        first, *later = cell.split("\n")
        # From one row's quote to the same place in the next there are as many delimiters as in a whole row.
        lines = [first, *later] if cell.count(delimiter) >= len(row) - 1 else later[: -1 if place else None]
        pieces = (piece for own in lines if delimiter in own for piece in own.split(delimiter))
        if later and any(map(_NUMBER.fullmatch, pieces)):
            return True
    return False
