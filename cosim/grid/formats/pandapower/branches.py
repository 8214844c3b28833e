"""A pandapower net's lines, transformers, impedances and switches as branches."""

from typing import Any

import numpy as np
import pandas as pd

from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.circuits import circuit_names, circuits
from cosim.grid.formats.pandapower.library import two_ports
from cosim.grid.formats.pandapower.nodes import Nodes
from cosim.grid.formats.pandapower.notes import rated_impedances
from cosim.grid.formats.pandapower.tables import Tables, about, rows
from cosim.grid.model import Branches, Ints

_SIDES = ("hv", "mv", "lv")
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_OpenEnds = set[tuple[str, int, int]]  # table, index, bus


def read_branches(
    tables: Tables, nodes: Nodes, sources: Ints, base_mva: float, f_hz: float, notes: list[str]
) -> Branches:
    """Lines, trafos, windings, impedances, xwards and switches with an impedance, in that order.

    `sources` are the nodes of the xwards' voltage sources. Star points and open ends are added to `nodes`.
    """
    switches = nodes.couplers[nodes.couplers.z_ohm > 0]
    open_ends = _open_ends(tables)
    tables = tables | {name: circuits(tables, name, notes) for name in ("line", "trafo")}
    ports = two_ports(_for_pandapower(tables) | {"switch": switches}, base_mva, f_hz)
    parts = {
        "line": _lines(tables["line"], nodes, open_ends),
        "trafo": _trafos(tables["trafo"], nodes, open_ends),
        "trafo3w": _windings(tables["trafo3w"], nodes, open_ends),
        "impedance": _impedances(tables, nodes),
        "xward": _xwards(tables["xward"], nodes, sources),
        "switch": _switches(switches, nodes),
    }
    if not ports:
        raise InputError("the net has no lines, transformers or impedances. Check that it is the right one.")
    problems = []
    for name, port in ports.items():
        part = pd.concat([parts[name], port.set_axis(parts[name].index)], axis=1)
        fault = "its impedance is zero or impossible. Correct it, or join the buses with a closed switch instead."
        problems += about(name, part.in_service & ~part.usable, fault)
        parts[name] = part
    if problems:
        raise InputError(*problems)
    # pandapower lists all hv windings first; we keep each transformer's three together.
    parts["trafo3w"] = parts["trafo3w"].iloc[np.arange(len(parts["trafo3w"])).reshape(3, -1).T.ravel()]
    every = pd.concat([part.assign(internal=name == "xward") for name, part in parts.items() if name in ports])
    names, row_names = circuit_names(list(every.from_name), list(every.to_name), list(every.circuit))
    return Branches(
        name=names,
        row=row_names,
        label=tuple(every.label),
        from_bus=every.from_bus.to_numpy(dtype=np.intp),
        to_bus=every.to_bus.to_numpy(dtype=np.intp),
        in_service=every.in_service.to_numpy(dtype=bool),
        emergency_percent=every.emergency_percent.where(every.emergency_percent >= 100).to_numpy(dtype=float),
        overhead=every.overhead.to_numpy(dtype=bool),
        internal=every.internal.to_numpy(dtype=bool),
        **{key: every[key].to_numpy(dtype=complex) for key in ("y_ff", "y_ft", "y_tf", "y_tt")},
        **{key: every[key].to_numpy(dtype=float) for key in ("b_dc", "shift_rad", "rating_from_mva", "rating_to_mva")},
    )


def _for_pandapower(tables: Tables) -> Tables:
    steps = tables["trafo_characteristic_table"]
    trafo, trafo3w = tables["trafo"], tables["trafo3w"]
    impossible = (trafo.vk_percent == 0) | (trafo.vkr_percent.abs() > trafo.vk_percent.abs())
    fault = "vk_percent is zero or less than vkr_percent. Correct them."
    problems = about("trafo", trafo.in_service & impossible, fault)
    for name in ("trafo", "trafo3w"):
        problems += _tap_table_problems(name, tables[name], steps)
    if problems:
        raise InputError(*problems)
    trafo = trafo.fillna({"leakage_resistance_ratio_hv": 0.5, "leakage_reactance_ratio_hv": 0.5})
    # Without a magnetising branch, pandapower passes an impossible transformer through rather than raising.
    trafo.loc[impossible, ["pfe_kw", "i0_percent"]] = 0.0
    return {name: tables[name] for name in ("bus", "line", "impedance", "xward", "trafo_characteristic_table")} | {
        "trafo": trafo,
        "trafo3w": trafo3w.assign(loss_side=trafo3w.loss_side.where(trafo3w.loss_side != "", "hv")),
    }


def _tap_table_problems(name: str, table: pd.DataFrame, steps: pd.DataFrame) -> list[str]:
    """pandapower takes 1 for every value of a step that it cannot find, and one step for all users of a table."""
    table = table[table.tap_dependency_table]
    known = set(zip(steps.id_characteristic, steps.step, strict=True))
    wanted = zip(table.id_characteristic_table, table.tap_pos, strict=True)
    absent = pd.Series([step not in known for step in wanted], table.index, dtype=bool)
    shared = table.groupby("id_characteristic_table").tap_pos.transform("nunique") > 1
    return [
        *about(name, absent, "net.trafo_characteristic_table has no row for its tap_pos. Add one."),
        *about(name, shared, "they share an id_characteristic_table but not a tap_pos. Give each its own id."),
    ]


