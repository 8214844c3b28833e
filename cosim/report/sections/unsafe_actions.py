"""The control actions that were unsafe, by STPA's types."""

from collections.abc import Iterator

from cosim.report.blocks import Block, Cell, Table, Text, estimate_cell
from cosim.report.section import Section
from cosim.report.wording import sentence
from cosim.statistics.control_actions import ControlActions
from cosim.statistics.parts import Part
from cosim.store.results import Results


class UnsafeActions(Section):
    anchor, title = "control-actions", "Unsafe control actions"
    needs_all_events = True

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._actions = ControlActions(self.manifest)

    def see(self, part: Part) -> None:
        self._actions.see(part)

    def blocks(self) -> Iterator[Block]:
        if (table := self._actions.table()).empty:
            return
        if (unsafe := table.dropna(subset="stpa_type")).empty:
            yield Text("No control action that was due or given was unsafe.")
            return
        yield Text(
            "Each control action that was due or given gets one verdict from the event log; a remedy is due for each "
            "true overload. Those not listed were safe, or were overtaken by events. The energy lost after an action "
            "need not be caused by it, and one loss can follow several verdicts. Under each mean is its "
            f"{self.level} confidence interval. To price each error and fault in lost energy, run cosim explain and "
            "then cosim report on this page's folder."
        )
        columns = ["Action and verdict", "Per run", "Share of that action, %", "Lost after it, MWh per run"]
        for name, own in unsafe.groupby("variant", sort=False):
            rows: list[list[str | Cell]] = [
                [
                    sentence(f"{row.action} {row.verdict}".replace("_", " ")),
                    estimate_cell(row.per_run, row.per_run_low, row.per_run_high),
                    f"{100 * row.share:.3g}",
                    estimate_cell(row.energy_after_mwh, row.energy_after_mwh_low, row.energy_after_mwh_high),
                    row.paths.replace("%); ", "%)\n").replace(" %)", "\N{NO-BREAK SPACE}%)"),
                ]
                for row in own.itertuples()
            ]
            yield Table(f"Variant {name}", [*columns, "Commonest paths"], rows, number_columns=range(1, 4))
        if spotless := [name for name in table.variant.unique() if name not in set(unsafe.variant)]:
            yield Text(f"No action was unsafe in {', '.join(spotless)}.")
