"""Durations, times of day, names and numbers, as people type them."""

import re
from datetime import time, timedelta
from numbers import Real
from pathlib import PurePath
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema

from cosim.files.tree import fold

YEAR_S = 8760 * 3600.0
_UNITS = {
    **dict.fromkeys(("ms", "millisecond", "milliseconds"), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86400.0),
    **dict.fromkeys(("w", "week", "weeks"), 7 * 86400.0),
    **dict.fromkeys(("y", "yr", "year", "years"), YEAR_S),
}
_PART = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]+)\s*")
LONGEST_S = 1000 * YEAR_S


def parse_duration(value: Any) -> float:
    """Seconds, from `90s`, `20 min` or `1h 30min`. A bare number could mean anything, so only 0 may go without."""
    if isinstance(value, timedelta):
        value = f"{value.total_seconds()}s"
    text = str(value).strip().casefold()
    if re.fullmatch(r"0++\.?0*", text):
        return 0.0
    parts = _PART.findall(text) if len(text) < 100 else []
    if parts and not _PART.sub("", text) and all(unit in _UNITS for _, unit in parts):
        if (seconds := sum(float(number) * _UNITS[unit] for number, unit in parts)) > LONGEST_S:
            raise ValueError(f"{value} is more than a thousand years. Shorten it.")
        return round(seconds, 6)
    if re.fullmatch(r"[\d.]+(e[+-]?\d+)?", text):
        raise ValueError(f"{value} has no unit. Write {value}s, {value}min or {value}h.")
    if text.startswith("-"):
        raise ValueError(f"{value} is negative. Write a duration of 0s or more.")
    if re.search(r"\d,\d", text):
        raise ValueError(f"{value} has a comma. Write a decimal point, and no separator of thousands.")
    raise ValueError(f"{value} is no duration. Write it like 90s, 20min, 1.5h or 7d.")


def as_seconds(value: object) -> float:
    """For Python's callers: a number is seconds, and text needs its unit."""
    if not isinstance(value, Real) or isinstance(value, bool):
        return parse_duration(value)
    if not float(value) >= 0:
        raise ValueError(f"{value} is no duration. Give 0 seconds or more.")
    return float(value)


def format_duration(seconds: float) -> str:
    """The shortest exact spelling that `parse_duration` reads."""
    for unit, size in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds and seconds % size == 0:
            return f"{int(seconds // size)}{unit}"
    return f"{seconds:.6f}".rstrip("0").rstrip(".") + "s"


def rounded_duration(seconds: float) -> str:
    """For people to read: in its two largest units, such as `29min 41s`."""
    for larger, smaller in ((86400, 3600), (3600, 60), (60, 1)):
        if seconds >= larger:
            whole, rest = divmod(round(seconds / smaller) * smaller, larger)
            return " ".join(format_duration(part) for part in (whole * larger, rest) if part)
    return format_duration(float(f"{seconds:.3g}"))


def parse_time_of_day(value: Any) -> float:
    """Seconds after midnight, from `14:30`, `14:30:15` or `2:30 pm`."""
    text = value.strftime("%H:%M:%S") if isinstance(value, time) else str(value).strip().casefold()
    match = re.fullmatch(r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m\.?)?", text)
    if match and (match[2] or match[4]):
        hour, rest = int(match[1]), int(match[2] or 0) * 60 + int(match[3] or 0)
        if match[4] and 1 <= hour <= 12:
            return (hour % 12 + 12 * (match[4] == "p")) * 3600.0 + rest
        if not match[4] and (hour < 24 or (hour, rest) == (24, 0)):
            return hour % 24 * 3600.0 + rest
    raise ValueError(f'{value} is no time of day. Write it like "14:30".')


def format_time_of_day(seconds: float) -> str:
    minutes, second = divmod(int(seconds) % 86400, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def _start(value: Any) -> float | str:
    return "random" if fold(value) == "random" else parse_time_of_day(value)


def _format_start(start: float | str) -> str:
    return start if isinstance(start, str) else format_time_of_day(start)


def _name(value: Any) -> Any:
    if isinstance(value, str | Real | PurePath) and not isinstance(value, bool):
        return str(value).strip()
    return value


def _whole(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", value):
        raise ValueError(f"{value} could be a decimal or hold a separator of thousands. Write its digits alone.")
    if isinstance(value, str) and re.fullmatch(r"\d++\.?\d*[eE]\+?\d\d?", value):
        return float(value)
    return value


def _number(value: Any) -> Any:
    return str(value) if isinstance(value, bool) else value


def _share(value: Any) -> Any:
    if isinstance(value, str) and (match := re.fullmatch(r"(\d++\.?\d*)\s*%", value)):
        return float(match[1]) / 100
    return _number(value)


def _margin(value: Any) -> Any:
    if re.fullmatch(r"0*[1-9]\d*+\.?\d*", str(value)):
        raise ValueError(f"{value} could be a factor, a share or a percentage. Write it like 20%, or 0.2.")
    return _share(value)


def _percent(value: Any) -> Any:
    return value.removesuffix("%").strip() if isinstance(value, str) else _number(value)


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple | dict) else [value]


def _word(value: Any) -> Any:
    return fold(value) if isinstance(value, str) else value


def _distinct(value: Any) -> Any:
    first: dict[str, str] = {}
    for key in value if isinstance(value, dict) else ():
        if first.setdefault(fold(key), key) != key:
            raise ValueError(f"{key} is {first[fold(key)]} again, in another spelling. Keep one.")
    return value


Distinct = BeforeValidator(_distinct)  # for a dict, in which the later of two spellings would win unnoticed
_TEXT = WithJsonSchema({"anyOf": [{"type": "string"}, {"const": 0}]})
AS_DURATION = PlainSerializer(format_duration, when_used="json")
Word = BeforeValidator(_word)  # for a Literal, so that any spelling of its choices serves
Duration = Annotated[float, BeforeValidator(parse_duration), AS_DURATION, _TEXT]
# For plug-ins, whose defaults are written in Python: a number is seconds, and text from a file needs its unit.
Seconds = Annotated[
    float, Field(ge=0), BeforeValidator(lambda v: v if isinstance(v, int | float) else parse_duration(v))
]
Start = Annotated[float | str, PlainValidator(_start), PlainSerializer(_format_start), _TEXT]
TimeOfDay = Annotated[float, BeforeValidator(parse_time_of_day), PlainSerializer(format_time_of_day), _TEXT]
Name = Annotated[str, Field(min_length=1), BeforeValidator(_name), WithJsonSchema({"type": ["string", "integer"]})]
Whole = Annotated[int, BeforeValidator(_whole)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_number)]
Share = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), BeforeValidator(_share)]
Percent = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(_percent)]
_AS_PERCENT = PlainSerializer(lambda share: f"{100 * share:.10g}%", when_used="json")
Margin = Annotated[float, Field(ge=0, allow_inf_nan=False), BeforeValidator(_margin), _AS_PERCENT]
Factor = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(_share)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_listed)]