def _open_ends(tables: Tables) -> _OpenEnds:
    switch = tables["switch"]
    found, stray = set(), []
    for row in switch[~switch.closed & (switch.et != "b")].itertuples():
        table = tables[_SWITCHED[row.et]]
        ends = [column for column in table if column.endswith("_bus")]
        if row.element in table.index and any(table.at[int(row.element), end] == row.bus for end in ends):
            found.add((_SWITCHED[row.et], int(row.element), row.bus))
        else:
            stray.append(row.Index)
    if stray:
        raise InputError(
            f"{rows('switch', stray)}: its element does not exist, or does not end at its bus. Correct it."
        )
    return found


def _is_open(name: str, buses: pd.Series, open_ends: _OpenEnds) -> Any:
    return np.array([(name, index, bus) in open_ends for index, bus in buses.items()], dtype=bool)


def _end(which: str, nodes: Nodes, buses: pd.Series, rating_mva: Any, loose: Any = ()) -> dict[str, Any]:
    """One end of each branch. A loose end gets a node of its own, so that the branch still charges from the other."""
    node = nodes.of_bus[buses]
    for row in np.flatnonzero(loose):
        node[row] = nodes.add("open", buses.iloc[row], in_service=True)
    return {
        f"{which}_bus": node,
        f"{which}_name": nodes.bus_name[buses],
        f"rating_{which}_mva": np.where(rating_mva > 0, rating_mva, np.inf),
    }


def _inner_end(which: str, nodes: Nodes, inner: Ints) -> dict[str, Any]:
    return {f"{which}_bus": inner, f"{which}_name": [nodes.name[n] for n in inner], f"rating_{which}_mva": np.inf}


def _part(table: pd.DataFrame, in_service: Any, ends: dict[str, Any]) -> pd.DataFrame:
    columns = {"label": table["name"], "circuit": table.get("circuit", 0), "in_service": in_service}
    columns |= {"emergency_percent": table.get("emergency_percent", np.nan), "overhead": False}
    return pd.DataFrame(columns | ends, index=table.index)


def _rated_mva(nodes: Nodes, buses: pd.Series, current_ka: pd.Series) -> pd.Series:
    return np.sqrt(3) * current_ka * nodes.bus_kv[buses]


def _lines(line: pd.DataFrame, nodes: Nodes, open_ends: _OpenEnds) -> pd.DataFrame:
    buses = {"from": line.from_bus, "to": line.to_bus}
    # To pandapower, a line at a bus that is out of service is open there.
    loose = {end: _is_open("line", bus, open_ends) | ~nodes.bus_in_service[bus] for end, bus in buses.items()}
    live = line.in_service & ~(loose["from"] & loose["to"])
    ends: dict[str, Any] = {}
    for end, bus in buses.items():
        ends |= _end(
            end, nodes, bus, _rated_mva(nodes, bus, line.max_i_ka * line.df * line.parallel), live & loose[end]
        )
    return _part(line, live, ends | {"overhead": line["type"] != "cs"})


def _trafos(trafo: pd.DataFrame, nodes: Nodes, open_ends: _OpenEnds) -> pd.DataFrame:
    buses = {"from": trafo.hv_bus, "to": trafo.lv_bus}
    loose = {end: _is_open("trafo", bus, open_ends) for end, bus in buses.items()}
    live = trafo.in_service & ~(loose["from"] & loose["to"])
    for end, bus in buses.items():
        live &= loose[end] | nodes.bus_in_service[bus]
    ends: dict[str, Any] = {}
    for (end, bus), rated_kv in zip(buses.items(), (trafo.vn_hv_kv, trafo.vn_lv_kv), strict=True):
        rating = trafo.sn_mva * trafo.df * trafo.parallel * (nodes.bus_kv[bus] / rated_kv)
        ends |= _end(end, nodes, bus, rating, live & loose[end])
    return _part(trafo, live, ends)


def _windings(trafo: pd.DataFrame, nodes: Nodes, open_ends: _OpenEnds) -> pd.DataFrame:
    buses = {side: trafo[f"{side}_bus"] for side in _SIDES}
    loose = {side: _is_open("trafo3w", bus, open_ends) for side, bus in buses.items()}
    fed = trafo.in_service & np.any([nodes.bus_in_service[bus] & ~loose[side] for side, bus in buses.items()], axis=0)
    stars = np.array([nodes.add("star", bus, on) for bus, on in zip(trafo.hv_bus, fed, strict=True)], dtype=np.intp)
    parts = []
    for side, bus in buses.items():
        outer, inner = ("from", "to") if side == "hv" else ("to", "from")
        live = fed & (loose[side] | nodes.bus_in_service[bus])
        rating = trafo[f"sn_{side}_mva"] * (nodes.bus_kv[bus] / trafo[f"vn_{side}_kv"])
        ends = _end(outer, nodes, bus, rating, live & loose[side]) | _inner_end(inner, nodes, stars)
        parts.append(_part(trafo, live, ends))
    return pd.concat(parts)


def _impedances(tables: Tables, nodes: Nodes) -> pd.DataFrame:
    table = tables["impedance"]
    rating = table.sn_mva.where(rated_impedances(tables))
    ends = _end("from", nodes, table.from_bus, rating) | _end("to", nodes, table.to_bus, rating)
    return _part(table, nodes.live(table, "from_bus", "to_bus"), ends)


def _xwards(xward: pd.DataFrame, nodes: Nodes, sources: Ints) -> pd.DataFrame:
    return _part(xward, nodes.live(xward), _end("from", nodes, xward.bus, np.inf) | _inner_end("to", nodes, sources))


def _switches(switch: pd.DataFrame, nodes: Nodes) -> pd.DataFrame:
    ends: dict[str, Any] = {}
    for end, bus in (("from", switch.bus), ("to", switch.element)):
        ends |= _end(end, nodes, bus, _rated_mva(nodes, bus, switch.in_ka))
    return _part(switch, nodes.live(switch, "bus", "element"), ends)
