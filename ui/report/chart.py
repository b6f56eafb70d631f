"""An exceedance curve as SVG."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ...core.arrays import Floats
from ..figures import exact, short
from .svg import line, picture, round_ticks, text

_WIDTH, _HEIGHT = 560, 330
_LEFT, _RIGHT, _TOP, _BOTTOM = 74, 536, 14, 280
_CURVE = "#bd0026"


def loss_curve_svg(loss: Floats, rate: Floats, pml: Mapping[str, float], currency: str, name: str = "Loss") -> str:
    """Loss against return period, with a mark at each probable maximum."""
    marks = [(float(years), value) for years, value in pml.items()]
    first = min(math.floor(math.log10(marks[0][0])), 1)
    last = max(math.ceil(math.log10(marks[-1][0])), 4)
    known = sorted([*zip(1 / rate[rate > 1e-12], loss[rate > 1e-12]), *marks])
    decades = np.linspace(first, last, 200)
    curve = _smooth(known, decades)
    ticks = round_ticks(max(curve.max(), marks[-1][1]) or 1.0)
    unit, scale = ("million ", 1e-6) if ticks[-1] >= 2e6 else ("", 1.0)

    def x(decade: float) -> float:
        return round(_LEFT + (decade - first) / (last - first) * (_RIGHT - _LEFT), 1)

    def y(value: float) -> float:
        return round(_BOTTOM - value / ticks[-1] * (_BOTTOM - _TOP), 1)

    parts = []
    for decade in range(first, last + 1):
        parts += [line(x(decade), _TOP, x(decade), _BOTTOM), text(x(decade), _BOTTOM + 18, f"{10**decade:,}")]
    for tick in ticks:
        parts += [line(_LEFT, y(tick), _RIGHT, y(tick)), text(_LEFT - 7, y(tick) + 4, short(tick * scale), "end")]
    points = " ".join(f"{x(decade)},{y(value)}" for decade, value in zip(decades, curve))
    parts.append(f'<polyline points="{points}" fill="none" stroke="{_CURVE}" stroke-width="2.2"/>')
    for years, value in marks:
        across, up = x(math.log10(years)), y(value)
        parts.append(f'<circle cx="{across}" cy="{up}" r="4" fill="#ffffff" stroke="{_CURVE}" stroke-width="2"/>')
        parts.append(text(across - 5, up - 8, f"{exact(years)} y", "end"))
    parts.append(text((_LEFT + _RIGHT) / 2, _HEIGHT - 8, "Return period (years)"))
    title = f"{name} ({(unit + currency).strip()})" if unit or currency else name
    parts.append(f'<g transform="translate(16 {(_TOP + _BOTTOM) / 2}) rotate(-90)">{text(0, 0, title)}</g>')
    return picture(f"{name} against return period", _WIDTH, _HEIGHT, parts)


def _smooth(known: list[tuple[float, float]], decades: Floats) -> Floats:
    """The loss at each return period, by a rising curve through the computed points."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and needed for nothing else

    years, loss = np.array([point for point in known if point[1] > 0]).reshape(-1, 2).T
    axis, first = np.unique(np.log10(years).round(2), return_index=True)
    if len(axis) < 2:
        return np.where(10**decades >= years.min(initial=np.inf), loss.max(initial=0.0), 0.0)
    exact = np.log10(years[first])
    curve = np.exp(PchipInterpolator(exact, np.log(loss[first]))(np.clip(decades, exact[0], exact[-1])))
    return np.where(decades < exact[0], 0.0, curve)
