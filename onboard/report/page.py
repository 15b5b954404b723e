"""One self-contained HTML page, built from parts. Every text is escaped here, and only here."""

import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from onboard.report.figure import Figure, Symbol

POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:"
)
"""The browser may fetch nothing. plotly's WebGL code needs eval."""
MOST_ROWS = 5000
"""Of one table. The page says how many more there are."""


class Tile(NamedTuple):
    """One headline figure."""

    label: str
    value: str
    note: str = ""
    bad: bool = False


class HtmlPage:
    def __init__(self, title: str, verdict: str, good: bool) -> None:
        self._title = f"covey: {title}"
        self._figures: list[Figure] = []
        self._head = (
            f'<h1>{escape(title)}</h1><p class="verdict {"good" if good else "bad"}">{escape(verdict)}</p>'
        )
        self._parts: list[str] = []

    def notes(self, notes: Iterable[str]) -> None:
        self._parts += [f'<p class="note">{escape(note)}</p>' for note in notes]

    def tiles(self, tiles: Iterable[Tile]) -> None:
        cells = "".join(
            f'<div class="tile{" bad" * tile.bad}"><span>{escape(tile.label)}</span>'
            f"<b>{escape(tile.value)}</b><small>{escape(tile.note)}</small></div>"
            for tile in tiles
        )
        self._parts.append(f'<div class="tiles">{cells}</div>')

    def views(self, flat: Figure, space: Figure, key: Iterable[Symbol], seconds: float) -> None:
        """The map and the 3D view, with the control that plays them and the key to what they show."""
        symbols = "".join(
            f'<span><i style="color:{colour}">{escape(sign)}</i>{escape(meaning)}</span>'
            for sign, colour, meaning in key
        )
        self._parts.append(
            f'<section><div class="views">{self._plot(flat, "view")}{self._plot(space, "view")}</div>'
            '<div class="player"><button id="play">Play</button>'
            f'<input id="time" aria-label="time" type="range" min="0" max="{seconds:.2f}" step="any">'
            f'<output id="clock"></output></div><div class="key">{symbols}</div></section>'
        )

    def chart(self, title: str, caption: str, chart: Figure, height: int = 230, half: bool = True) -> None:
        self._section(
            title, caption, self._plot(chart, "chart", f"height:{height}px"), "half" if half else ""
        )

    def table(
        self,
        title: str,
        header: Sequence[str],
        rows: Sequence[Sequence[object]],
        style: str = "",
        caption: str = "",
    ) -> None:
        """Left out when it has no rows. `style` holds classes of page.css: "half", "bad"."""
        if not rows:
            return
        head = "".join(f"<th>{escape(name)}</th>" for name in header)
        body = "".join(
            f"<tr>{''.join(f'<td>{escape(str(cell))}</td>' for cell in row)}</tr>" for row in rows[:MOST_ROWS]
        )
        if len(rows) > MOST_ROWS:
            caption += f" The first {MOST_ROWS} of {len(rows)}."
        table = f'<div class="rows"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
        self._section(title, caption, table, style)

    def write(self, path: Path) -> None:
        own = files("onboard.report")
        plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
        figures = json.dumps(self._figures, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        page = (
            f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            f"<title>{escape(self._title)}</title>\n"
            f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<style>{(own / 'page.css').read_text('utf-8')}</style></head>\n"
            f"<body><header>{self._head}</header>\n<main>{''.join(self._parts)}</main>\n"
            f'<script type="application/json" id="figures">{figures}</script>\n<script>{plotly}</script>\n'
            f"<script>{(own / 'page.js').read_text('utf-8')}</script></body></html>\n"
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, "utf-8", errors="replace")

    def _plot(self, figure: Figure, kind: str, style: str = "") -> str:
        self._figures.append(figure)
        return f'<div class="plot {kind}" style="{style}"></div>'

    def _section(self, title: str, caption: str, content: str, style: str) -> None:
        heading = f"<h2>{escape(title)} <small>{escape(caption)}</small></h2>"
        self._parts.append(f'<section class="{style}">{heading}{content}</section>\n')


def moment(seconds: float) -> str:
    """A time in the flight, as the charts and the player give it."""
    return f"{round(seconds, 1) + 0:.1f} s"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def metres(distance: float) -> str:
    return f"{distance / 1000:.2f} km" if distance >= 1000 else f"{distance:.{2 if distance < 100 else 0}f} m"
