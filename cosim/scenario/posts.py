"""Each operator's post: the branches that it answers for, and its own conditions."""

from dataclasses import dataclass

import numpy as np

from cosim.files.errors import InputError, suggest
from cosim.files.tree import Document, placed
from cosim.grid.model import Grid
from cosim.grid.names import Names
from cosim.hra.cream import Table
from cosim.hra.fuzzy import FuzzySystem
from cosim.scenario.keys.delay import Delay
from cosim.scenario.keys.operator import OperatorKeys
from cosim.scenario.regions import buses_in


@dataclass(frozen=True, eq=False)
class Post:
    name: str
    branches: frozenset[int]
    cognition: tuple[str | int, ...]  # the path of its plug-in
    levels: dict[str, str]  # of the CPCs that are not assessed
    scores: dict[str, float]
    systems: dict[str, FuzzySystem]
    response_time: Delay
    table: Table  # of all its CPCs
    inputs: dict[str, float]  # of the user's own


def read_posts(keys: OperatorKeys, grid: Grid, names: Names, document: Document) -> tuple[Post, ...]:
    systems, posts, table = {}, list[Post](), keys.table()
    fixed = dict(keys.cpcs) | {cpc: own.level for cpc, own in keys.own_cpcs.items()}
    for cpc, system in keys.fuzzy.items():
        try:
            systems[cpc] = system.system(cpc, _levels(table, cpc), keys.inputs)
        except ValueError as error:
            raise InputError(document.place("operator", "fuzzy", cpc).problem(f"fuzzy {cpc}: {error}")) from None
    for number, member in enumerate(keys.crew):
        name = member.name or (f"operator {number + 1}" if len(keys.crew) > 1 else "operator")
        with placed(document, "operator", "crew", number):
            buses = buses_in(grid, names, member.areas, member.buses)
            if any(post.name == name for post in posts):
                raise InputError(f"two operators are named {name}. Rename one.")
        for cpc, level in member.cpcs.items():
            with placed(document, "operator", "crew", number, "cpcs", cpc):
                if level not in (levels := _levels(table, cpc)):
                    raise InputError(f"{level} is no level of {cpc}. {suggest(level, levels)}")
        post = Post(
            name,
            frozenset(np.flatnonzero(buses[grid.branches.from_bus] | buses[grid.branches.to_bus]).tolist()),
            ("operator", "crew", number, "cognition") if member.cognition else ("operator", "cognition"),
            {cpc: level for cpc, level in fixed.items() if level and cpc not in keys.scores and cpc not in systems}
            | member.cpcs,
            {cpc: score for cpc, score in keys.scores.items() if cpc not in member.cpcs},
            {cpc: system for cpc, system in systems.items() if cpc not in member.cpcs},
            member.response_time or keys.response_time,
            table,
            keys.inputs,
        )
        posts.append(post)
    for branch in set(np.flatnonzero(grid.branches.in_service).tolist()).difference(*(post.branches for post in posts)):
        remedy = "Add one of its buses to an operator, or add an operator without areas or buses."
        raise InputError(
            document.place("operator", "crew").problem(
                f"nobody answers for branch {grid.branches.name[branch]}. {remedy}"
            )
        )
    return tuple(posts)


def _levels(table: Table, cpc: str) -> list[str]:
    if cpc not in table:
        raise InputError(f"{cpc} is not known. {suggest(cpc, table)} A CPC of your own goes under operator.own_cpcs.")
    return list(table[cpc])
