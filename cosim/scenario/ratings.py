"""The ratings that a scenario asks for, and the refusal of a study in which nothing could overload."""

import numpy as np

from cosim.files.errors import InputError
from cosim.files.tree import Document, placed
from cosim.grid.flow.physics import Physics
from cosim.grid.flow.state import State
from cosim.grid.model import PLACEHOLDER_MVA, Bools, Floats, Grid
from cosim.grid.names import Names
from cosim.grid.ratings import (
    needed_after_any_outage_mva,
    needed_mva,
    rating_mva,
    unrated,
    with_ratings,
)
from cosim.scenario.keys.grid import GridKeys, Ratings
from cosim.scenario.rating_table import Rating

_WAYS_OUT = (
    "Derive ratings from the flows (grid.ratings: n_minus_1, or base_flow, with a margin), "
    "scale them (grid.ratings.scale), or give your own (grid.ratings.table)"
)


def fixed_ratings_mva(keys: Ratings, names: Names, document: Document) -> dict[int, float]:
    """Those that the scenario gives itself, by branch. Parallel circuits that go by one name share its rating."""
    fixed: dict[int, float] = {}
    for name, mva in keys.branches:
        with placed(document, "grid", "ratings", "branches", name):
            if not fixed.keys().isdisjoint(circuits := names.circuits(name)):
                raise InputError(f"{name} is rated twice, under two of its names. Keep one.")
        fixed |= dict.fromkeys(circuits, mva / len(circuits))
    return fixed


def given_ratings(
    grid: Grid, keys: Ratings, table: dict[int, Rating], fixed_mva: dict[int, float]
) -> tuple[Grid, Bools]:
    """The grid with the ratings that are known before the dispatch, and the branches whose rating is derived after."""
    ratings, replaced = rating_mva(grid), ~grid.branches.internal & (keys.source != "case")
    if keys.only_missing:
        replaced &= unrated(grid)
    ratings[list(table)] = [rating.mva(grid, branch) for branch, rating in table.items()]
    replaced[[*table, *fixed_mva]], ratings = False, ratings * keys.scale
    ratings[list(fixed_mva)] = list(fixed_mva.values())
    given = with_ratings(grid, np.where(replaced, np.inf, ratings))
    return given, replaced & (keys.source != "unlimited")


def check_ratings(original: Grid, grid: Grid, derived: Bools, keys: GridKeys) -> list[str]:
    """Refuses a grid in which no branch can trip, and returns a warning where only some cannot."""
    in_service = grid.branches.in_service & ~grid.branches.internal
    # A placeholder that was scaled is still one if the whole load would fit through it.
    scaled = unrated(original) & np.isclose(rating_mva(grid), rating_mva(original) * keys.ratings.scale)
    too_high = scaled & (rating_mva(grid) > grid.buses.load_mw.sum() * keys.load_scale)
    idle = (unrated(grid) | too_high) & in_service & ~derived
    if keys.ratings.source == "unlimited" or not idle.any():
        return []
    scale = keys.ratings.scale
    lifted = idle & (rating_mva(grid) / scale < PLACEHOLDER_MVA) & (scale > 1)
    blame = (
        f"grid.ratings.scale: {scale:g} lifts {lifted.sum()} ratings to {PLACEHOLDER_MVA:,} MVA or more, which no real "
        f"branch carries. The scale is a factor: for {scale:g} %, write {scale / 100:g}."
    )
    if idle.sum() == in_service.sum():
        if lifted.any():
            raise InputError(f"no branch can ever overload: {blame}")
        raise InputError(
            "no branch can ever overload: the case's ratings are missing, or are placeholders such as 9,900 MVA. "
            f"{_WAYS_OUT}. To study the grid without overloads, write grid.ratings: unlimited."
        )
    missing = idle & ~lifted
    lack = (
        f"{missing.sum()} of {in_service.sum()} branches have no real rating and can never trip, "
        f"{grid.branches.name[missing.argmax()]} among them. To rate them, write "
        "grid.ratings: {source: n_minus_1, only_missing: true}."
    )
    return [note for note, branches in ((blame, lifted), (lack, missing)) if branches.any()]


def final_ratings(physics: Physics, base: State, derived: Bools, keys: Ratings) -> Floats:
    ratings, base_flow = rating_mva(physics.grid), needed_mva(physics.grid, base)
    if derived.any():
        flow = needed_after_any_outage_mva(physics, base) if keys.source == "n_minus_1" else base_flow
        wanted = flow * (1 + keys.margin)
        loaded = wanted[derived & (wanted > 1e-6)]
        least = keys.min_mva or (float(np.median(loaded)) / 10 if len(loaded) else np.inf)
        ratings = np.where(derived, np.maximum(wanted, least) * keys.scale, ratings)
    return ratings if keys.min_margin is None else np.maximum(ratings, base_flow * (1 + keys.min_margin))
