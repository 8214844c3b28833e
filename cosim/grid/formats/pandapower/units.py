"""A pandapower net's external grids, generators and other voltage sources as units."""

import json
from typing import Any

import numpy as np
import pandas as pd

from cosim.files.errors import InputError
from cosim.grid.formats.flexible_units import with_flexible
from cosim.grid.formats.pandapower.demand import read_flexible
from cosim.grid.formats.pandapower.nodes import Nodes
from cosim.grid.formats.pandapower.tables import Tables, about, number, rows
from cosim.grid.model import Cost, Floats, Ints, Units, unit_names

# Converters write "no limit" as 1e9 MW, or as 1e9 kW.
NO_LIMIT = 999_999

_LIMITS = {"min_p_mw": -np.inf, "max_p_mw": np.inf, "min_q_mvar": -np.inf, "max_q_mvar": np.inf}


def read_units(tables: Tables, nodes: Nodes, sources: Ints, notes: list[str]) -> Units:
    """ext_grid, gen, sgen, the xwards' voltage sources (at the nodes `sources`) and DC terminals, in that order."""
    ext_grid, gen, sgen, xward = (tables[name] for name in ("ext_grid", "gen", "sgen", "xward"))
    held = np.concatenate([nodes.of_bus[table.bus[nodes.live(table)]] for table in (ext_grid, gen)])
    regulating = sgen.controllable & sgen.min_q_mvar.notna() & sgen.max_q_mvar.notna()
    parts = {
        "ext_grid": ext_grid.assign(p_mw=0.0, slack=True, **_limits(ext_grid)),
        "gen": _generators("gen", gen, gen.slack, notes),
        "sgen": _generators("sgen", sgen, False, notes).assign(
            q_mvar=sgen.q_mvar * sgen.scaling,
            holds_voltage=regulating & np.isin(nodes.of_bus[sgen.bus], held),
            follows=~sgen.controllable,
        ),
        "xward": xward.assign(p_mw=0.0, min_p_mw=0.0, max_p_mw=0.0, min_q_mvar=-np.inf, max_q_mvar=np.inf),
        "dcline": _terminals(tables["dcline"]),
    }
    defaults = {"q_mvar": 0.0, "holds_voltage": True, "vm_pu": np.nan, "follows": False, "slack": False}
    every = pd.concat({name: part.assign(**_lacking(part, defaults)) for name, part in parts.items()})
    every = every.astype({"bus": np.intp, "in_service": bool, "holds_voltage": bool, "follows": bool})
    every = every.assign(in_service=nodes.live(every), node=nodes.of_bus[every.bus], site=nodes.bus_name[every.bus])
    is_source = every.index.get_level_values(0) == "xward"
    every.loc[is_source, "node"] = sources
    every.loc[is_source, "site"] = np.array([nodes.name[node] for node in sources], dtype=object)

    crossed = every.in_service & ((every.min_p_mw > every.max_p_mw) | (every.min_q_mvar > every.max_q_mvar))
    if crossed.any():
        raise InputError(f"{_named(every[crossed])}: a lower limit is above the upper limit. Correct them.")
    costs = _costs(tables, notes)
    units = Units(
        name=unit_names(list(every.site)),
        label=tuple(every["name"]),
        bus=every.node.to_numpy(dtype=np.intp),
        in_service=every.in_service.to_numpy(),
        p_mw=every.p_mw.to_numpy(dtype=float),
        q_mvar=every.q_mvar.to_numpy(dtype=float),
        min_mw=every.min_p_mw.to_numpy(dtype=float),
        max_mw=every.max_p_mw.to_numpy(dtype=float),
        min_mvar=every.min_q_mvar.to_numpy(dtype=float),
        max_mvar=every.max_q_mvar.to_numpy(dtype=float),
        holds_voltage=every.holds_voltage.to_numpy(),
        vm_pu=_set_points(every),
        cost=tuple(costs.get(key) for key in every.index),
        forms_grid=((every.max_p_mw > 0) & ~every.follows).to_numpy(dtype=bool),
        internal=np.asarray(is_source),
        external=every.slack.to_numpy(dtype=bool),
    )
    return with_flexible(units, nodes.name, *read_flexible(tables, nodes, notes))


def _lacking(table: pd.DataFrame, defaults: dict[str, Any]) -> dict[str, Any]:
    return {column: value for column, value in defaults.items() if column not in table}


def _named(units: pd.DataFrame) -> str:
    return " and ".join(rows(name, part.index.get_level_values(1)) for name, part in units.groupby(level=0))


def _limits(table: pd.DataFrame) -> dict[str, pd.Series]:
    return {key: table[key].where(table[key].abs() < NO_LIMIT, none) for key, none in _LIMITS.items()}


