"""MATPOWER's gencost table as the units' costs."""

from itertools import pairwise

import numpy as np

from cosim.grid.formats.matpower import columns as col
from cosim.grid.formats.matpower.case import Case, Findings
from cosim.grid.model import Cost, Floats


def unit_costs(case: Case, findings: Findings) -> tuple[Cost | None, ...]:
    """One for each unit. A faulty cost is a problem only where its unit is in service."""
    units, rows = len(case.gen.numbers), len(case.gencost.numbers)
    if rows not in (0, units, 2 * units):
        remedy = "Give one row for each unit, in the same order, or leave gencost out."
        findings.add(f"gencost has {rows} rows for {units} units. {remedy}", case.gencost.line(0))
    if rows not in (units, 2 * units):
        return (None,) * units
    costs = [_cost(row) for row in case.gencost.numbers[:units]]
    faulty = np.array([isinstance(cost, str) for cost in costs], dtype=np.bool_)
    on = (case.gen.numbers[:, col.GEN_STATUS] > 0) & case.units_connected()
    findings.add_rows("gencost", case.gencost, faulty & on, lambda row: str(_cost(row)))
    return tuple(cost if isinstance(cost, Cost) else None for cost in costs)


def _cost(row: Floats) -> Cost | str:
    """The cost, or what is wrong with it."""
    model, count, values = row[col.MODEL], float(row[col.NCOST]), row[col.COST :].tolist()
    if model not in (col.PIECEWISE_LINEAR, col.POLYNOMIAL):
        return f"the model is {model:g}. Use 1 (piecewise linear) or 2 (polynomial)."
    if count < 0 or not count.is_integer():
        return f"n is {count:g}. Give the number of coefficients or points."
    needed = int(count) * (2 if model == col.PIECEWISE_LINEAR else 1)
    if needed > len(values):
        return f"n is {count:g}, which needs more than the {len(values)} values after it. Correct n, or add them."
    values = values[:needed]
    if not np.isfinite(values).all():
        return "a value is NaN or infinite. Give a number."
    if model == col.POLYNOMIAL:
        return Cost(coefficients=tuple(reversed(values)))
    return _curve(list(zip(values[0::2], values[1::2], strict=True)))


def _curve(points: list[tuple[float, float]]) -> Cost | str:
    # Exporters fill short curves up by repeating a point.
    points = points[:1] + [point for before, point in pairwise(points) if point != before]
    if any(x1 <= x0 for (x0, _), (x1, _) in pairwise(points)):
        return "the points do not rise in MW. List them as MW, cost, MW, cost, from the lowest output to the highest."
    if len(points) < 2:
        return Cost(coefficients=tuple(cost for _, cost in points))
    return Cost(points=tuple(points))
