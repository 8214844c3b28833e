"""Each variant's costliest runs, and the way to their replays."""

import shlex
from collections.abc import Iterator
from urllib.parse import quote

from cosim.report.blocks import Block, Cell, Table
from cosim.report.replay.choice import replay_path, worst_runs
from cosim.report.section import Section
from cosim.report.variants import Variant
from cosim.report.wording import heading, significant
from cosim.store.results import Results, runs_of

_LOSSES = ["energy_not_served_mwh", "components_lost"]
_SHOWN = [*_LOSSES, "alarms", "operator_errors"]


class WorstRuns(Section):
    anchor, title = "worst-runs", "Worst runs"

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._results = results

    def blocks(self) -> Iterator[Block]:
        rows: list[list[str | Cell | Variant]] = []
        for variant in self.variants:
            runs = runs_of(self._results, variant.name)
            is_weighted = bool((runs.weight != 1).any())
            for run, among in worst_runs(self._results, variant.name).items():
                if (own := runs.loc[run])[_LOSSES].any():
                    number = Cell(str(run), f"weight {own.weight:.3g}" * is_weighted)
                    figures = (significant(own[metric]) for metric in _SHOWN)
                    rows.append([variant, among, number, *figures, self._replay(variant.name, run)])
        if rows:
            note = "By energy not served. A replay shows the true grid beside what the operator saw."
            if any(isinstance(cell := row[-1], Cell) and cell.code for row in rows):
                note += (
                    " DIR is this page's folder; add --allow-code if it names plug-ins that you trust. Once a replay "
                    "is there, cosim report DIR links to it."
                )
            columns = ["Variant", "The worst", "Run", *map(heading, _SHOWN), "Replay"]
            yield Table("The costliest of each variant", columns, rows, note, number_columns=range(2, len(columns) - 1))

    def _replay(self, variant: str, run: int) -> Cell:
        if (path := replay_path(self._results, variant, run)).is_file():
            return Cell("Open the replay", link=quote(path.relative_to(self._results.folder).as_posix()))
        return Cell(f"cosim replay DIR --run {run} --variant {shlex.quote(variant)}", code=True)