def _generators(name: str, table: pd.DataFrame, slack: Any, notes: list[str]) -> pd.DataFrame:
    table = table.assign(p_mw=table.p_mw * table.scaling, slack=slack, **_limits(table))
    # A slack balances the net whatever its flag says, as in runpp.
    given = ~(table.controllable | table.slack)
    lowest = table.min_p_mw if name == "gen" else 0.0
    table["min_p_mw"] = table.min_p_mw.mask(given, np.minimum(lowest, table.p_mw))
    table["max_p_mw"] = table.max_p_mw.mask(given, table.p_mw)
    capped = "not controllable, so it can be curtailed but never raised above its given output"
    capped += ", and cannot keep an island alive" * (name == "sgen")
    notes += about(name, given & table.in_service, f"{capped}. Set controllable to True for a plant that can.")
    # Left unlimited, a small plant would cover any loss of generation, or swallow any surplus.
    no_max, no_min = np.isinf(table.max_p_mw) & ~table.slack, np.isinf(table.min_p_mw) & ~table.slack
    size = table.sn_mva.where(table.sn_mva < NO_LIMIT)
    ceiling = np.fmax(np.maximum(size.fillna(0), table.p_mw.clip(lower=0)), table.min_p_mw)
    table["max_p_mw"] = table.max_p_mw.mask(no_max, ceiling)
    table["min_p_mw"] = table.min_p_mw.mask(no_min, np.minimum(table.p_mw.clip(upper=0), table.max_p_mw))
    assumed = (
        "no max_p_mw, so the larger of sn_mva and the present output stands in. Set max_p_mw to change the reserve."
    )
    notes += about(name, no_max & table.in_service, assumed)
    return table


def _terminals(link: pd.DataFrame) -> pd.DataFrame:
    """Each end of a DC line holds its bus's voltage. Its active power is among the fixed consumption."""
    ends = pd.concat(
        link.assign(
            bus=link[f"{end}_bus"],
            vm_pu=link[f"vm_{end}_pu"],
            min_q_mvar=link[f"min_q_{end}_mvar"],
            max_q_mvar=link[f"max_q_{end}_mvar"],
        )
        for end in ("from", "to")
    ).assign(p_mw=0.0, min_p_mw=0.0, max_p_mw=0.0)
    return ends.assign(**_limits(ends))


def _set_points(units: pd.DataFrame) -> Floats:
    stated = units[units.vm_pu.notna()].sort_values("in_service", ascending=False, kind="stable")
    set_point = units.node.map(stated.groupby("node").vm_pu.first())
    clash = units.in_service & ((units.vm_pu - set_point).abs() > 1e-5)
    if clash.any():
        rivals = units[units.in_service & units.vm_pu.notna() & units.node.isin(units.node[clash])]
        raise InputError(f"{_named(rivals)}: they hold one bus at different voltages. Give them the same vm_pu.")
    return set_point.where(units.holds_voltage, 1.0).to_numpy(dtype=float)


def _costs(tables: Tables, notes: list[str]) -> dict[tuple[str, int], Cost]:
    costs: dict[tuple[str, int], Cost] = {}
    units = {(name, index) for name in ("ext_grid", "gen", "sgen") for index in tables[name].index}
    for name in ("poly_cost", "pwl_cost"):
        unused = []
        for row in tables[name].itertuples():
            unit = (row.et, row.element)
            if unit not in units or (name == "pwl_cost" and row.power_type == "q"):
                unused.append(row.Index)
            elif unit in costs:
                raise InputError(f"{rows(row.et, [int(row.element)])} has two costs. Remove {rows(name, [row.Index])}.")
            elif name == "pwl_cost":
                costs[unit] = _curve(row.Index, row.points)
            else:
                costs[unit] = Cost(coefficients=(row.cp0_eur, row.cp1_eur_per_mw, row.cp2_eur_per_mw2))
        if unused:
            notes.append(
                f"{rows(name, unused)}: left out. Only the active power of an ext_grid, gen or sgen has a cost."
            )
    return costs


def _curve(index: int, cell: Any) -> Cost:
    """pandapower gives segments as (from MW, to MW, cost per MW), and extends the first through the origin."""
    try:
        segments = json.loads(cell) if isinstance(cell, str) else cell
        start, end, slope = np.array([[number(value) for value in segment] for segment in segments]).T
        valid = np.isfinite([start, end, slope]).all() and (end >= start).all() and np.allclose(start[1:], end[:-1])
    except (RecursionError, TypeError, ValueError):
        valid = False
    if not valid:
        form = "[[from MW, to MW, cost per MW], ...], each segment starting where the last ends"
        raise InputError(f"{rows('pwl_cost', [index])}: points cannot be read. Write them as {form}.")
    cost = np.cumsum([start[0] * slope[0], *((end - start) * slope)])
    return Cost(points=tuple(zip([float(start[0]), *end.tolist()], cost.tolist(), strict=True)))
