"""The MATLAB functions that a case may call. Each gives MATLAB's result or is refused."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from cosim.grid.formats.matpower.matlab_arithmetic import check_real, check_size, combine, matrix, transposed, whole
from cosim.grid.formats.matpower.matlab_values import Matrix, Refused, Struct, Value, scalar
from cosim.grid.model import Floats


def call(name: str, arguments: Sequence[Value | None]) -> Value:
    function = FUNCTIONS[name]
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        raise Refused(f"{name} is not supported with these arguments") from None
    return function(*arguments)


def _each(function: Callable[[Floats], Floats], value: Value) -> Matrix:
    numbers = matrix(value).numbers
    result = function(numbers)
    check_real(result, np.isnan(numbers))
    return Matrix(result)


def _rounded(numbers: Floats) -> Floats:
    """Halves go away from zero, where NumPy's go to the even number."""
    down = np.trunc(numbers)
    return down + np.sign(numbers) * (np.abs(numbers - down) >= 0.5)


def _shape(sizes: Sequence[Value]) -> tuple[int, int]:
    """From `rows, columns`, `[rows columns]`, or one number for both."""
    if len(sizes) == 1 and (numbers := matrix(sizes[0]).numbers).size == 2:
        sizes = [scalar(number) for number in numbers.flat]
    if len(sizes) > 2:
        raise Refused("tables of more than two dimensions are not supported")
    lengths = [max(whole(size), 0) for size in sizes] or [1]
    check_size((lengths[0], lengths[-1]))
    return lengths[0], lengths[-1]


def _filled(number: float, *sizes: Value) -> Matrix:
    return Matrix(np.full(_shape(sizes), number))


def _repmat(value: Value, size: Value, *sizes: Value) -> Matrix:
    numbers, copies = matrix(value).numbers, _shape((size, *sizes))
    check_size([length * count for length, count in zip(numbers.shape, copies, strict=True)])
    return Matrix(np.tile(numbers, copies))


def _kron(left: Value, right: Value) -> Matrix:
    a, b = matrix(left).numbers, matrix(right).numbers
    check_size([m * n for m, n in zip(a.shape, b.shape, strict=True)])
    return Matrix(np.kron(a, b).astype(np.float64))


def _diag(value: Value) -> Matrix:
    numbers = matrix(value).numbers
    if 1 not in numbers.shape:
        return Matrix(np.diag(numbers)[:, np.newaxis] if numbers.size else numbers)
    check_size((numbers.size, numbers.size))
    return Matrix(np.diag(numbers.ravel()))


def _reshape(value: Value, size: Value, *sizes: Value) -> Matrix:
    numbers, given = matrix(value).numbers, [size, *sizes]
    blank = [matrix(length).numbers.size == 0 for length in given]
    if blank in ([True, False], [False, True]):  # [] stands for the length that fits
        given[blank.index(True)] = scalar(numbers.size // max(whole(given[blank.index(False)]), 1))
    rows, columns = _shape(given)
    if rows * columns != numbers.size:
        raise Refused(f"{numbers.size} numbers do not fill {rows} rows and {columns} columns")
    return Matrix(numbers.reshape((rows, columns), order="F"))


def _size(value: Value, *dimension: Value) -> Matrix:
    shape = matrix(value).numbers.shape
    return scalar(shape[_axis(dimension)]) if dimension else Matrix(np.array([shape], dtype=np.float64))


def _length(value: Value) -> Matrix:
    numbers = matrix(value).numbers
    return scalar(max(numbers.shape) if numbers.size else 0)


def _axis(dimension: Sequence[Value]) -> int:
    if len(dimension) != 1 or whole(dimension[0]) not in (1, 2):
        raise Refused("a dimension must be 1 or 2")
    return whole(dimension[0]) - 1


def _reduced(operation: np.ufunc, value: Value, *dimension: Value) -> Matrix:
    """Down each column, or along the row where there is only one."""
    numbers = matrix(value).numbers
    if not numbers.size:
        raise Refused("it needs numbers where it has an empty table")
    axis = _axis(dimension) if dimension else int(len(numbers) == 1)
    return Matrix(operation.reduce(numbers, axis=axis, keepdims=True))


def _extreme(name: str, value: Value, *others: Value) -> Matrix:
    """`max(table)`, `max(table, [], dimension)` or `max(table, other)`. They pass over NaN."""
    if len(others) == 1:
        return combine(name, matrix(value), matrix(others[0]))
    if others and matrix(others[0]).numbers.size:
        raise Refused(f"{name} is not supported with these arguments")
    return _reduced(np.fmax if name == "max" else np.fmin, value, *others[1:])


def _struct(*arguments: Value) -> Struct:
    names, values = arguments[::2], arguments[1::2]
    # A cell among the values would make an array of structs.
    usable = all(isinstance(name, str) for name in names) and all(isinstance(v, Matrix | str | dict) for v in values)
    if len(names) != len(values) or not usable:
        raise Refused("struct is not supported with these arguments")
    return dict(zip(map(str, names), values, strict=True))


def _rmfield(struct: Value, name: Value) -> Struct:
    if not (isinstance(struct, dict) and isinstance(name, str) and name in struct):
        raise Refused("rmfield needs a struct and the name of one of its fields")
    return {key: value for key, value in struct.items() if key != name}


_ELEMENTWISE: dict[str, Callable[[Floats], Floats]] = {
    "abs": np.abs,
    "sign": np.sign,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "deg2rad": np.radians,
    "rad2deg": np.degrees,
    "round": _rounded,
    "floor": np.floor,
    "ceil": np.ceil,
    "fix": np.trunc,
}
_FILLS = {"zeros": 0.0, "ones": 1.0, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan}
FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(_each, function) for name, function in _ELEMENTWISE.items()},
    **{name: partial(_filled, number) for name, number in _FILLS.items()},
    "pi": lambda: scalar(np.pi),
    "eye": lambda *sizes: Matrix(np.eye(*_shape(sizes))),
    "repmat": _repmat,
    "kron": _kron,
    "diag": _diag,
    "reshape": _reshape,
    "transpose": transposed,
    "size": _size,
    "length": _length,
    "numel": lambda value: scalar(matrix(value).numbers.size),
    "sum": partial(_reduced, np.add),
    "max": partial(_extreme, "max"),
    "min": partial(_extreme, "min"),
    "struct": _struct,
    "rmfield": _rmfield,
}
