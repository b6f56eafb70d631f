"""Bars under their names, the largest first, as SVG that a click can be traced in."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from .svg import picture

_WIDTH, _ROW, _LONGEST_NAME = 380, 31, 34


def ranking_svg(title: str, bars: Sequence[tuple[str, float, str]], chosen: str = "") -> str:
    """Each bar has a name, a size, and that size in words."""
    parts, greatest = [], max((size for _, size, _ in bars), default=0) or 1
    for row, (name, size, words) in enumerate(bars):
        top, colour = row * _ROW, "#800026" if name == chosen else "#fc8d59"
        label = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        parts += [
            f'<text x="6" y="{top + 15}" fill="#222222" translate="no">{escape(label)}</text>',
            f'<text x="{_WIDTH - 6}" y="{top + 15}" text-anchor="end" fill="#444444">{escape(words)}</text>',
            f'<rect x="6" y="{top + 19}" width="{(_WIDTH - 12) * size / greatest:.1f}" height="8" fill="{colour}"/>',
        ]
    return picture(title, _WIDTH, max(len(bars), 1) * _ROW + 2, parts)


def row_at(down: float) -> int:
    return int(down // _ROW)
