"""A case is made for its peak. At a profile's light load, its lines may give more MVAr than its units can absorb."""

from dataclasses import replace

import numpy as np

from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import State
from cosim.grid.model import Floats
from cosim.grid.planning.schedule import Plan, Schedule
from cosim.grid.relay_settings import above
from cosim.scenario.case import Case
from cosim.scenario.profile import Profile

LEVELS = 8
HIGHEST_PU = 1.1
MARGIN = 0.2  # of what a plant has to absorb, for the loads between the levels


def with_reactors(case: Case, profile: Profile | None, plan: Plan, is_allowed: bool, notes: list[str]) -> Case:
    """The case itself, unless its plants are given the range to hold their voltages."""
    if profile is None or case.keys.flow == "dc" or not case.keys.reactive_limits:
        return case
    physics, highest_pu = case.physics(), above(case.base, HIGHEST_PU)
    high = [state for state in _scheduled(physics, case.base, profile, plan) if (state.vm_pu > highest_pu).any()]
    if not high:
        return case
    units, worst = case.grid.units, max(high, key=lambda state: state.vm_pu.max())
    load_mw, bus = worst.demand_mva.real.sum(), case.grid.buses.name[int(worst.vm_pu.argmax())]
    fault = f"at a load of {load_mw:,.4g} MW, the intact grid has {worst.vm_pu.max():.2f} pu at bus {bus}"
    free, lowest = _with_lowest(case, np.full(len(units), -np.inf)), units.min_mvar
    is_regulating = physics.network.flexible.regulating
    for state in _scheduled(free.physics(), free.base, profile, plan):
        count = np.bincount(units.bus, is_regulating & state.running, len(state.live))
        each = (state.given_mvar(case.grid) / count.clip(1))[units.bus]
        lowest = np.where(is_regulating & state.running & (each < lowest), each - MARGIN * np.abs(each), lowest)
    if not (is_wider := lowest < units.min_mvar).any():
        notes.append(f"{fault}, which no unit can lower. Take capacitors out of the case, or raise the profile's low.")
    elif not is_allowed:
        notes.append(f"{fault}, since its units cannot absorb enough MVAr. Try load.reactors: true.")
    else:
        notes.append(
            f"{fault}. So {is_wider.sum()} units may absorb {(units.min_mvar - lowest)[is_wider].sum():,.4g} MVAr more "
            "than the case says, as reactors would. To keep their limits, set load.reactors: false."
        )
        return _with_lowest(case, lowest)
    return case


def _with_lowest(case: Case, min_mvar: Floats) -> Case:
    return replace(case, grid=replace(case.grid, units=replace(case.grid.units, min_mvar=min_mvar)))


def _scheduled(physics: Physics, base: State, profile: Profile, plan: Plan) -> list[State]:
    schedule, total_mw = Schedule(physics.network, plan), profile.total_mw
    steps = {int(np.abs(total_mw - mw).argmin()) for mw in np.linspace(total_mw.min(), total_mw.max(), LEVELS)}
    demands = (base.demand_mva * profile.at(step)[profile.group_of_bus] for step in sorted(steps))
    return [schedule.follow(physics, base, demand, physics.grid.units.in_service, None) for demand in demands]
