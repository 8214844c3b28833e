"""Tables of durations and uncertain keys, from which a delay is drawn."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from pydantic import BaseModel

from cosim.files.errors import suggest
from cosim.files.inputs import InputFile, Inputs
from cosim.files.table import as_text, header_word, read_table
from cosim.files.tree import Branch, Document, Items, fold
from cosim.files.units import read_heading
from cosim.files.values import LONGEST_S
from cosim.files.workbook import Sheet
from cosim.scenario.keys.delay import Delay
from cosim.scenario.keys.designs import Spread

_SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_SUMMARY = re.compile(r"(grand_|sub_?)?totals?|sum|summe|gesamt|mean|average|avg|median|m(in|ax)imum|sd|std(_?dev)?")
Path = tuple[str | int, ...]


def read_samples(keys: BaseModel, inputs: Inputs, document: Document, path: Path = ()) -> None:
    """Gives each delay among some keys the durations of its table."""
    for delay, where in _delays(keys, path):
        if delay.table:
            file = inputs.file(delay.table, document.place(*where, "table"))
            vars(delay)["sorted_samples"] = _durations_s(file, delay.column)


def link_spreads(keys: BaseModel, uncertain: Mapping[str, Spread]) -> None:
    """Tells each fixed delay among one run's keys what else it could have been."""
    spreads = {tuple(map(fold, key.split("."))): spread for key, spread in uncertain.items()}
    for delay, where in _delays(keys, ()):
        path = tuple(fold(str(step)) for step in where)
        if delay.value is not None and (spread := spreads.get(path) or spreads.get((*path, "value"))):
            vars(delay)["drawn_from"] = spread


def without_replaced(document: Document, keys: BaseModel) -> Document:
    """A folder spells out each delay of `keys`. Where a run's draw has put another kind into one, that alone holds."""
    for delay, where in _delays(keys, ()):
        node: object = document.root
        for step in where:
            if isinstance(node, Items) and isinstance(step, int) and step < len(node):
                node = node[step]
            else:
                node = node.get(str(step)) if isinstance(node, Branch) else None
        spelt = delay.model_dump(exclude_none=True)
        is_mixed = isinstance(node, Branch) and node.keys() > spelt.keys()
        for key in spelt if is_mixed and delay.distribution in ("fixed", "lognormal") else ():
            document = document.changed([*map(str, where), key], None, document.place(*where))
    return document


def _delays(node: object, path: Path) -> Iterator[tuple[Delay, Path]]:
    if isinstance(node, Delay):
        yield node, path
    elif isinstance(node, BaseModel | dict | tuple | list):
        # Not dict(node), which takes a sweep for a mapping since it has `keys`.
        pairs = node if isinstance(node, BaseModel) else node.items() if isinstance(node, dict) else enumerate(node)
        for key, inner in pairs:
            yield from _delays(inner, (*path, key))


@lru_cache(maxsize=16)
def _durations_s(file: InputFile, column: str | None) -> tuple[float, ...]:
    def fits(heading: str) -> bool:
        return header_word(heading) == header_word(column) if column else bool(read_heading(heading, _SECONDS).unit)

    def header(rows: Sheet) -> int | None:
        # A title may end in a unit too, so the widest such row is the header.
        lines = [line for line, row in rows.items() if any(fits(as_text(cell)) for cell in row)]
        return max(lines, key=lambda line: sum(bool(as_text(cell)) for cell in rows[line]), default=None)

    expected = column or "the durations with their unit, such as time_s, or Response time (min)"
    table = read_table(file.path, file.content, {}, expected, find_header=header)
    if len(places := [place for place, heading in enumerate(table.headings) if fits(heading)]) > 1:
        headings = [table.headings[place] for place in places]
        raise table.refusal(f"several columns hold times. Name one under column. {suggest('', headings)}")
    size = _SECONDS[table.unit(places[0], _SECONDS, "s, min or h")]
    for line, row in table.rows.items():
        for label in (as_text(cell) for cell in row if _SUMMARY.fullmatch(header_word(cell))):
            raise table.refusal(f"this row, {label}, sums up the others and is no sample. Remove it.", line)
    seconds = (table.numbers(places[0]) * size).tolist()
    for line in (line for line, own in zip(table.rows, seconds, strict=True) if own > LONGEST_S):
        raise table.refusal(f"{table.heading(places[0])}: this is more than a thousand years. Correct it.", line)
    # Such a time is only a lower bound. To take it as it is, or to leave it out, would make the delay too short.
    for place in (place for place, heading in enumerate(table.headings) if header_word(heading) == "finished"):
        for line in (line for line in table.rows if fold(table.text(line, place)) in ("false", "no", "0")):
            raise table.refusal("this task was not finished, so its time is no sample. Fit a distribution.", line)
    return tuple(sorted(seconds))
