"""Figures and findings in words, the same in the terminal and in the report."""

import math
from typing import Any

import pandas as pd

from cosim.statistics import restoring
from cosim.statistics.metrics import METRICS, Extreme, Metric, quantities_of
from cosim.statistics.parts import by_variant

STIRRED = 0.001  # pu or Hz: a mean extreme that is nearer than this to its base says nothing
MEANING_OF_SPREADS = (
    "The intervals of the means are for the average over all values of the uncertain keys, and narrow with the runs. "
    "What is not known about a key moves the answer this far, and more runs do not change that."
)


def figures(*values: float, signed: bool = False, fewest: int = 0) -> list[str]:
    """An estimate and its bounds, with as many decimals as give the width of the interval two digits."""
    if any(math.isnan(value) for value in values):
        return ["–"] * len(values)
    width = max(values) - min(values) or max(map(abs, values))
    decimals = min(max(1 - math.floor(math.log10(width)), fewest), 9) if width else fewest
    decimals += signed and any(value and not round(value, decimals) for value in values[1:])  # the bound's side of zero
    return [f"{value:{'+' if signed and value else 'z'},.{decimals}f}" for value in values]


def significant(value: float, digits: int = 4) -> str:
    """A positive value or zero, without an exponent or needless zeros. Its whole part is never rounded off."""
    decimals = max(digits - 1 - math.floor(math.log10(value)), 0) if value > 0 else 0
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def heading(metric: str) -> str:
    """Of a metric that every folder has. A property may bear the name of a later one."""
    return METRICS[metric].heading


def telling_metrics(summary: pd.DataFrame, manifest: dict[str, Any]) -> dict[str, Metric]:
    """The metrics that are worth showing: those in which anything happened, and of recovery only where there is any."""
    recovers = restoring.in_any_run(manifest["scenario"])
    means = summary.dropna(subset="mean").groupby("metric")["mean"].agg(set)

    def tells(name: str, metric: Metric) -> bool:
        if metric.extreme:
            is_asked = name == (manifest["scenario"].get("precision") or {}).get("metric")
            return is_asked or _is_stirred(
                summary[summary.metric == name].dropna(subset="mean"), metric.extreme, manifest
            )
        return bool((recovers or not metric.of_recovery) and means.get(name, set()) - {metric.untroubled})

    always = ("components_lost", *manifest["scenario"]["properties"], *manifest.get("own_metrics", ()))
    return {name: metric for name, metric in quantities_of(manifest).items() if name in always or tells(name, metric)}


def _is_stirred(rows: pd.DataFrame, about: Extreme, manifest: dict[str, Any]) -> bool:
    """Whether an extreme departs from its base in any variant, or differs between them."""
    if about.of == "voltage":
        bases = {name: grid["voltage_range_pu"][about.side > 0] for name, grid in by_variant(manifest["grids"]).items()}
    else:
        bases = {name: own["frequency"]["nominal_hz"] for name, own in manifest["scenario"]["variants"].items()}
    means = rows["mean"]
    return bool(((means - rows.variant.map(bases)).abs() >= STIRRED).any() or means.max() - means.min() >= STIRRED)


