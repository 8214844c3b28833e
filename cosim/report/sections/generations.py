"""How cascades propagate from one generation to the next."""

from collections.abc import Iterator

from cosim.report.blocks import Block, Text
from cosim.report.section import Section
from cosim.report.tables import by_variants, estimate_rows
from cosim.statistics.cascades import Propagation
from cosim.statistics.parts import Part
from cosim.store.results import Results

MOST_GENERATIONS = 8


class Generations(Section):
    anchor, title = "propagation", "Propagation"
    needs_all_events = True

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._propagation = Propagation(self.manifest)

    def see(self, part: Part) -> None:
        self._propagation.see(part)

    def blocks(self) -> Iterator[Block]:
        table = self._propagation.table()
        if not (table.generation > 0).any():
            return
        reached = sorted(set(table.generation))
        text = (
            "Generation 0 is the initiating branch outages. A trip is one generation later than the nearest trip or "
            "outage among its causes. Where propagation is below 1, cascades tend to die out."
        )
        if len(reached) > MOST_GENERATIONS:
            text += f" The longest cascade reached generation {reached[-1]}. Results.propagation() has all."
        yield Text(text)
        rows = estimate_rows(table, "generation", "propagation", reached[:MOST_GENERATIONS])
        note = (
            f"Under each is its {self.level} confidence interval. A dash marks a generation that no run reached. "
            "Late generations rest on few runs."
        )
        yield from by_variants("Trips that follow from each branch", "Generation", self.variants, rows, note)
