"""The distributions of lost load and of branches out: exceedance curves, and the chance of any loss."""

from collections.abc import Iterator

from plotly.graph_objects import Figure

from cosim.report.blocks import Block, Cell, Chart, Charts, Table, Text, estimate_cell
from cosim.report.plots import Curve, blank_figure, draw_steps, log_axis
from cosim.report.section import Section
from cosim.report.variants import Variant
from cosim.report.wording import significant
from cosim.statistics.cascades import Distribution
from cosim.statistics.intervals import Estimate
from cosim.statistics.parts import Part
from cosim.store.results import Results

_CHANCE = " or more: %{y:.3~g}<br>%{customdata[0]:.3~g} to %{customdata[1]:.3~g}"


class LostLoad(Section):
    anchor, title = "lost-load", "Lost load and branches out"

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._load = Distribution(self.manifest, "max_load_lost_mw")
        self._branches = Distribution(self.manifest, "max_branches_out")

    def see(self, part: Part) -> None:
        self._load.see(part)
        self._branches.see(part)

    def blocks(self) -> Iterator[Block]:
        if not any(losses.runs for losses in self._load.variants.values()):
            return
        losing, opening, charts = self._with_any(self._load), self._with_any(self._branches), []
        caption = (
            f"The chance that a run reaches at least this size at one time, with its {self.level} confidence band."
        )
        if losing:
            charts.append(Chart("lost_load", "Lost load", self._load_figure(losing)))
            caption += " Load that operators shed on purpose is included."
        else:
            yield Text("No load was lost in any completed run. The intervals show how large a chance is left open.")
        if opening:
            charts.append(Chart("branches_out", "Branches out", self._branches_figure(opening)))
            caption += " Branches out include the initiating outages."
        if charts:
            caption += (
                " Sizes within about 2\N{NO-BREAK SPACE}% of each other share a step, at the smallest of them. "
                "Chances are on a logarithmic axis, so a variant that saw none has no curve."
            )
            yield Charts(charts, [variant for variant in self.variants if variant in losing + opening], caption)
        yield Table(
            "The chance of any loss",
            ["Variant", "Chance, %", "Runs with a loss", "Largest loss, MW"],
            [self._row(variant) for variant in self.variants],
            f"Under each chance is its {self.level} confidence interval.",
            numeric=True,
        )

    def _row(self, variant: Variant) -> list[str | Cell | Variant]:
        losses = self._load.variants[variant.name]
        mean, low, high = (100 * value for value in losses.chance_of_any(self.confidence))
        count = Cell(f"{losses.positive:,}", f"of {losses.runs:,}")
        return [variant, estimate_cell(mean, low, high), count, significant(losses.largest) if losses.positive else "–"]

    def _with_any(self, distribution: Distribution) -> list[Variant]:
        return [variant for variant in self.variants if distribution.variants[variant.name].positive]

    def _load_figure(self, variants: list[Variant]) -> Figure:
        points = {variant: self._load.variants[variant.name].curve(self.confidence) for variant in variants}
        start_mw = min(own[0][0] for own in points.values()) / 3
        ends_mw = [own[-1][0] for own in points.values()]
        figure = _figure(points, start_mw, "Most load lost in a run, MW", "%{x:,.4~r} MW")
        # One loss of a few watts must not squeeze all others into a corner.
        return figure.update_xaxes(log_axis(max(start_mw, min(ends_mw) / 1e4), 1.4 * max(ends_mw)))

    def _branches_figure(self, variants: list[Variant]) -> Figure:
        points = {variant: self._branches.variants[variant.name].curve(self.confidence) for variant in variants}
        most = max(own[-1][0] for own in points.values())
        figure = _figure(points, 0.5, "Most branches out in a run", "%{x:,.4~r}")
        return figure.update_xaxes(range=[0.5, 1.02 * most + 0.3], dtick=1 if most < 10 else None)


def _figure(points: dict[Variant, list[tuple[float, Estimate]]], start: float, x_title: str, x_hover: str) -> Figure:
    # Below its smallest size a curve is level, so even a single size makes a line.
    curves = [
        Curve(variant, [start, *(size for size, _ in own)], [own[0][1], *(chance for _, chance in own)])
        for variant, own in points.items()
    ]
    chances = [chance for curve in curves for chance in curve.y if chance.mean > 0]
    bottom = min((chance.mean for chance in chances), default=1.0) / 4
    top = max((chance.high for chance in chances), default=1.0) * 1.4
    figure = blank_figure(x_title, "Chance of this or more, per run")
    draw_steps(figure, curves, "vh", x_hover + _CHANCE, floor=bottom / 10)
    return figure.update_yaxes(log_axis(bottom, top))
