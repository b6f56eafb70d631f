"""PGA by a plain sum over every km² of the sources, to tell which of two programs is off."""

import geopandas
import numpy as np
import pyproj
import shapely
from scipy.stats import truncnorm

from quakeloss.core.hazard.ground_motion import MODELS
from quakeloss.core.hazard.ground_motion.model import Earthquakes

GEOD = pyproj.Geod(ellps="WGS84")
TO_SPACE = pyproj.Transformer.from_crs(4326, 4978, always_xy=True)
LEVELS_G, RING_KM, GOLDEN = np.geomspace(0.005, 3, 80), 0.5, (5**0.5 - 1) / 2


def in_space_km(lon, lat):
    return np.column_stack(TO_SPACE.transform(lon, lat, np.zeros_like(lon))) / 1000


def epicentres(polygon):
    corners = list(polygon.exterior.coords)
    edge = [point for a, b in zip(corners, corners[1:]) for point in [a[:2], *GEOD.npts(*a[:2], *b[:2], 50)]]
    equal_area = pyproj.Proj(proj="laea", lon_0=polygon.centroid.x, lat_0=polygon.centroid.y, ellps="WGS84")
    flat = shapely.Polygon(np.column_stack(equal_area(*np.transpose(edge))))
    west, south, east, north = flat.bounds
    # A square grid would fall in step with the edges of thin sources.
    count = max(round((east - west) * (north - south) / 1e6), round(50_000 * flat.envelope.area / flat.area))
    x = west + (east - west) * (np.arange(count) + 0.5) / count
    y = south + (north - south) * (np.arange(count) * GOLDEN % 1)
    inside = shapely.contains_xy(flat, x, y)
    return in_space_km(*equal_area(x[inside], y[inside], inverse=True))


def pga(sources, lon, lat, return_periods, limit_km):
    """By return period and site. The scatter is cut at three standard deviations."""
    sites, edges = in_space_km(lon, lat), np.arange(0, limit_km + RING_KM / 2, RING_KM)
    rates = np.zeros((len(sites), len(LEVELS_G)))
    for source in geopandas.read_file(sources).to_crs(4326).itertuples():
        steps = np.linspace(source.m0, source.mu, 61)
        rate = np.diff(np.exp(-source.beta * steps))
        magnitudes, distances = (steps[1:] + steps[:-1])[:, None] / 2, edges[1:] - RING_KM / 2
        quakes = Earthquakes.points(magnitudes, distances, source.depth_km, 0, 800)
        median, sigma = (one[..., None] for one in MODELS[source.gmpe].predict(0, quakes))
        by_ring = np.tensordot(rate / rate.sum(), truncnorm.sf((np.log(LEVELS_G) - median) / sigma, -3, 3), 1)
        points = epicentres(source.geometry)
        for row, site in enumerate(sites):
            arcs = 2 * 6371 * np.arcsin(np.linalg.norm(points - site, axis=1) / (2 * 6371))
            rates[row] += source.lambda0 * np.histogram(arcs, len(distances), (0, limit_km))[0] @ by_ring / len(points)
    rarity = -np.log(np.maximum(rates, 1e-30))
    return np.exp([np.interp(np.log(return_periods), one, np.log(LEVELS_G)) for one in rarity]).T
