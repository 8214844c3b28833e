"""A span of time that is fixed, or drawn from a distribution."""

import math
from bisect import bisect_right
from functools import cached_property, lru_cache
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, WrapSerializer, model_validator

from cosim.files.errors import suggest
from cosim.files.schema import Section
from cosim.files.tree import fold
from cosim.files.values import LONGEST_S, Duration, Name, Number, Word, format_duration
from cosim.scenario.keys.designs import Spread

# The keys that each distribution needs, and those that it may have. The first that has a given key is taken as meant.
_TAKES = {
    "scipy": (("scipy", "scale"), ("shapes", "loc")),
    "fixed": (("value",), ()),
    "lognormal": (("median", "p95"), ()),
    "exponential": (("mean",), ()),
    "uniform": (("low", "high"), ()),
    "weibull": (("shape", "scale"), ()),
    "samples": (("samples",), ()),
    "table": (("table",), ("column",)),
}
_PROBIT = NormalDist().inv_cdf
_Z95 = _PROBIT(0.95)
_ROUNDING_S = 1e-3  # by which a distribution that is cut off at zero may miss it


class Delay(Section):
    """A duration such as `2min`, or a distribution. Its name may be left out, since its keys tell which it is."""

    distribution: Annotated[
        Literal["fixed", "lognormal", "exponential", "uniform", "weibull", "samples", "table", "scipy"], Word
    ] = "fixed"
    """The shape."""
    value: Duration | None = None
    """`fixed`: the duration."""
    median: Duration | None = None
    """`lognormal`: the median."""
    p95: Duration | None = None
    """`lognormal`: the 95th percentile."""
    mean: Duration | None = None
    """`exponential`: the mean."""
    low: Duration | None = None
    """`uniform`: the shortest."""
    high: Duration | None = None
    """`uniform`: the longest."""
    shape: Annotated[Number, Field(ge=0.05)] | None = None
    """`weibull`: its shape, which is 1 for an exponential."""
    scale: Annotated[Duration, Field(gt=0)] | None = None
    """`weibull` and `scipy`: the scale."""
    samples: Annotated[tuple[Duration, ...], Field(min_length=1)] | None = None
    """`samples`: durations, each as likely as the others."""
    table: Name | None = None
    """`table`: a table of such durations, with their unit in its heading, as in `response_time_s`."""
    column: Name | None = None
    """`table`: the heading of their column, if several are of times."""
    scipy: Name | None = None
    """`scipy`: the name of a continuous distribution in `scipy.stats`. From Python, pass a frozen one, in seconds."""
    shapes: dict[Name, Number] | None = None
    """`scipy`: its shape parameters, by their names there."""
    loc: Duration | None = None
    """`scipy`: its shift."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) or getattr(value, "ndim", None) == 1:  # such as a column of timedeltas
            value = {"samples": list(value)}
        if not isinstance(value, dict | Delay):
            return {"value": value}
        if isinstance(value, dict) and "distribution" not in (keys := {fold(key) for key in value}):
            meant = (name for name, (needs, _) in _TAKES.items() if keys & set(needs[:1] if name == "scipy" else needs))
            return {"distribution": next(meant, "fixed"), **value}
        return value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needs, may = _TAKES[self.distribution]
        given = {key for key in type(self).model_fields if getattr(self, key) is not None} - {"distribution", *may}
        if given != set(needs):
            replacing = " To replace one that is set elsewhere, name the new one under distribution."
            raise ValueError(
                f"a {self.distribution} distribution takes {' and '.join(needs)}. Give just that."
                + replacing * (given > set(needs))
            )
        if self.distribution in ("lognormal", "uniform") and getattr(self, needs[0]) > getattr(self, needs[1]):
            raise ValueError(f"{needs[0]} is above {needs[1]}. Give both, in that order of size.")
        if self.median == 0:
            raise ValueError("a lognormal median cannot be zero. For no delay, write 0s.")
        if self.scipy and not (least := self._frozen().support()[0]) >= -_ROUNDING_S:
            raise ValueError(
                f"the shapes of {self.scipy} are out of their range. Correct them."
                if math.isnan(least)
                else f"this {self.scipy} can be negative. Choose one that cannot, such as gamma or truncnorm."
            )
        return self

    def __hash__(self) -> int:
        """Pydantic's own fails on the shapes, and a section that holds a delay may key a cache."""
        return hash((self.distribution, self.value))

    def quantile(self, u: float) -> float:
        """Seconds. A uniform `u` between 0 and 1 gives a draw."""
        if self.median is not None and self.p95 is not None:
            return self.median * (self.p95 / self.median) ** (_PROBIT(u) / _Z95)
        if self.low is not None and self.high is not None:
            return self.low + u * (self.high - self.low)
        if self.mean is not None:
            return -self.mean * math.log1p(-u)
        if self.shape is not None and self.scale is not None:
            return min(float(self.scale * (-math.log1p(-u)) ** (1 / self.shape)), LONGEST_S)
        if self.samples or self.table:
            return self.sorted_samples[min(int(u * len(self.sorted_samples)), len(self.sorted_samples) - 1)]
        if not self.scipy:
            return self.value or 0.0
        if math.isnan(seconds := float(self._frozen().ppf(u))):
            raise ValueError(f"SciPy finds no quantile {u:g} of this {self.scipy}. Give it less extreme shapes.")
        return min(max(seconds, 0.0), LONGEST_S)

    def chance_above(self, seconds: float) -> float:
        if seconds <= 0:
            return 1.0
        if self.drawn_from:
            return self.drawn_from.chance_above(seconds)
        if self.median is not None and self.p95 is not None and self.p95 > self.median:
            return math.erfc(_Z95 * math.log(seconds / self.median, self.p95 / self.median) / math.sqrt(2)) / 2
        if self.low is not None and self.high is not None and self.high > self.low:
            return min(max((self.high - seconds) / (self.high - self.low), 0.0), 1.0)
        if self.shape is not None and self.scale is not None:
            return math.exp(-math.exp(min(self.shape * math.log(seconds / self.scale), 700)))
        if self.samples or self.table:
            return 1 - bisect_right(self.sorted_samples, seconds) / len(self.sorted_samples)
        if self.scipy:
            return float(self._frozen().sf(seconds))
        return math.exp(-seconds / self.mean) if self.mean else float(self.quantile(0.5) > seconds)

    @cached_property
    def drawn_from(self) -> Spread | None:
        """Where it is fixed for one run only, by an uncertain key. That is put here as the run is set up."""
        return None

    @cached_property
    def sorted_samples(self) -> tuple[float, ...]:
        """Those of a table are put here as the scenario is loaded."""
        if self.samples is None:
            raise ValueError(f"the table {self.table} is read only where a scenario names it")
        return tuple(sorted(self.samples))

    def _frozen(self) -> Any:
        return _scipy(str(self.scipy), tuple((self.shapes or {}).items()), self.loc or 0.0, self.scale)


