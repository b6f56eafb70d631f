"""Stepp's plot, and observed against fitted rates, as SVG: a small panel for each class or source."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ...core.arrays import Columns, Floats
from ..figures import short
from .svg import line, picture, text

MOST_PANELS = 300
_ACROSS, _WIDTH, _HEIGHT, _HEAD = 3, 310, 250, 46
_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 294, 42, 204
_SEEN, _MODEL = "#0072b2", "#d55e00"
_LONGEST_NAME = 25
_YEARS = (1, 3, 10, 30, 100, 300, 1000, 3000)


class _Panel:
    """With a logarithmic y axis."""

    def __init__(self, left: float, right: float, values: Floats) -> None:
        self._left, self._right = left, right
        decades = np.log10(values[values > 0]) if (values > 0).any() else np.zeros(1)
        self._low, self._high = math.floor(decades.min()), math.floor(decades.max()) + 1
        self.parts: list[str] = []
        for decade in range(self._high, self._low - 1, -math.ceil((self._high - self._low) / 6)):
            height = self._y(10.0**decade)
            label = short(10.0**decade) if decade > -5 else f"1e{decade}"
            self.parts += [line(_LEFT, height, _RIGHT, height), text(_LEFT - 6, height + 4, label, "end")]

    def label(self, title: str, subtitle: str, axis: str, ticks: Iterable[tuple[float, str]]) -> None:
        for place, words in ticks:
            self.parts += [
                line(self._x(place), _TOP, self._x(place), _BOTTOM),
                text(self._x(place), _BOTTOM + 16, words),
            ]
        middle = (_LEFT + _RIGHT) / 2
        self.parts += [text(middle, 16, title), text(middle - 14, 33, subtitle), text(middle, _BOTTOM + 33, axis)]

    def curve(self, xs: Iterable[float], ys: Iterable[float], colour: str, width: float) -> None:
        points = " ".join(f"{self._x(x)},{self._y(y)}" for x, y in zip(xs, ys))
        self.parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"/>')

    def dot(self, x: float, y: float, colour: str, radius: float = 2.5) -> None:
        self.parts.append(f'<circle cx="{self._x(x)}" cy="{self._y(y)}" r="{radius}" fill="{colour}"/>')

    def _x(self, value: float) -> float:
        return round(_LEFT + (value - self._left) / (self._right - self._left) * (_RIGHT - _LEFT), 1)

    def _y(self, value: float) -> float:
        decade = math.log10(max(value, 10.0**self._low))
        return round(_BOTTOM - (decade - self._low) / (self._high - self._low) * (_BOTTOM - _TOP), 1)


def completeness_svg(table: Columns, points: Columns) -> str:
    panels, decades = [], np.log10(points["years"])
    first, last = decades.min() - 0.1, decades.max() + 0.1
    ticks = [(math.log10(years), f"{years:,}") for years in _YEARS if first <= math.log10(years) <= last]
    for mw, upper, start in zip(table["mw"], [*table["mw"][1:], None], table["start_year"]):
        rows = points["mw"] == mw
        across, sigma, limit = decades[rows], points["sigma"][rows], points["is_limit"][rows].argmax()
        steady = sigma[limit] * 10 ** ((across[limit] - across) / 2)
        panel = _Panel(first, last, np.append(sigma, steady))
        panel.label(
            f"Mw {mw:g} and over" if upper is None else f"Mw {mw:g} to {upper:g}",
            f"complete from {start:g}",
            "T, years before the end",
            ticks,
        )
        panel.curve(across, steady, _MODEL, 1.6)
        for x, y in zip(across[sigma > 0], sigma[sigma > 0]):
            panel.dot(x, y, _SEEN)
        panel.dot(across[limit], sigma[limit], _MODEL, 5)
        panels.append(panel)
    key = "Dots keep to the line, 1/√T, while the catalogue is complete. The large dot is the limit taken."
    return _sheet("Stepp's plot: the standard deviation of the mean yearly rate in the last T years", key, panels)


def rates_svg(sources: Columns, rates: Columns) -> str:
    panels, rows = [], np.unique(rates["source"]).astype(int)
    for row in rows[:MOST_PANELS]:
        mw, fitted, observed, sd = (rates[name][rates["source"] == row] for name in ("mw", "fitted", "observed", "sd"))
        one = {name: column[row] for name, column in sources.items()}
        left, right = math.floor(one["m0"] - 0.1), math.ceil(one["mu"])
        seen = observed > 0
        factors = np.exp(np.minimum(sd[seen] / observed[seen], 2))  # one deviation, on a logarithmic axis
        panel = _Panel(left, right, np.concatenate([fitted, observed, observed[seen] * factors]))
        panel.label(
            f"{str(one['id'])[:_LONGEST_NAME]} (n = {one['events']:,})",
            f"λ0 {short(float(one['lambda0']))} ± {one['lambda0_cv']:.0%}, β {one['beta']:.2f} ± {one['beta_cv']:.0%}",
            "Mw",
            [(tick, str(tick)) for tick in range(left, right + 1)],
        )
        panel.curve(mw, fitted, _MODEL, 2)
        for x, y, factor in zip(mw[seen], observed[seen], factors):
            panel.curve((x, x), (y / factor, y * factor), _SEEN, 1)
            panel.dot(x, y, _SEEN)
        panels.append(panel)
    more = f" (the first {MOST_PANELS} of {len(rows):,} sources)" if len(rows) > MOST_PANELS else ""
    key = "Dots are observed in the complete years, with one standard deviation. The line is the fit."
    return _sheet(f"Earthquakes per year above each magnitude{more}", key, panels)


def _sheet(title: str, key: str, panels: list[_Panel]) -> str:
    width, height = _ACROSS * _WIDTH, _HEAD + math.ceil(len(panels) / _ACROSS) * _HEIGHT
    parts = [f'<rect width="{width}" height="{height}" fill="#ffffff"/>', text(width / 2, 17, title)]
    parts.append(text(width / 2, 35, key))
    for index, panel in enumerate(panels):
        down, across = divmod(index, _ACROSS)
        parts.append(f'<g transform="translate({across * _WIDTH} {_HEAD + down * _HEIGHT})">{"".join(panel.parts)}</g>')
    return picture(title, width, height, parts)
