"""A span of time that is fixed, or drawn from a distribution."""

import math
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from cosim.files.schema import Section
from cosim.files.tree import fold
from cosim.files.values import Duration, Word

_TAKES = {"fixed": ("value",), "lognormal": ("median", "p95"), "exponential": ("mean",), "uniform": ("low", "high")}
_PROBIT = NormalDist().inv_cdf
_Z95 = _PROBIT(0.95)


class Delay(Section):
    """A duration such as `2min`, or a distribution. Its name may be left out, since its keys tell which it is."""

    distribution: Annotated[Literal["fixed", "lognormal", "exponential", "uniform"], Word] = "fixed"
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

    @classmethod
    def expand(cls, value: Any) -> Any:
        if not isinstance(value, dict | Delay):
            return {"value": value}
        if isinstance(value, dict) and "distribution" not in (keys := {fold(key) for key in value}):
            return {"distribution": next((name for name, own in _TAKES.items() if keys & set(own)), "fixed"), **value}
        return value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        takes = _TAKES[self.distribution]
        if {key for key, value in self if value is not None} != {"distribution", *takes}:
            raise ValueError(f"a {self.distribution} distribution takes {' and '.join(takes)}. Give just that.")
        if len(takes) == 2 and getattr(self, takes[0]) > getattr(self, takes[1]):
            raise ValueError(f"{takes[0]} is above {takes[1]}. Give both, in that order of size.")
        if self.median == 0:
            raise ValueError("a lognormal median cannot be zero. For no delay, write 0s.")
        return self

    def chance_above(self, seconds: float) -> float:
        if seconds <= 0:
            return 1.0
        if self.median is not None and self.p95 is not None and self.p95 > self.median:
            return math.erfc(_Z95 * math.log(seconds / self.median, self.p95 / self.median) / math.sqrt(2)) / 2
        if self.low is not None and self.high is not None and self.high > self.low:
            return min(max((self.high - seconds) / (self.high - self.low), 0.0), 1.0)
        return math.exp(-seconds / self.mean) if self.mean else float(self.quantile(0.5) > seconds)

    def quantile(self, u: float) -> float:
        """Seconds. A uniform `u` between 0 and 1 gives a draw."""
        if self.median is not None and self.p95 is not None:
            return self.median * (self.p95 / self.median) ** (_PROBIT(u) / _Z95)
        if self.low is not None and self.high is not None:
            return self.low + u * (self.high - self.low)
        if self.mean is not None:
            return -self.mean * math.log1p(-u)
        return self.value or 0.0
