"""The features of two results, paired by id, with the change in each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
from shapely.geometry import Polygon

from ...base.arrays import Columns, Floats, Ints, Mask, ratio
from ...base.messages import Message
from ...base.problems import InputError
from ...base.progress import Progress
from ...inputs import geometry
from ...inputs.cells import match_key
from ...inputs.fields import Fields
from ...inputs.overlay import reprojected
from ...inputs.table import POLYGON, Gis, Shapes, Survey, points_like
from ...results.folder import AGAIN
from .places import Places, in_metres

BOTH, BASE_ONLY, OTHER_ONLY = "both", Message("base only"), Message("other only")
_SAME_PLACE_M = 50  # besides half the feature's own size


def changes(base: Floats, other: Floats) -> Columns:
    change = other - base
    percent = np.where(change == 0, 0.0, 100 * ratio(change, np.where(base > 1e-200, base, np.nan)))
    return {"base": base, "other": other, "change": change, "percent": percent}


def differences(
    base: Fields, other: Fields, measures: Sequence[str], gis: Gis, progress: Progress
) -> tuple[Columns, Shapes] | None:
    """The base's features, then those that only the other has. None if they share none."""
    if not (base.has("id") and other.has("id")):
        raise InputError()
    places = Places.of(base), Places.of(other)
    twin = _twins(base, other, *places)
    if (twin < 0).all():
        return None
    added = np.setdiff1d(np.arange(other.table.size), twin)
    outcome = Message("Their change is left empty, but they count in the headline figures.")
    base.warn(twin < 0, "the other result has no such feature", outcome)
    other.warn(added, "the base result has no such feature", outcome)
    ids = [one.table.columns[one.column_of["id"]] for one in (base, other)]
    if not all(column.dtype.kind in "iu" for column in ids):
        ids = [np.array(one.texts("id"), dtype=object) for one in (base, other)]
    found_in = [*np.where(twin < 0, BASE_ONLY, BOTH).tolist(), *[OTHER_ONLY] * len(added)]
    columns: Columns = {"id": np.concatenate([ids[0], ids[1][added]]), "found_in": np.array(found_in, dtype=object)}
    for name in (name for name in measures if base.has(name) and other.has(name)):
        before, after = (one.numbers(name, 0, remedy=AGAIN, empty=np.nan) for one in (base, other))
        pair = np.append(before, np.full(len(added), np.nan)), np.append(after, np.nan)[np.append(twin, added)]
        columns.update({f"{name}_{suffix}": column for suffix, column in changes(*pair).items()})
    return columns, _together(*places, added, gis, progress)


def _twins(base: Fields, other: Fields, here: Places, there: Places) -> Ints:
    """The other's row for each of the base's, or -1."""
    mine, theirs = _rows_by_id(base, here), _rows_by_id(other, there)
    twin, repeated, uneven = np.full(base.table.size, -1), _none(base), _none(base)
    for key, rows in mine.items():
        if len(theirs.get(key, ())) == len(rows):
            for row, match in zip(rows, theirs[key]):
                twin[row], repeated[row] = match, len(rows) > 1
        elif key in theirs:
            uneven[rows] = True
    # Two cities, or a layer that was numbered anew, share ids by chance.
    apart = np.linalg.norm(in_metres(here.lonlat) - in_metres(there.lonlat)[twin], axis=1)
    moved = (twin >= 0) & (apart > _SAME_PLACE_M + np.maximum(here.size_m, there.size_m[twin]) / 2)
    base.warn(repeated & ~moved, "an id is repeated, as often in both results", "They are paired by place, then order.")
    base.warn(uneven, "the id is used a different number of times in the other result", "They are not paired.")
    base.warn(moved, "the other result has the same id in another place", "They are not paired.")
    return np.where(moved, -1, twin)


def _rows_by_id(fields: Fields, places: Places) -> dict[str, list[int]]:
    ids, rows = fields.texts("id"), dict[str, list[int]]()
    for row in np.lexsort(places.lonlat.round(6).T).tolist():
        rows.setdefault(match_key(ids[row]), []).append(row)
    return rows


def _none(fields: Fields) -> Mask:
    return np.zeros(fields.table.size, dtype=bool)


def _together(here: Places, there: Places, added: Ints, gis: Gis, progress: Progress) -> Shapes:
    """In the base's CRS."""
    base, other = here.shapes, there.shapes
    if not len(added):
        return base
    if (np.append(base.survey.dimension, other.survey.dimension[added]) != POLYGON).any():
        # QGIS cannot style a layer that mixes points and polygons.
        return points_like(base, np.vstack([here.xy, base.from_lonlat(there.lonlat[added])]))
    if other.crs != base.crs:
        period, outlines = geometry.seam_period(base), []
        for index, row in enumerate(added.tolist()):
            progress(index / len(added))
            outlines.append(reprojected(other.shape(row), other, base, period) or Polygon())
        other, added = gis.shapes(outlines, base.crs), np.arange(len(added))
    survey = Survey(*(np.concatenate([a, b[added]]) for a, b in zip(astuple(base.survey), astuple(other.survey))))
    return base.replaced([*base.wkb, *(other.wkb[row] for row in added.tolist())], survey)
