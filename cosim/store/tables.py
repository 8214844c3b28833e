"""The two tables of a campaign.

Runs are counted across variants as rows: row = run × variants + variant. So the variants of one run follow each other
and share cached grid states, and a campaign that was cut short has about as many runs of each.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import pyarrow as pa

from cosim.statistics.metrics import FIRST_METRICS, PENDING, Metric
from cosim.statistics.strains import STRAINS

EXPECTED_ERRORS, EXPECTED_LATE = EXPECTED = "expected_errors", "expected_late"
# No property or own metric may take these names. A column that is added later gives way to the user's name instead.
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
    unwatched: set[str]  # the user's modules that they imported, of which the folder has no copy


def runs_schema(properties: Collection[str], metrics: Mapping[str, Metric]) -> pa.Schema:
    """The columns that every folder has."""
    return pa.schema(
        [
            ("variant", pa.string()),
            ("run", pa.int64()),
            ("status", pa.string()),
            ("weight", pa.float64()),
            *((name, pa.float64() if own.unit or own.is_own else pa.int64()) for name, own in metrics.items()),
            ("error", pa.string()),
            *((name, pa.int64()) for name in properties),
            *{own.extreme.base: pa.float64() for own in metrics.values() if own.extreme}.items(),
        ]
    )


def written_schema(properties: Collection[str], metrics: Mapping[str, Metric]) -> pa.Schema:
    """Of the runs, as this version writes them."""
    schema = runs_schema(properties, metrics)
    later = dict.fromkeys(EXPECTED, pa.float64()) | dict.fromkeys([*STRAINS, PENDING], pa.int64())
    return pa.schema([*schema, *(column for column in later.items() if column[0] not in schema.names)])


def table(rows: list[tuple[object, ...]], schema: pa.Schema) -> pa.Table:
    return pa.table(list(zip(*rows, strict=True)), schema=schema) if rows else schema.empty_table()
