"""Warnings of values that are allowed, but were probably meant on another scale."""

from collections.abc import Iterable, Iterator
from operator import attrgetter

from cosim.scenario.keys.top import Settings

# Keys in per cent, with the value up to which each is more likely a share.
_IN_PERCENT = {"grid.max_loading_percent": 2, "restoration.step_percent": 0.5, "ramps.percent_per_min": 0.2}


def doubtful_values(variants: Iterable[Settings]) -> Iterator[str]:
    """A key that is also given on the right scale, as in a sweep from 0 to 100, is understood."""
    variants = list(variants)
    scores = [(cpc, score) for settings in variants for cpc, score in settings.operator.scores.items()]
    for cpc in dict(scores):
        if 0 < (most := max(score for other, score in scores if other == cpc)) <= 1:
            yield (
                f"operator.scores.{cpc}: {most:g} is read as {most:g} of 100, which is the worst level. "
                f"For {100 * most:g} %, write {100 * most:g}."
            )
    for key, doubtful in _IN_PERCENT.items():
        if 0 < (most := max(attrgetter(key)(settings) or 0 for settings in variants)) <= doubtful:
            yield f"{key}: {most:g} is read as {most:g} %. For {100 * most:g} %, write {100 * most:g}."
