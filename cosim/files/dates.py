"""Dates as people write them. Whether the day or the month comes first is decided by a whole column."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date

_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio januari",
    "february februar février febrero febbraio februari",
    "march märz mrz mars marzo maart",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
MONTHS = {
    name[:letters]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for letters in (3, 4, None)
    if name[:letters] != "jui"
}
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_WEEKDAYS += " montag dienstag mittwoch donnerstag freitag samstag sonntag"
_FILLERS = {name[:letters] for name in _WEEKDAYS.split() for letters in (2, 3, 4, 5, None)}
_FILLERS |= {"t", "at", "of", "de", "st", "nd", "rd", "th", "年", "月", "日"}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_SOME_YEAR, _SOME_LEAP_YEAR = 1801, 1804  # for dates without one; no clock was changed then


def date_parts(text: str) -> list[str]:
    """Its numbers and words, without a weekday and the like."""
    return [part for part in re.findall(r"\d+|[^\W\d_]+", text.casefold()) if part not in _FILLERS]


def read_dates(texts: Collection[str]) -> tuple[dict[str, int], str | None]:
    """The day number of each text that is a date. Also the order, where only the run of the dates has told it."""
    parts = {text: date_parts(text) for text in texts if len(text) < 50}
    is_leap = any(len(own) == 2 and "29" in own and {"2", "02", "feb"} & set(own) for own in parts.values())
    year = _SOME_LEAP_YEAR if is_leap else _SOME_YEAR
    ways = {order: {text: day for text, own in parts.items() if (day := _day(own, order, year))} for order in _ORDERS}
    most = max(map(len, ways.values()))
    if not most:
        return {}, None
    possible = [order for order in _ORDERS if len(ways[order]) == most]
    if "dmy" in possible and all(re.match(r"\s*\d+\.", text) for text in ways["dmy"]):
        return ways["dmy"], None  # nobody puts the month first with points

    def unlikeliness(order: str) -> tuple[int, bool]:
        days = ways[order].values()
        return max(days) - min(days), not any(clocks_go_forward(day) or clocks_go_back(day) for day in days)

    order = min(possible, key=unlikeliness)
    rivals = [other for other in possible if other != "ymd" and ways[other] != ways[order]]
    return ways[order], _ORDERS[order] if rivals and len(set(ways[order].values())) > 1 else None


def clocks_go_forward(day: int) -> bool:
    """Whether summer time may begin on that day, in Europe, North America, Australia or New Zealand."""
    return _is_sunday_within(day, (308, 407), (924, 1007))


def clocks_go_back(day: int) -> bool:
    return _is_sunday_within(day, (1025, 1107), (401, 407), (924, 930))


def _is_sunday_within(day: int, *spans: tuple[int, int]) -> bool:
    if not date(1916, 1, 1).toordinal() < day <= date.max.toordinal():
        return False
    own = date.fromordinal(day)
    return own.isoweekday() == 7 and any(first <= own.month * 100 + own.day <= last for first, last in spans)


def _day(parts: list[str], order: str, some_year: int) -> int | None:
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) == 2:
        parts = [str(some_year), *parts] if order == "ymd" else [*parts, str(some_year)]
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4:
        order = "ydm" if parts[2] in MONTHS else "ymd"
    elif parts[0] in MONTHS:
        order = "mdy"
    elif parts[1] in MONTHS and order == "mdy":
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    with suppress(ValueError, OverflowError):
        if len(year) in (2, 4):
            century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
            return date(century + int(year), MONTHS.get(month) or int(month), int(day)).toordinal()
    return None
