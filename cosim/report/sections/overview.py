"""The table of variants: means, and paired differences from the baseline. And how the campaign was run."""

from collections.abc import Iterator

from cosim.report.blocks import Block, Text
from cosim.report.section import Section
from cosim.report.tables import by_variants, differences, mean_rows, run_rows
from cosim.report.variants import MOST_POINTS, are_few
from cosim.report.wording import telling_metrics
from cosim.statistics.metrics import OF_FREQUENCY, metrics_of
from cosim.statistics.parts import Part, has_all_events
from cosim.statistics.unseen import remark
from cosim.store.results import Results, unseen_in


class Overview(Section):
    anchor, title = "variants", "Variants"
    needs_few_variants = False

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._summary, self._is_weighted = results.summary(), False
        self._remark = remark(unseen_in(results))

    def see(self, part: Part) -> None:
        # The weights themselves tell, whichever boost or weighted outage they come from.
        self._is_weighted |= bool((part.runs.weight != 1).any())

    def blocks(self) -> Iterator[Block]:
        yield from self._tables() if are_few(self.manifest) else [self._in_short()]
        if self._remark:
            yield Text(self._remark)
        if self._is_weighted:
            yield Text(
                "The runs are weighted, by importance sampling or by the rates of outages. Every mean and chance on "
                "this page is weighted back to the true probabilities; counts of runs are not. Effective runs are "
                "the number of equally weighted runs that the sample is worth (Kish)."
            )
        if stopped_at := self.manifest.get("precise_at"):
            most = self.manifest["scenario"]["runs"]
            yield Text(f"The precision that was asked for was reached after {stopped_at:,} of at most {most:,} runs.")
        if not has_all_events(self.manifest):
            yield Text(
                "Only runs with losses kept their logs (keep_events: losses), so this page leaves out what counts "
                "events in the others: SCADA failures over time, CFPs, alarm load, the advisor, propagation, the "
                "cost of each outage, and control actions."
            )
        if len({variant.duration_s for variant in self.variants}) > 1:
            yield Text("The variants differ in duration, and each one's figures are for a run of its own length.")

    def _tables(self) -> Iterator[Block]:
        summary, scenario = self._summary, self.manifest["scenario"]
        runs = run_rows(summary, self._is_weighted)
        if not (summary.runs > summary.failed).any():
            yield from by_variants("Completed runs", "Variant", self.variants, runs, "")
            return
        # Those of recovery have a section of their own.
        general = {name: own for name, own in metrics_of(self.manifest).items() if not own.of_recovery}
        metrics = {name: own for name, own in telling_metrics(summary, self.manifest).items() if not own.of_recovery}
        note = f"Under each mean is its {self.level} confidence interval."
        if unseen := [own.label for name, own in general.items() if name not in metrics and not own.extreme]:
            note += f" Zero in every completed run: {', '.join(unseen)}."
        if summary["mean"][
            summary.metric.isin(metrics.keys() & OF_FREQUENCY) & (summary.runs > summary.failed)
        ].hasnans:
            note += " A variant that does not follow the frequency has a dash for it."
        note += "".join(f" {name} is {text}." for name, text in scenario["properties"].items())
        yield from by_variants("Mean per run", "Metric", self.variants, runs | mean_rows(summary, metrics), note)
        yield from differences(summary, metrics, self.variants, scenario, self.level)

    def _in_short(self) -> Text:
        points = self._summary.drop_duplicates("variant")
        text = f"The sweep has {len(points):,} points, and {(points.runs - points.failed).sum():,} runs were completed."
        if self._is_weighted:
            text += (
                f" Effective runs per point: {points.effective_runs.min():,.0f} to {points.effective_runs.max():,.0f}."
            )
        return Text(
            f"{text} With more than {MOST_POINTS} points, this page has no tables or curves for each. "
            "summary.csv has every point's means and intervals."
        )
