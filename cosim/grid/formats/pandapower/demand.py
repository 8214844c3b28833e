"""What a pandapower net consumes at each node."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.nodes import Nodes
from cosim.grid.formats.pandapower.tables import Tables, about
from cosim.grid.model import Complexes, DcLink, Floats


def read_demand(tables: Tables, nodes: Nodes) -> tuple[Complexes, Complexes, Complexes]:
    """Firm load, other fixed consumption, and shunts at 1 pu, each as MW + j MVAr."""
    load, fixed, shunt = (np.zeros(len(nodes), dtype=complex) for _ in range(3))
    for name, mva in _consumers(tables):
        # Reactive power alone is load only where a customer draws it.
        is_customer = name in ("load", "motor", "asymmetric_load")
        is_load = mva.real >= 0 if is_customer else (mva.real > 0) & (name != "asymmetric_sgen")
        firm = mva * (1 - _flexible_share(tables, name, mva))
        load += _by_node(nodes, tables[name], np.where(is_load, firm, 0))
        fixed += _by_node(nodes, tables[name], np.where(is_load, 0, firm))
    for ward in (tables["ward"], tables["xward"]):
        shunt += _by_node(nodes, ward, ward.pz_mw + 1j * ward.qz_mvar)
    shunt += _by_node(nodes, tables["shunt"], _shunts(tables, nodes))
    for link in read_dc_links(tables, nodes):
        fixed[link.from_bus] += link.from_mw
        fixed[link.to_bus] += link.to_mw
    return load, fixed, shunt


def read_flexible(tables: Tables, nodes: Nodes, notes: list[str]) -> tuple[Complexes, Complexes]:
    """Flexible demand, and the part of the fixed consumption that is injected and can be curtailed."""
    demand, injected = (np.zeros(len(nodes), dtype=complex) for _ in range(2))
    for name, mva in _consumers(tables):
        table, share = tables[name], _flexible_share(tables, name, mva)
        demand += _by_node(nodes, table, mva * share)
        injected -= _by_node(nodes, table, np.where(mva.real < 0, mva, 0))
        if name == "load":
            message = (
                "controllable, so what lies above min_p_mw gives way first, and is never scaled or counted as lost."
            )
            notes += about(name, table.in_service & (share > 0), message)
    return demand, injected


def _consumers(tables: Tables) -> Iterator[tuple[str, Complexes]]:
    """Each table of constant powers, with what its rows consume."""
    for name, read in (("load", _scaled), ("motor", _motors), ("asymmetric_load", _phases), ("storage", _scaled)):
        yield name, read(tables[name]).to_numpy(dtype=complex)
    yield "asymmetric_sgen", -_phases(tables["asymmetric_sgen"]).to_numpy(dtype=complex)
    for name in ("ward", "xward"):
        yield name, (tables[name].ps_mw + 1j * tables[name].qs_mvar).to_numpy(dtype=complex)


def _flexible_share(tables: Tables, name: str, mva: Complexes) -> Floats:
    """All that storage charges with, and what a controllable load draws above its minimum."""
    table, drawing = tables[name], mva.real > 0
    if "controllable" not in table:
        return np.asarray(drawing & (name == "storage"), float)
    firm = np.divide(table.min_p_mw.fillna(0).to_numpy(), mva.real, out=np.ones(len(mva)), where=drawing)
    return np.asarray((1 - firm.clip(0, 1)) * table.controllable.to_numpy(), float)


def _by_node(nodes: Nodes, table: pd.DataFrame, mva: Any) -> Complexes:
    total = np.zeros(len(nodes), dtype=complex)
    np.add.at(total, nodes.of_bus[table.bus], np.where(nodes.live(table), mva, 0))
    return total


def read_dc_links(tables: Tables, nodes: Nodes) -> tuple[DcLink, ...]:
    links = []
    for row in tables["dcline"][nodes.live(tables["dcline"], "from_bus", "to_bus")].itertuples():
        sent = abs(row.p_mw)
        received = sent * (1 - row.loss_percent / 100) - row.loss_mw
        consumed = (sent, -received) if row.p_mw > 0 else (-received, sent)
        links.append(DcLink(int(nodes.of_bus[row.from_bus]), int(nodes.of_bus[row.to_bus]), *consumed))
    return tuple(links)


def _scaled(table: pd.DataFrame) -> pd.Series:
    return (table.p_mw + 1j * table.q_mvar) * table.scaling


def _phases(table: pd.DataFrame) -> pd.Series:
    return sum(table[f"p_{phase}_mw"] + 1j * table[f"q_{phase}_mvar"] for phase in "abc") * table.scaling


def _motors(motor: pd.DataFrame) -> pd.Series:
    if problems := about("motor", motor.in_service & (motor.cos_phi > 1), "cos_phi is above 1. Correct it."):
        raise InputError(*problems)
    p_mw = motor.pn_mech_mw * motor.loading_percent / motor.efficiency_percent * motor.scaling
    return p_mw + 1j * p_mw.abs() * np.tan(np.arccos(motor.cos_phi))


def _shunts(tables: Tables, nodes: Nodes) -> pd.Series:
    shunt, steps = tables["shunt"], tables["shunt_characteristic_table"]
    by_step = {(row.id_characteristic, row.step): row.p_mw + 1j * row.q_mvar for row in steps.itertuples()}
    tabled = [by_step.get(step, np.nan) for step in zip(shunt.id_characteristic_table, shunt.step, strict=True)]
    mva = np.where(shunt.step_dependency_table, tabled, (shunt.p_mw + 1j * shunt.q_mvar) * shunt.step)
    ratio = (nodes.bus_kv[shunt.bus] / shunt.vn_kv).fillna(1)
    problems = [
        *about("shunt", shunt.in_service & ~np.isfinite(mva), "its step is not in its characteristic table. Add it."),
        *about("shunt", shunt.in_service & ~ratio.between(1e-9, 1e9), "vn_kv is impossible. Correct it."),
    ]
    if problems:
        raise InputError(*problems)
    return mva * ratio**2
