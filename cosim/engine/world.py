"""What the runs of one variant share within a process: solvers, the base case and the plug-ins' classes."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from cosim.files.errors import InputError, Problem
from cosim.files.tree import fold
from cosim.grid.model import Branches, Ints
from cosim.grid.planning.remedy import Planner
from cosim.grid.planning.schedule import Schedule
from cosim.kernel import plug_ins
from cosim.kernel.dice import name_keys
from cosim.scenario.case import Case
from cosim.scenario.load import Scenario
from cosim.scenario.setup import Setup


class Machinery:
    """Variants on one case share this, and with it their cached states and remedies."""

    def __init__(self, case: Case) -> None:
        self.physics = case.physics()
        self.planner = Planner(self.physics.network, self.physics.rules)
        self.base = replace(case.base)  # with a serial of this process


class World:
    def __init__(self, scenario: Scenario, setup: Setup, machinery: Machinery) -> None:
        self.setup, self.machinery = setup, machinery
        self.drawn: dict[str, Any] = {}  # the values of uncertain keys, where this world is one run's own
        self.physics, self.planner, self.base = machinery.physics, machinery.planner, machinery.base
        branches, topology = setup.case.grid.branches, self.physics.network.topology
        self.names: dict[str, tuple[str, ...]] = {
            "branch": branches.name,
            "unit": setup.case.grid.units.name,
            "substation": setup.substations.name,
            "centre": ("MTU",),
        }
        self.keys = {sort: name_keys(names) for sort, names in self.names.items()}
        self.unit_named = {name: unit for unit, name in enumerate(self.names["unit"])}
        self.schedule = Schedule(self.physics.network, setup.plan) if setup.plan else None
        self.branch_rank = _ranked(branches, topology.precedence)  # breaks ties, whatever the numbering and ratings
        self.log_rank = _ranked(branches, topology.bus_rank)  # lists the outages and trips of one instant
        self.plug_ins = {
            path: plug_ins.load(keys, scenario.inputs, setup.document, path) for path, keys in setup.settings.plug_ins()
        }
        self.agents = {str(path[1]): loaded for path, loaded in self.plug_ins.items() if path[0] == "agents"}
        self.neighbours = list(dict.fromkeys(own.neighbours for own in self.plug_ins.values() if own.neighbours))
        self.has_users_code = any(own.is_users for own in self.plug_ins.values())


def possible_worlds(scenario: Scenario) -> list[World]:
    """Where uncertain keys choose plug-ins or decide what is asked of them: some worlds that runs may draw."""
    if not any(fold(key.partition(".")[0]) in ("operator", "agents") for key in scenario.uncertain):
        return []
    machinery = cache(Machinery)
    return [World(scenario, setup, machinery(setup.case)) for setup in scenario.possible_setups()]


def _ranked(branches: Branches, bus_rank: Ints) -> list[int]:
    ends = np.sort([bus_rank[branches.from_bus], bus_rank[branches.to_bus]], axis=0)
    ranks: list[int] = np.lexsort((np.abs(branches.y_ft), *ends)).argsort().tolist()
    return ranks


def build_worlds(scenario: Scenario) -> list[World]:
    """One for each variant. This loads the plug-ins, and so runs any code that the scenario names."""
    machinery = {case: Machinery(case) for case in {setup.case for setup in scenario.setups.values()}}
    worlds, problems = [], list[Problem]()
    for setup in scenario.setups.values():
        try:
            worlds.append(World(scenario, setup, machinery[setup.case]))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return worlds
