"""Seeded grids, and whole runs on a grid that is in memory."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
from support import DATA, world

from cosim.engine.simulation import simulate
from cosim.grid.formats.matpower.reader import read_m
from cosim.statistics import metrics


def from_tables(folder, bus, gen, branch, gencost=()):
    """A bus is (type, MW, MVAr), a unit (bus, MW, MVAr, Qmax, Qmin, pu, Pmax, Pmin), a line (from, to, r, x, MVA)."""
    tables = {
        "bus": [(n, *row, 0, 0, 1, 1, 0, 110, 1, 1.1, 0.9) for n, row in enumerate(bus, start=1)],
        "gen": [(*row[:6], 100, 1, *row[6:]) for row in gen],
        "branch": [(*row[:4], 0, row[4], 0, 0, 0, 0, 1, -360, 360) for row in branch],
        "gencost": [(2, 0, 0, 2, price, 0) for price in gencost],
    }
    rows = {name: "; ".join(" ".join(map(str, row)) for row in table) for name, table in tables.items() if table}
    text = "".join(f"mpc.{name} = [{numbers}];\n" for name, numbers in rows.items())
    (folder / "made_up.m").write_text(f"mpc.version = '2';\nmpc.baseMVA = 100;\n{text}")
    return read_m(folder / "made_up.m")


def random_grid(folder, seed, minima=(0, 0.2)):
    """A lossy ring of nine buses with chords, and four plants. Loads and units repeat, so that there are ties."""
    rng = np.random.default_rng(seed)
    loads, plants = rng.choice([0, 20, 40, 40, 60], 9), [1, *(rng.permutation(8)[:3] + 2)]
    loads[4] = 40
    sizes = rng.choice([0.3, 0.3, 0.4], 5) * loads.sum()
    gen = [
        (bus, size * loads.sum() / sizes.sum(), 0, size, -size, 1.02, size, size * rng.uniform(*minima))
        for bus, size in zip([*plants, plants[1]], sizes, strict=True)
    ]
    ends = [(n + 1, (n + 1) % 9 + 1) for n in range(9)] + [rng.permutation(9)[:2] + 1 for _ in range(4)]
    bus = [(3 if n == 1 else 2 if n in plants else 1, mw, mw / 5) for n, mw in enumerate(loads, start=1)]
    branch = [(a, b, x / 4, x, 900) for (a, b), x in zip(ends, rng.uniform(0.03, 0.12, 13), strict=True)]
    return from_tables(folder, bus, gen, branch, rng.choice([10, 20, 20, 30], 5).tolist())


def world_on(grid, scenario, **keys):
    with patch("cosim.scenario.case.read_case_file", return_value=grid):
        return world({"grid": {"case": str(DATA / "two_lines.m"), **keys}, **scenario})


def played(built, run=0):
    """The events and the metrics of one run."""
    events, _, error = simulate(built, 1, run)
    assert error is None
    return events, metrics.measure(events, built.setup.settings.duration, built.setup.case.load_mw)


def times(table, factor, *columns):
    return replace(table, **{column: getattr(table, column) * factor for column in columns})


def on_base(grid, base_mva):
    branches = times(grid.branches, grid.base_mva / base_mva, "y_ff", "y_ft", "y_tf", "y_tt", "b_dc")
    return replace(grid, base_mva=base_mva, branches=branches)


def scaled(grid, factor):
    """Every power times a factor, with the same voltages and the same prices per MW."""
    costs = tuple(
        cost and replace(cost, coefficients=tuple(c * factor ** (1 - n) for n, c in enumerate(cost.coefficients)))
        for cost in grid.units.cost
    )
    units = times(grid.units, factor, "p_mw", "q_mvar", "min_mw", "max_mw", "min_mvar", "max_mvar")
    larger = replace(
        grid,
        base_mva=grid.base_mva * factor,
        buses=times(grid.buses, factor, "load_mw", "load_mvar", "fixed_mw", "fixed_mvar", "shunt_mw", "shunt_mvar"),
        branches=times(grid.branches, factor, "rating_from_mva", "rating_to_mva"),
        units=replace(units, cost=costs),
    )
    return on_base(larger, grid.base_mva)
