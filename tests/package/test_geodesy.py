"""The geometry of the ellipsoid, against PROJ's geodesics."""

import numpy as np
import pyproj
import pytest
from shapely.geometry import box

from quakeloss.core.base.geodesy import Plane, distances_km, positions

GEOD = pyproj.Geod(ellps="WGS84")
PLACES = [(-75.6, 6.2), (180, -17), (10, 60), (-70, -45), (0, 88)]


def walk(place, azimuths, km):
    lon, lat, _ = GEOD.fwd(*(np.full(len(azimuths), float(degrees)) for degrees in place), azimuths, 1000.0 * km)
    return positions(lon, lat)


@pytest.mark.parametrize("place", PLACES)
def test_distances(place):
    km = np.geomspace(0.01, 1000, 48)
    found = distances_km(walk(place, np.linspace(0, 360, 48), km), positions(*np.array([place]).T))
    assert found.ravel() == pytest.approx(km, rel=3e-5)


@pytest.mark.parametrize("place", PLACES)
def test_straight_edges_on_the_plane_are_geodesics(place):
    for azimuth in range(0, 180, 15):
        points = walk(place, np.full(3, float(azimuth)), np.array([0, 500, 1000]))
        start, middle, end = Plane.around(points[:1]).project(points)
        (dx, dy), (mx, my) = end - start, middle - start
        assert abs(dx * my - dy * mx) / np.hypot(dx, dy) < 0.15


def test_areas_far_from_the_plane_s_origin():
    plane = Plane.around(positions(np.array([10.0]), np.array([50.0])))
    corners = plane.lift(np.array(box(1500, 2000, 1510, 2010).exterior.coords))
    lon, lat, _ = pyproj.Transformer.from_crs(4978, 4979, always_xy=True).transform(*(1000 * corners.T))
    area = GEOD.polygon_area_perimeter(lon, lat)[0] / 1e6
    assert 100 * plane.area_scale(np.array([[1505.0, 2005.0]]))[0] == pytest.approx(area, rel=1e-4)
