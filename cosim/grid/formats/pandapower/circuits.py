"""A pandapower row with `parallel=N` as N circuits, each of which fails and trips on its own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.tables import Tables, about, rows
from cosim.grid.model import branch_names

MAX_IN_A_ROW = 1_000
MAX_ADDED = 100_000


def circuits(tables: Tables, name: str, notes: list[str]) -> pd.DataFrame:
    """The table with a row for each circuit, under the index of its row. `circuit` counts from 0 within that."""
    table = tables[name]
    absurd, fraction = table.parallel > MAX_IN_A_ROW, table.parallel % 1 != 0
    fault = f"parallel is above {MAX_IN_A_ROW:,}. Give the number of circuits, or 1 and the data of their equivalent."
    if problems := about(name, table.in_service & absurd, fault):
        raise InputError(*problems)
    warning = "parallel is no whole number, so the row is one branch, and all its circuits fail together."
    notes += about(name, table.in_service & fraction, warning)
    count = table.parallel.where(~absurd & ~fraction, 1).astype(int)
    if (added := (count - 1).sum()) > MAX_ADDED:
        raise InputError(
            f"{rows(name, table.index[count > 1])}: parallel adds {added:,} circuits, and the limit is {MAX_ADDED:,}. "
            "Give the largest rows as one equivalent circuit each."
        )
    split = table.assign(parallel=table.parallel / count).loc[table.index.repeat(count)]
    return split.assign(circuit=split.groupby(level=0).cumcount().to_numpy())


def circuit_names(
    from_names: Sequence[str], to_names: Sequence[str], circuit: Sequence[int]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The name of each branch, and of its row.

    The circuits of `A-B` are `A-B#1` and `A-B#2`. Where several rows join two buses, those numbers are the rows', so
    the circuits of `A-B#2` are `A-B#2.1` and `A-B#2.2`.
    """
    starts = np.asarray(circuit) == 0
    first, row_of = np.flatnonzero(starts).tolist(), starts.cumsum() - 1
    row_names, sizes = branch_names([from_names[i] for i in first], [to_names[i] for i in first]), np.bincount(row_of)
    names = []
    for a, b, row, number in zip(from_names, to_names, row_of, circuit, strict=True):
        mark = "#" if row_names[row] == f"{a}-{b}" else "."
        names.append(row_names[row] + (f"{mark}{number + 1}" if sizes[row] > 1 else ""))
    return tuple(names), tuple(row_names[row] for row in row_of)
