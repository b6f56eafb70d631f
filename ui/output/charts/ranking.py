"""Bars under their names, the largest first, as SVG that a click can be traced in."""

from __future__ import annotations

from collections.abc import Sequence

from .svg import cut, picture, text

_WIDTH, _ROW, _LONGEST_NAME = 380, 31, 34


def ranking_svg(title: str, bars: Sequence[tuple[str, float, str]], chosen: str = "") -> str:
    """Return a chart of bars, each given as a name, a size, and that size in words. The `chosen` one is darker."""
    parts, greatest = [], max((size for _, size, _ in bars), default=0) or 1
    for row, (name, size, words) in enumerate(bars):
        top, colour = row * _ROW, "#800026" if name == chosen else "#fc8d59"
        parts += [
            text(6, top + 15, cut(name, _LONGEST_NAME), "start", "#222222"),
            text(_WIDTH - 6, top + 15, words, "end"),
            f'<rect x="6" y="{top + 19}" width="{(_WIDTH - 12) * size / greatest:.1f}" height="8" fill="{colour}"/>',
        ]
    return picture(title, _WIDTH, max(len(bars), 1) * _ROW + 2, parts)


def row_at(down: float) -> int:
    """Return the index of the bar at some distance below the picture's top, in the picture's units."""
    return int(down // _ROW)
