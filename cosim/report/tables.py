"""Tables with a column for each variant, cut into as many as it takes to fit the page."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from cosim.report.blocks import Cell, Table, estimate_cell
from cosim.report.variants import Variant
from cosim.statistics.metrics import Metric
from cosim.statistics.sums import with_bounds

MOST_COLUMNS = 5
Rows = dict[str, dict[str, Cell]]  # by the row's heading, then by variant


def by_variants(title: str, corner: str, variants: Sequence[Variant], rows: Rows, note: str) -> Iterator[Table]:
    width = math.ceil(len(variants) / math.ceil(len(variants) / MOST_COLUMNS))
    for start in range(0, len(variants), width):
        own = variants[start : start + width]
        cells: list[list[str | Cell]] = [
            [name, *(row.get(variant.name, Cell("–")) for variant in own)] for name, row in rows.items()
        ]
        is_last = start + width >= len(variants)
        yield Table(f"{title}, continued" if start else title, [corner, *own], cells, note * is_last, numeric=True)


def estimate_rows(table: pd.DataFrame, key: str, column: str, shown: Sequence[Any]) -> Rows:
    """From a statistic's table, a row for each of the shown values of `key`."""
    rows: Rows = {str(name): {} for name in shown}
    chosen = table.loc[table[key].isin(shown), [key, "variant", *with_bounds(column)]]
    for name, variant, *estimate in chosen.itertuples(index=False):
        rows[str(name)][variant] = estimate_cell(*estimate)
    return rows


def highest(names: pd.Series, values: pd.Series) -> list[str]:
    """The names with a value above zero in any variant, by their highest value."""
    most = values.groupby(names, sort=False).max()
    return list(most[most > 0].sort_values(ascending=False, kind="stable").index)


def mean_rows(summary: pd.DataFrame, metrics: Mapping[str, Metric]) -> Rows:
    return _metric_rows(summary, metrics, ["mean", "low", "high"], signed=False)


def differences(
    summary: pd.DataFrame,
    metrics: Mapping[str, Metric],
    variants: Sequence[Variant],
    scenario: Mapping[str, Any],
    level: str,
) -> Iterator[Table]:
    if others := [variant for variant in variants if variant.name != scenario["baseline"]]:
        rows = _metric_rows(summary, metrics, with_bounds("difference"), signed=True)
        note = (
            "Each run is paired with the baseline's run of the same number, which has the same random draws. "
            f"A difference is bold where its {level} interval is clear of zero. Where no pair differs, the "
            "interval is wide: it allows for one that would, by the largest value seen."
        )
        yield from by_variants(f"Difference from {scenario['baseline']}, the baseline", "Metric", others, rows, note)


def _metric_rows(summary: pd.DataFrame, metrics: Mapping[str, Metric], columns: list[str], signed: bool) -> Rows:
    return {
        about.heading: {
            variant: estimate_cell(mean, low, high, signed, about.decimals)
            for variant, mean, low, high in summary.loc[summary.metric == metric, ["variant", *columns]].to_numpy()
        }
        for metric, about in metrics.items()
    }


def run_rows(summary: pd.DataFrame, is_weighted: bool) -> Rows:
    rows: Rows = {"Runs": {}, "Effective runs": {}}
    for own in summary.drop_duplicates("variant").itertuples():
        rows["Runs"][own.variant] = Cell(f"{own.runs - own.failed:,}", f"and {own.failed:,} failed" * bool(own.failed))
        rows["Effective runs"][own.variant] = Cell(f"{own.effective_runs:,.0f}")
    return rows if is_weighted else {"Runs": rows["Runs"]}
