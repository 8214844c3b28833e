"""The true grid as tables, for whoever looks on."""

from functools import cached_property

import numpy as np
import pandas as pd

from cosim.grid.flow.state import State
from cosim.grid.model import Floats, Grid


class Truth:
    """At one moment. The tables are copies, indexed by name."""

    def __init__(self, grid: Grid, state: State, hz: Floats | None) -> None:
        self._grid, self._state, self._hz = grid, state, hz

    def __repr__(self) -> str:
        return "<The true grid, in the tables branches, buses and units>"

    @cached_property
    def branches(self) -> pd.DataFrame:
        branches, flows, buses = self._grid.branches, self._state.flows, np.array(self._grid.buses.name, object)
        is_rated = np.isfinite(branches.rating_from_mva) | np.isfinite(branches.rating_to_mva)
        columns = {
            "closed": self._state.closed,
            "loading_percent": np.where(is_rated, flows.loading_percent, np.nan),
            "p_from_mw": flows.from_mva.real,
            "q_from_mvar": flows.from_mva.imag,
            "from_bus": buses[branches.from_bus],
            "to_bus": buses[branches.to_bus],
        }
        return pd.DataFrame(columns, pd.Index(branches.name, name="branch"))[~branches.internal].copy()

    @cached_property
    def buses(self) -> pd.DataFrame:
        state, listed = self._state, self._grid.listed_buses
        nodes = np.array(list(listed.values()))
        # Buses that closed switches join are one node, whose load stands at the bus that the log names.
        is_named = np.array([self._grid.buses.name[node] == name for name, node in listed.items()])
        columns = {
            "live": state.live[nodes],
            "vm_pu": state.vm_pu[nodes],
            "load_mw": state.demand_mva.real[nodes] * is_named,
            "served_mw": state.load_mva.real[nodes] * is_named,
        }
        columns |= {} if self._hz is None else {"frequency_hz": self._hz[nodes]}
        return pd.DataFrame(columns, pd.Index(list(listed), name="bus"))

    @cached_property
    def units(self) -> pd.DataFrame:
        units, state = self._grid.units, self._state
        columns = {
            "running": state.running,
            "output_mw": state.output_mw * state.running,
            "min_mw": units.min_mw,
            "max_mw": units.max_mw,
            "bus": np.array(self._grid.buses.name, object)[units.bus],
        }
        return pd.DataFrame(columns, pd.Index(units.name, name="unit"))[~units.internal].copy()
