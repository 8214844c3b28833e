"""The points of a sweep, each as a variant."""

import json
from collections.abc import Iterator
from itertools import combinations, product
from textwrap import shorten
from typing import Any

import numpy as np

from cosim.files.errors import InputError
from cosim.files.extras import extra
from cosim.files.tree import Document, Place, as_tree, fold
from cosim.grid.model import Floats
from cosim.scenario.keys.designs import Spread, Sweep
from cosim.scenario.keys.top import Campaign

MAX_VARIANTS = 20_000
MORRIS_LEVELS = 4


def problem(keys: list[str]) -> dict[str, Any]:
    """For SALib, which works on quantiles here: each key's own distribution turns them into values."""
    return {"num_vars": len(keys), "names": keys, "bounds": [[0, 1]] * len(keys)}


def with_value(document: Document, key: str, value: Any, place: Place) -> Document:
    if fold(key.partition(".")[0]) in Campaign.model_fields:
        raise InputError(place.problem(f"{key} holds for the whole campaign, and cannot vary. Remove it."))
    return document.changed(key.split("."), as_tree(value, place), place)


def swept(documents: dict[str, Document], sweep: Sweep, seed: int) -> tuple[dict[str, Document], dict[str, Any]]:
    """The documents of all points, and the record of the design for the manifest."""
    first = next(iter(documents.values()))
    quantiles = _quantiles(sweep, seed, first.place("sweep"))
    if (count := len(quantiles) * len(documents)) > MAX_VARIANTS:
        raise InputError(
            first.place("sweep").problem(f"it has {count:,} points, and the limit is {MAX_VARIANTS:,}. Use fewer.")
        )
    points, record = {}, {}
    for (variant, document), (number, row) in product(documents.items(), enumerate(quantiles)):
        values = {key: spread.at(u) for (key, spread), u in zip(sweep.keys.items(), row, strict=True)}
        for key, (value, _) in values.items():
            document = with_value(document, key, value, document.place("sweep", "keys", key))
        label = ", ".join(f"{key.rpartition('.')[2]}={_shown(value)}" for key, (value, _) in values.items())
        name = f"{variant}, " * (len(documents) > 1) + (label if sweep.design == "grid" else f"point {number}")
        if name in points:
            raise InputError(first.place("sweep").problem(f"the point {name} comes twice. List each value once."))
        points[name] = document
        record[name] = {"of": variant, "values": {key: plain for key, (_, plain) in values.items()}, "quantiles": row}
    ranges = {key: spread.span() for key, spread in sweep.keys.items()}
    return points, {"design": sweep.design, "keys": list(sweep.keys), "ranges": ranges, "points": record}


def unrun_values(sweep: Sweep, record: dict[str, Any]) -> Iterator[str]:
    """Warns of listed values that a sample has missed."""
    for key, spread in sweep.keys.items():
        run, listed = {point["values"][key] for point in record["points"].values()}, _listed(spread)
        if missed := [_shown(spread.at(u)[0]) for value, u in listed.items() if value not in run]:
            yield f"no point of the sweep has {key} at {shorten(', '.join(missed), 200)}. Give it more points."


def _listed(spread: Spread) -> dict[float | str, float]:
    """Each different value of a list, with a quantile that gives it."""
    count = len(spread.values or ())
    return {spread.at(u := (place + 0.5) / count)[1]: u for place in range(count)}


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str).replace('"', "")


def _quantiles(sweep: Sweep, seed: int, place: Place) -> list[list[float]]:
    keys, size = list(sweep.keys), sweep.points or 32
    if sweep.design == "grid":
        axes = []
        for key, spread in sweep.keys.items():
            count = len(spread.values) if spread.values else sweep.points or 5
            bounded = spread.low is not None
            if spread.whole and bounded:
                raise InputError(place.problem(f"{key} counts, so a grid takes its values as a list. Write them out."))
            axes.append((np.linspace(0, 1, count) if bounded else (np.arange(count) + 0.5) / count).tolist())
        if np.prod([float(len(axis)) for axis in axes]) > MAX_VARIANTS:
            raise InputError(place.problem(f"the grid has over {MAX_VARIANTS:,} points. Use design: latin_hypercube."))
        return [list(row) for row in product(*axes)]
    if sweep.design == "latin_hypercube":
        rng = np.random.default_rng(seed)
        return np.column_stack([(rng.permutation(size) + rng.random(size)) / size for _ in keys]).tolist()
    if sweep.design == "sobol":
        if size & (size - 1):
            raise InputError(place.problem(f"Sobol's points must be a power of two. Write {2 ** size.bit_length()}."))
        sample = extra("SALib.sample.sobol", "sensitivity", "a Sobol design").sample
        return sample(problem(keys), size, calc_second_order=False, seed=seed + 1).tolist()
    return _paths(sweep, size, seed)


def _paths(sweep: Sweep, size: int, seed: int) -> list[list[float]]:
    """Morris's. Along a path, each key steps once between a level in its lower half and one in its upper."""
    sample, rng = extra("SALib.sample.morris", "sensitivity", "a Morris design").sample, np.random.default_rng(seed)
    levels = sample(problem(list(sweep.keys)), size, MORRIS_LEVELS, seed=seed + 1)
    # Each level stands in the middle of its quarter, since the ends of a distribution may be infinite.
    quantiles = (levels * (MORRIS_LEVELS - 1) + 0.5) / MORRIS_LEVELS
    for column, spread in enumerate(sweep.keys.values()):
        if len(listed := _listed(spread)) > 1:  # a list's levels are its values, and the paths take turns at them
            pairs = _pairs(listed, size, rng)
            lower, upper = pairs.repeat(len(sweep.keys) + 1, axis=0).T
            quantiles[:, column] = np.where(quantiles[:, column] > 0.5, upper, lower)
    return list(quantiles.tolist())


def _pairs(listed: dict[float | str, float], paths: int, rng: np.random.Generator) -> Floats:
    """For each path, the quantiles of the two values between which it steps."""
    count = len(listed)
    if any(isinstance(value, str) for value in listed):
        # Any two words may differ, so all pairs meet as in a tournament. The first few run every word.
        pairs = sorted(combinations(range(count), 2), key=lambda pair: ((sum(pair) + 1) % count, -pair[0]))
        levels = rng.permutation(list(listed.values()))
    else:  # long steps, since a short one would be scaled up with its noise
        pairs = [(lower, lower + count // 2) for lower in rng.permutation(count - count // 2)]
        levels = np.array([listed[value] for value in sorted(listed)])
    return np.asarray(rng.permutation(levels[np.resize(pairs, (paths, 2))]))
