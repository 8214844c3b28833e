"""Branch ratings: telling real ones from placeholders, and making them where a case has none."""

from dataclasses import replace

import numpy as np

from cosim.grid.flow.physics import Physics
from cosim.grid.flow.solvers import Flows, rated_at_pu
from cosim.grid.flow.state import OVERLOAD_PERCENT, Change, State
from cosim.grid.model import PLACEHOLDER_MVA, Bools, Floats, Grid

NOTABLE_PU = 0.051  # from 1 pu: just beyond the usual band of voltages


def rating_mva(grid: Grid) -> Floats:
    return np.minimum(grid.branches.rating_from_mva, grid.branches.rating_to_mva)


def unrated(grid: Grid) -> Bools:
    return rating_mva(grid) >= PLACEHOLDER_MVA


def with_ratings(grid: Grid, new_mva: Floats) -> Grid:
    """The grid with other ratings. Where a transformer's two ends differ, they keep their ratio."""
    old, branches = rating_mva(grid), grid.branches

    def end(rating: Floats) -> Floats:
        return new_mva * np.divide(rating, old, out=np.ones(len(old)), where=np.isfinite(old))

    return replace(
        grid,
        branches=replace(
            branches, rating_from_mva=end(branches.rating_from_mva), rating_to_mva=end(branches.rating_to_mva)
        ),
    )


def needed_mva(grid: Grid, state: State) -> Floats:
    """For each branch, the rating at which it would be loaded to exactly 100 %."""
    rating, vm = rating_mva(grid), rated_at_pu(grid, state.vm_pu)
    current = np.maximum(
        np.abs(state.flows.from_mva) / vm[grid.branches.from_bus], np.abs(state.flows.to_mva) / vm[grid.branches.to_bus]
    )
    return np.multiply(state.flows.loading_percent / 100, rating, out=current, where=np.isfinite(rating))


def loading_notes(grid: Grid, flows: Flows, vm_pu: Floats, other_way: str) -> list[str]:
    """A warning where ratings that mean MVA are judged by current, and that makes a real difference."""
    branches = grid.branches
    if (grid.rated_by, grid.loading) != ("mva", "current"):
        return []
    by_current = flows.loading_percent * ~unrated(grid)
    by_mva = 100 * np.maximum(np.abs(flows.from_mva), np.abs(flows.to_mva)) / rating_mva(grid) * ~unrated(grid)
    off_pu = np.abs(vm_pu - 1)
    # A branch that idles now may be at its rating after an outage, so the voltage counts and not the flow.
    notable = (by_mva > 0) & (np.minimum(off_pu[branches.from_bus], off_pu[branches.to_bus]) > NOTABLE_PU)
    notable |= np.abs(by_mva - by_current) > 100 * NOTABLE_PU
    disputed = (by_mva > OVERLOAD_PERCENT) != (by_current > OVERLOAD_PERCENT)
    if not (chosen := disputed if disputed.any() else notable).any():
        return []
    branch = int((np.abs(by_mva - by_current) * chosen).argmax())
    return [
        f"the case's ratings are in MVA, but loading is judged by current: branch {branches.name[branch]} is at "
        f"{by_current[branch]:.1f} % by current and {by_mva[branch]:.1f} % by MVA. To judge by MVA, as MATPOWER does, "
        f"write {other_way}."
    ]


def needed_after_any_outage_mva(physics: Physics, base: State) -> Floats:
    """As `needed_mva`, over the base case and the loss of each single branch."""
    needed = needed_mva(physics.grid, base)
    for branch in np.flatnonzero(base.closed & ~physics.grid.branches.internal).tolist():
        needed = np.maximum(needed, needed_mva(physics.grid, physics.after(base, Change(open_branches=(branch,)))))
    return needed
