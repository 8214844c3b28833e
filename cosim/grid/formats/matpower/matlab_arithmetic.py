"""Operations on matrices. Each gives MATLAB's result or is refused."""

import math
from collections.abc import Sequence

import numpy as np

from cosim.grid.formats.matpower.matlab_values import Cell, Matrix, Refused, Value, scalar
from cosim.grid.model import Floats, Ints

MAX_NUMBERS = 30_000_000  # in one matrix

Subscript = Matrix | None  # None is the colon: all rows, or all columns

_OPERATORS = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "max": np.fmax,
    "min": np.fmin,
}


def matrix(value: Value | None) -> Matrix:
    if not isinstance(value, Matrix):
        raise Refused("it needs numbers where it has something else")
    return value


def number(value: Value | None) -> float:
    if (numbers := matrix(value).numbers).size != 1:
        raise Refused("it needs one number where it has a table")
    return float(numbers.item())


def combine(operator: str, left: Matrix, right: Matrix) -> Matrix:
    a, b = left.numbers, right.numbers
    if operator == "*" and 1 not in (a.size, b.size):
        return _product(a, b)
    # Without a dot these solve equations and multiply matrices, unless their operands are single numbers.
    if not {"/": b.size == 1, "^": a.size == b.size == 1}.get(operator, True):
        raise Refused(f"{operator} on whole tables is not supported (.{operator} works value by value)")
    try:
        check_size(np.broadcast_shapes(a.shape, b.shape))
    except ValueError:
        raise Refused(f"the two sides of {operator} have sizes {_size(a.shape)} and {_size(b.shape)}") from None
    result = _OPERATORS[operator.lstrip(".")](a, b)
    if operator[-1] == "^":
        check_real(result, np.isnan(a) | np.isnan(b))
    return Matrix(result, left.lines if result.shape == a.shape else None)


def _product(a: Floats, b: Floats) -> Matrix:
    if a.shape[1] != len(b):
        raise Refused(f"the two sides of * have sizes {_size(a.shape)} and {_size(b.shape)} (.* works value by value)")
    check_size((len(a), max(len(b), 1), b.shape[1]))
    return Matrix(a @ b)


def transposed(value: Value) -> Value:
    if isinstance(value, Cell) and len({len(row) for row in value.rows}) == 1:
        return Cell([list(column) for column in zip(*value.rows, strict=True)])
    return Matrix(matrix(value).numbers.T)


