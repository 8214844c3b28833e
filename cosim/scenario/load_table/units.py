"""The unit of a load table's values."""

import re

from cosim.files.table import Table, as_text, header_word, is_blank, is_percentage
from cosim.files.unit_clues import Clue, find_clues, stated_unit, unheeded, unit_column
from cosim.files.units import is_unit, read_heading, words
from cosim.scenario.load_table.layout import Layout

MW = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}
MWH = {f"{unit}h": size for unit, size in MW.items()}  # in each row's time
WHOLE = {"factor": 1.0, "percent": 100.0}  # what stands for the case's load
UNITS = {
    **{unit: unit for unit in MW | MWH | WHOLE},
    **{f"{unit}h per h": unit for unit in MW},
    **{f"{unit} per {span}": unit for unit in MWH for span in ("step", "interval", "period")},
    "pu": "factor",
}
_NAMES_NOT_UNITS = ("factor", "load_factor", "pu", "percent", "mw", "load_mw", "demand_mw")  # load.unit overrules them
_EXAMPLE = "MW, kW, GW, MWh, kWh, % or pu; or say it in load.unit"
_SUBJECT = r"load|demand|consum|verbrauch|last\b|energ|power|leistung"
_REMEDY = "For another unit, write load.unit."


def load_units(table: Table, layout: Layout, places: list[int], written: str | None, notes: list[str]) -> list[str]:
    """From the heading, a column of units, the cells' own signs, `load.unit`, or else the rest of the table."""
    # Where each row is a day, the corner above the dates is the place for a unit.
    headings = [*layout.times, *layout.labels] if layout.across else layout.times
    clues, said = find_clues(table, UNITS, _SUBJECT, layout.labels, headings), list[str]()
    units = [_load_unit(table, place, written, clues, said) for place in places]
    used = {spelling for spelling, unit in UNITS.items() if unit in units}
    said += unheeded(table, clues, used, units[0], _REMEDY)
    notes += list(dict.fromkeys(said))[:3]
    return units


def _load_unit(table: Table, place: int, written: str | None, clues: list[Clue], notes: list[str]) -> str:
    heading = table.heading(place)
    _, stated, unknown = read_heading(heading, UNITS)
    if unknown and not written:
        table.unit(place, UNITS, _EXAMPLE)
    if not (stated or written) and re.search(r"(\bin[ _]|/) *A$", heading):
        raise table.refusal(f"{heading} is a current, and a load is a power. Give it in {_EXAMPLE}.")
    stated = UNITS[stated] if stated else _from_column(table, place) or _from_cells(table, place, written)
    if not (stated or written) and (elsewhere := stated_unit(table, heading, UNITS, clues, _REMEDY, notes)):
        return UNITS[elsewhere]
    if written and stated and written != stated:
        if header_word(heading) not in _NAMES_NOT_UNITS:
            raise table.refusal(f"the table gives {heading} in {stated}, but load.unit is {written}. Remove load.unit.")
        notes.append(table.note(f"the column {heading} is read as {written}, because load.unit says so."))
    is_plain = re.fullmatch(r"load|demand|(area|he?|hour)?[\d_]*", header_word(heading))
    if not (written or stated) and (not is_plain or unit_column(table, place) is not None):
        notes.append(table.note(f"{heading} states no unit, so it is read as MW. If that is wrong: load.unit."))
    return written or stated or "mw"


def _from_column(table: Table, load: int) -> str | None:
    place = unit_column(table, load)
    cells = [] if place is None else list(map(as_text, table.cells(place)))
    if not any(map(is_unit, set(cells))):  # such as the units of a company
        return None
    found = {text: UNITS.get(" ".join(words(text))) for text in dict.fromkeys(cells) if text}
    first = next(iter(found.values()), None)
    for text, unit in found.items():
        if unit is None or unit != first:
            line = list(table.rows)[cells.index(text)]
            fault = "is not a unit of load" if unit is None else "is not the unit of the rows above"
            raise table.refusal(f"{text} {fault}. Give all rows in one of MW, kW, GW, MWh or kWh.", line)
    return first


def _from_cells(table: Table, place: int, written: str | None) -> str | None:
    cells = table.cells(place)
    if written or not any(map(is_percentage, cells)):
        return None
    for line, cell in zip(table.rows, cells, strict=True):
        if not (is_percentage(cell) or is_blank(cell)):
            raise table.refusal("this cell is no percentage, and others are. Say what it is in load.unit.", line)
    return "percent"
