"""The runs that raised an error, grouped by that error."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from cosim.report.blocks import Block, Cell, Table, Text
from cosim.report.section import Section
from cosim.report.variants import MOST_POINTS
from cosim.statistics.parts import Part
from cosim.store.results import Results

# Errors may quote a value, and so differ in every run.
MOST_GROUPS = 20
_LONGEST_ERROR = 1000


@dataclass
class _Group:
    first: str
    variants: Counter[str] = field(default_factory=Counter)


class Failures(Section):
    anchor, title = "failed-runs", "Failed runs"
    needs_few_variants = False

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self._groups: dict[str | None, _Group] = {}  # under None, the errors that came too late for a group

    def see(self, part: Part) -> None:
        failed = part.failed
        for variant, run, error in zip(failed.variant, failed.run, failed.error.fillna(""), strict=True):
            text = error if len(error) <= _LONGEST_ERROR else f"{error[:_LONGEST_ERROR]}…"
            key = text if text in self._groups or len(self._groups) < MOST_GROUPS else None
            self._groups.setdefault(key, _Group(f"run {run} of {variant}")).variants[variant] += 1

    def blocks(self) -> Iterator[Block]:
        if not self._groups:
            return
        yield Text(
            "These runs raised an error, and are left out of every figure. If they differ from the others, as when "
            "only the worst cascades fail, the figures are biased."
        )
        rows: list[list[str | Cell]] = []
        for error, group in sorted(self._groups.items(), key=lambda item: (item[0] is None, -item[1].variants.total())):
            what = Cell("Other errors") if error is None else Cell(error, code=True)
            shares = ", ".join(f"{name}: {count:,}" for name, count in group.variants.most_common(MOST_POINTS))
            if (more := len(group.variants) - MOST_POINTS) > 0:
                shares += f", and {more:,} more variants"
            rows.append([what, Cell(f"{group.variants.total():,}", shares), group.first])
        note = "The table in the results folder's runs/ has every failed run's error in full."
        yield Table("By error", ["Error", "Runs", "First seen in"], rows, note)
