"""The advisor's parameters, as the event log gives them back."""

from collections.abc import Iterator

from cosim.report.blocks import Block, Cell, Text, estimate_cell
from cosim.report.section import Section
from cosim.report.tables import Rows, by_variants
from cosim.statistics.advice import AdvisorEstimates
from cosim.statistics.parts import Part
from cosim.statistics.sums import with_bounds
from cosim.store.results import Results

_LABELS = {
    "share": "Share of all alarms",
    "machine_fails": "The advisor gives no prompt",
    "human_fails_if_machine_fails": "The operator errs without a prompt",
    "human_fails_if_machine_succeeds": "The operator errs with a prompt",
    "importance": "Importance of the advisor",
}


class Advisor(Section):
    anchor, title = "advisor", "The advisor"
    needs_all_events = True

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._estimates = AdvisorEstimates(self.manifest)

    def see(self, part: Part) -> None:
        self._estimates.see(part)

    def blocks(self) -> Iterator[Block]:
        table = self._estimates.table()
        if not table.share_count.any():
            return
        yield Text(
            "The probabilities of Strigini et al.'s model, estimated from the alarms. The advisor's importance is "
            "how much more often the operator errs without its prompt than with it."
        )
        note = f"Under each is its {self.level} confidence interval. A dash marks a case that no alarm met."
        for alarm_class, own in table.groupby("alarm_class", sort=False):
            own = own.set_index("variant")
            rows: Rows = {"Alarms": {name: Cell(f"{count:,}") for name, count in own.machine_fails_count.items()}}
            for quantity, label in _LABELS.items():
                rows[label] = {name: estimate_cell(*row) for name, *row in own[with_bounds(quantity)].itertuples()}
            shown = [variant for variant in self.variants if variant.name in own.index]
            yield from by_variants(f"Alarms of class {alarm_class}", "Probability", shown, rows, note)
