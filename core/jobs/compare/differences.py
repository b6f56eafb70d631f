"""The features of two results, paired by id, with the change in each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
from shapely.geometry import Polygon

from ...base import InputError, Message, Progress
from ...base.arrays import Columns, Floats, Ints, ratio
from ...inputs import POLYGON, Fields, Gis, Shapes, Survey, geometry, match_key, points_like
from ...inputs.overlay import reprojected
from ...results.folder import AGAIN
from .places import Places

_SAME_PLACE_M = 50  # besides half the feature's own size


def changes(base: Floats, other: Floats) -> Columns:
    """Return both arrays, the other less the base, and that as a percentage, which is NaN for a change from 0."""
    change = other - base
    percent = np.where(change == 0, 0.0, 100 * ratio(change, np.where(base > 1e-200, base, np.nan)))
    return {"base": base, "other": other, "change": change, "percent": percent}


def differences(
    base: Fields, other: Fields, measures: Sequence[str], gis: Gis, progress: Progress
) -> tuple[Columns, Shapes] | None:
    """Return a layer of the change in each measure, or None if the two layers share no feature.

    It has the base's features, and then those that only the other has.
    """
    if not (base.has("id") and other.has("id")):
        raise InputError()
    places = Places.of(base), Places.of(other)
    paired = _matches(base, other, *places)
    if (paired < 0).all():
        return None
    added = np.setdiff1d(np.arange(other.size), paired)
    outcome = Message("Their change is left empty, but they count in the headline figures.")
    base.warn(paired < 0, "the other result has no such feature", outcome)
    other.warn(added, "the base result has no such feature", outcome)
    ids = [side.table.columns[side.column_of["id"]] for side in (base, other)]
    if not all(column.dtype.kind in "iu" for column in ids):
        ids = [np.array(side.texts("id"), dtype=object) for side in (base, other)]
    found_in = [*np.where(paired < 0, "base only", "both").tolist(), *["other only"] * len(added)]
    columns: Columns = {"id": np.concatenate([ids[0], ids[1][added]]), "found_in": np.array(found_in, dtype=object)}
    for name in (name for name in measures if base.has(name) and other.has(name)):
        before, after = (side.numbers(name, 0, remedy=AGAIN, empty=np.nan) for side in (base, other))
        pair = np.append(before, np.full(len(added), np.nan)), np.append(after, np.nan)[np.append(paired, added)]
        columns.update({f"{name}_{suffix}": column for suffix, column in changes(*pair).items()})
    return columns, _together(*places, added, gis, progress)


def _matches(base: Fields, other: Fields, here: Places, there: Places) -> Ints:
    """Return, for each row of the base, the other's row with the same id and place, or -1."""
    base_rows, other_rows = _rows_by_id(base, here), _rows_by_id(other, there)
    paired, (repeated, uneven) = np.full(base.size, -1), np.zeros((2, base.size), dtype=bool)
    for key, rows in base_rows.items():
        if len(other_rows.get(key, ())) == len(rows):
            for row, match in zip(rows, other_rows[key]):
                paired[row], repeated[row] = match, len(rows) > 1
        elif key in other_rows:
            uneven[rows] = True
    # Two cities, or a layer that was numbered anew, share ids by chance.
    apart = np.linalg.norm(here.position_m - there.position_m[paired], axis=1)
    moved = (paired >= 0) & (apart > _SAME_PLACE_M + np.maximum(here.size_m, there.size_m[paired]) / 2)
    base.warn(repeated & ~moved, "an id is repeated, as often in both results", "They are paired by place, then order.")
    base.warn(uneven, "the id is used a different number of times in the other result", "They are not paired.")
    base.warn(moved, "the other result has the same id in another place", "They are not paired.")
    return np.where(moved, -1, paired)


def _rows_by_id(fields: Fields, places: Places) -> dict[str, list[int]]:
    """Return the rows that have each id, by its match key, in the order of their places."""
    ids, rows = fields.texts("id"), dict[str, list[int]]()
    for row in np.lexsort(places.lonlat.round(6).T).tolist():
        rows.setdefault(match_key(ids[row]), []).append(row)
    return rows


def _together(here: Places, there: Places, added: Ints, gis: Gis, progress: Progress) -> Shapes:
    """Return the base's shapes and then the other's `added` ones, all in the base's CRS."""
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
