"""The look of every figure, and lines with confidence bands."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from plotly.graph_objects import Figure

from cosim.report.variants import Variant
from cosim.report.wording import significant
from cosim.statistics.intervals import Estimate

_FONT = {"family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "size": 13, "color": "#39434d"}
_AXIS = {
    "gridcolor": "#e9ecef",
    "linecolor": "#aab2ba",
    "tickcolor": "#aab2ba",
    "showline": True,
    "ticks": "outside",
    "zeroline": False,
    "automargin": True,
    "exponentformat": "power",
    "minexponent": 5,
    "separatethousands": True,
}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up")
MOST_BARS = 150
INTERVAL = "<br>%{customdata[0]:.3~r} to %{customdata[1]:.3~r}"
_ENTITIES = {ord(sign): f"&#{ord(sign)};" for sign in "&<>%$"}


class Curve(NamedTuple):
    variant: Variant
    x: Sequence[Any]  # numbers, or the names of categories
    y: Sequence[Estimate]


def literal(text: str) -> str:
    """Users' text as Plotly must be given it: it reads tags, entities, %{fields} and $TeX$ in any label."""
    return text.translate(_ENTITIES)


def blank_figure(x_title: str, y_title: str) -> Figure:
    return Figure(
        layout={
            "template": "none",
            "font": _FONT,
            "margin": {"l": 56, "r": 16, "t": 24, "b": 48},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "white", "font": _FONT},
            "showlegend": True,
            "xaxis": _AXIS | {"title": _title(x_title)},
            "yaxis": _AXIS | {"title": _title(y_title)},
        }
    )


def _title(text: str) -> dict[str, Any]:
    return {"text": literal(text), "standoff": 10, "font": {"size": 13}}


def draw_steps(figure: Figure, curves: Sequence[Curve], shape: str, hover: str, floor: float = 0.0) -> None:
    """Draws each curve over its band, with a dot at its end.

    `shape` is "hv" where a value holds after its x, and "vh" where it holds before. `hover` is a Plotly template, so it
    must hold no user's text. Bands are cut off at `floor`, since a log axis has no place for zero.
    """
    opacity = 0.15 if len(curves) <= 6 else 0.06
    bands, lines = [], []
    for variant, x, estimates in curves:
        mean, low, high = np.array(estimates).T
        shared = {"type": "scatter", "x": np.array(x), "name": literal(variant.name), "legendgroup": str(variant.index)}
        edge = shared | {
            "mode": "lines",
            "line": {"width": 0, "shape": shape},
            "hoverinfo": "skip",
            "showlegend": False,
        }
        bands.append(edge | {"y": np.maximum(low, floor)})
        bands.append(edge | {"y": high, "fill": "tonexty", "fillcolor": _faint(variant, opacity)})
        line = {
            "y": mean,
            "customdata": np.column_stack((low, high)),
            "mode": "lines+markers",
            "line": {"color": variant.colour, "dash": variant.dash or "solid", "width": 2, "shape": shape},
            "marker": {"size": np.array([0] * (len(x) - 1) + [7]), "opacity": 1, "line": {"width": 0}},
            "hovertemplate": "<b>%{fullData.name}</b><br>" + hover + "<extra></extra>",
            "showlegend": True,
        }
        lines.append(shared | line)
    figure.add_traces(bands + lines)


def draw_points(figure: Figure, curves: Sequence[Curve], hover: str, joined: bool = True) -> None:
    """Draws each estimate as a dot with a bar for its interval. A crowd of dots gets no bars."""
    is_crowd = sum(len(curve.x) for curve in curves) > MOST_BARS and not joined
    for variant, x, estimates in curves:
        mean, low, high = np.array(estimates, float).reshape(-1, 3).T
        bars = {"array": high - mean, "arrayminus": mean - low, "width": 0, "thickness": 1.5}
        figure.add_scatter(
            x=list(x),
            y=mean,
            customdata=np.column_stack((low, high)),
            error_y=None if is_crowd else bars | {"color": _faint(variant, 0.35)},
            name=literal(variant.name),
            legendgroup=str(variant.index),
            mode="lines+markers" if joined else "markers",
            line={"color": variant.colour, "dash": variant.dash or "solid", "width": 2},
            marker={
                "color": _faint(variant, 0.5 if is_crowd else 1),
                "size": 4 if is_crowd else 7,
                "symbol": _SYMBOLS[variant.index % len(_SYMBOLS)],
            },
            hovertemplate="<b>%{fullData.name}</b><br>" + hover + "<extra></extra>",
            showlegend=True,
        )


def _faint(variant: Variant, opacity: float) -> str:
    red, green, blue = bytes.fromhex(variant.colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def log_axis(least: float, most: float) -> dict[str, Any]:
    """Ticks written in full: at 1, 2 and 5 where there is room, and otherwise at the powers of ten."""
    low, high = math.log10(least), math.log10(most)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 7))
    ticks = [digit * 10.0**power for power in powers for digit in ((1, 2, 5) if high - low < 2.2 else (1,))]
    labels = [significant(tick) if tick > 5e-7 else f"{tick:.0e}" for tick in ticks]
    return {"type": "log", "range": [low, high], "tickvals": ticks, "ticktext": labels}
