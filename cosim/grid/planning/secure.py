"""The cheapest base case in which the outage of one branch overloads no other."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cosim.files.errors import InputError
from cosim.grid.flow.island_flow import Rules
from cosim.grid.flow.network import Network
from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import State
from cosim.grid.model import Floats
from cosim.grid.planning.base_case import (
    BaseCase,
    ReactiveShortageError,
    Start,
    as_given,
    is_disturbed,
    tighten,
    within_limits,
)
from cosim.grid.planning.contingencies import Contingencies
from cosim.grid.planning.dispatch import Dispatcher, cost_notes, refusing_failures
from cosim.grid.planning.lp import ProgrammeError
from cosim.grid.planning.outage_limits import OutageLimits

ROUNDS = 15
ROUNDS_BUSES = 40_000  # over the grid's buses, this is how many rounds a large grid gets, and at least 3
STEPS_BACK = (0.75, 0.5, 0.25)  # of the way to a dispatch that has no acceptable power flow


class _Found(NamedTuple):
    base: BaseCase
    is_stuck: bool  # the search ended at a dispatch without an acceptable power flow

    @property
    def faults(self) -> tuple[int, int]:
        return math.ceil(max(self.base.state.overloads.values(), default=0)), len(self.base.insecure)


def secure(network: Network, rules: Rules, load_scale: float, max_loading_percent: float) -> BaseCase:
    """Where the cheapest dispatch does not serve, it is sought near the case's own, and last of all is that."""
    grid, found, refusal = network.grid, list[_Found](), None
    try:
        found.append(_search(network, rules, load_scale, max_loading_percent))
        if not (found[0].is_stuck or found[0].base.state.overloads):
            return found[0].base
    except InputError as error:
        refusal = error
    try:
        own = as_given(network, rules, load_scale)
    except InputError as error:
        if refusal is None:
            return found[0].base
        # The caller has a remedy for an external grid that lacks MVAr.
        raise (error if isinstance(error, ReactiveShortageError) and grid.units.external.any() else refusal) from None
    fault = "overloads a branch" if found and found[0].base.state.overloads else "has no acceptable power flow"
    why = f"the cheapest secure dispatch {fault}, so the dispatch"
    with suppress(InputError):
        near = _search(network, rules, load_scale, max_loading_percent, own.state.output_mw)
        found.append(near._replace(base=_noted(near.base, f"{why} stays near the case's own.")))
    analysed = Contingencies(_quick(network, rules), own.state).analysed()
    own = replace(own, insecure=tuple(each.outage for each in analysed if each.overloads))
    found.append(_Found(_noted(own, f"{why} is the case's own."), False))
    return min(found, key=lambda each: each.faults).base


def _search(
    network: Network, rules: Rules, load_scale: float, max_loading_percent: float, near_mw: Floats | None = None
) -> _Found:
    """Dispatches, looks at every outage, and limits those that overload, until all are secured or given up."""
    start, physics = Start(network, rules, load_scale), _quick(network, rules)
    if near_mw is None:
        start.notes += cost_notes(network)
    demand_mw = start.demand_mva.real + network.fixed_mw(start.live)
    dispatcher = Dispatcher(network, network.grid.branches.in_service, start.live, demand_mw, near_mw)
    with refusing_failures():
        state, limit_mw, flow_mw = within_limits(start, dispatcher, max_loading_percent)
    if is_disturbed(state):
        start.accept(state, "secure")  # raises, with the cause
    allowed = np.maximum(state.flows.loading_percent, max_loading_percent)
    limits, tried, is_stuck = OutageLimits(network), list[tuple[tuple[float, ...], State, tuple[int, ...]]](), False
    for rounds_left in reversed(range(min(max(ROUNDS_BUSES // len(start.live), 3), ROUNDS))):
        study = Contingencies(physics, state)
        analysed = study.analysed()
        insecure = tuple(each.outage for each in analysed if each.overloads)
        is_over = tighten(limit_mw, flow_mw, state, allowed)
        tried.append(((is_over, len(insecure), dispatcher.cost(state.output_mw)), state, insecure))
        if is_stuck or not rounds_left or not (limits.learn(study, analysed, flow_mw) or is_over):
            break
        try:
            solution = limits.cheapest(dispatcher.problem(limit_mw, state.losses_mw))
        except (InputError, ProgrammeError):
            is_stuck = True
            break
        flow_mw, before = solution.flow_mw, state
        for share in (1.0, *STEPS_BACK):
            output_mw = before.output_mw + share * (solution.output_mw - before.output_mw)
            if not is_disturbed(state := start.settle(dispatcher.running, output_mw, output_mw, before.losses_mw)):
                break
            is_stuck = True
        else:
            break
    _, state, insecure = min(tried, key=lambda each: each[0])
    start.note_loading(state, max_loading_percent)
    return _Found(replace(start.accept(state, "secure"), insecure=insecure), is_stuck)


def _quick(network: Network, rules: Rules) -> Physics:
    """Outages are always studied on the fast solver, with which the other agrees."""
    return Physics(network if network.solver is network.fast else Network(network.grid, network.ac), rules)


def _noted(base: BaseCase, note: str) -> BaseCase:
    return replace(base, notes=(note, *base.notes))
