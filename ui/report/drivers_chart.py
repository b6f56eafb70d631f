"""What drives each district's USRi, as stacked bars in SVG."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from itertools import cycle
from typing import Any

from ...core.impact.descriptors import GROUPS
from ..figures import rank_range, short
from .svg import line, picture, round_ticks, text

_WIDTH = 900
_LEFT, _RIGHT, _TOP, _ROW = 135, 560, 26, 22
_RANKS, _CHANCE, _LEGEND = 600, 670, 725
_LONGEST_NAME = 19
# From ColorBrewer's Oranges, Purples and Blues, dark and light in turn so that neighbours part.
_SHADES = dict(
    zip(
        GROUPS,
        (
            "#a63603 #fd8d3c #fdd0a2 #d94801 #fdae6b #7f2704",
            "#54278f #9e9ac8 #dadaeb #6a51a3 #bcbddc #3f007d",
            "#08519c #6baed6 #c6dbef #2171b5 #9ecae1 #08306b",
        ),
    )
)


def drivers_svg(usri: Mapping[str, Any], worst: int) -> str:
    """From the summary's `usri`."""
    rows, parts, colours = usri["highest"], [], {}
    legend_y = _TOP - 8
    for group in GROUPS:
        names = [one["name"] for one in usri["descriptors"] if one["group"] == group]
        if names:
            parts.append(f'<g font-weight="bold">{text(_LEGEND, legend_y, group.capitalize(), "start")}</g>')
            legend_y += 24
        for name, colour in zip(names, cycle(_SHADES[group].split())):
            colours[name] = colour
            parts += [
                _bar(_LEGEND, legend_y - 17, 12, 12, colour, name),
                text(_LEGEND + 18, legend_y - 6, _cut(name, 22), "start"),
            ]
            legend_y += 18
    ticks, bottom = round_ticks(1.1 * rows[0]["usri"] or 1), _TOP + _ROW * len(rows)
    scale = (_RIGHT - _LEFT) / ticks[-1]
    for tick in ticks:
        x = round(_LEFT + tick * scale, 1)
        parts += [line(x, _TOP, x, bottom), text(x, bottom + 16, short(tick))]
    parts += [
        text(_RANKS, _TOP - 8, "Ranks"),
        text(_CHANCE, _TOP - 8, f"Worst {worst}"),
        text(_LEFT, _TOP - 8, "USRi", "start"),
    ]
    for index, row in enumerate(rows):
        x, y = float(_LEFT), _TOP + _ROW * index
        for name, colour in colours.items():
            part = row[f"part_{name}"]
            parts.append(_bar(x, y + 3, part * scale, _ROW - 6, colour, f"{name}: {part:.3f}"))
            x += part * scale
        parts += [
            text(_LEFT - 7, y + 16, _cut(str(row["id"]), _LONGEST_NAME), "end"),
            text(x + 5, y + 16, f"{row['usri']:.3f}", "start"),
            text(_RANKS, y + 16, rank_range(row)),
            text(_CHANCE, y + 16, f"{row['worst_chance']:.0%}"),
        ]
    return picture("What drives each district's USRi", _WIDTH, max(bottom + 24, legend_y), parts)


def _bar(x: float, y: float, width: float, height: float, colour: str, tip: str) -> str:
    place = f'x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}"'
    return f'<rect {place} fill="{colour}"><title>{escape(tip)}</title></rect>'


def _cut(name: str, length: int) -> str:
    return name if len(name) <= length else f"{name[: length - 1]}…"
