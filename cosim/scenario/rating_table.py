"""A user's table of ratings, in the unit that it states."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cosim.files.errors import InputError, suggest
from cosim.files.inputs import InputFile
from cosim.files.table import Table, as_text, header_word, read_table
from cosim.files.unit_clues import find_clues, stated_unit, unheeded, unit_column
from cosim.files.units import is_unit, read_heading, words
from cosim.grid.model import PLACEHOLDER_MVA, Grid
from cosim.grid.names import Names
from cosim.grid.ratings import rating_mva
from cosim.scenario.element_rows import BRANCH_COLUMNS, BRANCH_HEADER, Rows, branch_rows, circuit_notes
from cosim.scenario.keys.grid import Ratings

_MVA = {"va": 1e-6, "kva": 1e-3, "mva": 1.0, "gva": 1e3}
_MW = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}
_KA = {"a": 1e-3, "amp": 1e-3, "ka": 1.0}
_SIZES = _MVA | _MW | _KA
_EXAMPLE = "MVA, kVA, MW, A or kA"
_OTHER_NAMES = ("rating", "mva", "rate_a", "ratea", "cont_rating", "max_i", "imax", "i_max", "ampacity")
_CURRENTS = {"i", "imax", "inom", "ith", "irated", "ampacity", "current", "strom", "nennstrom", "courant", "corriente"}
_SUBJECT = r"rating|limit|ampacit|capacit"
_REMEDY = "State the unit in the heading, in brackets."


@dataclass(frozen=True)
class Rating:
    """What a line of the table gives one branch. A current becomes a power only with the grid at hand."""

    table: Table
    line: int
    value: float
    unit: str
    notes: tuple[str, ...]  # on how the table was read

    def mva(self, grid: Grid, branch: int) -> float:
        if self.unit not in _KA or math.isinf(self.value):
            return self.value * _SIZES[self.unit]
        name, ends = grid.branches.name[branch], [grid.branches.from_bus[branch], grid.branches.to_bus[branch]]
        near, far = grid.buses.kv[ends]
        if not (near > 0 and far > 0):
            fault = f"the voltage of {name} is not known, so a current says nothing"
        elif not math.isclose(near, far, rel_tol=0.01):
            fault = f"{name} joins {near:g} kV and {far:g} kV, so the current could be that of either side"
        else:
            return math.sqrt(3) * float(near) * self.value * _KA[self.unit]
        raise self.table.refusal(
            f"{fault}. Give its rating in MVA; a column `unit` can say so for each row.", self.line
        )


def read_ratings(file: InputFile, column: str | None, names: Names, key: str = "column") -> dict[int, Rating]:
    """By branch. As in MATPOWER, a rating of 0 means no limit. `key` is the one that names the column."""
    rating = column or "rating_mva"
    columns = BRANCH_COLUMNS | {rating: () if column else _OTHER_NAMES}
    table = read_table(file.path, file.content, columns, f"{BRANCH_HEADER}, and {rating}", units={rating: _SIZES})
    if rating not in table.places:
        raise table.refusal(
            f"no column {rating}. {suggest(rating, filter(None, table.headings))} Name it in grid.ratings.{key}."
        )
    notes, ratings = table.comment_notes(), dict[int, Rating]()
    unit_of_row = _units(table, rating, notes)
    for line, circuits in branch_rows(table, names).items():
        with table.checking(line):
            value = (table.number(line, rating) or np.inf) / len(circuits)
            ratings |= dict.fromkeys(circuits, Rating(table, line, value, unit_of_row(line), tuple(notes)))
    table.finish()
    return ratings


def with_emergency_ratings(grid: Grid, continuous: dict[int, Rating], emergency: dict[int, Rating]) -> Grid:
    """Both are columns of one table."""
    percent = grid.branches.emergency_percent.copy()
    for branch, rating in emergency.items():
        mva, continuous_mva = rating.mva(grid, branch), continuous[branch].mva(grid, branch)
        if mva < continuous_mva < PLACEHOLDER_MVA:
            raise rating.table.refusal(
                f"the emergency rating of {grid.branches.name[branch]} is {mva:.5g} MVA, under its continuous one of "
                f"{continuous_mva:.5g}. Correct it, or write 0 for none.",
                rating.line,
            )
        percent[branch] = mva / continuous_mva * 100 if max(mva, continuous_mva) < PLACEHOLDER_MVA else np.nan
    return replace(grid, branches=replace(grid.branches, emergency_percent=percent))


def rating_notes(ratings: dict[int, Rating], grid: Grid, keys: Ratings) -> Iterator[str]:
    """Where the ratings in force in `grid` are not simply the numbers in the table."""
    rows: Rows = {}
    for branch, rating in ratings.items():
        rows.setdefault(rating.line, []).append(branch)
    first = next(iter(ratings.values()))
    table = first.table
    yield from first.notes
    yield from circuit_notes(table, rows, grid.branches, "the rating is that of all together, and they share it")
    if any(rating.unit in _MW for rating in ratings.values()):
        yield table.note("ratings of active power are taken as apparent power: 1 MW as 1 MVA.")
    given, final = {branch: rating.mva(grid, branch) for branch, rating in ratings.items()}, rating_mva(grid)
    scaled = [branch for branch, mva in given.items() if math.isfinite(mva) and keys.scale != 1]
    raised = [branch for branch, mva in given.items() if final[branch] > mva * keys.scale * (1 + 1e-9)]
    for branches, change in (
        (scaled, f"scale: {keys.scale:g} also multiplies the table's ratings"),
        (raised, f"min_margin raises {len(raised)} of the table's ratings"),
    ):
        for branch in branches[:1]:
            example = f"{grid.branches.name[branch]} has {final[branch]:.5g} MVA, not {given[branch]:.5g}"
            yield table.note(f"grid.ratings.{change}. {example}.", ratings[branch].line)


def _units(table: Table, column: str, notes: list[str]) -> Callable[[int], str]:
    """What gives the unit of a line: a column of units, the heading, or else the rest of the table."""
    heading, stated = table.heading(column), _in_heading(table, column)
    named = unit_column(table, table.places[column])
    cells = set() if named is None else set(map(as_text, table.cells(named)))
    # A column `unit` may also name a department or a machine.
    is_of_units = all(_spelt(cell) in _SIZES for cell in cells - {""}) if stated else any(map(is_unit, cells))
    place = named if is_of_units else None
    others = [own for own in range(len(table.headings)) if own != place and own not in table.places.values()]
    clues, default = find_clues(table, _SIZES, _SUBJECT, others), stated
    is_matpowers = header_word(heading) in ("rate_a", "ratea")
    if not (stated or is_matpowers) and (place is None or "" in cells):
        default = stated_unit(table, heading, _SIZES, clues, _REMEDY, notes)
        if not default and _is_current(heading):
            raise table.refusal(f"{heading} may be a current, and the unit is missing. {_REMEDY} Write {_EXAMPLE}.")
        is_plain = header_word(heading) in map(header_word, _OTHER_NAMES) and (named is None or is_of_units)
        if not (default or is_plain):
            notes.append(table.note(f"{heading} states no unit, so it is read as MVA. {_REMEDY}"))
    used = ({_spelt(cell) for cell in cells} if is_of_units else set()) | {default or "mva"}
    used |= {"a", "amp"} if used & {"a", "amp"} else set()
    notes += unheeded(table, clues, used, "their rows say" if is_of_units and cells else default or "mva", _REMEDY)
    return lambda line: _in_row(table, line, place, stated) or default or "mva"


def _spelt(text: str) -> str:
    return " ".join(words(text))


def _is_current(heading: str) -> bool:
    return not _CURRENTS.isdisjoint(words(heading))


def _in_heading(table: Table, column: str) -> str | None:
    heading = table.heading(column)
    name, unit, unknown = read_heading(heading, _SIZES)
    if unit == "a" and not (_is_current(heading) or "/" in heading or "in" in words(heading)):
        # MATPOWER's three ratings are called A, B and C, and are in MVA.
        bare, lettered = heading[-1] in "aA", any(words(other) == [*words(name), "b"] for other in table.headings)
        if bare and (lettered or name == "rate"):
            return None
        if bare or lettered:
            raise table.refusal(f"{heading} could be in amperes, or be rating A. Add (amps) or (MVA) to the heading.")
    return table.unit(column, _SIZES, _EXAMPLE) if unit or unknown else None


def _in_row(table: Table, line: int, place: int | None, stated: str | None) -> str | None:
    if place is None or not (written := table.text(line, place)):
        return None
    if (own := _spelt(written)) not in _SIZES:
        raise InputError(f"{written} is not a unit of a rating. Write {_EXAMPLE}.")
    if stated and (_SIZES[own], own in _KA) != (_SIZES[stated], stated in _KA):
        raise InputError(f"the unit is {written} here, and another in the heading. Take it out of the heading.")
    return own
