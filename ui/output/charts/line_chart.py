"""Axes, which every chart shares, and the plain charts of lines and of bars, as SVG."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats
from ..figures import short
from .svg import COLOURS, Point, box, cut, dot, line, picture, polyline, round_ticks, text

WIDTH = 560
_LEGEND_ROW, _LONGEST_LABEL = 18, 64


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
    ends: tuple[float, float] | None = None  # where they are not the first and last ticks

    @classmethod
    def up_to(cls, title: str, top: float, unit: str = "") -> Axis:
        return cls(title, {tick: short(tick) + unit for tick in round_ticks(top if top > 1e-30 else 1.0)})

    @classmethod
    def logarithmic(cls, title: str, ticks: Iterable[float]) -> Axis:
        """Values are placed on it by their log10."""
        return cls(title, {math.log10(tick): f"{tick:,.10g}" for tick in ticks})

    def place(self, value: float, start: float, end: float) -> float:
        low, high = self.ends or (min(self.ticks), max(self.ticks))
        return round(start + (value - low) / (high - low) * (end - start), 1)


NO_AXIS = Axis("", {}, (0, 1))


@dataclass(frozen=True)
class Frame:
    """A pair of axes, and where they stand in the picture."""

    across: Axis
    up: Axis
    left: float = 80
    right: float = 536
    top: float = 34
    bottom: float = 284

    def x(self, value: float) -> float:
        return self.across.place(value, self.left, self.right)

    def y(self, value: float) -> float:
        return self.up.place(value, self.bottom, self.top)

    def points(self, xs: Iterable[float], ys: Iterable[float]) -> list[Point]:
        return [(self.x(x), self.y(y)) for x, y in zip(xs, ys)]

    def axes(self) -> list[str]:
        """The grid, its numbers and the titles."""
        parts = []
        for tick, label in self.across.ticks.items():
            x = self.x(tick)
            parts += [line(x, self.top, x, self.bottom), text(x, self.bottom + 17, label)]
        for tick, label in self.up.ticks.items():
            y = self.y(tick)
            parts += [line(self.left, y, self.right, y), text(self.left - 7, y + 4, label, "end")]
        if self.across.title:
            parts.append(text((self.left + self.right) / 2, self.bottom + 36, self.across.title))
        if self.up.title:
            middle = (self.top + self.bottom) / 2
            parts.append(f'<g transform="translate(16 {middle:g}) rotate(-90)">{text(0, 0, self.up.title)}</g>')
        return parts


def line_chart(title: str, across: Axis, up: Axis, series: Sequence[Series], headed: bool = True) -> str:
    """Points that are unknown or off the axes are left out."""
    frame = Frame(across, up) if headed else Frame(across, up, top=12, bottom=262)
    parts = [*([_heading(title)] if headed else []), *frame.axes()]
    for index, (one, colour) in enumerate(zip(series, COLOURS)):
        shown = np.isfinite(one.y) & (one.y <= max(up.ticks)) & (one.x <= max(across.ticks))
        points, height = frame.points(one.x[shown], one.y[shown]), frame.bottom + 54 + index * _LEGEND_ROW
        if len(points) > 1:
            key = [(frame.left, height), (frame.left + 24, height)]
            parts += [polyline(drawn, colour, dashed=one.dashed) for drawn in (points, key)]
        if one.dots:
            parts += [dot(x, y, colour) for x, y in [*points, (frame.left + 12, height)]]
        parts.append(text(frame.left + 32, height + 4, cut(one.label, _LONGEST_LABEL), "start"))
    return picture(title, WIDTH, frame.bottom + 52 + len(series) * _LEGEND_ROW, parts)


def bar_chart(title: str, across: Axis, bars: Mapping[str, float]) -> str:
    """Each bar lies under its name."""
    frame = Frame(across, NO_AXIS, left=24, bottom=Frame.top + 50 * len(bars) + 8)
    parts = [_heading(title), *frame.axes()]
    for index, ((name, value), colour) in enumerate(zip(bars.items(), COLOURS)):
        top = frame.top + 50 * index
        parts.append(text(frame.left + 4, top + 17, f"{cut(name, _LONGEST_LABEL)}: {short(value)}", "start"))
        parts.append(box(frame.left, top + 24, frame.x(value) - frame.left, 22, colour))
    return picture(title, WIDTH, frame.bottom + 46, parts)


def _heading(title: str) -> str:
    return text(WIDTH / 2, 18, cut(title, _LONGEST_LABEL))
