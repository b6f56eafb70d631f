"""Area sources with truncated Gutenberg-Richter seismicity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from .. import polygons
from ..arrays import Floats
from ..geodesy import Plane, positions
from ..inputs import geometry
from ..inputs.fields import Fields
from ..inputs.table import Shapes
from ..problems import suggestion
from .ground_motion import MODELS
from .ground_motion.model import GroundMotionModel

_GREATEST_REACH_KM = 7000
_RJB_PSEUDO_DEPTH_KM = 6.0
_LEAST_NEAR_FIELD_KM = 3.0


@dataclass(frozen=True)
class AreaSource:
    id: str
    plane: Plane
    outline: list[Floats]  # rings on the plane, where straight edges are geodesics
    lambda0: float
    beta: float
    m0: float
    mu: float
    depth_km: float
    rake: float
    model: GroundMotionModel

    @property
    def near_field_km(self) -> float:
        """The epicentral distance within which shaking levels off, and so finer steps gain nothing."""
        return _RJB_PSEUDO_DEPTH_KM if self.model.distance == "rjb" else max(self.depth_km, _LEAST_NEAR_FIELD_KM)

    @property
    def smooth_km(self) -> float:
        """The length over which losses change around the epicentre, which sets the finest pieces and grids."""
        return 2 * self.near_field_km

    def vertices(self) -> Floats:
        return self.plane.lift(np.concatenate(self.outline))

    def magnitudes(self, step: float) -> tuple[Floats, Floats]:
        """Magnitudes at most `step` apart on average, and their yearly rates: Gauss's two points in equal bins."""
        bins = max(int(np.ceil((self.mu - self.m0) / (2 * step) - 1e-9)), 1)
        above = (np.arange(bins)[:, None] + 0.5 + np.array([-1, 1]) / np.sqrt(12)).ravel() * (self.mu - self.m0) / bins
        density = np.exp(-self.beta * above)
        return self.m0 + above, self.lambda0 * density / density.sum()


def read_sources(fields: Fields) -> list[AreaSource]:
    """The sources that could be read; the findings name the rest."""
    ids = fields.ids()
    lambda0 = fields.numbers("lambda0", 0, remedy="Give the yearly number of earthquakes at or above m0.")
    beta = _slopes(fields)
    m0, mu = (fields.numbers(name, 0, 10, remedy="Give a moment magnitude.") for name in ("m0", "mu"))
    fields.refuse(mu <= m0, "mu is not above m0", "Give the least magnitude as m0 and the greatest as mu.")
    depth = fields.numbers("depth_km", 0, 800, remedy="Give the depth in km, positive downward.")
    rake = fields.numbers("rake", -180, 360, remedy="Give the rake in degrees.", empty=0.0)
    if fields.has("rake"):
        fields.warn(fields.empty("rake"), "the rake is empty", "They are taken as strike-slip, with rake 0.")
    rake = np.where(rake > 180, rake - 360, rake)
    models, maps = _models(fields), _outlines(fields)
    numbers = np.column_stack([lambda0, beta, m0, mu, depth, rake])
    return [
        AreaSource(str(name), plane, polygons.rings(shape), *row.tolist(), model=model)  # type: ignore[misc]
        for name, (plane, shape), row, model in zip(ids, maps, numbers, models)
        if model and plane and not shape.is_empty and np.isfinite(row).all() and row[3] > row[2]
    ]


def _slopes(fields: Fields) -> Floats:
    if not fields.has("beta") and not fields.has("b"):
        fields.refuse_missing("beta")
        return np.full(fields.table.size, np.nan)
    remedy = "Give the Gutenberg-Richter slope as beta (near 2.3) or as b (near 1)."
    beta = fields.numbers("beta", 0, 10, remedy=remedy, empty=np.nan)
    from_b = fields.numbers("b", 0, 4, remedy=remedy, empty=np.nan) * np.log(10)
    fields.refuse(fields.empty("beta") & fields.empty("b"), "the slope is empty", remedy)
    fields.refuse(np.abs(beta - from_b) > 0.02 * from_b, "beta is not b × ln 10", "Keep only the one that is right.")
    # Single sources do have low slopes; a whole layer of them suggests the wrong field.
    alone = np.isfinite(beta) & np.isnan(from_b)
    if alone.any() and np.median(beta[alone]) < 1.3:
        fields.warn(alone & (beta < 1.3), "beta is as low as a b-value", "If it is one, give it as 'b' instead.")
    if np.isfinite(from_b).any() and np.nanmedian(from_b) > 1.6 * np.log(10):
        fields.warn(from_b > 1.6 * np.log(10), "b is as high as a beta", "If it is one, give it as 'beta' instead.")
    return np.where(np.isnan(beta), from_b, beta)


def _models(fields: Fields) -> list[GroundMotionModel | None]:
    labels = fields.labels("gmpe")
    for name, key, rows in zip(labels.names, labels.keys, labels.rows()):
        if key not in MODELS:
            remedy = f"Use one of {', '.join(MODELS)}.{suggestion(key, MODELS)}"
            fields.refuse(rows, f"the ground-motion model '{name}' is unknown", remedy)
    known = [*(MODELS.get(key) for key in labels.keys), None]
    return [known[code] for code in labels.codes]


def _outlines(fields: Fields) -> list[tuple[Plane | None, BaseGeometry]]:
    """Each source drawn on a plane of its own."""
    shapes, usable = geometry.usable_shapes(fields)
    planes: list[Plane | None] = [None] * len(usable)
    drawn: list[BaseGeometry] = [Polygon()] * len(usable)
    lost, vast = np.zeros_like(usable), np.zeros_like(usable)
    for row in np.flatnonzero(usable).tolist():
        shape = shapes.shape(row)
        lonlat = shapes.to_lonlat(np.concatenate(polygons.rings(shape)))
        lost[row] = not geometry.on_earth(lonlat).all()
        if lost[row]:
            continue
        corners = positions(*lonlat.T)
        plane = Plane.around(corners.mean(axis=0, keepdims=True))
        vast[row] = plane.reach_km(corners).max() > _GREATEST_REACH_KM
        if not vast[row]:
            planes[row], drawn[row] = plane, _on_plane(shapes, shape, plane)
    geometry.refuse_off_earth(fields, lost, shapes.survey.centroid)
    fields.refuse(vast, f"the polygon reaches over {_GREATEST_REACH_KM:,} km from its centre", "Split it up.")
    # A source cut in two at 180° meets itself again here, which is no fault of the layer.
    drawn = [polygons.repaired(shape) if _only_touches_itself(shape) else shape for shape in drawn]
    return list(zip(planes, geometry.valid_polygons(fields, drawn)))


def _on_plane(shapes: Shapes, shape: BaseGeometry, plane: Plane) -> BaseGeometry:
    return polygons.moved(shape, lambda ring: plane.project(positions(*shapes.to_lonlat(ring).T)))


def _only_touches_itself(shape: BaseGeometry) -> bool:
    parts = polygons.parts(shape)
    if len(parts) < 2 or not all(part.is_valid for part in parts):
        return False
    return bool(polygons.repaired(shape).area > shape.area * (1 - 1e-9))
