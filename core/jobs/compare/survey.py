"""A scenario's damage categories against those that a survey found (Salgado-Gálvez 2016, section 6.6)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base import Message, Progress
from ...base.arrays import Columns, Ints
from ...base.geodesy import extent_text
from ...formats.point_table import COORDINATES, with_points
from ...inputs import ID, Field, Labels, Role
from ...risk.damage_categories import NAMES, category_of
from ...settings.options import Options, Section
from ..calculation import Calculation, JobInputs, JobResult
from .places import Places
from .survey_categories import MAPPING, observed_categories
from .survey_join import pairs_by_id, pairs_by_place

_KINDS = ("polygons", "points")
MODELLED = Role("", "buildings", "Scenario's buildings", (ID, Field("loss_ratio", "Mean loss ratio")), True, _KINDS)
SURVEY = Role("", "survey", "Damage survey", (ID, Field("damage", "Category")), True, _KINDS, layer_or_table=True)
_JOINS = Message.in_context("choice", "auto"), Message.in_context("choice", "id"), Message.in_context("choice", "place")
_SECTION = Section("survey")


@dataclass(frozen=True)
class SurveyOptions(Options):
    """How a survey's records are joined to the buildings."""

    join: str = _SECTION.choice(
        "auto",
        _JOINS,
        "Join by",
        "With auto, a layer is joined by place, and a table by id if it has one, or else by lon and lat.",
    )
    within_m: float = _SECTION.real(10, (0, 1000), "Greatest distance (m)", "From a survey's point to its building.")
    unsurveyed_undamaged: bool = _SECTION.switch(
        "Count unsurveyed buildings as undamaged", "Otherwise they are left out."
    )


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    buildings, survey, options = inputs.tables[MODELLED], inputs.tables[SURVEY], inputs.options
    loss_ratio = buildings.numbers("loss_ratio", 0, 1, remedy="Give a share from 0 to 1.", empty=np.nan)
    found, ids = observed_categories(survey, inputs.tables.get(MAPPING)), buildings.ids()
    places = Places.of(buildings)
    record, row = _pairs(inputs, places, progress)
    inputs.stop_if_refused()

    unmatched = np.setdiff1d(np.flatnonzero(found >= 0), record)
    survey.warn(unmatched, "no building matches the record", "They are left out.")
    record, row = record[found[record] >= 0], row[found[record] >= 0]
    observed, least = np.full(len(ids), -1), np.full(len(ids), len(NAMES))
    np.maximum.at(observed, row, found[record])
    np.minimum.at(least, row, found[record])
    survey.warn(np.bincount(record) > 1, "the record matches several buildings", "Each of them takes its category.")
    buildings.warn(least < observed, "the survey's records disagree", "Each takes the worst of its categories.")
    modelled, surveyed = category_of(loss_ratio), observed >= 0
    left_out = Message("They are left out of the comparison.")
    buildings.warn(modelled < 0, "the loss ratio is empty", left_out)
    if not (surveyed & (modelled >= 0)).any():
        raise survey.refusal("{layer}: no building has both a category and a loss ratio. Check both fields.")
    if options.unsurveyed_undamaged:
        observed[~surveyed] = 0
    outcome = Message("They count as undamaged.") if options.unsurveyed_undamaged else left_out
    buildings.warn(~surveyed, "the building was not surveyed", outcome)
    if column := buildings.column_called("building_count"):
        several = buildings.numbers_among(column) > 1
        buildings.warn(several, "the feature stands for several buildings", "Each feature counts once.")

    compared = (modelled >= 0) & (observed >= 0)
    difference = (modelled - observed)[compared]
    layer = {"id": ids, "loss_ratio": loss_ratio}
    layer.update(modelled=Labels(modelled, NAMES).per_row(), observed=Labels(observed, NAMES).per_row())
    layer.update(difference=np.where(compared, modelled - observed, np.nan), records=np.bincount(row, None, len(ids)))
    totals = {
        "buildings": len(ids),
        "not_surveyed": int((~surveyed).sum()),
        "compared": len(difference),
        "exact": float(np.mean(difference == 0)),
        "within_one": float(np.mean(np.abs(difference) <= 1)),
        "over": float(np.mean(difference > 0)),
        "under": float(np.mean(difference < 0)),
        "bias": float(np.mean(difference)),
    }
    tables = _tables(observed[compared], modelled[compared], modelled[modelled >= 0])
    return JobResult({"out": layer, **tables}, totals, {"out": places.shapes})


def _pairs(inputs: JobInputs, places: Places, progress: Progress) -> Ints:
    """Return the record's row and the building's row of each match, with shape (2, matches)."""
    buildings, survey, join = inputs.tables[MODELLED], inputs.tables[SURVEY], inputs.options.join
    placed = survey.table.shapes is not None
    if join == "auto" and not placed and (survey.has("id") or not any(map(survey.offers, COORDINATES))):
        join = "id"
    if join == "id":
        buildings.require("id")
        survey.require("id")
        inputs.stop_if_refused()
        ids = survey.texts("id"), buildings.texts("id")
        pairs = pairs_by_id(*ids)
        hint = Message("Its ids are such as '{its}', and theirs such as '{theirs}'.", its=ids[0][0], theirs=ids[1][0])
    else:
        if not placed:
            survey = survey.again(with_points(survey.table, SURVEY, inputs.gis, inputs.findings), inputs.findings)
        records = Places.of(survey)
        pairs = pairs_by_place(survey, records, places, inputs.options.within_m, progress)
        its, theirs = (extent_text(layer.position_m / 1000) for layer in (records, places))
        hint = Message("It spans {its}, and they span {theirs}.", its=its, theirs=theirs)
    if not pairs:
        raise survey.refusal(
            "{layer}: matches none of the buildings. {hint} Correct it, or join in the other way.", hint=hint
        )
    return np.array(pairs).T


def _tables(observed: Ints, modelled: Ints, everywhere: Ints) -> dict[str, Columns]:
    """Return the counts by category and the confusion matrix. `everywhere` includes the buildings not compared."""
    size, names = len(NAMES), np.array(NAMES, dtype=object)
    counts: Columns = {"damage": names}
    for name, codes in (("observed", observed), ("modelled", modelled), ("modelled_all", everywhere)):
        counts[name] = np.bincount(codes, minlength=size)
        counts[f"{name}_share"] = counts[name] / len(codes)
    matrix = np.bincount(modelled * size + observed, minlength=size * size).reshape(size, size)
    columns = {f"modelled_{name.replace(' ', '_')}": column for name, column in zip(NAMES, matrix)}
    return {"counts": counts, "matrix": {"observed": names, **columns}}


AGAINST_SURVEY = Calculation((MODELLED, SURVEY, MAPPING), _build, SurveyOptions)
