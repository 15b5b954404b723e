"""The figures that run along time."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from onboard.agent.status import Activity
from onboard.report.figure import AXIS, BAD, CAUTION, INK, PAPER, Figure, Trace, as_text, figure, numbers
from onboard.report.logs import Remark, Sample
from onboard.report.measures import Curve, Curves, all_values
from onboard.sim.referee import Done

MOST_POINTS = 700
"""Of one line: about a chart's width in pixels."""
TIME_AXIS = AXIS | {"ticksuffix": " s"}
HIGHEST, LOWEST = 1, -1
HEADROOM = 8
"""A chart against a limit first shows at most this many times the limit, so that the margin is seen."""


def limit_chart(curves: Curves, colours: Mapping[int, str], limit: float) -> Figure:
    """Distances that must stay over a limit. Thinning keeps every dip."""
    values = all_values(curves)
    top = min(values.max(), HEADROOM * max(limit, values.min(), 1.0))
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": limit, "y1": limit}
    label = {
        "text": f"limit {limit:g} m",
        "textposition": "middle",
        "yanchor": "bottom",
        "font": {"color": BAD},
    }
    return figure(
        _lines(curves, colours, keep=LOWEST),
        xaxis=TIME_AXIS,
        yaxis=AXIS | {"ticksuffix": " m", "range": [0, 1.05 * max(top, limit)]},
        shapes=[line | {"line": {"color": BAD, "width": 1.5, "dash": "dash"}, "label": label}],
    )


def peak_chart(curves: Curves, colours: Mapping[int, str], unit: str) -> Figure:
    """Values that should be small. Thinning keeps every peak."""
    yaxis = AXIS | {"ticksuffix": f" {unit}", "rangemode": "tozero"}
    return figure(_lines(curves, colours, keep=HIGHEST), xaxis=TIME_AXIS, yaxis=yaxis)


def timeline(
    samples: Mapping[int, Sequence[Sample]],
    done: Sequence[Done],
    remarks: Sequence[Remark],
    colours: Mapping[int, str],
) -> Figure:
    """A row for each drone: its states as bars, and its tasks, changes of plan and trouble as marks."""
    traces = [_states(drone, rows, colours[drone]) for drone, rows in samples.items() if rows]
    for kind, symbol, colour in (("replan", "diamond", CAUTION), ("trouble", "x", BAD)):
        marks = [(time, drone, said.text) for time, drone, said in remarks if said.kind == kind and time >= 0]
        traces.append(_marks(marks, {"symbol": symbol, "color": colour, "size": 8}))
    tasks = [(row.time, row.drone, f"task {row.task}") for row in done]
    traces.append(_marks(tasks, {"color": PAPER, "size": 9, "line": {"color": INK, "width": 1.5}}))
    yaxis = AXIS | {"autorange": "reversed", "showgrid": False, "ticksuffix": "  "}
    return figure(
        traces,
        xaxis=TIME_AXIS,
        yaxis=yaxis,
        barmode="overlay",
        bargap=0.35,
        uniformtext={"minsize": 9, "mode": "hide"},
    )


def _states(drone: int, rows: Sequence[Sample], colour: str) -> Trace:
    firsts = [next(spell) for _, spell in groupby(rows, key=lambda row: row.state)]
    starts, states = [row.time for row in firsts], [row.state for row in firsts]
    flying = [state == Activity.FLYING.value for state in states]
    return {
        "type": "bar",
        "orientation": "h",
        "y": [f"drone {drone}"] * len(states),
        "base": numbers(starts),
        "x": numbers(np.diff(starts, append=rows[-1].time)),
        "text": [as_text(state) for state in states],
        "textposition": ["none" if is_flying else "inside" for is_flying in flying],
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": INK, "size": 11},
        "hoverinfo": "text",
        "marker": {"color": colour, "opacity": [0.8 if is_flying else 0.25 for is_flying in flying]},
    }


def _marks(marks: Sequence[tuple[float, int, str]], marker: Trace) -> Trace:
    return {
        "mode": "markers",
        "x": numbers([time for time, _, _ in marks]),
        "y": [f"drone {drone}" for _, drone, _ in marks],
        "text": [as_text(text) for _, _, text in marks],
        "hoverinfo": "text+x",
        "marker": marker,
    }


def _lines(curves: Curves, colours: Mapping[int, str], keep: int) -> list[Trace]:
    thinned = {drone: _thinned(curve, keep) for drone, curve in curves.items()}
    return [
        {
            "mode": "lines",
            "name": f"drone {drone}",
            "x": numbers(times),
            "y": numbers(values, 3),
            "line": {"color": colours[drone], "width": 1.3},
        }
        for drone, (times, values) in thinned.items()
    ]


def _thinned(curve: Curve, keep: int) -> Curve:
    """The `HIGHEST` or the `LOWEST` point of each stretch."""
    if len(curve.times) <= MOST_POINTS:
        return curve
    scores = np.where(np.isfinite(curve.values), keep * curve.values, -np.inf)
    kept = [part[scores[part].argmax()] for part in np.array_split(np.arange(len(scores)), MOST_POINTS)]
    return Curve(curve.times[kept], curve.values[kept])
