"""Sobol's or Morris's indices: which keys of a sweep move the losses."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from cosim.files.errors import InputError
from cosim.report.blocks import Block, Cell, Chart, Charts, Table, Text, estimate_cell
from cosim.report.plots import INTERVAL, Curve, blank_figure, draw_points, literal
from cosim.report.section import Section
from cosim.report.variants import styled
from cosim.report.wording import chief_losses, figures, heading, sentence
from cosim.statistics.intervals import Estimate
from cosim.statistics.sums import with_bounds
from cosim.statistics.sweeps import TOO_ROUGH, for_display, is_too_rough
from cosim.store.results import Results

_INDICES = {
    "sobol": {"total": "Total", "first_order": "First order"},
    "morris": {"mean_absolute_effect": "Mean absolute effect", "mean_effect": "Mean effect", "effect_sd": "SD"},
}
_MEANINGS = {
    "sobol": "The first-order index is the share of the variance over the points that a key explains alone; the total "
    "index includes its interactions.",
    "morris": "An effect is the change in the mean per run, scaled to the whole range of a list or a uniform key. For "
    "any other distribution it is twice the change over half its probability, which leaves out the tails. A large "
    "standard deviation (SD) shows interactions or a curved response.",
}


class Sensitivity(Section):
    anchor, title = "sensitivity", "Sensitivity"

    @classmethod
    def suits(cls, manifest: dict[str, Any]) -> bool:
        return bool(manifest["sweep"]) and manifest["sweep"]["design"] in _INDICES

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._results, self._design = results, self.manifest["sweep"]["design"]

    def blocks(self) -> Iterator[Block]:
        try:
            tables = {metric: self._results.sensitivity(metric) for metric in chief_losses(self._results.summary())}
        except InputError as error:
            yield Text(f"There are no indices: {error}")
            return
        if not tables:
            yield Text("There are no indices, since nothing was lost at any point.")
            return
        yield Text(_MEANINGS[self._design])
        if any(map(is_too_rough, tables.values())):
            yield Text(sentence(TOO_ROUGH))
        note = (
            f"The {self.level} intervals come from resampling the points, and leave out the error of each point's "
            "own mean. A dash marks a metric that is the same at every point."
        )
        lines = {name: styled(name, index) for index, name in enumerate(next(iter(tables.values())).variant.unique())}
        ranking, charts = next(iter(_INDICES[self._design])), []
        for metric, table in tables.items():
            y_title = "Total index, share of the variance" if self._design == "sobol" else f"{heading(metric)} per run"
            figure = blank_figure("Key", y_title).update_yaxes(rangemode="tozero")
            figure.update_xaxes(type="category", range=[-0.5, table.key.nunique() - 0.5])
            curves = [
                Curve(
                    lines[name], [*map(literal, own.key)], [Estimate(*row) for row in own[with_bounds(ranking)].values]
                )
                for name, own in table.groupby("variant", sort=False)
            ]
            draw_points(figure, curves, "%{x}: %{y:.3~r}" + INTERVAL, joined=False)
            title = f"{heading(metric).partition(',')[0]}: {_INDICES[self._design][ranking].lower()}"
            charts.append(Chart(f"sensitivity/{metric}", title, figure))
        yield Charts(charts, list(lines.values()), f"Bars are {self.level} intervals.")
        for metric, table in tables.items():
            title = heading(metric).partition(",")[0] if self._design == "sobol" else heading(metric)
            rows = [self._row(row, len(lines) > 1) for _, row in for_display(table).iterrows()]
            yield Table(title, ["Key", *_INDICES[self._design].values()], rows, note, numeric=True)

    def _row(self, row: pd.Series, has_variants: bool) -> list[Cell]:
        return [Cell(row.key, row.variant * has_variants)] + [
            estimate_cell(*row[with_bounds(name)]) if f"{name}_low" in row else Cell(figures(row[name])[0])
            for name in _INDICES[self._design]
        ]
