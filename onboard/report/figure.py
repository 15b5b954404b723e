"""What all figures share. A figure is plotly.js's own description of one, as plain values."""

import html
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

Trace = dict[str, Any]
Figure = dict[str, Any]

INK, MUTED, GRID, PAPER = "#1d2733", "#66727f", "#e6eaef", "#ffffff"
GOOD, BAD, CAUTION = "#1a7f56", "#cf3040", "#c98a00"
DRONE_COLOURS = (
    *("#1f6fde", "#ef7d1a", "#12a38a", "#9b51d0", "#e0489a", "#6b9c1e"),
    *("#12a5d4", "#a5653a", "#4b4fb8", "#c7a500", "#0b6b6b", "#8c2f55"),
)
AXIS = {"gridcolor": GRID, "zeroline": False, "automargin": True, "ticklabelstandoff": 5}


class Symbol(NamedTuple):
    """One entry of the key under the views."""

    sign: str
    colour: str
    meaning: str


def colours_of(drones: Iterable[int]) -> dict[int, str]:
    return {drone: DRONE_COLOURS[rank % len(DRONE_COLOURS)] for rank, drone in enumerate(sorted(drones))}


def as_text(text: str) -> str:
    """plotly reads tags in its labels. This keeps a name from a file plain text."""
    return html.escape(text, quote=False)


def numbers(values: ArrayLike, digits: int = 2) -> list[float | None]:
    """Rounded, to keep the page small. What is not finite becomes a gap in the line."""
    array = np.asarray(values, dtype=float)
    rounded: list[float | None] = np.where(np.isfinite(array), array.round(digits), np.array(None)).tolist()
    return rounded


def coordinates(points: ArrayLike, in_3d: bool) -> Trace:
    """The keys of a trace through these points, for the 3D view or for the map."""
    east, north, up = np.asarray(points, dtype=float).reshape(-1, 3).T
    flat = {"x": numbers(east), "y": numbers(north)}
    return {"type": "scatter3d", **flat, "z": numbers(up)} if in_3d else {"type": "scatter", **flat}


def figure(traces: list[Trace], **layout: object) -> Figure:
    common = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": MUTED},
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "showlegend": False,
        "hovermode": "closest",
        "uirevision": "keep",
    }
    return {"data": traces, "layout": common | layout}
