"""Vulnerability curves side by side, as SVG."""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import Columns
from ...core.inputs.cells import Labels
from ..figures import short
from .svg import line, picture, round_ticks, text

MOST_CURVES = 8
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM, _LEGEND_ROW = 560, 64, 540, 12, 262, 18
# Okabe and Ito's colours, which differ under any colour blindness.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
_TITLES = {"mdr": "Mean loss ratio", "sd": "Standard deviation", "death_rate": "Deaths", "injury_rate": "Injured"}


def ordinate_title(name: str) -> str:
    return _TITLES.get(name) or f"Chance of damage state {name[2:]} or worse"


def curves_svg(table: Columns, ordinate: str = "mdr") -> str:
    """The first classes of a table of curves."""
    classes = Labels.of(table["class"])
    shown = [(name, rows) for name, rows in zip(classes.names, classes.rows()) if np.isfinite(table[ordinate][rows[0]])]
    shown = shown[:MOST_CURVES]
    ticks = round_ticks(max(100 * table[ordinate][rows].max() for _, rows in shown) or 1)
    first, last = math.log10(0.02), math.log10(5)
    sa_g = np.logspace(first, last, 240)

    def x(level: float) -> float:
        return round(_LEFT + (math.log10(level) - first) / (last - first) * (_RIGHT - _LEFT), 1)

    def y(percent: float) -> float:
        return round(_BOTTOM - percent / ticks[-1] * (_BOTTOM - _TOP), 1)

    parts = []
    for level in (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5):
        parts += [line(x(level), _TOP, x(level), _BOTTOM), text(x(level), _BOTTOM + 17, f"{level:g}")]
    for tick in ticks:
        parts += [line(_LEFT, y(tick), _RIGHT, y(tick)), text(_LEFT - 7, y(tick) + 4, f"{short(tick)}%", "end")]
    for index, ((name, rows), colour) in enumerate(zip(shown, _COLOURS)):
        values = np.interp(sa_g, table["sa_g"][rows], 100 * table[ordinate][rows], left=0.0)
        points = " ".join(f"{x(level)},{y(value)}" for level, value in zip(sa_g, values))
        period, height = table["period"][rows[0]], _BOTTOM + 58 + index * _LEGEND_ROW
        for drawn in (points, f"{_LEFT},{height - 4} {_LEFT + 24},{height - 4}"):
            parts.append(f'<polyline points="{drawn}" fill="none" stroke="{colour}" stroke-width="2.2"/>')
        parts.append(text(_LEFT + 32, height, f"{name}, against {f'Sa({period:.3g} s)' if period else 'PGA'}", "start"))
    title = ordinate_title(ordinate)
    parts.append(text((_LEFT + _RIGHT) / 2, _BOTTOM + 36, "Acceleration at each class's own period (g)"))
    parts.append(f'<g transform="translate(14 {(_TOP + _BOTTOM) / 2}) rotate(-90)">{text(0, 0, title)}</g>')
    return picture(title, _WIDTH, _BOTTOM + 50 + len(shown) * _LEGEND_ROW, parts)
