"""The branches that trip most, and those whose outages cost most."""

from collections.abc import Iterator

import pandas as pd

from cosim.files.errors import InputError
from cosim.report.blocks import Block, Chart, Charts, Text
from cosim.report.branch_map import MOST_NAMED_BUSES, branch_map
from cosim.report.diagram import Diagram, stored_diagram
from cosim.report.section import Section
from cosim.report.tables import by_variants, estimate_rows, highest
from cosim.report.wording import significant
from cosim.statistics.cascades import CriticalBranches
from cosim.statistics.intervals import Estimate
from cosim.statistics.parts import Part, has_all_events
from cosim.store.results import Results

MOST_BRANCHES = 8
MOST_MAPS = 6
_TABLES = (
    ("trips", "Trips per run", "How often protection trips the branch, initiating outages aside."),
    (
        "energy_per_outage_mwh",
        "Energy not served per initiating outage, MWh",
        "The energy that the event log traces to an outage of the branch. Outages of one instant each count all of "
        "it; of outages that overlap, the latest takes it, even where the demand was the cause. A dash marks a branch "
        "that never failed in that variant.",
    ),
)


class Branches(Section):
    anchor, title = "critical-branches", "Critical branches"

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._branches, self._folder = CriticalBranches(self.manifest), results.folder

    def see(self, part: Part) -> None:
        self._branches.see(part)

    def blocks(self) -> Iterator[Block]:
        table = self._branches.table()
        yield from self._maps(table[table.trips > 0])
        has_all = has_all_events(self.manifest)
        # A run with a trip always keeps its log. One with a harmless outage may not.
        for column, title, meaning in _TABLES if has_all else _TABLES[:1]:
            if ranked := highest(table.branch, table[column]):
                note = f"{meaning} Under each mean is its {self.level} confidence interval."
                if len(ranked) > MOST_BRANCHES:
                    note += f" These are the highest {MOST_BRANCHES} of {len(ranked):,} in any variant."
                    note += " Results.critical_branches() has all." * has_all
                rows = estimate_rows(table, "branch", column, ranked[:MOST_BRANCHES])
                yield from by_variants(title, "Branch", self.variants, rows, note)

    def _maps(self, tripped: pd.DataFrame) -> Iterator[Block]:
        variants = [variant for variant in self.variants if variant.name in set(tripped.variant)]
        charts, diagrams = [], dict[str, Diagram]()
        for variant in variants[:MOST_MAPS]:
            if (case := self.manifest["scenario"]["variants"][variant.name]["grid"]["case"]) not in diagrams:
                try:
                    diagrams[case] = stored_diagram(self.manifest, self._folder, variant.name)
                except InputError:
                    yield Text("There is no diagram, since the grid's file in inputs/ is missing or cannot be read.")
                    return
            own = tripped[tripped.variant == variant.name]
            trips = {row.branch: Estimate(row.trips, row.trips_low, row.trips_high) for row in own.itertuples()}
            if trips.keys() <= set(diagrams[case].branches):
                figure = branch_map(diagrams[case], variant, trips, tripped.trips.max())
                title = f"{variant.name}: up to {significant(own.trips.max(), 3)} trips per run"
                charts.append(Chart(f"critical_branches/{variant.name}", title, figure))
        if charts:
            caption = (
                "The wider a branch, the more often protection trips it. Widths follow the square root, on one "
                "scale for all variants. A thin grey branch never tripped."
            )
            if any(diagram.is_laid_out for diagram in diagrams.values()):
                caption += " The case has no coordinates, so the places of the buses are not geographic."
            if len(variants) > MOST_MAPS:
                caption += f" These are the first {MOST_MAPS} of {len(variants)} variants with trips."
            is_large = any(len(diagram.buses) > MOST_NAMED_BUSES for diagram in diagrams.values())
            yield Charts(charts, [], caption, is_large)
