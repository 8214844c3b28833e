"""A sweep's means against each of its keys: curves for a small grid, and otherwise a dot for each point."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from cosim.files.values import parse_duration
from cosim.report.blocks import Block, Chart, Charts, Text
from cosim.report.plots import INTERVAL, MOST_BARS, Curve, blank_figure, draw_points, literal, log_axis
from cosim.report.section import Section
from cosim.report.variants import Variant, styled
from cosim.report.wording import chief_losses, time_unit
from cosim.statistics.intervals import Estimate
from cosim.statistics.metrics import quantities_of
from cosim.statistics.sweeps import by_point
from cosim.store.results import Results

MOST_CURVES = 8
MOST_DOTS = 1000
Groups = dict[Variant, pd.DataFrame]


class Sweep(Section):
    anchor, title = "sweep", "Sweep"
    needs_few_variants = False

    @classmethod
    def suits(cls, manifest: dict[str, Any]) -> bool:
        return bool(manifest["sweep"])

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        # Only means are drawn, so the differences at each point need not be worked out.
        self._table = by_point(results.summary(), self.manifest).dropna(subset="mean")
        self._keys = self.manifest["sweep"]["keys"]
        self._units = {key: self._unit(key) for key in self._keys}
        for key in [key for key, unit in self._units.items() if unit == "s"]:
            if pd.api.types.is_numeric_dtype(self._table[key]):
                self._units[key], size = time_unit(self._table[key].max())
                self._table[key] /= size

    def blocks(self) -> Iterator[Block]:
        if self._table.empty:
            return
        metrics = [
            *(chief_losses(self._table) or ["components_lost"]),
            *self.manifest.get("own_metrics", ()),
            *self.manifest["scenario"]["properties"],
        ]
        design, count = self.manifest["sweep"]["design"], self._table.variant.nunique()
        yield Text(
            f"Design: {design.replace('_', ' ')}, with results at {count:,} points. All points have the same random "
            "numbers, so their errors are alike and do not average out. Results.sweep() has every metric."
        )
        tables = {metric: self._table[self._table.metric == metric] for metric in metrics}
        as_dots = []
        for key in self._keys:
            others = [other for other in self._keys if other != key]
            if (
                design != "grid"
                or count > MOST_DOTS
                or self._table.groupby(["swept_variant", *others]).ngroups > MOST_CURVES
            ):
                as_dots.append(key)
                continue
            groups = {metric: self._groups(table, others) for metric, table in tables.items()}
            charts = [self._chart(metric, key, own, joined=True) for metric, own in groups.items()]
            caption = f"The mean per run at each point, with its {self.level} confidence interval."
            yield Charts(charts, list(groups[metrics[0]]), caption)
        for metric, table in tables.items() if as_dots else ():
            caption = "Each dot is the mean per run at one point. The other keys vary too, and spread the dots."
            if count > MOST_DOTS:
                table = table.sample(MOST_DOTS, random_state=0).sort_index()
                caption += f" These are a random {MOST_DOTS:,} of the {count:,} points."
            elif count <= MOST_BARS:
                caption += f" Bars are {self.level} confidence intervals."
            dots = self._groups(table, [])
            yield Charts([self._chart(metric, key, dots, joined=False) for key in as_dots], list(dots), caption)

    def _groups(self, table: pd.DataFrame, keys: list[str]) -> Groups:
        groups, has_variants = {}, table.swept_variant.nunique() > 1 or not keys
        for index, ((variant, *values), own) in enumerate(table.groupby(["swept_variant", *keys], sort=False)):
            settings = [
                f"{key} = {_shown(value)} {self._units[key]}".rstrip() for key, value in zip(keys, values, strict=True)
            ]
            groups[styled(", ".join([variant] * has_variants + settings), index)] = own
        return groups

    def _chart(self, metric: str, key: str, groups: Groups, joined: bool) -> Chart:
        values, curves = self._table[key], []
        is_number = pd.api.types.is_numeric_dtype(values)
        for line, own in groups.items():
            own = own.sort_values(key) if is_number else own
            x = own[key].tolist() if is_number else [literal(_shown(value)) for value in own[key]]
            curves.append(Curve(line, x, [Estimate(*row) for row in own[["mean", "low", "high"]].to_numpy()]))
        heading = quantities_of(self.manifest)[metric].heading
        figure = blank_figure(f"{key}, {self._units[key]}" if self._units[key] else key, f"{heading} per run")
        draw_points(figure, curves, "At %{x}: %{y:.3~r}" + INTERVAL, joined)
        _scale(figure, values)
        return Chart(f"sweep/{metric}/{key}", f"{heading.partition(',')[0]} by {key}", figure)

    def _unit(self, key: str) -> str:
        """The record of a sweep has bare numbers. The setting that each became shows what it stood for."""
        name, point = max(self.manifest["sweep"]["points"].items(), key=lambda item: bool(item[1]["values"][key]))
        value, setting = point["values"][key], self.manifest["scenario"]["variants"][name]
        with suppress(LookupError, TypeError, ValueError):
            for part in key.split("."):
                setting = setting[int(part) if isinstance(setting, list) else part]
            for own in setting.values() if isinstance(setting, dict) else [setting]:
                if isinstance(own, float | int) and value and math.isclose(100 * own, value):
                    return "%"
                with suppress(ValueError):
                    if isinstance(own, str) and math.isclose(parse_duration(own), value, rel_tol=1e-4):
                        return "s"
        return ""


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def _scale(figure: Figure, values: pd.Series) -> None:
    figure.update_yaxes(rangemode="tozero")
    if not pd.api.types.is_numeric_dtype(values):
        figure.update_xaxes(type="category")
    elif values.min() > 0 and values.max() > 20 * values.min() and values.max() > 4 * values.median():
        figure.update_xaxes(log_axis(values.min() / 1.2, values.max() * 1.2))
