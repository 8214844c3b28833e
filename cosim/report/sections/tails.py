"""Quantiles of the losses, and the expected shortfall beyond them."""

from collections.abc import Iterator

from cosim.report.blocks import Block, estimate_cell
from cosim.report.section import Section
from cosim.report.tables import Rows, by_variants
from cosim.report.wording import chief_losses, heading
from cosim.statistics.sums import with_bounds
from cosim.store.results import Results


class Tails(Section):
    anchor, title = "tails", "Quantiles and expected shortfall"

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._tables = {metric: results.tails(metric) for metric in chief_losses(results.summary())}

    def blocks(self) -> Iterator[Block]:
        note = (
            "The expected shortfall is the mean over that worst share of the runs. Under each figure is its "
            f"{self.level} confidence interval, which has no upper end where the runs are too few to give one."
        )
        for number, (metric, table) in enumerate(self._tables.items(), 1):
            rows: Rows = {}
            for level, own in table.set_index("variant").groupby("level"):
                for column, label in (
                    ("quantile", f"{100 * level:g}\N{NO-BREAK SPACE}% quantile"),
                    ("expected_shortfall", f"Shortfall in the worst {100 - 100 * level:g}\N{NO-BREAK SPACE}%"),
                ):
                    rows[label] = {name: estimate_cell(*row) for name, *row in own[with_bounds(column)].itertuples()}
            is_last = number == len(self._tables)
            yield from by_variants(heading(metric), "In one run", self.variants, rows, note * is_last)
