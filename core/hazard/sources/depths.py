"""Depths that a layer of sources holds in its vertices, whether or not the study asks for them."""

from __future__ import annotations

import numpy as np
import shapely.wkb
from shapely.errors import ShapelyError

from ...base import polygons
from ...base.arrays import Floats, Mask
from ...base.messages import Message
from ...inputs.fields import Fields
from ...inputs.table import POLYGON
from .geometry import GREATEST_DEPTH_KM, Drawn

_SHALLOWEST_MODEL_KM = 1.0


def check_depths(fields: Fields, drawn: Drawn, needs_depth: Mask, z_scale: float | None) -> None:
    """Refuse a layer without depths, and tell where the field or the vertices hold depths that are not used."""
    z = np.array([_z_range(drawn, row) for row in range(len(needs_depth))])
    has_z = np.isfinite(z[:, 0])
    if z_scale is not None:
        if fields.holds("depth_km"):
            twice = ~needs_depth & ~fields.empty("depth_km")
            fields.warn(twice, "the depth is given by Z too", "The field is not used.")
        if has_z.any() and np.abs(z[has_z] * z_scale).max() < _SHALLOWEST_MODEL_KM:
            fields.warn(has_z, "every vertex is under 1 km deep", "Check the unit in hazard.z.")
    offer = _offer(z[has_z]) if z_scale is None and has_z.any() and z[has_z].any() else ""
    if needs_depth.any() and not fields.has("depth_km"):
        if offer:
            fields.error(
                "{layer}: has no field 'depth_km', but its polygons have Z values. {offer} If not, add that field.",
                offer=offer,
            )
        else:
            fields.refuse_missing("depth_km")
    elif offer:
        sloping = z[:, 1] - z[:, 0] > 1
        fields.warn(sloping, "the polygon's Z values are not used, so it lies level at its depth_km", offer)


def _offer(z: Floats) -> str:
    """Return a sentence that suggests the hazard.z which suits some Z values."""
    low, high = float(z.min()), float(z.max())
    unit = f"{'km' if max(-low, high) <= GREATEST_DEPTH_KM else 'm'} {'up' if -low > high else 'down'}"
    return Message(
        'Z runs from {low:g} to {high:g}: if that is the depth, set hazard.z to "{z}".', low=low, high=high, z=unit
    )


def _z_range(drawn: Drawn, row: int) -> tuple[float, float]:
    """Return the least and greatest Z of a feature; NaN for all but a polygon with Z."""
    try:
        parts = polygons.parts(shapely.wkb.loads(drawn.shapes.wkb[row])) if drawn.dimension[row] == POLYGON else []
    except (ShapelyError, NotImplementedError):  # curved edges, or M values in an older GEOS
        parts = []
    z = [vertex[2] for part in parts if part.has_z for vertex in part.exterior.coords if np.isfinite(vertex[2])]
    return (min(z), max(z)) if z else (np.nan, np.nan)
