"""A pandapower net as a Grid whose power flow equals runpp's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.branches import read_branches
from cosim.grid.formats.pandapower.demand import read_dc_links, read_demand
from cosim.grid.formats.pandapower.library import quiet
from cosim.grid.formats.pandapower.nodes import Nodes, bus_positions
from cosim.grid.formats.pandapower.notes import net_notes
from cosim.grid.formats.pandapower.tables import Tables, checked_tables, number, rows
from cosim.grid.formats.pandapower.units import read_units
from cosim.grid.model import Bools, Branches, Buses, Floats, Grid, Units


@quiet()
def from_net(net: Mapping[str, Any], name: str) -> Grid:
    """The grid that a pandapower net describes. The net is not changed."""
    if not isinstance(net, Mapping):
        raise InputError(f"a {type(net).__name__} is not a pandapower net. Pass the net itself.")
    tables = checked_tables(net)
    base_mva, f_hz = _parameter(net, "sn_mva"), _parameter(net, "f_hz")
    notes = net_notes(net, tables)

    nodes = Nodes(tables)
    xwards = zip(tables["xward"].bus, nodes.live(tables["xward"]), strict=True)
    sources = np.array([nodes.add("ward", bus, live) for bus, live in xwards], dtype=np.intp)
    branches = read_branches(tables, nodes, sources, base_mva, f_hz, notes)
    units = read_units(tables, nodes, sources, notes)
    load, fixed, shunt = read_demand(tables, nodes)
    is_reference, va_degree = _references(tables, nodes)
    buses = Buses(
        name=tuple(nodes.name),
        in_service=np.array(nodes.in_service, dtype=bool),
        is_reference=is_reference,
        host=nodes.of_bus[nodes.site],
        vm_pu=_start_magnitudes(units, len(nodes)),
        va_degree=va_degree,
        load_mw=load.real.copy(),
        load_mvar=load.imag.copy(),
        fixed_mw=fixed.real.copy(),
        fixed_mvar=fixed.imag.copy(),
        shunt_mw=shunt.real.copy(),
        shunt_mvar=shunt.imag.copy(),
        area=tuple(tables["bus"].zone.iloc[nodes.site]),
        kv=np.where(nodes.of_bus[nodes.site] == np.arange(len(nodes)), nodes.bus_kv[nodes.site], 0.0),
        position=bus_positions(net, tables["bus"])[nodes.site],
    )
    buses = replace(buses, va_degree=_start_angles(buses, branches, units, base_mva))
    listed = dict(zip(nodes.bus_name, nodes.of_bus.tolist(), strict=True))
    return Grid(name, base_mva, buses, branches, units, listed, tuple(notes), read_dc_links(tables, nodes))


def _parameter(net: Mapping[str, Any], key: str) -> float:
    value = number(net.get(key))
    if not 1e-9 < value < 1e9:
        raise InputError(f"net.{key} is missing or impossible. Give a number above zero.")
    return value


def _references(tables: Tables, nodes: Nodes) -> tuple[Bools, Floats]:
    """The nodes with an ext_grid or a slack gen in service, and their angles."""
    ext_grid, gen = (tables[name][nodes.live(tables[name])] for name in ("ext_grid", "gen"))
    is_reference, va_degree = np.zeros(len(nodes), dtype=bool), np.zeros(len(nodes))
    at = nodes.of_bus[ext_grid.bus]
    is_reference[at] = is_reference[nodes.of_bus[gen.bus[gen.slack]]] = True
    va_degree[at] = ext_grid.va_degree
    if (clash := ~np.isclose(va_degree[at], ext_grid.va_degree)).any():
        rivals = rows("ext_grid", ext_grid.index[np.isin(at, at[clash])])
        raise InputError(f"{rivals}: they hold one bus at different angles. Give them the same va_degree.")
    return is_reference, va_degree


def _start_magnitudes(units: Units, size: int) -> Floats:
    holding = units.in_service & units.holds_voltage
    vm_pu = np.full(size, units.vm_pu[holding].mean() if holding.any() else 1.0)
    vm_pu[units.bus[holding]] = units.vm_pu[holding]
    return vm_pu


def _start_angles(buses: Buses, branches: Branches, units: Units, base_mva: float) -> Floats:
    """DC angles, as runpp starts from. Newton's method does not find its own way across a 150-degree transformer."""
    live = np.flatnonzero(branches.in_service)
    # A pure resistance has no DC model, but its admittance keeps its ends together well enough for a start.
    b = np.where(np.isfinite(branches.b_dc), branches.b_dc, np.abs(branches.y_ft))[live]
    ends = (np.tile(np.arange(len(live)), 2), np.concatenate([branches.from_bus[live], branches.to_bus[live]]))
    incidence = coo_array((np.repeat([1.0, -1.0], len(live)), ends), shape=(len(live), len(buses))).tocsr()
    matrix = (incidence.T @ diags_array(b) @ incidence).tocsr()

    island = connected_components(incidence.T @ incidence, directed=False)[1]
    has_reference = np.isin(island, island[buses.is_reference])
    pinned = buses.is_reference.copy()
    first = np.unique(island, return_index=True)[1]
    pinned[first[~has_reference[first]]] = True
    free = np.flatnonzero(~pinned)

    generation = np.bincount(units.bus, units.p_mw * units.in_service, len(buses))
    # Where there is no reference, nothing says who balances the island, so only the phase shifts count.
    injection = (generation - buses.load_mw - buses.fixed_mw - buses.shunt_mw) * has_reference / base_mva
    known = injection + incidence.T @ (b * branches.shift_rad[live]) - matrix @ np.radians(buses.va_degree)
    va_degree = buses.va_degree.copy()
    if len(free):
        va_degree[free] = np.degrees(spsolve(matrix[free][:, free].tocsc(), known[free]))
    return va_degree if np.isfinite(va_degree).all() else buses.va_degree
