"""Service availability at the substations where it is worst."""

from collections.abc import Iterator

from cosim.report.blocks import Block, Text
from cosim.report.section import Section
from cosim.report.tables import by_variants, estimate_rows, highest
from cosim.statistics.parts import Part
from cosim.statistics.service import Availability
from cosim.store.results import Results

MOST_SUBSTATIONS = 10


class Substations(Section):
    anchor, title = "availability", "Service availability"

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._availability = Availability(self.manifest, self.unseen)

    def see(self, part: Part) -> None:
        self._availability.see(part)

    def blocks(self) -> Iterator[Block]:
        table = self._availability.table()
        if not (interrupted := highest(table.substation, 100 - table.availability_percent)):
            return
        text = f"Substations interrupted in any run: {len(interrupted):,} of {table.substation.nunique():,} with load."
        if len(interrupted) > MOST_SUBSTATIONS:
            text += f" Each table has the {MOST_SUBSTATIONS} worst in any variant. Results.availability() has all."
        yield Text(text)
        interval = f"Under each mean is its {self.level} confidence interval."
        for column, title, note in (
            ("availability_percent", "Availability, %", "The share of the time in which all its load is served. "),
            ("energy_not_served_mwh", "Energy not served per run, MWh", ""),
        ):
            worst = interrupted if column == "availability_percent" else highest(table.substation, table[column])
            rows = estimate_rows(table, "substation", column, worst[:MOST_SUBSTATIONS])
            yield from by_variants(title, "Substation", self.variants, rows, note + interval)
