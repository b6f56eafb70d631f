"""Positions on the WGS84 ellipsoid, held as Earth-centred x, y, z in km.

Cartesian positions have no seam at the 180° meridian or the poles, and need no PROJ, which
cannot be imported safely inside QGIS.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .messages import Message

EQUATOR_RADIUS_KM = 6378.137
POLAR_RADIUS_KM = EQUATOR_RADIUS_KM * (1 - 1 / 298.257223563)
MEAN_RADIUS_KM = (2 * EQUATOR_RADIUS_KM + POLAR_RADIUS_KM) / 3
_AXES = np.array([EQUATOR_RADIUS_KM, EQUATOR_RADIUS_KM, POLAR_RADIUS_KM])


def positions(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    normal = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    return _on_surface(normal * _AXES**2)


def degrees(points: Floats) -> Floats:
    """Longitude and latitude."""
    x, y, z = (points / _AXES**2).T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def extent_text(points: Floats) -> str:
    """The points' range of longitude and latitude, for messages."""
    lon, lat = degrees(points).T
    return Message(
        "longitude {least:.2f} to {most:.2f}, latitude {least2:.2f} to {most2:.2f}",
        least=lon.min(),
        most=lon.max(),
        least2=lat.min(),
        most2=lat.max(),
    )


def arc_km(chord_km: Floats) -> Floats:
    """Surface distance from straight-line distance: within 0.003% of the geodesic up to 1,000 km."""
    return 2 * MEAN_RADIUS_KM * np.arcsin(np.minimum(chord_km / (2 * MEAN_RADIUS_KM), 1.0))


def distances_km(first: Floats, second: Floats, precision: type = float) -> Floats:
    """Surface distance from each of `first` (rows) to each of `second` (columns)."""
    # A nearby origin keeps short distances clear of rounding error.
    first, second = first - second[0], second - second[0]
    squared = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T
    return arc_km(np.sqrt(np.maximum(squared.astype(precision, copy=False), 0.0)))


def _on_surface(rays: Floats) -> Floats:
    return rays / np.linalg.norm(rays / _AXES, axis=-1, keepdims=True)


@dataclass(frozen=True)
class Plane:
    """A local map in km, projected from the Earth's centre.

    Its straight lines are great ellipses, within 0.15 km of the geodesic on a 1,000 km edge.
    """

    origin: Floats
    axes: Floats  # rows: east, north, up

    @classmethod
    def around(cls, points: Floats) -> Plane:
        # The median is not drawn away by one misplaced point.
        centre = np.median(points, axis=0)
        origin = _on_surface(centre if centre.any() else points[0])
        up = origin / np.linalg.norm(origin)
        lon = np.arctan2(up[1], up[0])
        east = np.array([-np.sin(lon), np.cos(lon), 0.0])
        return cls(origin, np.array([east, np.cross(up, east), up]))

    def reach_km(self, points: Floats) -> Floats:
        """Distance from the origin. The map holds only points well within 10,000 km."""
        return arc_km(np.linalg.norm(points - self.origin, axis=-1))

    def project(self, points: Floats) -> Floats:
        local = points @ self.axes.T
        return local[:, :2] * (np.linalg.norm(self.origin) / local[:, 2:])

    def lift(self, xy: Floats) -> Floats:
        return _on_surface(self.origin + xy @ self.axes[:2])

    def area_scale(self, xy: Floats) -> Floats:
        """Area on the ellipsoid per unit of area on the map."""
        rays = self.origin + xy @ self.axes[:2]
        ground = (_on_surface(rays) ** 2).sum(axis=1)
        return ground * np.linalg.norm(self.origin) / np.linalg.norm(rays, axis=1) ** 3
