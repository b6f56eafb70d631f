"""A few lines on one pair of axes, with a legend, as SVG."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ..figures import short
from .curves_chart import _COLOURS
from .svg import line, picture, round_ticks, text

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM, _LEGEND_ROW = 560, 74, 536, 34, 284, 18
_LONGEST_LABEL = 64


@dataclass(frozen=True)
class Series:
    label: str
    x: Floats
    y: Floats
    dots: bool = False
    dashed: bool = False  # so that a line that lies on another hides nothing


@dataclass(frozen=True)
class Axis:
    title: str
    ticks: Mapping[float, str]  # rising

    @classmethod
    def up_to(cls, title: str, top: float) -> Axis:
        return cls(title, {tick: short(tick) for tick in round_ticks(top if top > 1e-30 else 1.0)})

    def place(self, value: float, start: float, end: float) -> float:
        low, high = min(self.ticks), max(self.ticks)
        return round(start + (value - low) / (high - low) * (end - start), 1)


def line_chart(title: str, across: Axis, up: Axis, series: Sequence[Series]) -> str:
    """Points that are unknown or off the axes are left out."""
    parts = [text(_WIDTH / 2, 18, _fitted(title))]
    for tick, label in across.ticks.items():
        x = across.place(tick, _LEFT, _RIGHT)
        parts += [line(x, _TOP, x, _BOTTOM), text(x, _BOTTOM + 17, label)]
    for tick, label in up.ticks.items():
        y = up.place(tick, _BOTTOM, _TOP)
        parts += [line(_LEFT, y, _RIGHT, y), text(_LEFT - 7, y + 4, label, "end")]
    for index, (one, colour) in enumerate(zip(series, _COLOURS)):
        shown = np.isfinite(one.y) & (one.y <= max(up.ticks)) & (one.x <= max(across.ticks))
        points = [
            (across.place(x, _LEFT, _RIGHT), up.place(y, _BOTTOM, _TOP)) for x, y in zip(one.x[shown], one.y[shown])
        ]
        height = _BOTTOM + 54 + index * _LEGEND_ROW
        dashes = ' stroke-dasharray="7 4"' if one.dashed else ""
        for drawn in (points, [(_LEFT, height), (_LEFT + 24, height)]) if len(points) > 1 else ():
            listed = " ".join(f"{x},{y}" for x, y in drawn)
            parts.append(f'<polyline points="{listed}" fill="none" stroke="{colour}" stroke-width="2.2"{dashes}/>')
        for x, y in [*points, (_LEFT + 12, height)] if one.dots else ():
            parts.append(f'<circle cx="{x}" cy="{y}" r="3.5" fill="{colour}"/>')
        parts.append(text(_LEFT + 32, height + 4, _fitted(one.label), "start"))
    parts.append(text((_LEFT + _RIGHT) / 2, _BOTTOM + 36, across.title))
    parts.append(f'<g transform="translate(16 {(_TOP + _BOTTOM) / 2}) rotate(-90)">{text(0, 0, up.title)}</g>')
    return picture(title, _WIDTH, _BOTTOM + 52 + len(series) * _LEGEND_ROW, parts)


def bar_chart(title: str, across: Axis, bars: Mapping[str, float]) -> str:
    """Each bar lies under its name."""
    bottom = _TOP + 50 * len(bars) + 8
    parts = [text(_WIDTH / 2, 18, _fitted(title))]
    for tick, label in across.ticks.items():
        x = across.place(tick, 24, _RIGHT)
        parts += [line(x, _TOP, x, bottom), text(x, bottom + 17, label)]
    for index, ((name, value), colour) in enumerate(zip(bars.items(), _COLOURS)):
        top, width = _TOP + 50 * index, across.place(value, 0, _RIGHT - 24)
        parts.append(text(28, top + 17, f"{_fitted(name)}: {short(value)}", "start"))
        parts.append(f'<rect x="24" y="{top + 24}" width="{width}" height="22" fill="{colour}"/>')
    return picture(title, _WIDTH, bottom + 46, [*parts, text(_WIDTH / 2, bottom + 36, across.title)])


def _fitted(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
