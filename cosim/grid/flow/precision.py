"""How finely a grid is computed. It follows from the grid's own powers, never from its per-unit base."""

from dataclasses import replace

import numpy as np

from cosim.grid.model import Grid

SMALL_BELOW_MW = 100
MISMATCH = 3e-11  # what a power flow may leave at a bus, as a share of the grid's power
ROUNDING = 8 * float(np.finfo(float).eps)  # of a sum of currents, as a share of the bus's own admittance
LEAST_DROP_PU = 1e-7  # across a branch that carries the whole grid's power


def size_mw(grid: Grid) -> float:
    buses, units = grid.buses, grid.units
    consumed = buses.load_mw.sum() + np.abs(buses.fixed_mw).sum()
    return float(consumed or np.abs(units.p_mw) @ units.in_service or SMALL_BELOW_MW)


def fineness(grid: Grid) -> float:
    """The factor on every tolerance that is written in MW or MVAr: 1, or less for a small grid."""
    return min(size_mw(grid) / SMALL_BELOW_MW, 1.0)


def mismatch_mva(grid: Grid) -> float:
    """The power flow's tolerance. Beside a very short branch, rounding alone leaves more than the usual one.

    It is in proportion to the grid at every size, since it decides whether the last iteration allowed is enough.
    """
    b, n = grid.branches, len(grid.buses)
    own = np.bincount(b.from_bus, np.abs(b.y_ff), n) + np.bincount(b.to_bus, np.abs(b.y_tt), n)
    return max(MISMATCH * size_mw(grid), ROUNDING * float(own.max(initial=0)) * grid.base_mva)


def computable(grid: Grid) -> Grid:
    """The grid with enough impedance in each bus tie for its flow to stand out from rounding."""
    b = grid.branches
    if not (admittance := np.abs(b.y_ft)).any():
        return grid
    # Where a grid is nearly idle, its ordinary lines must not pass for ties.
    usual = float(np.quantile(admittance[admittance > 0], 0.25, method="lower"))
    most = max(size_mw(grid) / grid.base_mva / LEAST_DROP_PU, 1e4 * usual)
    if admittance.max() <= most:
        return grid
    part = most / np.maximum(admittance, most)
    ties = replace(b, y_ff=b.y_ff * part, y_ft=b.y_ft * part, y_tf=b.y_tf * part, y_tt=b.y_tt * part)
    return replace(grid, branches=replace(ties, b_dc=b.b_dc * part))
