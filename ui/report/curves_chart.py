"""Vulnerability curves side by side, as SVG."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Columns
from ...core.inputs.cells import Labels
from .line_chart import Axis, Series, line_chart
from .svg import COLOURS, cut

MOST_CURVES = len(COLOURS)
_LEVELS_G = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5)
_LONGEST_NAME = 42
_TITLES = {"mdr": "Mean loss ratio", "sd": "Standard deviation", "death_rate": "Deaths", "injury_rate": "Injured"}


def ordinate_title(name: str) -> str:
    return _TITLES.get(name) or f"Chance of damage state {name[2:]} or worse"


def curves_svg(table: Columns, ordinate: str = "mdr") -> str:
    """The first classes of a table of curves."""
    classes, across = (
        Labels.of(table["class"]),
        Axis.logarithmic("Acceleration at each class's own period (g)", _LEVELS_G),
    )
    shown = [(name, rows) for name, rows in zip(classes.names, classes.rows()) if np.isfinite(table[ordinate][rows[0]])]
    shown = shown[:MOST_CURVES]
    title, decades = ordinate_title(ordinate), np.linspace(min(across.ticks), max(across.ticks), 240)
    up = Axis.up_to(title, max(100 * table[ordinate][rows].max() for _, rows in shown), "%")
    series = []
    for name, rows in shown:
        percent = np.interp(10**decades, table["sa_g"][rows], 100 * table[ordinate][rows], left=0.0)
        period = table["period"][rows[0]]
        label = f"{cut(name, _LONGEST_NAME)}, against {f'Sa({period:.3g} s)' if period else 'PGA'}"
        series.append(Series(label, decades, np.minimum(percent, max(up.ticks))))
    return line_chart(title, across, up, series, headed=False)
