"""MATLAB's values, as they come out of an .m or a .mat file. None is changed once it is made."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from cosim.files.errors import Problem
from cosim.grid.model import Floats, Ints

MAX_DEPTH = 40  # of brackets, cells or structs within one another


@dataclass(frozen=True, eq=False)
class Matrix:
    """Real numbers in rows and columns; a single number has one of each."""

    numbers: Floats
    lines: Ints | None = None  # where each row was typed; 0 for a row that a statement added

    def line(self, row: int) -> int | None:
        return None if self.lines is None else int(self.lines[row]) or None


@dataclass(frozen=True, eq=False)
class Cell:
    """A cell array, or a text matrix with one text in each row."""

    rows: list[list["Value"]]


@dataclass(frozen=True)
class Opaque:
    """Something that a case never needs, such as a function handle or complex numbers."""


@dataclass(frozen=True)
class Unreadable:
    """What a statement that could not be worked out has set. It is a fault only where the case needs it."""

    problems: tuple[Problem, ...]


Struct: TypeAlias = dict[str, "Value"]
Value: TypeAlias = Matrix | Cell | Opaque | Unreadable | str | Struct


def scalar(number: float) -> Matrix:
    return Matrix(np.array([[number]], dtype=np.float64))


def is_empty(value: Value) -> bool:
    if isinstance(value, Matrix):
        return value.numbers.size == 0
    if isinstance(value, Cell):
        return not any(value.rows)
    return not value


class Refused(Exception):
    """Why a part of a file cannot be read, as a clause. Whoever catches it adds the place and the remedy."""


class Exhausted(Refused):
    """The file as a whole asks for too much, so reading on is of no use."""
