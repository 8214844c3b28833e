"""How far each uncertain key moves a mean.

A summary's interval is that of the mean over all the key's values, and narrows with the runs however little is known
of the key. Here the runs are grouped by the value that they drew.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtri

from cosim.files.errors import InputError, suggest
from cosim.files.values import format_duration, rounded_duration
from cosim.grid.model import Floats, Ints
from cosim.kernel.dice import quantile_of
from cosim.scenario.keys.designs import Spread
from cosim.statistics import extremes
from cosim.statistics.intervals import Estimate
from cosim.statistics.metrics import quantities_of
from cosim.statistics.summary import chance_of_property, mean_of_metric, scale_of
from cosim.statistics.sums import with_bounds
from cosim.statistics.unseen import unseen_by_variant

COLUMNS = ["variant", "key", *with_bounds("least"), "least_at", *with_bounds("most"), "most_at", "sd", "is_clear"]
GROUPS = (40, 20, 10, 5, 2)
FEWEST_RUNS = 5  # in a group, on average
# The least and the most of many noisy means would show a spread that chance alone has made.
LEAST_SIGNAL = 20  # the variance between the groups' means, over what chance explains


def spreads(runs: pd.DataFrame, manifest: dict[str, Any], metric: str) -> pd.DataFrame:
    scenario, quantities = manifest["scenario"], quantities_of(manifest)
    if not scenario["uncertain"]:
        raise InputError("this campaign has no uncertain keys. Add some under uncertain.")
    if metric not in quantities:
        raise InputError(f"no metric {metric}. {suggest(metric, quantities)}")
    confidence, about, rows = scenario["confidence"], quantities[metric], []
    scale = scale_of(metric, about, runs, manifest)

    def mean(variant: str, own: pd.DataFrame) -> Estimate:
        """As in the summary, but an error that other groups have seen says nothing of its cost in this one."""
        if metric in scenario["properties"]:
            return chance_of_property(own, metric, about, confidence)
        alone = manifest | {"scenario": scenario | {"variants": {variant: scenario["variants"][variant]}}}
        return mean_of_metric(own, metric, about, confidence, scale, unseen_by_variant(own, alone)[variant])

    strict = 1 - (1 - confidence) / len(GROUPS)  # since several groupings are tried
    groups = dict(list(runs[runs.status == "ok"].groupby("variant", observed=True)))
    for key, written in scenario["uncertain"].items():
        spread = Spread.model_validate(written)
        drawn = np.array(
            [
                quantile_of(scenario["seed"], run + scenario.get("first_run", 0), key)
                for run in range(runs.run.max() + 1 if groups else 0)
            ]
        )
        for variant in (variant for variant in scenario["variants"] if variant in groups):
            own = groups[variant]
            if own[metric].isna().any():  # its frequency is not followed
                continue
            if about.extreme:
                values = extremes.weighted(own, metric, about.extreme)
            else:
                values = about.departures(own[metric].to_numpy(float)) * own.weight.to_numpy()
            count, group = _grouped(spread, drawn[own.run.to_numpy()], values)
            means = pd.Series(-values if about.untroubled else values).groupby(group).mean()
            cells = [
                cell
                for end in (int(means.idxmin()), int(means.idxmax()))
                for cell in (*mean(variant, own[group == end]), _shown(spread, (end + 0.5) / count))
            ]
            signal, variance = _analysed(values, group)
            is_clear = bool(signal > fdtri(max(len(means) - 1, 1), max(len(own) - len(means), 1), strict))
            rows.append((variant, key, *cells, variance**0.5, is_clear))
    table = pd.DataFrame(rows, columns=COLUMNS)
    order = {name: place for place, name in enumerate(scenario["variants"])}
    return table.sort_values("variant", key=lambda names: names.map(order), kind="stable", ignore_index=True)


def _shown(spread: Spread, quantile: float) -> str:
    written, number = spread.at(quantile)
    is_duration = spread.values is None and written == format_duration(number)
    return rounded_duration(number) if is_duration else str(written)


def _grouped(spread: Spread, quantiles: Floats, values: Floats) -> tuple[int, Ints]:
    """A group for each listed value. A distribution is cut into as many equally likely groups as the runs can bear."""
    counts = [len(spread.values)] if spread.values else [n for n in GROUPS if n * FEWEST_RUNS <= len(values)] or [2]
    for count in counts:
        if _analysed(values, group := (quantiles * count).astype(np.intp))[0] > LEAST_SIGNAL:
            break
    return count, group


def _analysed(values: Floats, group: Ints) -> tuple[float, float]:
    """One-way analysis of variance: the F ratio, and the variance of the groups' true means."""
    _, group, sizes = np.unique(group, return_inverse=True, return_counts=True)
    if not 1 < len(sizes) < len(values) or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return 0.0, 0.0
    means = np.bincount(group, values) / sizes
    between = float(sizes @ (means - values.mean()) ** 2)
    within = float(((values - means[group]) ** 2).sum()) / (len(values) - len(sizes))
    signal = between / (len(sizes) - 1) / within if within else np.inf
    return signal, max(between - (len(sizes) - 1) * within, 0.0) / len(values)
