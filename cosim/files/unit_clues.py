"""What a table says of a column's unit outside that column's heading: in a title, a comment, or another column."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from cosim.files.table import Table, as_text
from cosim.files.units import is_unit, multiple_in, units_among, words

_UNIT_WORDS = {"unit", "units", "uom", "einheit", "unité", "unidad", "unità", "eenheid"}
_OF_ANY_COLUMN = {"of", "measure", "measurement", "value", "values"}
_FILLERS = {"in", "data", "date", "time", "quarter", "half", "step", "interval", "period"}
_ANY_VALUES = rf"value|wert|figure|\b({'|'.join(sorted(_UNIT_WORDS))})\b"
_SOMETHING_ELSE = re.compile(r"price|cost|wind|solar|generat|install|peak|annual|base|growth|loss|scal|reactive")
# `500 kW feeder`, `Peak (kW): 500` and `EUR/MWh` state no unit of a column.
_AMOUNT = re.compile(
    r"(?i)(\d\s*|(eur|usd|gbp|[€$£])\s*/\s*)([kmgt]?(wh?|va|a)\b|amp|%|p\.?u\b)"
    r"|(wh?|va|%)[)\]]?\s*[:=,]\s*(?!(19|20)\d\d\b)\d[\d., ]*$"
)
_MARKED = re.compile(
    r"(?i)(?:\bin\s|\b(?:units?|uom|einheit)\s*[:=,]|[(\[]|\s/)\s*(p\.u|[^\W\d_]+|%)(?!\w|\s+(?!(?:at|for|of|per)\b)\w)"
)
_UNMISTAKABLE = re.compile(r"[kmg](wh?|va)")  # A, W and VA are also names of zones
_MOST_TEXTS = 50  # of one column


@dataclass(frozen=True)
class Clue:
    line: int
    text: str
    stated: str | None  # what it gives as the unit of the values, if it is plain about that
    named: frozenset[str]  # all units and multiples that occur in it


def unit_column(table: Table, place: int) -> int | None:
    """The column whose heading says that it has the unit of the one at `place`, such as `UOM` or `rating_unit`."""
    allowed = _UNIT_WORDS | _OF_ANY_COLUMN | set(words(table.heading(place)))
    spelt = {other: set(words(heading)) for other, heading in enumerate(table.headings) if other != place}
    fitting = [other for other, own in spelt.items() if own & _UNIT_WORDS and own <= allowed]
    return max(fitting, key=lambda other: len(spelt[other]), default=None)


def find_clues(
    table: Table, units: Collection[str], subject: str, columns: Iterable[int], headings: Iterable[int] = ()
) -> list[Clue]:
    """In the table's remarks, the cells of `columns`, and the headings of columns that have no unit of their own.

    `subject` is a pattern for the words by which a title would speak of the values.
    """
    texts = [*table.remarks.items(), *((table.header_line, table.heading(place)) for place in headings)]
    clues = [_clue(line, text, units, subject) for line, text in texts]
    for place in columns:
        clues += _in_column(table, place, units, subject)
    return [clue for clue in clues if clue.named]


def stated_unit(
    table: Table, heading: str, units: Collection[str], clues: list[Clue], remedy: str, notes: list[str]
) -> str | None:
    """For a column whose own heading states none."""
    stating = list({clue.stated: clue for clue in reversed(clues) if clue.stated}.values())
    if len(stating) > 1:
        said = " and ".join(f"`{clue.text[:60]}`" for clue in stating[:2])
        raise table.refusal(f"{said} give different units, and {heading} has none. {remedy}", stating[0].line)
    for clue in stating:
        if clue.stated not in units:
            fault = f"`{clue.text[:60]}` gives a unit in which {heading} cannot be read"
            raise table.refusal(f"{fault}. Convert the values, or mend this line. {remedy}", clue.line)
        notes.append(table.note(f"`{clue.text[:60]}` is taken to give the unit. {remedy}", clue.line))
    return stating[0].stated if stating else None


def unheeded(table: Table, clues: list[Clue], used: Collection[str], read_as: str, remedy: str) -> Iterator[str]:
    """A note on the first clue that names anything but the units in use."""
    for clue in [clue for clue in clues if not clue.named <= set(used)][:1]:
        said = f"`{clue.text[:60]}` may bear on the unit, but the values are read as {read_as}"
        yield table.note(f"{said}. {remedy}", clue.line)


def _clue(line: int, text: str, units: Collection[str], subject: str) -> Clue:
    text = text[:300]
    marked = {" ".join(words(own)) for own in _MARKED.findall(text)}
    marked = {own for own in marked if own in {*units, "a"} or units_among(own) or own.endswith("var")}
    named, multiple = units_among(text) | marked, multiple_in(text)
    unit, spelt = min(named, default=""), words(text)
    before = " ".join(spelt[: spelt.index(unit)] if unit in spelt else spelt)
    is_alone = is_unit(" ".join(word for word in spelt if word not in _FILLERS and not word.isdigit()))
    is_of_values = is_alone or (re.search(f"{subject}|{_ANY_VALUES}", before) and not _SOMETHING_ELSE.search(before))
    is_plain = len(named) == 1 and (marked or _UNMISTAKABLE.fullmatch(unit)) and not _AMOUNT.search(text)
    if not (is_of_values and is_plain):
        return Clue(line, text, None, frozenset(named | {multiple} if multiple else named))
    rate = re.search(rf"\b{unit} per (h|d|week|month|y)\b", " ".join(spelt))
    stated = multiple or (rate[0] if rate else unit)
    return Clue(line, text, stated, frozenset([stated]))


def _in_column(table: Table, place: int, units: Collection[str], subject: str) -> list[Clue]:
    own = set(words(table.heading(place)))
    if own & _UNIT_WORDS and (owner := own - _UNIT_WORDS - _OF_ANY_COLUMN):
        # `solar_unit` beside `solar` is that column's.
        others = (set(words(heading)) for other, heading in enumerate(table.headings) if other != place)
        if any(owner <= other for other in others):
            return []
    lines = dict(zip(reversed(table.cells(place)), reversed(table.rows), strict=True))
    texts = {as_text(cell): line for cell, line in islice(lines.items(), _MOST_TEXTS) if as_text(cell)}
    clues = [_clue(line, text, units, subject) for text, line in texts.items()]
    # A unit in some of its cells only is part of a comment on those rows.
    return clues if all(clue.named for clue in clues) else []
