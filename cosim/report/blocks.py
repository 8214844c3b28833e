"""What a section is made of. Every string here is plain text: the templates escape it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from plotly.graph_objects import Figure

from cosim.report.variants import Variant
from cosim.report.wording import figures


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Cell:
    text: str
    below: str = ""  # in smaller type, such as an interval
    strong: bool = False
    code: bool = False
    link: str = ""  # the address of a file, from the page's folder


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str | Variant]
    rows: Sequence[Sequence[str | Cell | Variant]]  # a variant is shown by its line and its name
    note: str = ""
    numeric: bool = False  # every column but the first is aligned to the right
    number_columns: range = range(0)  # or only these are, in a table with much text


@dataclass(frozen=True)
class Facts:
    title: str
    values: dict[str, str]


@dataclass(frozen=True)
class Chart:
    name: str  # unique in the report
    title: str
    figure: Figure


@dataclass(frozen=True)
class Charts:
    """Figures that stand side by side where there is room, and share a key and a caption."""

    charts: Sequence[Chart]
    key: Sequence[Variant]
    caption: str
    large: bool = False  # each takes the whole width


Block = Text | Table | Facts | Charts


def estimate_cell(mean: float, low: float, high: float, signed: bool = False, decimals: int = 0) -> Cell:
    """An estimate over its interval. A difference stands out where its interval is clear of zero."""
    if math.isinf(high):
        shown, least = figures(mean, low)
        return Cell(shown, f"{least} or more")
    shown, least, most = (text.replace("-", "−") for text in figures(mean, low, high, signed=signed, fewest=decimals))
    return Cell(shown, "" if shown == "–" else f"{least} to {most}", strong=signed and (low > 0 or high < 0))
