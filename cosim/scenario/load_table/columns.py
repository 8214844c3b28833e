"""Which columns of a load table hold the load, and in a long table, which rows."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from cosim.files.errors import InputError, suggest
from cosim.files.table import Table, as_text, header_word
from cosim.files.units import read_heading, words
from cosim.grid.model import Floats
from cosim.scenario.load_table.layout import Layout, is_number, sample
from cosim.scenario.load_table.units import UNITS

WHOLE_GRID = {"factor": ("load_factor", "pu"), "percent": (), "mw": ("load_mw", "demand_mw"), "load": ("demand",)}
_LOAD = re.compile(r"load|demand|consum|verbrauch|last\b|\bcharge\b|carga|carico|\b(nd|tsd|indo|itsdo)\b")
_NO_LOAD = re.compile(r"price|cost|temp|solar|wind|\bpv\b|generation|reactive|qload|residual|\bid\b|index|unnamed")
_FORECAST = re.compile(r"forecast|ahead|\bda\b|predict|prognos|prévision")
_ACTUAL = re.compile(r"\b(actuals?|measured|metered|observed|real|realised|realized|outturn|ist)\b")
_ZONE = re.compile(r"\b(zone|area|region|bus|node|substation|feeder|country)s?(\b|id|name|code)")
_LIKE_A_TOTAL = re.compile(r"total|sum|system|national|gesamt|ercot|pjm|iso\b|nyca|spp", re.IGNORECASE)
_TOTALS = {"total", "sum", "all", "system", "rto", "pjm_rto"}


def load_columns(
    table: Table, layout: Layout, chosen: Sequence[str], areas: Collection[str], notes: list[str]
) -> list[int]:
    """One column for each of `areas`, or else those whose sum is the load."""
    if chosen:
        return list(dict.fromkeys(_named(table, name)[0] for name in chosen))
    known = [table.places[column] for column in WHOLE_GRID if column in table.places]
    if len(known) == 1:
        return known
    if not known and (by_area := area_columns(table, areas)):
        for place in [place for place in layout.numbers if place not in by_area and table.heading(place).isdigit()][:1]:
            notes.append(
                table.note(f"column {table.heading(place)} is left out: the case has no load in such an area.")
            )
        return by_area
    spelt = {place: " ".join(words(table.heading(place))) for place in layout.numbers}
    numbers = [place for place in layout.numbers if spelt[place] or "%" in table.heading(place)]
    left = [] if known else [place for place in numbers if not _NO_LOAD.search(spelt[place])]
    measured = [place for place in left if not _FORECAST.search(spelt[place])]
    if any(_LOAD.search(spelt[place]) or _ACTUAL.search(spelt[place]) for place in measured):
        left = measured
    if (total := _total_column(table, left)) is not None:
        left = [total]
    left = [place for place in left if _LOAD.search(spelt[place])] or left
    if any(_FORECAST.search(own) for own in spelt.values()):
        left = [place for place in left if _ACTUAL.search(spelt[place])] or left
    left = [place for place in left if read_heading(table.heading(place), UNITS).unit] or left
    left = [place for place in left if not _FORECAST.search(spelt[place])] or left
    if len(left) != 1:
        choices = suggest("", [table.heading(place) for place in known or left or numbers])
        each = f" Or give a column for each area: {', '.join(areas)}." if len(areas) > 1 else ""
        raise table.refusal(f"it is not clear which column is the load. Name it in load.column. {choices}{each}")
    if len(numbers) > 1:
        notes.append(table.note(f"{table.heading(left[0])} is taken as the load. For another column: load.column."))
    return left


def area_columns(table: Table, areas: Collection[str]) -> list[int]:
    """In the order of `areas`, if each has one."""
    places = [table.places.get(f"area {area}") for area in areas]
    return [] if None in places else [place for place in places if place is not None]


def choose_rows(table: Table, layout: Layout, names: Sequence[str]) -> tuple[Table, list[str]]:
    """The rows of the zones among `names`, and the other names, which are headings."""
    headings, wanted = [], dict[int, set[str]]()
    for name in names:
        if len(places := _named(table, name)) > 1:
            fitting = " or ".join(table.heading(place) for place in places[:8])
            raise table.refusal(f"load.column: {name} fits several columns. Write {fitting}.")
        if places:
            headings.append(name)
            continue
        labels = {place: set(map(as_text, table.cells(place))) for place in _label_columns(table, layout)}
        holding = [place for place, own in labels.items() if name.casefold() in map(str.casefold, own)]
        if not holding:
            choices = [
                *map(table.heading, layout.numbers),
                *(label for own in labels.values() for label in sorted(own)),
            ]
            raise table.refusal(f"load.column: no column or zone is named {name}. {suggest(name, choices)}")
        wanted.setdefault(min(holding, key=lambda place: (place not in wanted, len(labels[place]))), set()).add(
            name.casefold()
        )
    for place, own in wanted.items():
        cells = zip(table.rows.items(), table.cells(place), strict=True)
        kept = {line: row for (line, row), cell in cells if as_text(cell).casefold() in own}
        table = replace(table, rows=kept, skipped_lines=table.skipped_lines.union(table.rows.keys() - kept.keys()))
    if not table.rows:
        raise table.refusal(f"load.column: no row belongs to all of {', '.join(names)}. Name fewer.")
    return table, headings


def zone_column(table: Table, layout: Layout, loads: Sequence[int], names: Sequence[str]) -> int | None:
    """In a long table, the one that tells the rows of one time apart."""
    chosen, sizes = {name.casefold() for name in names}, {}
    for place in _label_columns(table, layout):
        own = {as_text(cell).casefold() for cell in set(table.cells(place))}
        is_named = bool(layout.stamps) and header_word(table.heading(place)) == "name"
        if place not in loads and len(own) > 1 and (_is_zone(table, place) or is_named or own <= chosen):
            sizes[place] = len(own)
    repeating = [place for place, size in sizes.items() if size <= len(table.rows) / 2]
    return max(repeating, key=lambda place: sizes[place], default=None)


def total_among(names: Sequence[str], values: Floats) -> tuple[int | None, bool]:
    """The column of `values` that seems to be the sum of the others, and whether its name bears that out."""
    for column, name in enumerate(names):
        if header_word(name) in _TOTALS:
            return column, True
    half = values.sum(axis=1) / 2
    for column, name in enumerate(names) if len(names) > 2 and half.any() else ():
        if np.isclose(values[:, column], half, rtol=0.005).mean() > 0.9:
            return column, bool(_LIKE_A_TOTAL.search(name))
    return None, False


def _total_column(table: Table, places: list[int]) -> int | None:
    if len(places) < 3:
        return None
    top = replace(table, rows={line: table.rows[line] for line in list(table.rows)[:24]}, _problems=[])
    try:
        values = np.column_stack([top.numbers(place, 1, blanks=True) for place in places])
    except InputError:
        return None
    total, is_sure = total_among([table.heading(place) for place in places], values)
    return places[total] if total is not None and is_sure else None


def _named(table: Table, name: str) -> list[int]:
    """By the whole heading, or by all before its brackets, or else by its first words."""
    headings, start = [header_word(heading) for heading in table.headings], header_word(name)
    whole = [place for place, own in enumerate(headings) if own == start and (start or table.heading(place) == name)]
    begun = [place for place, own in enumerate(headings) if own.startswith(f"{start}_")]
    bare = [place for place in begun if header_word(re.split(r"[(\[]", table.heading(place))[0]) == start]
    return whole or [place for place in bare or begun if any(map(is_number, sample(table, place)))]


def _label_columns(table: Table, layout: Layout) -> list[int]:
    return [*layout.labels, *(place for place in layout.numbers if _is_zone(table, place, alone=True))]


def _is_zone(table: Table, place: int, alone: bool = False) -> bool:
    spelt = " ".join(words(table.heading(place)))
    if alone:  # a column of numbers under `Zone A` or `Bus 2` holds loads
        return bool(_ZONE.fullmatch(re.sub(" (id|no|number)$", "", spelt)))
    return bool(_ZONE.search(spelt)) and "time" not in spelt
