"""A column of dates, of times of day, or of both, in any ordinary spelling."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cosim.files.dates import date_parts, read_dates

DAY_S = 86400
_EXCEL_DAY_0 = datetime(1899, 12, 30)

# German exports write the two hours of the autumn night as 2A and 2B.
_CLOCK = re.compile(r"(?<!\d)(?:\d{1,3}[ab]?[:h]\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[ap]\.?m\b\.?)?|\d\d?\s*[ap]\.?m\b\.?)")
_DATE = r"(\d{1,4}[-./]\w{1,3}[-./]\d{1,4}|(?:19|20)\d{6})"
_WITHOUT_COLON = re.compile(_DATE + r"(?:[t _]+|(?<=\d{8}))(\d\d?)(?:\.?(\d\d))?(?:\.?(\d\d))?((?:z|[+-].+| \D+)?)")
# Points stand for colons only beside AM, PM or a date, since 14.03 may be a date or a number.
_DOTTED = re.compile(
    r"(?<![\d.])(\d\d?)\.(\d\d)(?:\.(\d\d(?:\.\d+)?))?(?=\s*(?:[ap]\.?m|uhr)\b)|(?<=[a-z,] \d{4} )(\d\d?)\.(\d\d)$"
)
_HOURS = re.compile(r"(\d\d?)\s*[-–]\s*(\d\d?)")
_ELAPSED = re.compile(r"(\d{1,5}) days?,?")
_UNTIL = re.compile(r"\s(?:-|–|to|bis)\s|\s?[–/]|-(?=\d\d?:\d\d:|\d\d?:\d\d ?[ap]m|\d:|\d+[-./])")
_ZONE = re.compile(
    r"\(?(z|utc|gmt|[a-z]{1,4}t|me?s?z|uhr|h|\*)?\s*(?:([+-])(\d\d?):?(\d\d)?)?\)?\s*(?:\[.+\]|\(.+\)|[a-z]{2,3}t)?"
)

_Cell = tuple[str, str, str, str]  # the texts of its date, its time, its zone, and the time at which its interval ends


@dataclass(frozen=True)
class Times:
    """By row, and NaN for what a cell does not say. Times of day are as the clock on the wall shows them."""

    day: NDArray[np.float64]  # as by date.toordinal
    clock_s: NDArray[np.float64]
    end_s: NDArray[np.float64]  # the time of day at which an interval ends
    offset_s: NDArray[np.float64]  # ahead of UTC
    order: str | None  # of day and month, where only the run of the dates has told it

    @property
    def readable(self) -> NDArray[np.bool_]:
        return ~(np.isnan(self.day) & np.isnan(self.clock_s))


def read_times(cells: Sequence[object], serials: bool = False) -> Times:
    """With `serials`, a number such as 45355.25 is a spreadsheet's count of days."""
    dates, clocks, zones, ends = zip(*(_split(_as_text(cell, serials)) for cell in cells), strict=True)
    days, order = read_dates(set(dates))
    day, clock_s = _each(dates, lambda text: days.get(text, math.nan)), _each(clocks, _seconds)
    end_s, offset_s = _each(ends, _seconds), _each(zones, _offset_s)
    # What stands beside a time must be a date or a count of days, or nothing.
    clock_s += _each(dates, lambda text: 0.0 if text in days else _elapsed_s(text))
    day[np.isnan(clock_s) & _each(clocks, bool).astype(bool)] = np.nan
    if _are_ends(-offset_s, clock_s, day):
        end_s, offset_s = -offset_s, np.full(len(day), np.nan)
    return Times(day, clock_s, end_s, offset_s, order)


def _each(texts: Sequence[str], read: Callable[[str], float]) -> NDArray[np.float64]:
    """A million cells hold only some thousand different dates and times."""
    known = {text: read(text) for text in set(texts)}
    return np.fromiter(map(known.__getitem__, texts), float, len(texts))


def _as_text(cell: object, serials: bool) -> str:
    if isinstance(cell, datetime) and cell.year <= 1900:  # how a spreadsheet holds 24:00
        cell = cell - _EXCEL_DAY_0 - timedelta(days=cell.year == 1900)
    text = "" if cell is None else str(cell).strip().casefold()[:100]
    if ":" in text:
        return text
    if serials and re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):
        return str(_EXCEL_DAY_0 + timedelta(seconds=round(float(text.replace(",", ".")) * DAY_S)))
    if unix := re.fullmatch(r"(1[0-8]\d{8})(\d{3})?(\.0)?", text):
        return f"{datetime(1970, 1, 1) + timedelta(seconds=int(unix[1]), milliseconds=int(unix[2] or 0))}z"
    return _DOTTED.sub(lambda found: ":".join(filter(None, found.groups())), text)


def _split(text: str) -> _Cell:
    if not (clock := _CLOCK.search(text)) or text[clock.start() - 1 : clock.start()] == "+":
        return _split_without_colon(text)
    date, rest, end = text[: clock.start()], text[clock.end() :], ""
    if len(rest) > 6 and (until := _UNTIL.search(rest)) and (last := _CLOCK.search(rest, until.end())):
        rest, end = rest[: until.start()], last[0]
    if date and rest[-5:-4] == " " and rest[-4:].isdigit():  # Mon Mar 4 14:30:00 2024
        date, rest = date + rest[-4:], rest[:-5]
    if rest and not _is_zone(rest):
        return (rest, clock[0], "", end) if not date else ("", "", "", "")
    return date, clock[0], rest, end


def _split_without_colon(text: str) -> _Cell:
    if (hours := _HOURS.fullmatch(text)) and (int(hours[2]) - int(hours[1])) % 24 == 1:
        return "", f"{hours[1]}:00", "", f"{hours[2]}:00"
    text = text.partition(" - ")[0]
    if (found := _WITHOUT_COLON.fullmatch(text)) and _is_zone(found[5]):
        return found[1], f"{found[2]}:{found[3] or '00'}:{found[4] or '00'}", found[5], ""
    is_date = re.fullmatch(r"(19|20)\d{6}", text) or not re.fullmatch(r"[+-]?\d*[.,]?\d*(e[+-]\d+)?\s*%?", text)
    return text if is_date else "", "", "", ""


@lru_cache
def _is_zone(text: str) -> bool:
    return bool(_ZONE.fullmatch(text.strip()))


def _seconds(text: str) -> float:
    if not text:
        return math.nan
    hour, minute, second = [*map(float, re.findall(r"\d+(?:\.\d+)?", text.replace(",", "."))), 0, 0][:3]
    if minute > 59 or second >= 60 or ("m" in text and hour > 12):
        return math.nan
    return (hour % 12 + 12 * ("p" in text) if "m" in text else hour) * 3600 + minute * 60 + second


def _offset_s(text: str) -> float:
    zone = _ZONE.fullmatch(text.strip())
    if zone and zone[2]:
        return (int(zone[3]) * 3600 + int(zone[4] or 0) * 60) * (-1 if zone[2] == "-" else 1)
    return 0.0 if zone and zone[1] in ("z", "utc") else math.nan


def _elapsed_s(text: str) -> float:
    if days := _ELAPSED.fullmatch(text.strip()):
        return int(days[1]) * DAY_S
    return math.nan if date_parts(text) else 0.0


def _are_ends(behind_s: NDArray[np.float64], clock_s: NDArray[np.float64], day: NDArray[np.float64]) -> bool:
    """`00:00-01:00` is an interval or a time with its offset. Only in an interval does the second part move on."""
    known = behind_s[behind_s >= 0]
    return bool(known.any() and not np.isnan(clock_s).all() and (np.isnan(day).all() or len(np.unique(known)) > 2))
