"""Warnings of values that are allowed, but were probably meant on another scale."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from cosim.scenario.keys.top import Settings

# Keys in per cent, with the value up to which each is more likely a share.
_IN_PERCENT = {"grid.max_loading_percent": 2, "restoration.step_percent": 0.5, "ramps.percent_per_min": 0.2}


def doubtful_values(points: Sequence[Settings]) -> Iterator[str]:
    """Of one variant. A key that is on the right scale at some of its points, as in a sweep to 100, is understood."""
    scores = [(cpc, score) for settings in points for cpc, score in settings.operator.scores.items()]
    for cpc in dict(scores):
        if 0 < (most := max(score for other, score in scores if other == cpc)) <= 1:
            yield (
                f"operator.scores.{cpc}: {most:.4g} is read as {most:.4g} of 100, which is the worst level. "
                f"For {100 * most:.4g} %, write {100 * most:.4g}."
            )
    for key, doubtful in _IN_PERCENT.items():
        if 0 < (most := max(attrgetter(key)(settings) or 0 for settings in points)) <= doubtful:
            yield f"{key}: {most:.4g} is read as {most:.4g} %. For {100 * most:.4g} %, write {100 * most:.4g}."
