"""Estimates for the extremes of voltage and frequency, which depart from a level and not from zero.

The level is each run's own, since variants and uncertain keys change it. A weight applies to the departure alone.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from cosim.grid.model import Floats
from cosim.statistics.intervals import UNKNOWN, Estimate, Sample, mean_difference, mean_of
from cosim.statistics.metrics import Extreme

LAST_DIGITS = 1e-9  # pairs that differ by no more are alike, and say nothing of how large a difference can be


def weighted(runs: pd.DataFrame, name: str, about: Extreme) -> Floats:
    """Values whose plain mean estimates the metric's."""
    base = runs[about.base].to_numpy(float)
    return np.asarray(base + runs.weight.to_numpy() * (runs[name].to_numpy(float) - base))


def mildest(about: Extreme, *values: Floats) -> float:
    """A level from which all the values depart to the side of harm. NaN where there are none, or one is missing."""
    together = about.side * np.concatenate(values)
    return about.side * float(together.min()) if len(together) else math.nan


def origin_of(runs: pd.DataFrame, name: str, about: Extreme) -> float:
    return mildest(about, runs[name].to_numpy(float), runs[about.base].to_numpy(float))


def from_origin(origin: float, about: Extreme, departure: Estimate) -> Estimate:
    mean, *bounds = (origin + about.side * own for own in departure)
    return Estimate(mean, *sorted(bounds))


def is_fixed(runs: pd.DataFrame, name: str, about: Extreme, settings: dict[str, Any]) -> bool:
    """A DC flow has no voltages but 1. The runs are asked too, since an uncertain key may choose the flow."""
    return about.of == "voltage" and settings["grid"]["flow"] == "dc" and set(runs[name]) == {1.0}


def mean(
    runs: pd.DataFrame, name: str, about: Extreme, confidence: float, scale: float, unseen: float, doubt: float
) -> Estimate:
    values = weighted(runs, name, about)
    if math.isnan(origin := mildest(about, values, runs[about.base].to_numpy(float))):
        return UNKNOWN
    sample = Sample.of(about.side * (values - origin), _heaviest(name, about, runs))
    sample = sample._replace(unseen=max(sample.unseen, sample.mean + unseen))
    return from_origin(origin, about, mean_of(sample, confidence, scale, doubt))


def difference(
    runs: pd.DataFrame, others: pd.DataFrame, name: str, about: Extreme, confidence: float, scale: float, *unseen: float
) -> Estimate:
    """Of paired runs. `unseen` is what a run of the others might have, and then one of these."""
    values = weighted(runs, name, about) - weighted(others, name, about)
    if not len(values) or np.isnan(values).any():
        return UNKNOWN
    offset = float((runs[about.base] - others[about.base]).mean())  # no event, so none of its size is imagined
    departures = about.side * (values - offset) * (np.abs(values - offset).max() > LAST_DIGITS)
    sample = Sample.of(departures, _heaviest(name, about, runs, others))
    return from_origin(offset, about, mean_difference(sample, confidence, scale, *unseen))


def _heaviest(name: str, about: Extreme, *samples: pd.DataFrame) -> float:
    runs = pd.concat([own[[name, about.base, "weight"]] for own in samples])
    return 0.0 if (runs.weight == 1).all() else float((runs[name] - runs[about.base]).abs().max() * runs.weight.max())
