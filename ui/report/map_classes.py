"""A map's classes and colours, read from the style that its layer gets, so that the two cannot differ."""

from __future__ import annotations

import re
from dataclasses import dataclass
from html import unescape

import numpy as np

from ...core.arrays import Columns, Ints
from ..styles import layer_styles


@dataclass(frozen=True)
class Classes:
    labels: list[str]
    colours: list[str]
    codes: Ints  # of each feature
    order: list[int]  # in which to draw them: no data first, and the darkest last


def classes_of(columns: Columns, name: str, currency: str, districts: bool) -> Classes:
    # The loss tells a scenario's measures from the annual ones.
    needed = {key: columns[key] for key in (name, "loss", "buildings") if key in columns}
    qml = layer_styles(needed, currency, False, districts)[name][1]
    labels = [unescape(label) for label in re.findall(' label="(.*?)"', qml, re.DOTALL)]
    colours, values = re.findall(' name="color" value="(.*?)"', qml), columns[name]
    if values.dtype == object:
        named = [unescape(value) for value in re.findall('<category value="(.+?)" ', qml.replace('value=""', ""))]
        count, codes = len(named), np.full(len(values), len(named))
        for code, value in enumerate(named):
            codes[values == value] = code
    else:
        uppers = [upper for upper in map(float, re.findall(' upper="(.*?)"', qml)) if upper >= 0]
        known = np.isfinite(values) & (columns["buildings"] > 0 if districts else True)
        count, codes = len(uppers), np.where(known, np.searchsorted(uppers[:-1], values), len(uppers))
    return Classes(labels, colours, codes, [*range(count, len(labels)), *range(count)])
