"""Morris's elementary effects, each scaled to the span of a list, or to the whole probability of a distribution."""

from collections.abc import Iterable
from decimal import Decimal
from statistics import NormalDist
from typing import Any

import numpy as np

from cosim.grid.model import Floats

RESAMPLES = 1000


def effects(sweep: dict[str, Any], names: list[str], means: Floats, confidence: float) -> dict[str, Floats]:
    """`names` are one variant's points in order: paths, along which one key moves at each step."""
    keys, points = sweep["keys"], [sweep["points"][name] for name in names]
    spans, found = sweep.get("ranges") or _guessed_spans(keys, points), [list[float]() for _ in keys]
    for step in (step for step in range(len(points)) if step % (len(keys) + 1)):
        before, after = points[step - 1], points[step]
        moves = np.subtract(after["quantiles"], before["quantiles"])
        key = keys[number := int(np.abs(moves).argmax())]
        if (span := spans[key]) is None:
            share = moves[number]
        else:  # between words there is no distance, so a step counts as the whole range
            share = (after["values"][key] - before["values"][key]) / span if span else np.sign(moves[number])
        found[number].append((means[step] - means[step - 1]) / share if share else 0.0)
    table = np.array(found)
    sizes, paths = np.abs(table), table.shape[1]
    resampled = sizes[:, np.random.default_rng(1).integers(paths, size=(RESAMPLES, paths))].mean(axis=2)
    half = NormalDist().inv_cdf((1 + confidence) / 2) * resampled.std(axis=1, ddof=1)
    return {
        "mean_absolute_effect": (size := sizes.mean(axis=1)),
        "mean_absolute_effect_low": np.maximum(size - half, 0),
        "mean_absolute_effect_high": size + half,
        "mean_effect": table.mean(axis=1),
        "effect_sd": table.std(axis=1, ddof=1),
    }


def _guessed_spans(keys: list[str], points: list[dict[str, Any]]) -> dict[str, float | None]:
    """For a folder of Cosim 0.1. A short list shows itself by giving one value at two quantiles."""
    spans: dict[str, float | None] = {}
    for number, key in enumerate(keys):
        values = {point["quantiles"][number]: point["values"][key] for point in points}.values()
        if any(isinstance(value, str) for value in values):
            spans[key] = 0
        else:
            spans[key] = max(values) - min(values) if len(set(values)) < len(values) else None
    return spans


def may_be_lists(sweep: dict[str, Any]) -> list[str]:
    """The keys of a folder of Cosim 0.1 that are not plainly distributions."""
    if sweep["design"] != "morris" or "ranges" in sweep:
        return []
    keys, points = sweep["keys"], list(sweep["points"].values())
    spans = _guessed_spans(keys, points)
    return [
        key
        for number, key in enumerate(keys)
        if spans[key] is not None or not _is_computed({own["quantiles"][number]: own["values"][key] for own in points})
    ]


def _is_computed(values: dict[float, float]) -> bool:
    """By quantile. Nobody lists numbers of many digits, or those that lie evenly between two rounder ones."""

    def digits(numbers: Iterable[float]) -> int:
        return max(len(Decimal(f"{number:.6g}").normalize().as_tuple().digits) for number in numbers)

    line, numbers = np.polynomial.Polynomial.fit(list(values), list(values.values()), 1), list(values.values())
    is_even = np.allclose(line(np.array(list(values))), numbers)
    return digits(numbers) >= 5 or (is_even and digits(line(np.array([0, 1])).round(9)) < digits(numbers))
