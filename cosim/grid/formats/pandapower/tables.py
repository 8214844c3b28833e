"""A checked copy of the columns that we use from a pandapower net."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cosim.files.errors import InputError
from cosim.grid.model import MAX_BUSES, Floats

Tables = dict[str, pd.DataFrame]

_TAP = "tap_pos tap_neutral tap_step_percent tap_step_degree"
_LIMITS = "min_p_mw max_p_mw min_q_mvar max_q_mvar"
_PHASES = {"bus": "bus", "number": "p_a_mw p_b_mw p_c_mw q_a_mvar q_b_mvar q_c_mvar scaling", "flag": "in_service"}

# Table -> kind -> columns. A `bus`, a `flag`, a `number` and a `positive` number are required. An `optional` number
# that is absent is NaN, an `option` is false, a `presumed` flag is true, a `text` is "", and a `raw` cell is None.
COLUMNS = {
    "bus": {"positive": "vn_kv", "flag": "in_service", "optional": "max_vm_pu", "text": "name zone", "raw": "geo"},
    "line": {
        "bus": "from_bus to_bus",
        "positive": "length_km parallel df",
        "number": "r_ohm_per_km x_ohm_per_km c_nf_per_km g_us_per_km",
        "optional": "max_i_ka max_loading_percent emergency_percent",
        "flag": "in_service",
        "text": "name std_type type",
    },
    "trafo": {
        "bus": "hv_bus lv_bus",
        "positive": "sn_mva vn_hv_kv vn_lv_kv parallel df",
        "number": "vk_percent vkr_percent pfe_kw i0_percent shift_degree",
        "optional": f"{_TAP} {_TAP.replace('tap', 'tap2')} id_characteristic_table max_loading_percent "
        "leakage_resistance_ratio_hv leakage_reactance_ratio_hv emergency_percent",
        "flag": "in_service",
        "option": "tap_dependency_table tap_dependent_impedance",
        "text": "name tap_side tap_changer_type tap2_side tap2_changer_type",
    },
    "trafo3w": {
        "bus": "hv_bus mv_bus lv_bus",
        "positive": "sn_hv_mva sn_mv_mva sn_lv_mva vn_hv_kv vn_mv_kv vn_lv_kv "
        "vk_hv_percent vk_mv_percent vk_lv_percent",
        "number": "vkr_hv_percent vkr_mv_percent vkr_lv_percent pfe_kw i0_percent shift_mv_degree shift_lv_degree",
        "optional": f"{_TAP} id_characteristic_table max_loading_percent emergency_percent",
        "flag": "in_service",
        "option": "tap_at_star_point tap_dependency_table tap_dependent_impedance",
        "text": "name tap_side tap_changer_type loss_side",
    },
    "impedance": {
        "bus": "from_bus to_bus",
        "positive": "sn_mva",
        "number": "rft_pu xft_pu rtf_pu xtf_pu gf_pu bf_pu gt_pu bt_pu",
        "flag": "in_service",
        "text": "name",
    },
    "switch": {"bus": "bus", "number": "element", "optional": "z_ohm in_ka", "flag": "closed", "text": "name et"},
    "load": {
        "bus": "bus",
        "number": "p_mw q_mvar scaling",
        "optional": "const_z_p_percent const_i_p_percent const_z_q_percent const_i_q_percent min_p_mw",
        "flag": "in_service",
        "option": "controllable",
    },
    "motor": {
        "bus": "bus",
        "positive": "cos_phi efficiency_percent",
        "number": "pn_mech_mw loading_percent scaling",
        "flag": "in_service",
    },
    "storage": {"bus": "bus", "number": "p_mw q_mvar scaling", "flag": "in_service"},
    "asymmetric_load": _PHASES,
    "asymmetric_sgen": _PHASES,
    "shunt": {
        "bus": "bus",
        "number": "p_mw q_mvar step",
        "optional": "vn_kv id_characteristic_table",
        "flag": "in_service",
        "option": "step_dependency_table",
    },
    "ward": {"bus": "bus", "number": "ps_mw qs_mvar pz_mw qz_mvar", "flag": "in_service"},
    "xward": {
        "bus": "bus",
        "positive": "vm_pu",
        "number": "ps_mw qs_mvar pz_mw qz_mvar r_ohm x_ohm",
        "flag": "in_service",
        "text": "name",
    },
    "ext_grid": {
        "bus": "bus",
        "positive": "vm_pu",
        "number": "va_degree",
        "optional": _LIMITS,
        "flag": "in_service",
        "text": "name",
    },
    "gen": {
        "bus": "bus",
        "positive": "vm_pu",
        "number": "p_mw scaling",
        "optional": f"{_LIMITS} sn_mva",
        "flag": "in_service slack",
        "option": "reactive_capability_curve",
        "presumed": "controllable",
        "text": "name",
    },
    "sgen": {
        "bus": "bus",
        "number": "p_mw q_mvar scaling",
        "optional": f"{_LIMITS} sn_mva",
        "flag": "in_service",
        "option": "reactive_capability_curve controllable",
        "text": "name",
    },
    "dcline": {
        "bus": "from_bus to_bus",
        "positive": "vm_from_pu vm_to_pu",
        "number": "p_mw loss_percent loss_mw",
        "optional": "min_q_from_mvar max_q_from_mvar min_q_to_mvar max_q_to_mvar",
        "flag": "in_service",
        "text": "name",
    },
    "poly_cost": {
        "number": "element cp0_eur cp1_eur_per_mw cp2_eur_per_mw2",
        "optional": "cq0_eur cq1_eur_per_mvar cq2_eur_per_mvar2",
        "text": "et",
    },
    "pwl_cost": {"number": "element", "text": "et power_type", "raw": "points"},
    "trafo_characteristic_table": {
        "optional": "id_characteristic step voltage_ratio angle_deg vk_percent vkr_percent vk_hv_percent "
        "vkr_hv_percent vk_mv_percent vkr_mv_percent vk_lv_percent vkr_lv_percent"
    },
    "shunt_characteristic_table": {"optional": "id_characteristic step p_mw q_mvar"},
}
_REQUIRED = ("bus", "flag", "number", "positive")
_FLAGS = {"true": 1.0, "1": 1.0, "false": 0.0, "0": 0.0}


def checked_tables(net: Mapping[str, Any]) -> Tables:
    """Each table of COLUMNS with its own index, plain types, and bus columns turned into positions in `bus`."""
    buses = net.get("bus")
    if not isinstance(buses, pd.DataFrame) or not len(buses):
        raise InputError("the net has no buses. Check that it is the right one.")
    if len(buses) > MAX_BUSES:
        raise InputError(f"the net has {len(buses):,} buses, and the limit is {MAX_BUSES:,}. Reduce it.")
    tables: Tables = {}
    problems: list[str] = []
    for name in COLUMNS:
        source = _source(name, net.get(name))
        tables[name] = _checked(name, source, tables.get("bus", source).index, problems)
    if problems:
        raise InputError(*problems)
    return tables


def rows(table: str, index: Iterable[object]) -> str:
    """Rows as messages name them: `net.line[3, 7]`."""
    labels = [str(label) for label in dict.fromkeys(index)]
    more = f" and {len(labels) - 5} more" if len(labels) > 5 else ""
    return f"net.{table}[{', '.join(labels[:5])}{more}]"


def about(table: str, which: pd.Series, message: str) -> list[str]:
    """The message for the rows where `which` is true, or nothing if there are none."""
    return [f"{rows(table, which.index[which])}: {message}"] if which.any() else []


def text(cell: object) -> str:
    """A cell as a name. Whole numbers lose the `.0` that a column of floats or a spreadsheet gives them."""
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else str(int(cell)) if cell.is_integer() else str(cell)
    # Half a surrogate pair is valid JSON, but cannot be printed or stored.
    return str(cell).strip().encode(errors="replace").decode()


def number(cell: object) -> float:
    """A cell as a number, or NaN."""
    try:
        return float(cell) if isinstance(cell, Real | str) and not isinstance(cell, bool) else math.nan
    except (ValueError, OverflowError):
        return math.nan


def _numbers(cells: pd.Series | pd.Index) -> Floats:
    if cells.dtype.kind in "iuf":
        return cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
    return np.array([number(cell) for cell in cells], dtype=float)


def _source(name: str, table: Any) -> pd.DataFrame:
    if table is None:
        return pd.DataFrame()
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"net.{name} is not a table. Save the net again with pandapower.")
    if table.columns.has_duplicates:
        raise InputError(f"net.{name} has two columns {table.columns[table.columns.duplicated()][0]}. Remove one.")
    if name.endswith("_table"):
        return table.reset_index(drop=True)  # nothing refers to these rows by index
    index = _numbers(table.index)
    if not ((index % 1 == 0) & (np.abs(index) < 2**53)).all():
        raise InputError(f"the index of net.{name} is not all whole numbers. Give each row its own number.")
    table = table.set_axis(index.astype(np.int64))
    if table.index.has_duplicates:
        twice = rows(name, table.index[table.index.duplicated()])
        raise InputError(f"{twice}: several rows have this index. Give each row its own number.")
    return table


def _checked(name: str, source: pd.DataFrame, buses: pd.Index, problems: list[str]) -> pd.DataFrame:
    kinds = {column: kind for kind, columns in COLUMNS[name].items() for column in columns.split()}
    absent = [column for column, kind in kinds.items() if kind in _REQUIRED and column not in source]
    if absent and len(source):
        problems.append(f"net.{name} lacks {', '.join(absent)}. Add each as a column, spelt as pandapower does.")
    blank = pd.Series([None] * len(source), index=source.index, dtype=object)
    # Gaps in a row that is out of service harm nothing, and pandapower accepts them.
    used = flags(source.get("in_service", blank)) != 0 if name != "bus" else np.ones(len(source), dtype=bool)
    checked = {}
    for column, kind in kinds.items():
        checked[column], bad, fault = _column(kind, source.get(column, blank), buses, used)
        if column not in absent and bad.any():
            example = text(source[column].iloc[bad.argmax()])[:40] or "empty"
            problems.append(f"{rows(name, source.index[bad])}: {column} is {example}. {fault}")
    return pd.DataFrame(checked, index=source.index)


def flags(cells: pd.Series) -> Floats:
    """1 for true, 0 for false, NaN for anything else."""
    if cells.dtype == bool:
        return cells.to_numpy(dtype=float)
    return np.array([_FLAGS.get(text(cell).lower(), np.nan) for cell in cells], dtype=float)


def _column(kind: str, cells: pd.Series, buses: pd.Index, used: Any) -> tuple[Any, Any, str]:
    """The column's values, which of them are bad, and the remedy."""
    fine = np.zeros(len(cells), dtype=bool)
    if kind == "raw":
        return cells.to_numpy(dtype=object), fine, ""
    if kind == "text":
        return np.array([text(cell) for cell in cells], dtype=object), fine, ""
    values = flags(cells) if kind in ("flag", "option", "presumed") else _numbers(cells)
    if kind == "bus":
        positions = buses.astype(float).get_indexer(values)
        return positions, positions < 0, "Give the index of a row of net.bus."
    if kind == "flag":
        return values == 1, np.isnan(values), "Give true or false."
    if kind in ("option", "presumed", "optional"):
        bad = np.isnan(values) & cells.notna().to_numpy()
        bad[bad] = [text(cell).lower() not in ("", "nan") for cell in cells[bad]]
        if kind != "optional":
            return values == 1 if kind == "option" else values != 0, bad, "Give true or false."
        return values, bad, "Give a number, with a point for decimals, or leave it empty."
    # Nothing real comes near the bound, and products of numbers beyond it overflow.
    good = (np.abs(values) < 1e30) & ((values > 1e-30) | (kind == "number"))
    remedy = f"Give a number{' above zero' if kind == 'positive' else ''}, with a point for decimals."
    return np.where(good, values, float(kind == "positive")), ~good & used, remedy
