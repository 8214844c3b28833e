"""The chance that a quantity reaches each size, with its interval: gathered a part at a time."""

import math
from dataclasses import dataclass

import numpy as np

from cosim.grid.model import Floats
from cosim.statistics.intervals import UNKNOWN, Estimate, Sample, chance

BINS_PER_DECADE = 100


@dataclass
class _Runs:
    """Some runs: the smallest of their values, and their weights."""

    smallest: float = math.inf
    weight: float = 0.0
    squares: float = 0.0

    def add(self, other: "_Runs") -> None:
        self.smallest = min(self.smallest, other.smallest)
        self.weight += other.weight
        self.squares += other.squares


class Exceedance:
    """For one variant. Values are binned by their logarithm, and the chance is given at the smallest value in each bin.

    So every point is exact, though the number of points does not grow with the number of runs.
    """

    def __init__(self) -> None:
        self.runs = self.positive = 0
        self.largest = self._heaviest = 0.0
        self._bins: dict[int, _Runs] = {}

    def add(self, values: Floats, weights: Floats) -> None:
        self.runs += len(values)
        self._heaviest = max(self._heaviest, float(weights.max(initial=0)))
        values, weights = values[values > 0], weights[values > 0]
        self.positive += len(values)
        self.largest = max(self.largest, float(values.max(initial=0)))
        bins = np.floor(np.log10(values) * BINS_PER_DECADE).astype(int)
        for number in np.unique(bins).tolist():
            own = weights[bins == number]
            runs = _Runs(float(values[bins == number].min()), float(own.sum()), float(own @ own))
            self._bins.setdefault(number, _Runs()).add(runs)

    def curve(self, confidence: float) -> list[tuple[float, Estimate]]:
        """Rising sizes, each with the chance of that size or more."""
        tail, points = _Runs(), []
        for number in sorted(self._bins, reverse=True):
            tail.add(self._bins[number])
            points.append((tail.smallest, self._chance(tail, confidence)))
        return points[::-1]

    def chance_of_any(self, confidence: float) -> Estimate:
        curve = self.curve(confidence)
        return curve[0][1] if curve else self._chance(_Runs(), confidence)

    def _chance(self, tail: _Runs, confidence: float) -> Estimate:
        if not self.runs:
            return UNKNOWN
        mean = tail.weight / self.runs
        sample = Sample(self.runs, mean, tail.squares / self.runs - mean**2, 0.0, self._heaviest)
        return chance(sample, confidence)
