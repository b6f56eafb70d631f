"""The areas of footprints on the ellipsoid, whatever their CRS stretches."""

from __future__ import annotations

import numpy as np

from ...base import polygons
from ...base.arrays import Floats
from ...base.geodesy import positions
from ...inputs import geometry
from ...inputs.fields import Fields
from ...inputs.table import POLYGON


def ground_areas(fields: Fields, centroids: Floats) -> Floats:
    """Return each feature's area in m², or NaN for one that is not a polygon or has no centroid.

    `centroids` is in the layer's CRS, with shape (features, 2).
    """
    shapes, result = fields.table.shapes, np.full(fields.table.size, np.nan)
    if shapes is None:
        return result
    survey, period, drawn = shapes.survey, geometry.seam_period(shapes), shapes.areas()
    measurable = (survey.dimension == POLYGON) & np.isfinite(centroids[:, 0])
    for row in np.flatnonzero(measurable & (~survey.valid | (survey.width > period / 2))).tolist():
        drawn[row] = polygons.repaired(geometry.across_seam(shapes.shape(row), period)).area
    # A square of the same area about the centroid, measured across its middle.
    half, centre = np.sqrt(drawn[measurable, None]) / 2, centroids[measurable]
    east, north = (
        positions(*shapes.to_lonlat(centre + half * axis).T) - positions(*shapes.to_lonlat(centre - half * axis).T)
        for axis in np.eye(2)
    )
    result[measurable] = 1e6 * np.linalg.norm(np.cross(east, north), axis=1)
    return result
