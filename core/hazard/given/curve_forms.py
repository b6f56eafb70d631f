"""The forms in which hazard curves are published: rates or probabilities, in rows or in OpenQuake's wide layout."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...base import InputError, Message, join_texts
from ...base.arrays import Columns, Floats, object_array
from ...inputs import Field, Fields
from ...inputs.column_names import words_of
from ...seismology.intensity import Measure

CURVE_FIELDS = (
    Field("site", "Site", False, "id name nombre sitio"),
    Field("period", "Period (s)", False, "periodo"),
    Field("level_g", "Acceleration (g)"),
    Field("rate", "Yearly rate of exceedance", tells_quantity=True),
    Field("lon", "Longitude", False, "longitude longitud long lng x"),
    Field("lat", "Latitude", False, "latitude latitud y"),
)
_TIME = "investigation_time"
_WIDE_COLUMN = re.compile(r"poe[-_](\d*\.?\d+(?:e[-+]?\d+)?)", re.IGNORECASE)
_PROBABILITY_WORDS = {"poe", "poes", "prob", "probability", "probabilidad", "chance"}
_YEARLY_WORDS = {"annual", "yearly", "anual"}
_GIVE_TIME = Message("Give probabilities as 'poe', with their time span in years in a column 'investigation_time'.")
_IF_RATES = Message("If they are yearly rates, call the column 'annual_rate', and choose it as the rate.")
_UNTIL_THEN = Message("Until then, they are read as yearly rates.")
# A probability this near 1 has lost its rate to rounding.
_SATURATED = 1 - 1e-6


def in_rows(given: Fields) -> Fields:
    """Return a table with a row for each site, period and level. Its `rate` may still hold probabilities."""
    wide = {name: float(match[1]) for name in given.table.columns if (match := _WIDE_COLUMN.fullmatch(name))}
    if wide:
        return _from_wide(given, wide)
    probability = next(filter(_is_probability, given.table.columns), None)
    instead = {"rate": probability} if probability and not given.holds("rate") else {}
    return given.laid_out(CURVE_FIELDS, instead=instead)


def periods_of(fields: Fields) -> Floats:
    """Return each row's period in s, from `period` or else from `imt`; NaN where the table does not say."""
    if fields.holds("period") or not (fields.offers("imt") or _stated(fields, "imt")):
        return fields.numbers("period", 0, 100, remedy="Give seconds, with 0 for PGA.")
    if fields.offers("imt"):
        fields.adopt("imt")
    names = fields.texts("imt") if fields.offers("imt") else [_stated(fields, "imt")] * fields.size
    measures = {name: Measure.called(name) for name in names}
    known = {name: measure.period for name, measure in measures.items() if measure and measure.kind == "sa"}
    periods = np.array([known.get(name, np.nan) for name in names])
    fault = Message("the intensity measure '{name}' is not PGA or SA(T)", name=names[np.isnan(periods).argmax()])
    fields.refuse(np.isnan(periods), fault, "Give curves of acceleration, in g.")
    return periods


def yearly_rates(fields: Fields) -> Floats:
    """Return each row's yearly rate of exceedance. Raises InputError for probabilities with no time span.

    Probabilities are converted. Those of 1, which have no rate, give infinity.
    """
    column = fields.column_of.get("rate", "")
    if not _is_probability(column):
        return fields.numbers("rate", 0, remedy="Give how many times a year the level is exceeded.")
    if (years := _years(fields)) is None:
        fault = Message("'{column}' holds probabilities of exceedance, not yearly rates.", column=column)
        raise InputError(fields.name + ": " + fault + " " + _GIVE_TIME)
    chance = fields.numbers("rate", 0, 1, remedy="Give a share, not a percentage.")
    return np.where(chance >= _SATURATED, np.inf, -np.log1p(-np.minimum(chance, _SATURATED)) / years)


def check_not_probabilities(fields: Fields, curves: list[Floats]) -> None:
    """Refuse or warn of rates that look like probabilities. Each curve holds its rates by rising level.

    Rates keep rising as the level falls, or level off anywhere. Probabilities level off at 1, or at 100%.
    """
    column, path = fields.column_of["rate"], fields.table.path
    computed_here = path is not None and path.name == "hazard_curves.csv" and path.with_name("hazard.json").exists()
    if computed_here or _is_probability(column) or _YEARLY_WORDS & set(words_of(column)):
        return
    top = max(curve[0] for curve in curves)
    certainty = 1 if top <= 1 else 100
    second = max(curve[1] for curve in curves) / certainty
    fault = Message("'{column}' levels off at {top}, as probabilities of exceedance do.", column=column, top=certainty)
    if top <= certainty and second > 0.999:
        raise InputError(join_texts(" ", (fields.name + ":", fault, _GIVE_TIME, _IF_RATES)))
    if top <= certainty and (second > 0.8 or (top / certainty > 0.95 and second > 0.5)):
        fields.warning(join_texts(" ", (fields.name + ":", fault, _GIVE_TIME, _UNTIL_THEN, _IF_RATES)))


def _is_probability(column: str) -> bool:
    return bool(_PROBABILITY_WORDS & set(words_of(column)))


def _stated(fields: Fields, key: str) -> str:
    """Return a value in the comment above the header, as OpenQuake writes it: investigation_time=50.0, imt='PGA'."""
    found = re.search(rf"(?i)\b{key.replace('_', '[_ ]')}\s*=\s*(?:'([^']*)'|([^\s,'\"]+))", fields.table.preamble)
    return found[1] or found[2] or "" if found else ""


def _years(fields: Fields) -> Floats | None:
    """Return the years that each row's probability is for, if the table says."""
    if fields.offers(_TIME):
        fields.adopt(_TIME)
        return fields.numbers(_TIME, 1e-3, 1e6, remedy="Give the years that the probability is for.")
    stated = _stated(fields, _TIME)
    if re.fullmatch(r"\d{1,7}(\.\d*)?", stated) and float(stated):
        return np.full(fields.size, float(stated))
    return np.ones(fields.size) if _YEARLY_WORDS & set(words_of(fields.column_of["rate"])) else None


def _from_wide(given: Fields, levels: dict[str, float]) -> Fields:
    """Rearrange OpenQuake's export, which has a row for each site and a column poe-LEVEL for each level."""
    table, count = given.table, len(levels)
    if not (_stated(given, _TIME) or given.holds(_TIME)):
        raise given.refusal(
            "{layer}: holds probabilities of exceedance, but does not say for how many years. Keep OpenQuake's "
            "first line, or add a column 'investigation_time'."
        )
    kept = {key: given.column_called(key) for key in ("lon", "lat", "period", "imt", _TIME)}
    columns: Columns = {key: table.columns[name].repeat(count) for key, name in kept.items() if name}
    named = given.column_called("site") or given.column_called("custom_site_id")
    columns["site"] = (table.columns[named] if named else table.row_numbers).repeat(count)
    columns["level_g"] = np.tile(list(levels.values()), table.size)
    columns["poe"] = object_array([cell for row in zip(*(table.columns[name] for name in levels)) for cell in row])
    lines = None if table.lines is None else np.repeat(table.lines, count).tolist()
    rows = replace(table, size=table.size * count, columns=columns, lines=lines, feature_ids=None, as_typed=None)
    return given.laid_out(CURVE_FIELDS, rows, instead={"rate": "poe"})
