"""What drives each district's USRi, as stacked bars in SVG."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import Any

from ....core.base import Message, numeral
from ....core.impact.descriptors import GROUPS
from ..figures import rank_range
from .line_chart import NO_AXIS, Axis, Frame
from .svg import box, cut, picture, text

_WIDTH = 900
_LEFT, _RIGHT, _TOP, _ROW = 135, 560, 26, 22
_RANKS, _CHANCE, _LEGEND = 600, 670, 725
_LONGEST_NAME = 19
GROUP_TITLES = dict(zip(GROUPS, (Message("Physical"), Message("Fragility"), Message("Resilience"))))
# From ColorBrewer's Oranges, Purples and Blues, for each group: dark and light in turn so that neighbours part.
_SHADES = (
    "#a63603 #fd8d3c #fdd0a2 #d94801 #fdae6b #7f2704",
    "#54278f #9e9ac8 #dadaeb #6a51a3 #bcbddc #3f007d",
    "#08519c #6baed6 #c6dbef #2171b5 #9ecae1 #08306b",
)


def drivers_svg(usri: Mapping[str, Any], worst: int) -> str:
    """Return a bar for each of the highest districts in a summary's `usri`, split by descriptor.

    Beside it stand the district's ranks in the sensitivity sweep, and its chance of being among the `worst`.
    """
    rows, parts, colours = usri["highest"], [], {}
    legend_y = _TOP - 8
    for group, shades in zip(GROUPS, _SHADES):
        names = [descriptor["name"] for descriptor in usri["descriptors"] if descriptor["group"] == group]
        if names:
            parts.append(f'<g font-weight="bold">{text(_LEGEND, legend_y, GROUP_TITLES[group], "start")}</g>')
            legend_y += 24
        for name, colour in zip(names, cycle(shades.split())):
            colours[name] = colour
            parts.append(box(_LEGEND, legend_y - 17, 12, 12, colour, name))
            parts.append(text(_LEGEND + 18, legend_y - 6, cut(name, 22), "start"))
            legend_y += 18
    bottom = _TOP + _ROW * len(rows)
    frame = Frame(Axis.up_to("", 1.1 * rows[0]["usri"]), NO_AXIS, _LEFT, _RIGHT, _TOP, bottom)
    scale = (_RIGHT - _LEFT) / max(frame.across.ticks)
    parts += [
        *frame.axes(),
        text(_RANKS, _TOP - 8, Message("Ranks")),
        text(_CHANCE, _TOP - 8, Message("Worst {worst}", worst=worst)),
        text(_LEFT, _TOP - 8, Message("USRi"), "start"),
    ]
    for index, row in enumerate(rows):
        x, y = float(_LEFT), _TOP + _ROW * index
        for name, colour in colours.items():
            part = row[f"part_{name}"]
            parts.append(box(x, y + 3, part * scale, _ROW - 6, colour, f"{name}: " + numeral(part, ".3f")))
            x += part * scale
        parts += [
            text(_LEFT - 7, y + 16, cut(str(row["id"]), _LONGEST_NAME), "end"),
            text(x + 5, y + 16, numeral(row["usri"], ".3f"), "start"),
            text(_RANKS, y + 16, rank_range(row)),
            text(_CHANCE, y + 16, numeral(row["worst_chance"], ".0%")),
        ]
    return picture(Message("What drives each district's USRi"), _WIDTH, max(bottom + 24, legend_y), parts)
