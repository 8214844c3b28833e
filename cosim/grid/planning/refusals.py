"""Why a case cannot be studied, in words that name the cause."""

import numpy as np

from cosim.grid.flow.network import Network
from cosim.grid.flow.state import State
from cosim.grid.model import Bools, Floats, Grid


def no_source(grid: Grid) -> str:
    units = grid.units
    real = ~units.internal
    if not real.any():
        cause = "it has no generator. Add one, or an external grid."
    elif not (real & units.in_service).any():
        cause = f"it has no unit in service. Put one in service, such as {units.name[int(real.argmax())]}."
    else:
        cause = (
            "no unit in service can generate and form a grid. Give one a maximum output above zero, "
            "and in a pandapower net make it controllable."
        )
    return f"the case has no source: {cause}"


def no_load(grid: Grid) -> str:
    if grid.buses.load_mw.any():
        return "the case has no load that a generator can reach. Put the branches between them in service."
    if (grid.units.in_service & (grid.units.p_mw < 0)).any():
        return (
            "the case has no load but flexible demand, which never counts as lost. Give a bus firm load, "
            "or a controllable load a min_p_mw."
        )
    return "the case has no load, so none can be lost. Give a bus some demand."


def imbalance(network: Network, closed: Bools, live: Bools, needed_mw: Floats) -> str | None:
    """Describes an island whose units cannot match what it needs, or else one whose minima exceed that."""
    units, surplus = network.grid.units, None
    islands = [island for island in network.topology.islands(closed) if live[island.buses[0]]]
    for island in islands:
        own, needed = island.units[units.in_service[island.units]], needed_mw[island.buses].sum()
        where = f" in the island of bus {network.grid.buses.name[island.buses[0]]}" * (len(islands) > 1)
        load = f"{needed:,.6g} MW of load and losses{where}"
        if (capacity := np.maximum(units.max_mw, units.p_mw)[own].sum()) < needed:
            return (
                f"the units' capacity of {capacity:,.6g} MW is less than the {load}. "
                "Lower grid.load_scale, or check the units' limits."
            )
        if (minima := units.min_mw[own].sum()) > needed:
            surplus = (
                f"the units' minima of {minima:,.6g} MW exceed the {load}, and switching off the dearest leaves too "
                "little capacity. Raise grid.load_scale, or lower the minima."
            )
    return surplus


def reactive_shortage(network: Network, unlimited: State) -> str:
    """From the state that the grid would have without reactive limits: the plant that is furthest beyond its own."""
    buses, units, flexible = network.grid.buses, network.grid.units, network.flexible
    holding = unlimited.running & flexible.regulating
    holding = holding if holding.any() else unlimited.running & units.forms_grid
    others = np.where(flexible.steady_factor, flexible.mvar_per_mw * unlimited.output_mw, units.q_mvar)
    needed = (network.injections_mva(unlimited.closed, unlimited.voltage) + unlimited.load_mva).imag + buses.fixed_mvar
    needed -= network.per_bus(others * (unlimited.running & ~holding))
    low, high = (network.per_bus(np.where(holding, limit, 0.0)) for limit in (units.min_mvar, units.max_mvar))
    bus = int(np.where(network.per_bus(holding) > 0, np.maximum(needed - high, low - needed), -np.inf).argmax())
    lack = "too little reactive range" if (high > low).any() else "no reactive range"
    return (
        f"the units have {lack}: those at bus {buses.name[bus]} would have to give {needed[bus]:,.4g} MVAr, and their "
        f"limits are {low[bus]:z,.6g} to {high[bus]:z,.6g} MVAr"
    )
