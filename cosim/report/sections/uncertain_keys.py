"""How far each uncertain key moves the losses."""

from collections.abc import Iterator
from typing import Any

from cosim.report.blocks import Block, Cell, Table, Text, estimate_cell
from cosim.report.section import Section
from cosim.report.variants import Variant
from cosim.report.wording import MEANING_OF_SPREADS, chief_losses, heading
from cosim.statistics.sums import with_bounds
from cosim.store.results import Results


class UncertainKeys(Section):
    anchor, title = "uncertain", "Uncertain keys"

    @classmethod
    def suits(cls, manifest: dict[str, Any]) -> bool:
        return bool(manifest["scenario"]["uncertain"]) and super().suits(manifest)

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._tables = {metric: results.uncertainty(metric) for metric in chief_losses(results.summary())}

    def blocks(self) -> Iterator[Block]:
        if not self._tables:
            return
        yield Text(MEANING_OF_SPREADS)
        variants = {variant.name: variant for variant in self.variants}
        note = f"Under each mean is its {self.level} confidence interval. A key without a clear effect has dashes."
        for metric, table in self._tables.items():
            rows: list[list[str | Cell | Variant]] = []
            for _, row in table.iterrows():
                ends = ((estimate_cell(*row[with_bounds(end)]), Cell(row[f"{end}_at"])) for end in ("least", "most"))
                cells = [cell for end in ends for cell in end] if row.is_clear else [Cell("–")] * 4
                rows.append([variants[row.variant], row.key, *cells])
            columns = ["Variant", "Key", "Least mean", "At about", "Greatest mean", "At about"]
            yield Table(heading(metric), columns, rows, note, number_columns=range(2, 6))
