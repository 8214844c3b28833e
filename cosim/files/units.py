"""The unit that a table's heading states: `Rating (kA)`, `load_kw`, `Ramp rate in MW/min`."""

import re
from collections.abc import Collection
from typing import NamedTuple

_PREFIXES = {"": "", "k": "kilo", "m": "mega", "g": "giga", "t": "tera"}
_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "week": "weeks wk",
    "month": "months",
    "y": "yr yrs year years annum",
    "amp": "amps ampere amperes",
    "ka": "kiloamps kiloampere kiloamperes",
    "percent": "pct percentage",
    **{f"{short}w": f"{long}watt {long}watts" for short, long in _PREFIXES.items()},
    **{f"{short}wh": f"{long}watthour {long}watthours" for short, long in _PREFIXES.items()},
}
_WORDS = {spelling: word for word, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_PHYSICAL = {
    *(prefix + base for prefix in _PREFIXES for base in ("w", "wh", "va", "var", "vah", "varh")),
    *re.split(" ", "amp ka kv percent pu hp btu mmbtu kj mj gj hz ohm km eur usd gbp"),
}
_TIMES = {"s", "min", "h", "d", "week", "month", "y"}
_MULTIPLE = re.compile(r"\b(per|x|x?10+|thousands?|millions?|hundreds?)\b")
# Outside brackets, a bare number may be that of a zone or a bus.
_SCALED = re.compile(
    r"(?:(?<![a-z])x|[×*/])\s*(?:1[0,]*0|0\.0*1)(?![\d/])|(?<![a-z\d])(?:10+\s*[x×](?![a-z])|10\s*\^\s*-?\d|1e[+-]?\d\b|10[²³⁶])"
    r"|(?<![\d,.])000s?\b|(?<![a-z])(?:thousand|million|hundred|tens\b|tausend)s?"
    r"|(?:load|demand|power|rating|\bin)[ _]10+[ _]?[kmg]?(?:wh?|va|a)\b"
)
# What brackets hold beside units. A span such as `15 min` says how long a rating may be used, or a load is averaged.
_REMARK = re.compile(
    r"\b(summer|winter|spring|autumn|fall|normal|emergency|cont|continuous|nominal|rated|thermal|static|dynamic|ste|lte"
    r"|old|new|base|planned|uprated|existing|actual|forecast|measured|metered|total|net|gross|mean|average|avg|peak|max"
    r"|in|rms|at( \d+ ?kv)?|(19|20)\d\d|(?<!per )\d+ ?(min|h|(deg )?c))\b"
)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_JOINED = re.compile(r"(?<=[a-z]{2})(?=k(?:Wh?|VA|A)\b)|(?<=[a-z]{3})(?!(?<=k)(?:Wh?|VA|A)\b)(?=[A-Z])")


class Heading(NamedTuple):
    name: str  # without its unit and its brackets, as in `repair_time`
    unit: str | None = None  # one of those that were asked for
    unknown: str | None = None  # what stands where a unit would, and is none of them


def words(text: str) -> list[str]:
    """In lower case, and each unit in one spelling: `RampRate %/Minute` is ramp, rate, percent, per, min."""
    text = _JOINED.sub(" ", text).casefold().replace("%", " percent ").replace("/", " per ").replace("_", " ")
    text = re.sub(r"\b(load|demand|rating|limit|power|current|max)([kmg](?:wh?|va)|amps|ka)\b", r"\1 \2", text)
    text = re.sub(r"(?<=[a-z]{3})(?=[km](?:wh?|va)\b)|(?<=[a-z])(?=kva\b)", " ", text)
    text = re.sub(r"\b(yr?|year|a|h|d|day|min|s)(?:\^?-1|⁻¹)(?!\d)", r" per \1", text)
    text = re.sub(r"\bp\.u\b|\bper unit\b", "pu", re.sub(r"\bper cent\b", "percent", text))
    text = " ".join(_WORDS.get(word, word) for word in re.findall(r"\w+", text))
    return re.sub(r"\b([kmgt]?w) h\b", r"\1h", text).split()


def is_unit(text: str) -> bool:
    """Whether a cell is a unit and nothing else, as in a row of units under the header."""
    found = set(words(re.sub(r"1\s*/", "/", text))) - {"per"}
    return bool(found) and found <= _PHYSICAL | _TIMES | {"a"}


def units_among(text: str) -> set[str]:
    """The units of power, energy and current in a line of prose."""
    found = set(words(re.sub(r"(?<=\d)(?=[kKMG][WVA])", " ", text))) & _PHYSICAL
    return {word for word in found if re.fullmatch(r"[kmgt](wh?|va)|wh|va|amp|ka|percent|pu", word)}


def multiple_in(text: str) -> str | None:
    """Such as `x10` or `thousands`."""
    found = _SCALED.search(text.casefold())
    return found[0] if found else None


def read_heading(text: str, units: Collection[str]) -> Heading:
    """`units` are spelt as by `words`, with spaces between."""
    name, unit, unknown = _outside_brackets(words(_BRACKETS.sub(" ", text)), units)
    inside = {own.strip(): _without_remarks(own) for own in _BRACKETS.findall(text)}
    stated = next((own for own in inside.values() if own in units), None)
    for written, own in inside.items():
        if own and own not in units:
            foreign = not stated and not (_PHYSICAL | _TIMES).isdisjoint(own.split())
            foreign |= not stated and own.split()[0] in units
            if foreign or _MULTIPLE.search(own) or not (stated or unit or " " in own):
                return Heading(name, None, written)
    if multiple := multiple_in(_BRACKETS.sub(" ", text)):
        return Heading(name, None, unknown or multiple)
    return Heading(name, stated) if stated else Heading(name, unit, unknown)


def _without_remarks(text: str) -> str:
    spelt = " ".join(_REMARK.sub("", " ".join(words(text))).split())
    return re.sub(r"^(1|f|occ|failures?|faults?|outages?|events?) per ", "per ", spelt)


def _outside_brackets(found: list[str], units: Collection[str]) -> Heading:
    for size in (3, 2, 1):
        for start in reversed(range(len(found) - size + 1)):
            before, own, after = found[:start], " ".join(found[start : start + size]), found[start + size :]
            if len(own) == 1 and after:  # a letter amid other words is part of a name
                continue
            if own in units or own in _PHYSICAL:
                name = "_".join(before[: -1 if before[-1:] in (["in"], ["per"]) else None] + after)
                if after[:1] == ["per"] or own not in units or _MULTIPLE.fullmatch("".join(after[:1])):
                    if own == "kv":  # the voltage level that the column is about
                        continue
                    return Heading("_".join(before), None, " ".join([own, *after]))
                return Heading(name, own)
    return Heading("_".join(found))
