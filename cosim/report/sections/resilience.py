"""The curve of served load, and the metrics that are read off it."""

from collections.abc import Iterator

from plotly.graph_objects import Figure

from cosim.report.blocks import Block, Chart, Charts
from cosim.report.plots import Curve, blank_figure, draw_steps, log_axis
from cosim.report.section import Section, weights_of
from cosim.report.served import ServedShare
from cosim.report.tables import by_variants, differences, mean_rows
from cosim.report.timeline import MOST_STEPS, Timeline
from cosim.report.variants import Variant
from cosim.report.wording import telling_metrics
from cosim.statistics.parts import Part, by_variant
from cosim.statistics.served_load import LOAD_KINDS, stretches
from cosim.store.results import Results


class Resilience(Section):
    anchor, title = "resilience", "Served load and recovery"

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._summary, self._grids = results.summary(), by_variant(self.manifest["grids"])
        self._timeline = Timeline([variant.duration_s for variant in self.variants])
        self._served = {v.name: ServedShare(self._timeline.times_s(v.duration_s)) for v in self.variants}

    def see(self, part: Part) -> None:
        for name in part.counts:
            self._served[name].count(weights_of(part, name))
        for name, weight, events in part.logs(LOAD_KINDS):
            served = self._served[name]
            if curve := stretches(events, float(served.edges_s[-1]), self._grids[name]["load_mw"]):
                served.add(curve, weight)

    def blocks(self) -> Iterator[Block]:
        if any(served.losing for served in self._served.values()):
            shown = [variant for variant in self.variants if self._served[variant.name].runs]
            caption = (
                f"The mean share of the demand that is served, with its {self.level} confidence band. A run is cut "
                f"into at most {MOST_STEPS} steps and averaged over each. The band is for the mean: single runs fall "
                "further, and at different times."
            )
            yield Charts([Chart("served_load", "Served load over time", self._figure(shown))], shown, caption)
        summary = self._summary
        if metrics := {name: own for name, own in telling_metrics(summary, self.manifest).items() if own.of_recovery}:
            note = (
                f"Under each mean is its {self.level} confidence interval. A run that loses no load counts with "
                "100\N{NO-BREAK SPACE}% served and times of zero."
            )
            if "load_lost_at_end_mw" in metrics:
                note += " Some runs ended before their recovery did, so their times and areas are cut short."
            yield from by_variants("Mean per run", "Metric", self.variants, mean_rows(summary, metrics), note)
            yield from differences(summary, metrics, self.variants, self.manifest["scenario"], self.level)

    def _figure(self, variants: list[Variant]) -> Figure:
        timeline, curves = self._timeline, []
        deepest_percent = max(served.deepest_percent for served in self._served.values())
        for variant in variants:
            served = self._served[variant.name]
            steps = served.estimates(
                self.confidence,
                served.deepest_percent or deepest_percent or 100,
                self.unseen[variant.name].sizes["min_served_percent"],
            )
            curves.append(Curve(variant, (served.edges_s / timeline.unit_s).tolist(), [steps[0], *steps]))
        figure = blank_figure(f"Time since the start, {timeline.unit}", "Load served, % of the demand")
        hover = f"Up to %{{x:,.4~r}} {timeline.unit}: %{{y:.6~r}}<br>%{{customdata[0]:.6~r}} to %{{customdata[1]:.6~r}}"
        draw_steps(figure, curves, "vh", hover)
        start, end = curves[0].x[1], max(curve.x[-1] for curve in curves)
        return figure.update_xaxes(log_axis(start, 1.3 * end) if timeline.logarithmic else {"range": [0, 1.02 * end]})
