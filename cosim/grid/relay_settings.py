"""The settings of fast relays, element by element. As a protection engineer would, they keep clear of the base case."""

from typing import NamedTuple

import numpy as np

from cosim.grid.flow.state import State
from cosim.grid.model import Complexes, Floats, Grid

LOAD_ANGLE = np.radians(30)  # at which a relay's loadability is stated
BASE_MARGIN_PU = 0.05
BASE_ENCROACHMENT = 0.8


class FastSettings(NamedTuple):
    circles: Complexes  # by end and branch: the diameter of each mho circle, as an impedance over 1 MVA
    highest_pu: Floats  # by bus
    lowest_for_units_pu: Floats
    highest_for_units_pu: Floats


def mho_circles(grid: Grid, base: State, reach: float, loadability_percent: Floats) -> Complexes:
    """Each lies along its branch's impedance, and is as large as its loadability allows, but covers `reach` of it."""
    branches = grid.branches
    impedance = 1 / np.sqrt(branches.y_ft * branches.y_tf) / grid.base_mva
    impedance *= np.where((impedance * branches.y_ff).real < 0, -1, 1)
    ratings = np.array([branches.rating_from_mva, branches.rating_to_mva]) * loadability_percent / 100
    size = np.maximum(
        reach * np.abs(impedance), 1 / (ratings * np.cos(np.abs(np.angle(impedance)) - LOAD_ANGLE).clip(0.5))
    )
    circles = size * impedance / np.abs(impedance) * ~branches.internal
    return circles / np.maximum(encroachment(grid, circles, base) / BASE_ENCROACHMENT, 1)


def encroachment(grid: Grid, circles: Complexes, state: State) -> Floats:
    """By branch, above 1 where the apparent impedance V² / S* at either end lies inside the circle."""
    branches, squared = grid.branches, np.where(state.live, state.vm_pu, 1.0) ** 2
    at_from = (circles[0] * state.flows.from_mva.conj()).real / squared[branches.from_bus]
    return np.asarray(np.maximum(at_from, (circles[1] * state.flows.to_mva.conj()).real / squared[branches.to_bus]))


def above(base: State, limit_pu: float) -> Floats:
    return np.maximum(limit_pu, base.vm_pu + BASE_MARGIN_PU)


def below(base: State, limit_pu: float) -> Floats:
    return np.minimum(limit_pu, base.vm_pu - BASE_MARGIN_PU)