def span(bounds: Sequence[Value]) -> Matrix:
    """`first:last` or `first:step:last`."""
    first, last = whole(bounds[0]), whole(bounds[-1])
    step = whole(bounds[1]) if len(bounds) == 3 else 1
    count = max((last - first) // step + 1, 0) if step else 0
    check_size((1, count))
    return Matrix(first + step * np.arange(count, dtype=np.float64)[np.newaxis])


def select(table: Matrix, subscripts: Sequence[Subscript]) -> Matrix:
    if len(subscripts) == 1:
        return _select_in_order(table, subscripts[0])
    rows, columns = _positions(table, subscripts)
    _check_within(table, rows, columns)
    lines = None if table.lines is None else table.lines[rows]
    return Matrix(table.numbers[np.ix_(rows, columns)], lines)


def _select_in_order(table: Matrix, index: Subscript) -> Matrix:
    """A single subscript counts down the first column, then down the next."""
    shape, picked = table.numbers.shape, select(_as_column(table), [index, None]).numbers
    if index is None:
        return Matrix(picked)
    if shape.count(1) == 1 and 1 in index.numbers.shape:  # part of a row is a row, and of a column a column
        return Matrix(picked.T if shape[0] == 1 else picked)
    return Matrix(picked.reshape(index.numbers.shape, order="F"))


def assign(table: Matrix, subscripts: Sequence[Subscript], value: Matrix) -> Matrix:
    """A copy with part of it replaced. As in MATLAB, it grows where needed and is filled up with zeros."""
    new, old = value.numbers, table.numbers
    if len(subscripts) == 1:
        return _assign_in_order(table, subscripts[0], value)
    if old.shape == (0, 0) and len(subscripts) == 2 and new.size:
        subscripts = _fitted(subscripts, new)
    rows, columns = _positions(table, subscripts)
    part = (len(rows), len(columns))
    if new.size != 1 and [n for n in new.shape if n != 1] != [n for n in part if n != 1]:
        raise Refused(f"the left side has size {_size(part)} and the right side {_size(new.shape)}")
    shape = (max(len(old), int(rows.max(initial=-1)) + 1), max(old.shape[1], int(columns.max(initial=-1)) + 1))
    check_size(shape)
    numbers = np.zeros(shape)
    numbers[: len(old), : old.shape[1]] = old
    numbers[np.ix_(rows, columns)] = new.item() if new.size == 1 else new.reshape(part)
    lines = None if table.lines is None else np.pad(table.lines, (0, shape[0] - len(old)))
    return Matrix(numbers, lines)


def _fitted(subscripts: Sequence[Subscript], new: Floats) -> list[Subscript]:
    """In a table that is still empty, a colon takes its length from the right side."""
    single = any(subscript is not None and subscript.numbers.size == 1 for subscript in subscripts)
    return [
        subscript or span([scalar(1), scalar(new.size if single else length)])
        for subscript, length in zip(subscripts, new.shape, strict=True)
    ]


def _assign_in_order(table: Matrix, index: Subscript, value: Matrix) -> Matrix:
    shape, column = table.numbers.shape, assign(_as_column(table), [index, scalar(1)], _as_column(value)).numbers
    if column.size == table.numbers.size:
        return Matrix(column.reshape(shape, order="F"), table.lines)
    if shape[0] > 1 and shape[1] != 1:
        raise Refused(f"an index lies outside the table, whose size is {_size(shape)}")
    return Matrix(column if shape[0] > 1 else column.T)


def _as_column(table: Matrix) -> Matrix:
    return Matrix(table.numbers.reshape((-1, 1), order="F"))


def delete(table: Matrix, subscripts: Sequence[Subscript]) -> Matrix:
    """`table(rows, :) = []` or `table(:, columns) = []`."""
    rows, columns = _positions(table, subscripts)
    _check_within(table, rows, columns)
    if subscripts[1] is None:
        lines = None if table.lines is None else np.delete(table.lines, rows)
        return Matrix(np.delete(table.numbers, rows, axis=0), lines)
    if subscripts[0] is None:
        return Matrix(np.delete(table.numbers, columns, axis=1), table.lines)
    raise Refused("only whole rows or columns can be deleted")


def side_by_side(parts: Sequence[Matrix]) -> Matrix:
    parts = [part for part in parts if part.numbers.size] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    if len({len(part.numbers) for part in parts}) > 1:
        raise Refused("the tables put side by side have different numbers of rows")
    check_size((1, sum(part.numbers.size for part in parts)))
    return Matrix(np.concatenate([part.numbers for part in parts], axis=1))


def check_size(shape: Sequence[int]) -> None:
    if max(math.prod(shape), *shape) > MAX_NUMBERS:
        raise Refused(f"it makes a table of over {MAX_NUMBERS:,} numbers")


def _positions(table: Matrix, subscripts: Sequence[Subscript]) -> tuple[Ints, Ints]:
    if len(subscripts) != 2:
        raise Refused("only indexing by (rows, columns) is supported")
    rows, columns = (
        np.arange(length) if subscript is None else _from_zero(subscript.numbers.ravel(order="F"))
        for subscript, length in zip(subscripts, table.numbers.shape, strict=True)
    )
    check_size((len(rows), len(columns)))
    return rows, columns


def _from_zero(indices: Floats) -> Ints:
    if not ((indices >= 1) & (indices <= MAX_NUMBERS) & (indices == np.floor(indices))).all():
        raise Refused("an index is not the number of a row or column")
    return indices.astype(np.intp) - 1


def _check_within(table: Matrix, rows: Ints, columns: Ints) -> None:
    shape = table.numbers.shape
    if (rows >= shape[0]).any() or (columns >= shape[1]).any():
        raise Refused(f"an index lies outside the table, whose size is {_size(shape)}")


def check_real(result: Floats, was_nan: np.ndarray) -> None:
    if (np.isnan(result) & ~was_nan).any():
        raise Refused("the result is not a real number")


def whole(value: Value | None) -> int:
    if not (found := number(value)).is_integer() or abs(found) > 2**53:
        raise Refused(f"it needs a whole number where it has {found:g}")
    return int(found)


def _size(shape: Sequence[int]) -> str:
    return " by ".join(map(str, shape))
