"""Stopping once an interval is narrow enough. It is looked at after fixed numbers of runs, so the stop repeats."""

import math

import pandas as pd

from cosim.scenario.keys.designs import Precision

FIRST_LOOK, GROWTH = 100, 1.25


def looks(runs: int) -> list[int]:
    found = [FIRST_LOOK]
    while found[-1] < runs:
        found.append(math.ceil(found[-1] * GROWTH))
    return [*found[:-1], runs]


def is_reached(summary: pd.DataFrame, wanted: Precision) -> bool:
    rows = summary[summary.metric == wanted.metric]
    prefix = "" if wanted.of == "mean" else "difference_"
    half = (rows[f"{prefix}high"] - rows[f"{prefix}low"]) / 2
    return bool(((half <= (wanted.absolute or 0)) | (half <= (wanted.relative or 0) * rows[wanted.of].abs())).all())
