"""A pandapower net's buses as electrical nodes."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.tables import Tables, about, number
from cosim.grid.model import Bools, Floats, Ints


class Nodes:
    """The listed buses, fused across closed switches, and then the nodes that branches add.

    A "bus" here is a position in the net's bus table.
    """

    def __init__(self, tables: Tables) -> None:
        table = tables["bus"]
        by_name = table["name"].is_unique and (table["name"] != "").all()
        self.bus_name = (table["name"] if by_name else table.index.astype(str)).to_numpy(dtype=object)
        self.bus_kv: Floats = table.vn_kv.to_numpy()
        self.bus_in_service: Bools = table.in_service.to_numpy()
        self.couplers = _couplers(tables)
        first, self.of_bus = self._fuse()
        self.name: list[str] = list(self.bus_name[first])
        self.in_service: list[bool] = list(self.bus_in_service[first])
        self.site: list[int] = list(first)  # the bus at which each node stands
        self._taken = set(self.bus_name)
        self._added = Counter[tuple[str, int]]()

    def __len__(self) -> int:
        return len(self.name)

    def add(self, kind: str, bus: int, in_service: bool) -> int:
        """A node that the net does not list: `star(13)`, and `star2(13)` for the next at that bus."""
        name = f"{kind}({self.bus_name[bus]})"
        while name in self._taken:
            self._added[kind, bus] += 1
            name = f"{kind}{self._added[kind, bus] + 1}({self.bus_name[bus]})"
        self._taken.add(name)
        self.name.append(name)
        self.in_service.append(in_service)
        self.site.append(bus)
        return len(self) - 1

    def live(self, table: pd.DataFrame, *bus_columns: str) -> pd.Series:
        """Which rows are in service, at buses that are."""
        live = table.in_service
        for column in bus_columns or ("bus",):
            live = live & self.bus_in_service[table[column]]
        return live

    def _fuse(self) -> tuple[Ints, Ints]:
        """The first bus of each node, and the node of each bus."""
        closed = self.couplers[self.live(self.couplers, "bus", "element") & ~(self.couplers.z_ohm > 0)]
        unequal = ~np.isclose(self.bus_kv[closed.bus], self.bus_kv[closed.element], rtol=1e-7)
        remedy = "it is closed between buses of different vn_kv. Give them the same vn_kv, or open it."
        if problems := about("switch", pd.Series(unequal, closed.index), remedy):
            raise InputError(*problems)
        links = coo_array((np.ones(len(closed)), (closed.bus, closed.element)), shape=(len(self.bus_kv),) * 2)
        groups = connected_components(links, directed=False)[1]
        first_of_group = np.unique(groups, return_index=True)[1]
        return np.unique(first_of_group[groups], return_inverse=True)


def _couplers(tables: Tables) -> pd.DataFrame:
    """The switches between two buses, with `element` as a position."""
    switch = tables["switch"]
    other_bus = pd.Series(tables["bus"].index.astype(float).get_indexer(switch.element), switch.index)
    problems = [
        *about("switch", ~switch.et.isin(["b", "l", "t", "t3"]), "et is unknown. Give b, l, t or t3."),
        *about("switch", (switch.et == "b") & (other_bus < 0), "element is no bus. Give an index of net.bus."),
    ]
    if problems:
        raise InputError(*problems)
    return switch.assign(element=other_bus, in_service=switch.closed)[switch.et == "b"]


def bus_positions(net: Mapping[str, Any], buses: pd.DataFrame) -> Floats:
    """x and y of each bus, or NaN. They only serve drawings, so what cannot be read is no error."""
    points = [_point(cell) for cell in buses.geo]
    old = net.get("bus_geodata")
    if isinstance(old, pd.DataFrame) and old.columns.is_unique and {"x", "y"} <= set(old.columns):
        known = {number(bus): (number(x), number(y)) for bus, x, y in zip(old.index, old.x, old.y, strict=True)}
        points = [known.get(bus, point) for bus, point in zip(buses.index, points, strict=True)]
    positions = np.array(points, dtype=float)
    positions[~np.isfinite(positions).all(axis=1)] = np.nan
    return positions


def _point(cell: Any) -> tuple[float, float]:
    try:
        # pandapower's Excel files encode the GeoJSON text a second time.
        while isinstance(cell, str):
            cell = json.loads(cell)
        x, y = cell["coordinates"][:2]
    except (LookupError, RecursionError, TypeError, ValueError):
        return np.nan, np.nan
    return number(x), number(y)
