"""The two tables of a campaign.

Runs are counted across variants as rows: row = run × variants + variant. So the variants of one run follow each other
and share cached grid states, and a campaign that was cut short has about as many runs of each.
"""

from collections.abc import Collection
from typing import NamedTuple

import pyarrow as pa

from cosim.statistics.metrics import FIRST_METRICS, METRICS

EXPECTED_ERRORS, EXPECTED_LATE = EXPECTED = "expected_errors", "expected_late"
# No property may take these names. A column that is added later gives way to a property of its name instead.
RESERVED = ("variant", "run", "status", "weight", *FIRST_METRICS, "error")
EVENTS = pa.schema(
    [
        ("variant", pa.string()),
        ("run", pa.int64()),
        ("id", pa.int64()),
        ("time_s", pa.float64()),
        ("kind", pa.string()),
        ("element", pa.string()),
        ("cause", pa.int64()),
        ("value", pa.float64()),
        ("detail", pa.string()),
        ("agent", pa.string()),
    ]
)


class Batch(NamedTuple):
    """Consecutive rows of a campaign."""

    runs: pa.Table
    events: pa.Table
    seconds: float  # that they took
    tracebacks: dict[str, str]  # by variant, of its first failed run


def runs_schema(properties: Collection[str], metrics: Collection[str] = METRICS) -> pa.Schema:
    """The columns that every folder has."""
    ours = [
        ("variant", pa.string()),
        ("run", pa.int64()),
        ("status", pa.string()),
        ("weight", pa.float64()),
        *((name, pa.float64() if METRICS[name].unit else pa.int64()) for name in metrics),
        ("error", pa.string()),
    ]
    return pa.schema([*(own for own in ours if own[0] not in properties), *((name, pa.int64()) for name in properties)])


def written_schema(properties: Collection[str]) -> pa.Schema:
    """Of the runs, as this version writes them."""
    return pa.schema([*runs_schema(properties), *((name, pa.float64()) for name in EXPECTED if name not in properties)])


def table(rows: list[tuple[object, ...]], schema: pa.Schema) -> pa.Table:
    return pa.table(list(zip(*rows, strict=True)), schema=schema) if rows else schema.empty_table()