class PlugInDelay(Delay):
    """For a plug-in's parameters, whose defaults are written in Python: there a number is seconds."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return super().expand(f"{min(value, LONGEST_S)}s" if isinstance(value, int | float) else value)

    def draw(self, stream: np.random.Generator) -> float:
        """Seconds, by the plug-in's `self.stream`."""
        return self.quantile((int(stream.integers(2**52)) + 0.5) / 2**52) if self.value is None else self.value


class _Pause(Delay):
    def quantile(self, u: float) -> float:
        return max(super().quantile(u), 1.0)


def _a_second_or_more(delay: Delay) -> Delay:
    if delay.value is not None and delay.value < 1:
        raise ValueError(f"{format_duration(delay.value)} is out of range. It must be at least 1s.")
    return delay


# Where a key is seldom drawn, a manifest has a fixed one as its duration alone.
_BRIEFLY = WrapSerializer(lambda own, full: full(own) if own.value is None else format_duration(own.value))
Lag = Annotated[Delay, _BRIEFLY]
# Before something is tried again. It lasts a second at least, so that time moves on.
Pause = Annotated[_Pause, AfterValidator(_a_second_or_more), _BRIEFLY]


@lru_cache(maxsize=64)
def _scipy(name: str, shapes: tuple[tuple[str, float], ...], loc: float, scale: float) -> Any:
    from scipy import stats  # slow to import

    known = {name: own for name, own in vars(stats).items() if isinstance(own, stats.rv_continuous)}
    if name not in known:
        raise ValueError(f"scipy.stats has no continuous distribution {name}. {suggest(name, known)}")
    if dict(shapes).keys() != set(needs := (known[name].shapes or "").replace(",", " ").split()):
        raise ValueError(
            f"{name} takes {'the shapes ' + ' and '.join(needs) if needs else 'no shapes'}. Give just that."
        )
    return known[name](**dict(shapes), loc=loc, scale=scale)
