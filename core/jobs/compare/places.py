"""Where a layer's features stand and how large they are, whatever its CRS."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base import InputError
from ...base.arrays import Floats
from ...base.geodesy import positions
from ...inputs import Fields, Shapes, geometry


@dataclass(frozen=True)
class Places:
    """A layer's shapes, with each feature's centroid and size."""

    shapes: Shapes
    xy: Floats  # (features, 2): the centroids, in the layer's CRS
    lonlat: Floats  # (features, 2), in degrees
    position_m: Floats  # (features, 3), Earth-centred
    size_m: Floats  # (features,): the diagonal of each one's bounds

    @classmethod
    def of(cls, fields: Fields) -> Places:
        """Locate a layer's features. Faults go to the findings, and an empty InputError follows."""
        shapes, (xy, lonlat) = geometry.usable_shapes(fields)[0], geometry.centroids(fields)
        if np.isnan(lonlat).any():
            raise InputError()
        low, high = (in_metres(shapes.to_lonlat(corner)) for corner in np.hsplit(shapes.survey.bounds, 2))
        return cls(shapes, xy, lonlat, in_metres(lonlat), np.nan_to_num(np.linalg.norm(high - low, axis=1)))


def in_metres(lonlat: Floats) -> Floats:
    """Return Earth-centred positions in m, with shape (points, 3), for longitudes and latitudes (points, 2).

    In these, neither the poles nor the 180° meridian part neighbours.
    """
    return 1000 * positions(*np.where(np.isfinite(lonlat), lonlat, np.nan).T)
