"""The reliability indices of runs that last a year or more."""

from collections.abc import Iterator

from cosim.files.values import YEAR_S
from cosim.report.blocks import Block, estimate_cell
from cosim.report.section import Section
from cosim.report.tables import Rows, by_variants
from cosim.store.results import Results

# The Reliability Test System's year has 52 weeks. A shorter run would pass off a season as the whole year.
SHORTEST_S = 364 * 86400
_INDICES = {
    "energy_not_served_mwh": "Expected energy not served (EENS), MWh",
    "load_loss_hours": "Time with lost load (LOLE), h",
    "load_loss_events": "Frequency of lost load (LOLF)",
}


class Yearly(Section):
    anchor, title = "per-year", "Per year"

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._means = results.summary().set_index(["variant", "metric"])[["mean", "low", "high"]].dropna()

    def blocks(self) -> Iterator[Block]:
        shown = [v for v in self.variants if v.duration_s >= SHORTEST_S and v.name in self._means.index]
        if not shown:
            return
        rows: Rows = {label: {} for label in _INDICES.values()}
        for variant in shown:
            for metric, label in _INDICES.items():
                per_year = self._means.loc[variant.name].loc[metric] * YEAR_S / variant.duration_s
                rows[label][variant.name] = estimate_cell(*per_year)
        note = f"The mean per run, scaled to a year of 8,760 hours, over its {self.level} confidence interval."
        yield from by_variants("Reliability indices", "Per year", shown, rows, note)
