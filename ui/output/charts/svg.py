"""The parts of a chart, as SVG. They are drawn directly, because QGIS does not always have matplotlib.

Places and sizes are in the picture's own units, with y downward. Texts are written in the current language.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from html import escape

from ....core.base import current_language, translate

INK, _GRID = "#444444", "#e3e3e3"
# Okabe and Ito's colours, which differ under any colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
Point = tuple[float, float]


def element(tag: str, words: str, attributes: str = "") -> str:
    """Return an SVG or HTML element that holds nothing but text, which is translated and escaped."""
    return f"<{tag}{' ' if attributes else ''}{attributes}>{escape(translate(words))}</{tag}>"


def picture(title: str, width: float, height: float, parts: Iterable[str]) -> str:
    """Return a whole SVG picture of some parts, with a title for those who cannot see it."""
    content = element("title", title) + "".join(parts)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" '
        f'font-family="sans-serif" font-size="13" lang="{current_language()}">{content}</svg>'
    )


def round_ticks(top: float) -> list[float]:
    """Return up to seven round, evenly spaced numbers, from 0 to `top` or just past it."""
    power = 10.0 ** math.floor(math.log10(top / 6))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= top / 6)
    return [index * step for index in range(math.ceil(top / step) + 1)]


def line(x1: float, y1: float, x2: float, y2: float) -> str:
    """Return a line of the grid."""
    return f'<line x1="{x1:g}" y1="{y1:g}" x2="{x2:g}" y2="{y2:g}" stroke="{_GRID}"/>'


def polyline(points: Iterable[Point], colour: str, width: float = 2.2, dashed: bool = False) -> str:
    """Return a line through some points."""
    listed, dashes = " ".join(f"{x:g},{y:g}" for x, y in points), ' stroke-dasharray="7 4"' if dashed else ""
    return f'<polyline points="{listed}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>'


def dot(x: float, y: float, colour: str, radius: float = 3.5, hollow: bool = False) -> str:
    """Return a filled circle, or a white one with a coloured edge."""
    paint = f'fill="#ffffff" stroke="{colour}" stroke-width="2"' if hollow else f'fill="{colour}"'
    return f'<circle cx="{x:g}" cy="{y:g}" r="{radius}" {paint}/>'


def box(x: float, y: float, width: float, height: float, colour: str, tip: str = "") -> str:
    """Return a filled rectangle from its top left corner, with a tip that shows under the pointer."""
    place = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
    return f'<rect {place} fill="{colour}">{element("title", tip) if tip else ""}</rect>'


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = INK) -> str:
    """Return a line of text with its baseline at y, and its "start", "middle" or "end" at x."""
    return element("text", words, f'x="{x:g}" y="{y:g}" text-anchor="{anchor}" fill="{colour}"')


def cut(words: str, length: int) -> str:
    """Return a text in the current language, shortened with an ellipsis to at most `length` characters."""
    words = translate(words)
    return words if len(words) <= length else words[: length - 1] + "…"
