"""A sweep's results by its keys, and the sensitivity of a metric to each of them."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from cosim.files.errors import InputError, suggest
from cosim.files.extras import extra
from cosim.grid.model import Floats
from cosim.scenario.sweep import problem
from cosim.statistics import morris

TOO_ROUGH = "the indices are too uncertain to rank the keys. Give the sweep more points."


def by_point(summary: pd.DataFrame, manifest: dict[str, Any]) -> pd.DataFrame:
    """The summary, with the variant that each point is of, and a column for each key."""
    if not (sweep := manifest["sweep"]):
        raise InputError("this campaign has no sweep. Add one to its scenario.")
    points = pd.DataFrame(
        [{"variant": name, "swept_variant": own["of"], **own["values"]} for name, own in sweep["points"].items()]
    )
    return points.merge(summary, on="variant")


def references(manifest: dict[str, Any]) -> dict[str, str]:
    """Where several variants are swept: for each point, the baseline at the same point."""
    points = (manifest["sweep"] or {"points": {}})["points"]
    baseline = points.get(manifest["scenario"]["baseline"], {}).get("of")
    own = [name for name, point in points.items() if point["of"] == baseline]
    return dict(zip(points, cycle(own))) if len(own) < len(points) else {}


def sensitivity(summary: pd.DataFrame, manifest: dict[str, Any], metric: str) -> pd.DataFrame:
    table, sweep, confidence = by_point(summary, manifest), manifest["sweep"], manifest["scenario"]["confidence"]
    if sweep["design"] not in ("sobol", "morris"):
        raise InputError("sensitivities need their own design. Write design: sobol, or morris, in the sweep.")
    if metric not in (metrics := list(table.metric.unique())):
        raise InputError(f"no metric {metric}. {suggest(metric, metrics)}")
    frames = []
    for variant, own in table[table.metric == metric].groupby("swept_variant", sort=False):
        if own["mean"].isna().all() and not own.failed.any() and own.runs.all():  # its frequency is not followed
            continue
        if (own.runs != own.runs.max()).any() or own.failed.any() or own["mean"].isna().any():
            raise InputError(f"some points of {variant} lack runs, which would bias every index. Finish or mend them.")
        means = own["mean"].to_numpy()
        if sweep["design"] == "sobol":
            indices = _sobol(sweep["keys"], means, confidence)
        else:
            indices = morris.effects(sweep, own.variant.tolist(), means, confidence)
        frames.append(pd.DataFrame({"variant": variant, "key": sweep["keys"], **indices}))
    return pd.concat(frames, ignore_index=True)


def _sobol(keys: list[str], means: Floats, confidence: float) -> dict[str, Floats]:
    analyse, columns = (
        extra("SALib.analyze.sobol", "sensitivity", "a sensitivity analysis").analyze,
        dict[str, Floats](),
    )
    found = (
        analyse(problem(keys), means, calc_second_order=False, conf_level=confidence, seed=1) if np.ptp(means) else {}
    )
    for name, theirs in (("first_order", "S1"), ("total", "ST")):
        value, half = (np.asarray(found.get(own, np.nan), float) for own in (theirs, f"{theirs}_conf"))
        columns |= {name: value, f"{name}_low": value - half, f"{name}_high": value + half}
    return columns


def is_too_rough(indices: pd.DataFrame) -> bool:
    """Whether the interval of one of Sobol's total indices is wider than half the range that a share can have."""
    return "total" in indices and bool((indices.total_high - indices.total_low > 0.5).any())


def for_display(indices: pd.DataFrame) -> pd.DataFrame:
    """Morris's effects to three digits of each key's own. Where all paths agree, further ones show rounding errors."""
    if "mean_absolute_effect" not in indices:
        return indices
    sizes, columns = indices.mean_absolute_effect, indices.columns[2:]
    steps = 10 ** (np.floor(np.log10(sizes.clip(lower=1e-6 * sizes.max() or 1))) - 2)
    return indices.assign(**{name: (indices[name] / steps).round() * steps for name in columns})
