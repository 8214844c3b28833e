"""The grid at one moment, as a notebook shows it."""

from functools import lru_cache

import numpy as np
import pandas as pd

from cosim.grid.model import Grid
from cosim.report.diagram import diagram_of
from cosim.report.page import templates

WIDTH, HEIGHT, MARGIN, LANE = 640, 420, 28, 6
MOST_LABELS = 60
_diagram = lru_cache(maxsize=4)(diagram_of)


def still(title: str, grid: Grid, branches: pd.DataFrame, buses: pd.DataFrame) -> str:
    """From the tables of the truth."""
    diagram = _diagram(grid)
    extent = np.ptp(diagram.position, axis=0)
    shares = np.where(extent > 0, (diagram.position - diagram.position.min(axis=0)) / np.maximum(extent, 1e-12), 0.5)
    points = (MARGIN, HEIGHT - MARGIN) + shares * (WIDTH - 2 * MARGIN, 2 * MARGIN - HEIGHT)
    lines, dots, rows = [], [], branches.to_dict("index")
    for name, ends, lane in zip(diagram.branches, points[diagram.ends], diagram.lane, strict=True):
        if row := rows.get(name):
            along, percent = ends[1] - ends[0], row["loading_percent"]
            aside = LANE * lane * np.array([along[1], -along[0]]) / (np.hypot(*along) or 1)
            state = "open" if not row["closed"] else "over" if percent > 100 else "heavy" if percent >= 80 else "light"
            words = "open" if not row["closed"] else "no rating" if np.isnan(percent) else f"{percent:.0f} %"
            lines.append({"ends": (ends + aside).round(1).ravel().tolist(), "state": state, "text": f"{name}: {words}"})
    rows = buses.to_dict("index")
    for name, point in zip(diagram.buses, points.round(1).tolist(), strict=True):
        if row := rows.get(name):
            lost_mw = row["load_mw"] - row["served_mw"]
            text = f"{name}: {row['vm_pu']:.3f} pu" if row["live"] else f"{name}: dead"
            text += f", {lost_mw:,.1f} MW lost" * (lost_mw > 1e-6)
            dots.append({"at": point, "name": name, "live": row["live"], "has_lost": lost_mw > 1e-6, "text": text})
    return (
        templates()
        .get_template("still.html")
        .render(
            title=title,
            lost_mw=float((buses.load_mw - buses.served_mw).sum()),
            size=(WIDTH, HEIGHT),
            lines=lines,
            dots=dots,
            has_labels=len(dots) <= MOST_LABELS,
        )
    )
