"""Numbers in a table, whose decimal mark may be a point or a comma."""

import math
import re
from collections.abc import Iterable

_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+(?:[{mark}]\d*)?") for mark, other in (".,", ",.")
}
_PLAIN = {mark: re.compile(rf"[+-]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?") for mark in ".,"}
_TYPOGRAPHY = str.maketrans("\xa0\u202f\u2009’−", "   '-")


def readings(text: str) -> dict[str, float]:
    """What a cell is worth under each decimal mark that it allows. 1,234 allows both, with different values."""
    text, found = text.translate(_TYPOGRAPHY), {}
    for mark, other in (".,", ",."):
        if _PLAIN[mark].fullmatch(text) or _GROUPED[mark].fullmatch(text):
            value = float(re.sub(f"[{other} ']", "", text).replace(mark, "."))
            if math.isfinite(value):
                found[mark] = value
    return found


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    shown: set[str] = set()
    for cell in cells:
        # Most cells can add nothing to what is known, and are passed over quickly.
        known = "." if "." in shown and "," not in cell else "," if "," in shown and "." not in cell else ""
        if ("." in cell or "," in cell) and cell.count(known) != 1:
            found = readings(cell.removesuffix("%").strip())
            shown |= found.keys() if len(found) == 1 else set()
    return shown


def plain_numbers(cells: Iterable[object], mark: str) -> list[float]:
    """A quick reading of the cells that hold nothing but digits and this decimal mark. The others are NaN."""
    plain = re.compile(rf"\d{{1,20}}(?:[{mark}]\d*)?" if mark else r"\d{1,20}").fullmatch
    return [float(cell.replace(",", ".")) if type(cell) is str and plain(cell) else math.nan for cell in cells]


def parse_number(text: str, shown: set[str], delimiter: str) -> float:
    """Raises ValueError with the remedy. `shown` is from `marks_shown`, for the whole table."""
    found = readings(text)
    if not found:
        raise ValueError(f"{text or 'an empty cell'} is not a number. Write one, without a unit.")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if len(shown) == 1:
        return found[next(iter(shown))]
    usual = "," if delimiter == ";" else "."
    if not shown and usual in text:
        return found[usual]
    low, high = sorted(found.values())
    raise ValueError(
        f"{text} could be {low:g} or {high:g}. Save the table with decimal points and no separator of thousands."
    )
