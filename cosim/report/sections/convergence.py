"""How the means and their intervals settle as runs are added."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import pandas as pd

from cosim.report.blocks import Block, Chart, Charts
from cosim.report.plots import INTERVAL, Curve, blank_figure, draw_steps, log_axis
from cosim.report.section import Section
from cosim.report.variants import Variant
from cosim.report.wording import chief_losses, heading
from cosim.statistics.metrics import METRICS
from cosim.statistics.summary import mean_of_metric, scale_of
from cosim.store.results import Results, runs_of, unseen_in

FEWEST_RUNS = 10
LOOKS = 40


class Convergence(Section):
    anchor, title = "convergence", "Convergence"

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._results, self._unseen_up_to = results, cache(partial(unseen_in, results))

    def blocks(self) -> Iterator[Block]:
        metrics, runs = chief_losses(self._results.summary()), {}
        for variant in self.variants:
            own = runs_of(self._results, variant.name)
            runs[variant] = own[own.status == "ok"].sort_index()
        if metrics and (shown := [variant for variant, own in runs.items() if len(own) > FEWEST_RUNS]):
            caption = (
                f"The mean over the first so many runs, with its {self.level} confidence band. Four times the runs "
                "about halve the band. A mean that still jumps rests on a few rare runs."
            )
            yield Charts([self._chart(metric, runs, shown) for metric in metrics], shown, caption)

    def _chart(self, metric: str, runs: dict[Variant, pd.DataFrame], shown: list[Variant]) -> Chart:
        # As in the summary, so that each curve ends at the table's figures.
        scale, curves = (
            scale_of(metric, METRICS[metric], pd.concat([own[[metric]] for own in runs.values()]), self.manifest),
            [],
        )
        for variant in shown:
            own, estimates = runs[variant], []
            # The wide bands of the very first runs would flatten all the rest.
            first = max(FEWEST_RUNS, len(own) // 30)
            counts = np.unique(np.geomspace(first, len(own), LOOKS).round().astype(int)).tolist()
            for so_far in (own.iloc[:count] for count in counts):
                unseen = self._unseen_up_to(so_far.index[-1] if len(so_far) < len(own) else None)[variant.name]
                estimates.append(mean_of_metric(so_far, metric, METRICS[metric], self.confidence, scale, unseen))
            curves.append(Curve(variant, counts, estimates))
        figure = blank_figure("Number of runs", f"{heading(metric)} per run")
        draw_steps(figure, curves, "linear", "After %{x:,} runs: %{y:.3~r}" + INTERVAL)
        figure.update_xaxes(log_axis(min(own.x[0] for own in curves), 1.1 * max(own.x[-1] for own in curves)))
        return Chart(f"convergence/{metric}", heading(metric).partition(",")[0], figure)
