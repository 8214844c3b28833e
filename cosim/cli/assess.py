"""`cosim assess`: prints one stand-alone analysis."""

from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cosim.analyses import layout
from cosim.analyses.assess import analyse, describe
from cosim.cli.outcome import print_json, warn

_NARROWEST_TEXT = 16


def assess_command(source: str, changes: list[str], page: Path | None, as_json: bool) -> int:
    result = analyse(source, changes)
    warn(result.get("notes", ()))
    if page:
        from cosim.report.analysis_page import write_analysis_page

        write_analysis_page(result["name"] or Path(source).stem, result["description"], describe(result), page)
    if as_json:
        print_json(result)
        return 0
    print_blocks(describe(result), result["name"])
    if page:
        print(f"\nPage: {page}")
    return 0


def print_blocks(blocks: list[layout.Block], title: str | None = None) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if title:
        console.print(title, style="bold", end="\n\n")
    width = console.width
    for place, block in enumerate(blocks):
        console.print("\n" * bool(place) + block.title, style="bold")
        if isinstance(block, layout.Facts):
            console.print(_facts(block))
        else:
            # A line that runs past a narrow terminal is better than a number that is cut short.
            console.width = max(width, _least_width(block))
            console.print(_table(block))
            console.width = width


def _facts(block: layout.Facts) -> Table:
    table = Table.grid(padding=(0, 2))
    for _ in range(2):
        table.add_column(overflow="fold")
    for row in block.values.items():
        table.add_row(*map(Text, row))
    return table


def _table(block: layout.Table) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in block.words:
        table.add_column(Text(heading), overflow="fold")
    for heading in block.numbers:
        table.add_column(Text(heading), justify="right", no_wrap=True)
    for row in block.rows:
        table.add_row(*map(Text, row))
    return table


def _least_width(block: layout.Table) -> int:
    columns = zip(block.words + block.numbers, *block.rows, strict=True)
    widths = [max(Text(cell).cell_len for cell in column) for column in columns]
    words, numbers = widths[: len(block.words)], widths[len(block.words) :]
    return sum(min(width, _NARROWEST_TEXT) for width in words) + sum(numbers) + 3 * len(widths)
