"""Mamdani inference (min, clip, max, centroid) on scikit-fuzzy's membership and defuzzification functions.

scikit-fuzzy's control API is not used: it is slow, shares inputs between simulations, and can return its previous
answer where no rule fires.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from skfuzzy import defuzz, gaussmf, trapmf

TIE = 1e-6
_FAR = 1e30  # where a flat shoulder ends
_FAINT = 1e-7  # cut off lower, straight sets keep their centroid, but rounding loses their corners and their area
_FINE = 2001  # points over the score, where an output set is curved


class Shape(Protocol):
    def at(self, x: np.ndarray) -> np.ndarray: ...

    def corners(self) -> Sequence[float]:
        """Rising values, between two of which it is zero either everywhere or nowhere."""


class Gaussian(NamedTuple):
    mean: float
    sd: float

    def at(self, x: np.ndarray) -> np.ndarray:
        return np.asarray(gaussmf(x, self.mean, self.sd))

    def corners(self) -> Sequence[float]:
        return [self.mean + self.sd * away for away in (-39, -38, 0, 38, 39)]  # beyond which a float holds no more


@dataclass(frozen=True, eq=False)
class Polyline:
    """Straight between its points, and level beyond them."""

    x: np.ndarray
    y: np.ndarray

    def at(self, x: np.ndarray) -> np.ndarray:
        return np.asarray(np.interp(x, self.x, self.y))

    def corners(self) -> Sequence[float]:
        edges = np.flatnonzero(np.diff(self.y > 0))
        return [float(x) for x in self.x[np.unique([0, *edges, *(edges + 1), len(self.x) - 1])]]


class FuzzySet(NamedTuple):
    """A trapezoid: membership rises from a to b, and falls from c to d."""

    a: float
    b: float
    c: float
    d: float

    def at(self, x: np.ndarray) -> np.ndarray:
        return np.asarray(trapmf(x, list(self)))

    def corners(self) -> Sequence[float]:
        return self


def falling(start: float, end: float) -> FuzzySet:
    return FuzzySet(-_FAR, -_FAR, start, end)


def rising(start: float, end: float) -> FuzzySet:
    return FuzzySet(start, end, _FAR, _FAR)


def triangle(left: float, peak: float, right: float) -> FuzzySet:
    return FuzzySet(left, peak, peak, right)


Sets = Mapping[str, Shape]


def memberships(sets: Sets, value: float) -> dict[str, float]:
    """Far beyond all Gaussian sets, as with endless time left, the value counts as at their edge and not as in none."""
    low, high = -_FAR, _FAR
    if any(type(shape) is Gaussian for shape in sets.values()):
        ends = [(s.mean - 6 * s.sd, s.mean + 6 * s.sd) if type(s) is Gaussian else s.corners() for s in sets.values()]
        low, high = (end(x for own in ends for x in own if abs(x) < _FAR) for end in (min, max))
    x = np.array([min(max(value, low), high)], float)
    return {name: float(shape.at(x)[0]) for name, shape in sets.items()}


def strongest(degrees: Mapping[str, float]) -> str:
    """The set with the highest membership. Sets are listed from best to worst, and in a tie the worse one holds."""
    if len(degrees) == 1:
        return next(iter(degrees))
    highest = max(degrees.values())
    return [name for name, degree in degrees.items() if degree >= highest - TIE][-1]


class Rule(NamedTuple):
    when: Mapping[str, str]  # input -> set; all must hold
    then: str
    weight: float = 1.0


class Inference(NamedTuple):
    score: float
    level: str
    memberships: dict[str, float]  # of the score, in each output set


@dataclass(frozen=True, eq=False)
class FuzzySystem:
    inputs: Mapping[str, Sets]
    output: Sets  # from best to worst
    score_range: tuple[float, float]
    rules: tuple[Rule, ...]

    def infer(self, values: Mapping[str, float]) -> Inference:
        degrees = {name: memberships(sets, values[name]) for name, sets in self.inputs.items()}
        clip = dict.fromkeys(self.output, 0.0)
        for when, then, weight in self.rules:
            clip[then] = max(clip[then], weight * min(degrees[name][level] for name, level in when.items()))
        if not any(clip.values()):
            raise ValueError(f"no rule fires for {dict(values)}")
        straight = [shape for shape in self.output.values() if isinstance(shape, FuzzySet)]
        is_curved = len(straight) < len(self.output)
        if not is_curved and (highest := max(clip.values())) < _FAINT:
            clip = {level: height / highest * _FAINT for level, height in clip.items()}
        x = np.linspace(*self.score_range, _FINE) if is_curved else self._corners(straight, list(clip.values()))
        joined = np.max([np.minimum(shape.at(x), clip[level]) for level, shape in self.output.items()], axis=0)
        # scikit-fuzzy's centroid is a loop in Python, which is too slow for so many points.
        score = float(np.trapezoid(x * joined) / np.trapezoid(joined) if is_curved else defuzz(x, joined, "centroid"))
        at_score = memberships(self.output, score)
        return Inference(score, strongest(at_score), at_score)

    def _corners(self, sets: list[FuzzySet], heights: list[float]) -> np.ndarray:
        """Every point at which the joined output can bend. It is straight in between, so its centroid is exact."""
        edges = [edge for a, b, c, d in sets for edge in ((a, b - a), (d, c - d))]  # (foot, run)
        points = [foot + run * height for foot, run in edges for height in (0, 1, *heights)]
        points += [
            foot + run * (other - foot) / (run - other_run)
            for foot, run in edges
            for other, other_run in edges
            if run > other_run
        ]
        points += [foot + side * 1e-9 for foot, run in edges if run == 0 for side in (-1, 1)]  # an upright edge
        return np.unique(np.clip([*points, *self.score_range], *self.score_range))


def gaps(
    inputs: Mapping[Any, Sets], rules: Sequence[Rule], ranges: Mapping[Any, tuple[float, float]]
) -> Iterator[dict[str, float]]:
    """Values of the inputs for which no rule fires."""
    # Between two corners the same sets hold, so a value at each corner and one in each span stand for all.
    samples = []
    for name, sets in inputs.items():
        low, high = ranges[name]
        corners = sorted({low, *(x for shape in sets.values() for x in shape.corners() if low < x < min(high, _FAR))})
        corners.append(min(high, corners[-1] + abs(corners[-1]) + 1))
        values = [*((left + right) / 2 for left, right in pairwise(corners)), *corners, min(high, _FAR)]
        holding = {
            frozenset(s for s, degree in memberships(sets, x).items() if degree > 0): x for x in reversed(values)
        }
        samples.append((name, holding))

    def search(found: dict[str, float], able: Sequence[Rule]) -> Iterator[dict[str, float]]:
        if not able:
            yield found
        elif not any(rule.when.keys() <= found.keys() for rule in able):
            name, holding = samples[len(found)]
            for sets, value in holding.items():
                yield from search(
                    {**found, name: value}, [r for r in able if name not in r.when or r.when[name] in sets]
                )

    return search({}, rules)
