"""Graduated map styles as QML. Written without QGIS, so that the command line stores them too."""

from __future__ import annotations

import math
from collections.abc import Mapping
from html import escape

import numpy as np

from ..core.arrays import Array, Floats
from ..core.inputs.cells import Labels
from ..core.inputs.table import POINT, Shapes
from ..core.risk import damage_categories
from .figures import short
from .measures import MONEY, Measure, measures_among

# Risk is skewed, so the dark classes are kept for the few features that stand out.
_QUANTILES = (0.25, 0.5, 0.75, 0.9, 0.97, 0.995)
_EVEN_QUANTILES = (0.2, 0.4, 0.6, 0.8)  # for indices, which are not
_LEAST_STEP = 1.05  # a change of colour for less would make much of nothing
_NO_BUILDINGS = "#e0e0e0"
_DAMAGE = ("#c7d4dc", "#fed976", "#fd8d3c", "#e31a1c", "#67001f")
# ColorBrewer's Paired.
_CATEGORIES = (
    "#1f78b4",
    "#33a02c",
    "#e31a1c",
    "#ff7f00",
    "#6a3d9a",
    "#b15928",
    "#a6cee3",
    "#b2df8a",
    "#fb9a99",
    "#fdbf6f",
    "#cab2d6",
)


def layer_styles(
    columns: Mapping[str, Array], currency: str, points: bool, districts: bool
) -> dict[str, tuple[str, str]]:
    """The title and QML of a style for each measure that the layer has."""
    styles = {}
    for measure in measures_among(columns, districts):
        values, expression = columns[measure.column], measure.column
        no_data = "no value" if np.isnan(values).any() else ""
        if districts and "buildings" in columns and not columns["buildings"].all():
            # A district without buildings is not a safe district.
            values = values[columns["buildings"] > 0]
            expression = f'if("buildings" > 0, "{measure.column}", NULL)'
            no_data = "no buildings, or no value" if np.isnan(values).any() else "no buildings"
        values = values[np.isfinite(values)]
        breaks = class_breaks(values, _QUANTILES if measure.unit else _EVEN_QUANTILES)
        colours = _spread(measure.colours.split(), len(breaks) + 1)
        classes = list(
            zip(
                [min(values.min(initial=0.0), 0.0), *breaks],
                [*breaks, 2 * values.max(initial=0.0)],
                _labels(measure, breaks, values, currency),
                colours,
            )
        )
        if no_data:
            expression = f"coalesce({expression}, -1)"
            classes.append((-2.0, -0.5, no_data, _NO_BUILDINGS))
        symbol = _marker if points else _district if districts else _footprint
        symbols = [symbol(colour) for *_, colour in classes]
        styles[measure.column] = (measure.title, _qml(expression, classes, symbols, points))
    if "damage" in columns:
        colours_of = dict(zip(damage_categories.NAMES, _DAMAGE))
        styles = {**category_style(columns, "damage", points, "damage", colours_of), **styles}
    return styles


def are_points(shapes: Shapes) -> bool:
    return bool(np.all(shapes.survey.dimension == POINT))


def index_styles(columns: Mapping[str, Array], shapes: Shapes) -> dict[str, tuple[str, str]]:
    """For an index computed on its own, whose currency is not known."""
    return layer_styles(columns, "", are_points(shapes), districts=True)


def category_style(
    columns: Mapping[str, Array], name: str, points: bool, title: str = "", colours: Mapping[str, str] | None = None
) -> dict[str, tuple[str, str]]:
    """A colour for each of the commonest values of a column of text."""
    labels = Labels.of(columns[name])
    commonest = np.argsort(-np.bincount(labels.codes + 1, minlength=len(labels.names) + 1)[1:], kind="stable")
    values = sorted(labels.names[code] for code in commonest[: len(_CATEGORIES)])
    classes = [(value, value, colour) for value, colour in (colours or dict(zip(values, _CATEGORIES))).items()]
    if len(labels.names) > len(values) or (labels.codes < 0).any():
        classes.append(("", "other, or none", _NO_BUILDINGS))
    listed = "".join(
        f'<category value="{escape(value)}" symbol="{index}" label="{escape(label)}" render="true"/>'
        for index, (value, label, _) in enumerate(classes)
    )
    drawn = _symbols([(_marker if points else _footprint)(colour) for *_, colour in classes], points)
    renderer = (
        f'<renderer-v2 type="categorizedSymbol" attr="{name}"><categories>{listed}</categories>{drawn}</renderer-v2>'
    )
    return {name: (title or f"buildings by {name}", _document(renderer))}


