"""Nets saved by earlier versions of pandapower, brought up to the present format.

pandapower's own `convert_format` would need live controller objects, and it casts what it cannot read: an empty
in_service becomes true, and bus 2.5 becomes bus 2.
"""

import re
from typing import Any

import numpy as np
import pandas as pd
from pandapower import __format_version__

from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.tables import COLUMNS, flags, rows, text

_RENAMED = {"imax_ka": "max_i_ka", "qmin_mvar": "min_q_mvar", "qmax_mvar": "max_q_mvar"}
_OLD_TAP_WORDS = {"tp": "tap", "st": "step", "mid": "neutral", "vsc": "vk", "vscr": "vkr"}
# Columns that came later: a default, or the older column that held the value.
_ADDED: dict[str, dict[str, Any]] = {
    "line": {"df": 1.0, "parallel": 1, "g_us_per_km": 0.0},
    "trafo": {"df": 1.0, "parallel": 1},
    "trafo3w": {"tap_step_degree": 0.0},
    "impedance": {"rft_pu": "r_pu", "rtf_pu": "r_pu", "xft_pu": "x_pu", "xtf_pu": "x_pu"}
    | dict.fromkeys(["gf_pu", "bf_pu", "gt_pu", "bt_pu"], 0.0),
    "load": {"const_z_p_percent": "const_z_percent", "const_i_p_percent": "const_i_percent"},
    "shunt": {"step": 1},
    "gen": {"slack": False},
}


def upgrade(net: dict[str, Any]) -> list[str]:
    """Changes the net in place, and returns notes for the user."""
    stated = [_version(net[key]) for key in ("version", "format_version") if text(net.get(key))]
    version, present = min(stated, default=(0, 0)), _version(__format_version__)
    if "format_version" in net and version > present:
        raise InputError(
            f"the net has pandapower's format {text(net['format_version'])}, and the newest that can be read is "
            f"{__format_version__}. Update Cosim, or save the net with an earlier pandapower."
        )
    if version >= present:
        return []
    if version < (2, 0):
        net.setdefault("sn_mva", _scaled(net.get("sn_kva", 1000), 1))
    notes = []
    for name in COLUMNS:
        table = net.get(name)
        if not isinstance(table, pd.DataFrame) or table.columns.has_duplicates:
            continue
        if version < (2, 0):
            table = _from_kilowatts(name, table)
        net[name] = table = table.rename(columns=_present_name)
        for column, source in _ADDED.get(name, {}).items():
            if column not in table and (not isinstance(source, str) or source in table):
                table[column] = table[source] if isinstance(source, str) else source
        if version < (3, 0) and name in ("trafo", "trafo3w") and table.columns.is_unique:
            notes += _add_changer_type(name, table, "tap") + _add_changer_type(name, table, "tap2")
    return notes


def _version(cell: object) -> tuple[int, int]:
    if not (found := re.match(r"(\d{1,4})(?:\.(\d{1,4}))?", text(cell))):
        raise InputError(f"{text(cell)[:40]} is not a version of pandapower. Save the net again with pandapower.")
    return int(found[1]), int(found[2] or 0)


def _present_name(column: str) -> str:
    if column.startswith(("tp_", "vsc")):
        return "_".join(_OLD_TAP_WORDS.get(word, word) for word in column.split("_"))
    return _RENAMED.get(column, column)


def _from_kilowatts(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Version 1 counted in kW, and generation as negative consumption, so its lower limits are our upper ones."""
    columns = {}
    for column, cells in table.items():
        stem, _, unit = column.rpartition("_")
        if unit not in ("kw", "kvar", "kva") or column == "pfe_kw":
            columns[column] = cells
            continue
        sign = -1 if name in ("gen", "sgen", "ext_grid") and unit != "kva" else 1
        if sign < 0:
            stem = {"min_": "max_", "max_": "min_"}.get(stem[:4], stem[:4]) + stem[4:]
        columns[f"{stem}_m{unit[1:]}"] = cells.map(lambda cell, sign=sign: _scaled(cell, sign))
    return pd.DataFrame(columns, index=table.index)


def _scaled(cell: Any, sign: int) -> Any:
    try:
        return sign * float(cell) / 1000
    except (OverflowError, TypeError, ValueError):
        return cell  # for the checks to report


def _add_changer_type(name: str, table: pd.DataFrame, tap: str) -> list[str]:
    if f"{tap}_pos" not in table or f"{tap}_changer_type" in table:
        return []
    blank = pd.Series([None] * len(table), index=table.index)
    percent, degree = (
        np.array([text(cell) not in ("", "0") for cell in table.get(f"{tap}_step_{unit}", blank)], dtype=bool)
        for unit in ("percent", "degree")
    )
    # pandapower 3 guesses which changers are ideal from their steps, even where the file says.
    guess = degree & ~percent
    ideal = flags(table[f"{tap}_phase_shifter"]) == 1 if f"{tap}_phase_shifter" in table else guess
    table[f"{tap}_changer_type"] = np.where(ideal, "Ideal", "Ratio")
    if not (differs := (ideal != guess) & (percent | degree)).any():
        return []
    return [f"{rows(name, table.index[differs])}: {tap}_phase_shifter is followed, though pandapower 3 ignores it."]