def finding(summary: pd.DataFrame, baseline: str, confidence: float, metric: str | None = None) -> str:
    """One sentence: the first other variant against the baseline, or the baseline alone.

    Without a metric, it takes the one that tells most.
    """
    metric = metric or headline_metric(summary)
    rows = summary[summary.metric == metric].set_index("variant")
    label, unit = METRICS[metric][:2]
    # A run has so many trips or MWh, but it does not have so many MW "of most load lost".
    is_amount = unit in ("", "MWh") and not metric.startswith("max_")
    level = f"{100 * confidence:g} % interval"
    others = rows[(rows.index != baseline) & rows.difference.notna()]
    if others.empty:
        own = rows.loc[baseline]
        if not own.runs:
            return f"No run of {baseline} is stored yet, so there is no finding."
        if math.isnan(own["mean"]):
            return f"No run of {baseline} was completed, so there is no finding."
        mean, interval = _worded(unit, level, own["mean"], own.low, own.high)
        if is_amount:
            return f"Variant {baseline} has {mean} {'of ' if unit else ''}{label} per run {interval}."
        return f"In variant {baseline}, the {label} is {mean} on average {interval}."
    name, other = others.index[0], others.iloc[0]
    change, bounds = other.difference, (other.difference_low, other.difference_high)
    unit = "percentage points" if unit == "%" else unit
    if bounds[0] <= 0 <= bounds[1]:
        mean, interval = _worded(unit, level, change, *bounds, signed=True)
        found = f"{mean} {'per run' if is_amount else 'on average'} {interval}"
        return f"Variants {name} and {baseline} do not differ clearly in {label}: {found}."
    mean, interval = _worded(unit, level, abs(change), *sorted(map(abs, bounds)))
    if is_amount:
        side = "more" if change > 0 else "less" if unit else "fewer"
        return f"Variant {name} has {mean} {side} {label} per run than {baseline} {interval}."
    down, up = ("shorter", "longer") if label.startswith("time") else ("lower", "higher")
    side = up if change > 0 else down
    return f"In variant {name}, the {label} is on average {mean} {side} than in {baseline} {interval}."


def campaign_finding(summary: pd.DataFrame, manifest: dict[str, Any]) -> str:
    """For a sweep, the range over its points: no two of them are meant to be compared more than any others."""
    scenario, metric = manifest["scenario"], headline_metric(summary)
    rows = summary[summary.metric == metric].dropna(subset="mean")
    if not manifest["sweep"] or len(rows) < 2:
        return finding(summary, scenario["baseline"], scenario["confidence"])
    label, unit = METRICS[metric][:2]
    level = f"{100 * scenario['confidence']:g} % interval"
    least, most = (
        " ".join(_worded(unit, level, *rows.loc[place, ["mean", "low", "high"]]))
        for place in (rows["mean"].idxmin(), rows["mean"].idxmax())
    )
    if rows["mean"].nunique() == 1:
        return f"At all {len(rows):,} points of the sweep, the mean of {label} per run is {least}."
    return f"Over {len(rows):,} points of the sweep, the mean of {label} per run ranges from {least} to {most}."


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def chief_losses(summary: pd.DataFrame) -> list[str]:
    """Of components and energy, those that any run lost."""
    lost = set(summary.metric[summary["mean"] > 0])
    return [metric for metric in ("components_lost", "energy_not_served_mwh") if metric in lost]


def headline_metric(summary: pd.DataFrame) -> str:
    """Components lost measure one cascade. Where they say nothing, or time matters more, energy does."""
    means = summary.pivot(index="variant", columns="metric", values="mean")
    components, energy = means.components_lost, means.energy_not_served_mwh
    if not (energy > 0).any():
        return "components_lost"
    says_nothing = not (components > 0).any() or (components.nunique() == 1 and energy.nunique() > 1)
    # The summary holds no duration, but a long run shows in it: lost load comes back, or stays lost for days.
    is_long = (means.load_lost_at_end_mw < 0.999 * means.max_load_lost_mw) | (means.load_loss_hours > 24)
    return "energy_not_served_mwh" if says_nothing or is_long.any() else "components_lost"


def time_unit(seconds: float) -> tuple[str, int]:
    """The unit that suits so long a time, and its seconds."""
    return next((own for own in (("h", 3600), ("min", 60)) if abs(seconds) >= 3 * own[1]), ("s", 1))


def _worded(unit: str, level: str, *estimate: float, signed: bool = False) -> tuple[str, str]:
    """A mean with its unit, and its interval in brackets. Long times go in minutes or hours."""
    unit, size = time_unit(estimate[0]) if unit == "s" else (unit, 1)
    mean, low, high = figures(*(value / size for value in estimate), signed=signed)
    return f"{mean} {unit}".rstrip(), f"({level} {low} to {high})"
