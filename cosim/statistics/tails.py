"""Quantiles of a metric, and the expected shortfall beyond each."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cosim.files.errors import InputError, suggest
from cosim.grid.model import Floats
from cosim.statistics import extremes
from cosim.statistics.intervals import Estimate, Sample, chance, mean_of
from cosim.statistics.metrics import metrics_of
from cosim.statistics.sums import with_bounds
from cosim.statistics.unseen import Unseen


def tails(
    runs: pd.DataFrame,
    manifest: dict[str, Any],
    metric: str,
    levels: Sequence[float],
    unseen: dict[str, Unseen] | None = None,
) -> pd.DataFrame:
    if metric not in (losses := [name for name, own in metrics_of(manifest).items() if not own.untroubled]):
        raise InputError(f"{metric} is no metric that grows with the harm. {suggest(metric, losses)}")
    if not all(0 < level < 1 for level in levels):
        raise InputError("a level lies between 0 and 1. Write 0.99 for the 99th percentile.")
    confidence, rows = manifest["scenario"]["confidence"], []
    about = metrics_of(manifest)[metric]
    floor, extreme = -math.inf if about.is_own else 0.0, about.extreme
    groups = dict(list(runs[runs.status == "ok"].groupby("variant", observed=True)))
    for variant in (variant for variant in manifest["scenario"]["variants"] if variant in groups):
        values, weights = groups[variant][metric].to_numpy(float), groups[variant].weight.to_numpy()
        scale = 1.0
        if extreme:
            if math.isnan(origin := extremes.origin_of(groups[variant], metric, extreme)):
                continue
            values, scale = extreme.side * (values - origin), extreme.in_a_blackout / 10
        possible = float((values * weights).mean()) + (unseen[variant].sizes[metric] if unseen else 0.0)
        for level in levels:
            quantile = _quantile(values, weights, 1 - level, confidence, floor)
            # The shortfall is the least of q + E[(X - q)+] / (1 - level), so an error in q barely moves it.
            beyond = np.maximum(values - quantile.mean, 0)
            sample = Sample.of(
                beyond * weights,
                max(float(beyond.max() * weights.max()), possible - quantile.mean),
            )
            excess = mean_of(sample, confidence, abs(quantile.mean) or scale)
            mean, low, high = (quantile.mean + own / (1 - level) for own in excess)
            known = math.isfinite(quantile.high)
            both = [quantile, Estimate(mean, low if known else quantile.low, high if known else math.inf)]
            if extreme:
                both = [extremes.from_origin(origin, extreme, own) for own in both]
            rows.append((variant, level, *both[0], *both[1]))
    return pd.DataFrame(rows, columns=["variant", "level", *with_bounds("quantile", "expected_shortfall")])


def _quantile(values: Floats, weights: Floats, beyond: float, confidence: float, floor: float) -> Estimate:
    """The least value that is exceeded with a chance of at most `beyond`.

    Where too few runs can tell, the bounds are infinity and the `floor`, which no run can fall below.
    """
    sizes = np.unique(values).tolist()

    def exceeded(size: float) -> Estimate:
        return chance(Sample.of((values > size) * weights, float(weights.max())), confidence)

    def least_size(end: int) -> float:
        return float(
            [*sizes, math.inf][bisect_left(sizes, True, key=lambda size: exceeded(size)[end] <= beyond + 1e-12)]
        )

    mean, low, high = map(least_size, range(3))
    return Estimate(mean, floor if exceeded(-math.inf).low <= beyond else low, high)
