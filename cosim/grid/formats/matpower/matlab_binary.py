"""The variables of a .mat file, read by SciPy."""

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from cosim.files.errors import InputError, Problem
from cosim.grid.formats.matpower.matlab_layout import check_layout
from cosim.grid.formats.matpower.matlab_values import Cell, Matrix, Opaque, Refused, Struct, Value

_REMEDY = "Save the case again in MATLAB or Octave: save('case.mat', 'mpc', '-v7')."
_HDF5 = b"\x89HDF"
_VERSION_5 = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}  # bytes 124 to 127 in versions 5 to 7, and the byte order
_VERSION_7_3 = (b"\x00\x02IM", b"\x02\x00MI")


def load_variables(data: bytes, path: Path) -> Struct:
    from scipy.io import loadmat  # slow to import, and most cases are .m files

    try:
        check_layout(data, _byte_order(data))
    except Refused as reason:
        raise InputError(Problem(f"{reason}. {_REMEDY}", path)) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # SciPy only warns of a variable that it cannot read, or that comes twice
            warnings.filterwarnings("ignore", 'Duplicate variable name "None"')  # its name for each MATLAB object
            variables = loadmat(io.BytesIO(data))
    except Exception as error:  # it raises a dozen kinds on damaged files
        raise InputError(Problem(f"the file is damaged ({type(error).__name__}). {_REMEDY}", path)) from None
    with np.errstate(invalid="ignore"):  # a signalling NaN is still just NaN
        return {name: _value(item) for name, item in variables.items() if not name.startswith("__")}


def _byte_order(data: bytes) -> str:
    if data[124:128] in _VERSION_7_3 or data.startswith(_HDF5):
        raise Refused("this is a .mat file of version 7.3 (HDF5), which is not supported")
    if data[124:128] not in _VERSION_5 or 0 in data[:4]:
        raise Refused("this is not a .mat file of version 5 to 7")
    return _VERSION_5[data[124:128]]


def _value(item: Any) -> Value:
    if type(item) is not np.ndarray:
        return Opaque()
    if item.size == 0:
        return Matrix(np.zeros((0, 0)))
    if item.dtype.names and item.size == 1:
        return {name: _value(item.flat[0][name]) for name in item.dtype.names}
    if item.dtype.kind == "U" and item.ndim == 1:
        return str(item[0]) if item.size == 1 else Cell([[text] for text in item.tolist()])
    if item.ndim != 2:
        return Opaque()
    if item.dtype.kind == "O":
        return Cell([[_value(entry) for entry in row] for row in item])
    if item.dtype.kind in "biuf" or (item.dtype.kind == "c" and not item.imag.any()):
        return Matrix(np.ascontiguousarray(item.real, dtype=np.float64))
    return Opaque()
