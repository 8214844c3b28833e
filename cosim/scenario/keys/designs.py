"""Sweeps, uncertain keys, and stopping at a precision."""

import math
from bisect import bisect_right
from contextlib import suppress
from functools import cached_property
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cosim.files.schema import Section
from cosim.files.values import Factor, Name, Whole, Word, format_duration, parse_duration

_SHAPES = ({"values"}, {"low", "high"}, {"low", "mode", "high"}, {"mean", "sd"}, {"median", "p95"})


class Spread(Section):
    """The values of one key: a list, or a distribution. Numbers are written as the key takes them, such as `3min`."""

    values: Annotated[tuple[Any, ...], Field(min_length=1)] | None = None
    """Each as likely as the others. A list alone is short for this."""
    low: Name | None = None
    """With `high`: uniform."""
    high: Name | None = None
    """With `low`."""
    mode: Name | None = None
    """With `low` and `high`: triangular."""
    mean: Name | None = None
    """With `sd`: normal."""
    sd: Name | None = None
    """The standard deviation."""
    median: Name | None = None
    """With `p95`: lognormal."""
    p95: Name | None = None
    """The 95th percentile."""
    log: bool = False
    """With `low` and `high`: uniform in the logarithm."""
    whole: bool = False
    """Rounded to whole numbers, for a key that counts."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"values": value} if isinstance(value, list | tuple) else value

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        given = {key for key, value in self if value is not None} - {"log", "whole"}
        if given not in _SHAPES or (self.log and given != {"low", "high"}):
            raise ValueError("give a list; low and high, perhaps with mode or log; mean and sd; or median and p95.")
        if self.values is None:
            numbers, _ = self._numbers()
            rising = [numbers[key] for key in ("low", "mode", "high", "median", "p95") if key in numbers]
            if rising != sorted(rising) or (rising and rising[0] == rising[-1]) or numbers.get("sd", 1) <= 0:
                raise ValueError("its numbers are out of order, or leave no spread. Correct them.")
            if (self.log or self.median) and rising[0] <= 0:
                raise ValueError("a logarithm needs numbers above zero. Raise the lower one.")
        return self

    def at(self, u: float) -> tuple[Any, Any]:
        """The value at a quantile: as it is written into the scenario, and as a plain number if it is one."""
        if self.values is not None:
            return self.values[place := self.place_at(u)], self._plain_values[place]
        numbers, unit = self._numbers()
        x = float(f"{_quantile(numbers, u, self.log, self.whole):.6g}")
        return format_duration(x) if unit == "s" else f"{x:g}{unit}" if unit else int(x) if self.whole else x, x

    def place_at(self, u: float) -> int:
        """In the list."""
        return min(int(u * (count := len(self.values or ()))), count - 1)

    def chance_above(self, number: float) -> float:
        """To a millionth. Of a list, only the numbers count."""
        if self.values is None:
            return 1 - bisect_right(range(10**6), number, key=lambda step: self.at((step + 0.5) / 1e6)[1]) / 1e6
        numbers = [value for value in self._plain_values if not isinstance(value, str)]
        return sum(value > number for value in numbers) / max(len(numbers), 1)

    def span(self) -> float | None:
        """From the least to the greatest of separate values: 0 for words. None where they run on without steps."""
        if self.values is not None:
            plain = self._plain_values
            return 0 if any(isinstance(value, str) for value in plain) else float(max(plain) - min(plain))
        return self.at(1 - 1e-9)[1] - self.at(1e-9)[1] if self.whole and self.low is not None else None

    @cached_property
    def _plain_values(self) -> list[Any]:
        return _plain(self.values or ())

    def _numbers(self) -> tuple[dict[str, float], str]:
        read = {key: _quantity(text) for key, text in self if isinstance(text, str)}
        units = {unit for number, unit in read.values() if number or unit}
        if len(units) > 1:
            raise ValueError("its numbers are of different kinds. Give all as durations, percentages or plain numbers.")
        return {key: number for key, (number, _) in read.items()}, next(iter(units), "")


def _quantity(text: str) -> tuple[float, str]:
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        return parse_duration(text), "s"
    if not math.isfinite(number):
        raise ValueError(f"{text} is not finite. Write a number.")
    return number, "%" * text.endswith("%")


def _plain(values: tuple[Any, ...]) -> list[Any]:
    """As numbers, where they are on one scale: 50% beside 0.6 stays text."""
    texts, read = [value if isinstance(value, str) else repr(value) for value in values], {}
    for place, value in enumerate(values):
        with suppress(ValueError):
            read[place] = _quantity(str(value))
    if len({unit for number, unit in read.values() if number}) > 1:
        return texts
    return [read[place][0] if place in read else text for place, text in enumerate(texts)]


def _quantile(n: dict[str, float], u: float, log: bool, whole: bool) -> float:
    u = u if "low" in n else min(max(u, 1e-12), 1 - 1e-12)
    if "mode" in n:
        low, mode, high = n["low"], n["mode"], n["high"]
        left = u * (high - low) < mode - low
        x = (
            low + math.sqrt(u * (high - low) * (mode - low))
            if left
            else high - math.sqrt((1 - u) * (high - low) * (high - mode))
        )
    elif "sd" in n:
        x = NormalDist(n["mean"], n["sd"]).inv_cdf(u)
    elif "p95" in n:
        x = n["median"] * (n["p95"] / n["median"]) ** (NormalDist().inv_cdf(u) / NormalDist().inv_cdf(0.95))
    elif log:
        x = n["low"] * (n["high"] / n["low"]) ** u
    else:
        x = n["low"] - whole / 2 + u * (n["high"] - n["low"] + whole)
    return round(x) if whole else x


class Sweep(Section):
    """Runs each variant at several points. Every point is a variant of its own, with the same random numbers."""

    design: Annotated[Literal["grid", "latin_hypercube", "sobol", "morris"], Word] = "grid"
    """Every combination, or a sample. The last two give sensitivities."""
    points: Annotated[Whole, Field(ge=2, le=100_000)] | None = None
    """For each range of a grid, 5 by default. Or else the sample's size, Sobol's base size, or Morris's paths: 32."""
    keys: Annotated[dict[Name, Spread], Field(min_length=1)]
    """By dotted path."""


class Precision(Section):
    """Ends a campaign early, once an interval is narrow enough in every variant. `runs` is then the most."""

    metric: Name = "energy_not_served_mwh"
    """A metric or a property."""
    relative: Factor | None = None
    """Half the interval's width, as a share of the estimate."""
    absolute: Factor | None = None
    """Half the interval's width, in the metric's unit. With both, either is enough."""
    of: Annotated[Literal["mean", "difference"], Word] = "mean"
    """Which interval."""

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        if self.relative is None and self.absolute is None:
            raise ValueError("there is no target. Give relative, such as 10%, or absolute.")
        return self