def class_breaks(values: Floats, quantiles: tuple[float, ...] = _QUANTILES) -> list[float]:
    """Round numbers near the quantiles, with no class left empty."""
    if not len(values):
        return []
    best: list[float] = []
    for digits in (1, 2):
        breaks: list[float] = []
        for quantile in np.quantile(values, quantiles):
            edge = float(f"{quantile:.{digits}g}")
            below = values[(values <= edge) & (values > (breaks[-1] if breaks else -1))]
            if len(below) and max([0, *breaks]) * _LEAST_STEP < edge < values.max() / _LEAST_STEP:
                breaks.append(edge)
        best = max(best, breaks, key=len)
        if len(best) >= len(quantiles) - 1:
            break
    return best


def _labels(measure: Measure, breaks: list[float], values: Floats, currency: str) -> list[str]:
    scale, unit = 1.0, measure.unit.replace(MONEY, currency).strip()
    if measure.unit == MONEY:
        scale = 1e-6 if breaks and breaks[0] >= 500_000 else 1.0
        unit = " ".join(filter(None, ["million" * (scale < 1), currency, "" if measure.once else "per year"]))
    elif measure.yearly and not measure.once:
        # A millionth of a death a year means little; deaths in a million years can be pictured.
        typical = breaks[len(breaks) // 2] if breaks else values.max(initial=0.0)
        scale = 1000.0 ** min(max(math.ceil(-math.log10(typical or 1) / 3 - 0.01), 0), 2)
        unit += " per " + {1.0: "year", 1e3: "1,000 years", 1e6: "million years"}[scale]
    if not breaks:
        return [f"up to {short(values.max(initial=0.0) * scale)} {unit}".strip()]
    edges = [short(edge * scale) for edge in breaks]
    ranges = [f"up to {edges[0]}", *(f"{low} – {high}" for low, high in zip(edges, edges[1:])), f"over {edges[-1]}"]
    return [f"{text} {unit}".strip() for text in ranges]


def _spread(colours: list[str], count: int) -> list[str]:
    return [colours[round(index)] for index in np.linspace(0, len(colours) - 1, count)]


def _footprint(colour: str) -> dict[str, str]:
    # A darker shade of the fill parts neighbours in a street, and keeps the colour at the scale of a city.
    shade = "#" + bytes(round(0.85 * channel) for channel in bytes.fromhex(colour[1:])).hex()
    return {"color": colour, "outline_color": shade, "outline_width": "0.1"}


def _district(colour: str) -> dict[str, str]:
    return {"color": colour, "outline_color": "#ffffff", "outline_width": "0.2"}


def _marker(colour: str) -> dict[str, str]:
    return {"name": "circle", "size": "2.4", "color": colour, "outline_color": "#ffffff", "outline_width": "0.1"}


def _qml(
    expression: str, classes: list[tuple[float, float, str, str]], symbols: list[dict[str, str]], points: bool
) -> str:
    ranges = "".join(
        f'<range lower="{low:.17g}" upper="{high:.17g}" symbol="{index}" label="{escape(label)}" render="true"/>'
        for index, (low, high, label, _) in enumerate(classes)
    )
    return _document(
        f'<renderer-v2 type="graduatedSymbol" attr="{escape(expression)}" graduatedMethod="GraduatedColor" '
        f'symbollevels="1"><ranges>{ranges}</ranges>{_symbols(symbols, points)}</renderer-v2>'
    )


def _document(renderer: str) -> str:
    return f'<!DOCTYPE qgis><qgis version="3.22.0" styleCategories="Symbology">{renderer}</qgis>'


def _symbols(symbols: list[dict[str, str]], points: bool) -> str:
    kind, layer = ("marker", "SimpleMarker") if points else ("fill", "SimpleFill")
    # The pass draws the darker classes last, so that neighbours never hide them.
    drawn = "".join(
        f'<symbol type="{kind}" name="{index}" alpha="1"><layer class="{layer}" enabled="1" pass="{index}">'
        '<Option type="Map">'
        + "".join(f'<Option type="QString" name="{name}" value="{value}"/>' for name, value in symbol.items())
        + "</Option></layer></symbol>"
        for index, symbol in enumerate(symbols)
    )
    return f"<symbols>{drawn}</symbols>"
