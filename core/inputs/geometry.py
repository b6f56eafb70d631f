"""Validated geometry: where each feature stands, and the outline of each polygon."""

from __future__ import annotations

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from ..base import Message, polygons
from ..base.arrays import Floats, Mask
from .fields import Fields
from .table import LINE, MISSING, POINT, POLYGON, Shapes

_DIMENSIONS = {"points": POINT, "lines": LINE, "polygons": POLYGON}


def usable_shapes(fields: Fields) -> tuple[Shapes, Mask]:
    """Return the layer's shapes, and which of them are of a kind that its role accepts. The rest are refused.

    Raise InputError if the layer has no geometry or no CRS.
    """
    shapes, kinds = fields.table.shapes, fields.role.geometry_text
    if shapes is None:
        raise fields.refusal("{layer}: has no geometry. Choose a layer of {kinds}.", kinds=kinds)
    if not shapes.crs:
        raise fields.refusal(
            "{layer}: has no coordinate reference system, so it cannot be placed on the Earth. {span}Assign "
            "the one that its coordinates are in (in QGIS, 'Assign projection').",
            span=_span_text(shapes.survey.bounds),
        )
    dimension = shapes.survey.dimension
    usable = np.isin(dimension, [_DIMENSIONS[kind] for kind in fields.role.geometry])
    missing = dimension == MISSING
    fields.refuse(missing, "the geometry is missing or unreadable", "Draw them, or remove them from the layer.")
    fields.refuse(~usable & ~missing, "the geometry is of the wrong kind", "Use {kinds}.", kinds=kinds)
    return shapes, usable


def centroids(fields: Fields) -> tuple[Floats, Floats]:
    """Return each feature's centroid in the layer's CRS, and as longitude and latitude in degrees.

    Each result has shape (features, 2), with NaN where the feature was refused.
    """
    shapes, usable = usable_shapes(fields)
    survey, period = shapes.survey, seam_period(shapes)
    xy = np.where(usable[:, None], survey.centroid, np.nan)
    mended = np.zeros_like(usable)
    for row in np.flatnonzero((survey.dimension == POLYGON) & (~survey.valid | (survey.width > period / 2))).tolist():
        shape = across_seam(shapes.shape(row), period)
        mended[row] = not shape.is_valid
        whole = polygons.repaired(shape)
        # A footprint with no area still marks a place.
        xy[row] = (shape.convex_hull if whole.is_empty else whole).centroid.coords[0][:2]
    for row in np.flatnonzero((survey.dimension == POINT) & (survey.width > period / 2)).tolist():
        members = np.array([point.coords[0][:2] for point in shapes.shape(row).geoms])
        xy[row] = _east_of_seam(members, period).mean(axis=0)
    warn_repaired(fields, mended)
    lonlat = np.full_like(xy, np.nan)
    lonlat[usable] = shapes.to_lonlat(xy[usable])
    lost = usable & ~on_earth(lonlat)
    refuse_off_earth(fields, lost, xy)
    lonlat[lost] = xy[lost] = np.nan
    return xy, lonlat


def repeated_footprints(fields: Fields) -> Mask:
    """Return whether each feature is a polygon with the centroid and the bounds of an earlier one.

    Points may share a place, as a census's do.
    """
    twins, shapes = np.zeros(fields.size, dtype=bool), fields.table.shapes
    if shapes:
        survey = shapes.survey
        x = survey.centroid[:, 0] + np.pi * survey.centroid[:, 1]
        order = np.argsort(x, kind="stable")
        earlier, later = (side[x[order[1:]] == x[order[:-1]]] for side in (order[:-1], order[1:]))
        same = (survey.bounds[earlier] == survey.bounds[later]).all(axis=1) & (survey.dimension[later] == POLYGON)
        twins[later[same]] = True
    return twins


def outlines(fields: Fields) -> list[BaseGeometry]:
    """Return each feature's valid outline in the layer's CRS, which is empty where it was refused."""
    shapes, usable = usable_shapes(fields)
    period = seam_period(shapes)
    drawn = [across_seam(shapes.shape(row), period) if ok else Polygon() for row, ok in enumerate(usable)]
    return valid_polygons(fields, drawn)


def valid_polygons(fields: Fields, drawn: list[BaseGeometry]) -> list[BaseGeometry]:
    """Return the features' polygons with the invalid ones repaired, and refuse those that then have no area."""
    invalid = np.array([not shape.is_valid for shape in drawn])
    result = [polygons.repaired(shape) if broken else shape for shape, broken in zip(drawn, invalid)]
    flat = invalid & np.array([shape.is_empty for shape in result])
    fields.refuse(flat, "the polygon has no area", "Redraw them, or remove them from the layer.")
    warn_repaired(fields, invalid & ~flat)
    return result


def on_earth(lonlat: Floats) -> Mask:
    """Return whether each point, in degrees with shape (points, 2), has a possible longitude and latitude."""
    return (np.abs(lonlat[:, 0]) <= 360) & (np.abs(lonlat[:, 1]) <= 90)


def refuse_off_earth(fields: Fields, rows: Mask, xy: Floats) -> None:
    """Refuse any rows whose coordinates do not fit the layer's CRS. `xy` has shape (features, 2)."""
    if rows.any():
        x, y = xy[rows][0]
        remedy = Message("Check that the CRS is the right one, and that latitude and longitude are not swapped.")
        fault = Message("the coordinates (such as x {x:.8g}, y {y:.8g}) do not fit the layer's CRS", x=x, y=y)
        fields.refuse(rows, fault, _span_text(np.hstack([xy, xy])) + remedy)


def _span_text(bounds: Floats) -> str:
    """Return a sentence, with a space after it, on the extent of bounds with shape (features, 4); or nothing."""
    known = bounds[np.isfinite(bounds).all(axis=1)]
    if not len(known):
        return ""
    (west, south), (east, north) = known[:, :2].min(axis=0), known[:, 2:].max(axis=0)
    edges = {"west": west, "east": east, "south": south, "north": north}
    return Message("The layer spans x {west:.8g} to {east:.8g}, y {south:.8g} to {north:.8g}.", **edges) + " "


def warn_repaired(fields: Fields, rows: Mask) -> None:
    """Warn that the polygons of some rows were invalid, and were repaired."""
    fields.warn(rows, "the polygon is invalid", "They were repaired for this run; the layer is unchanged.")


def seam_period(shapes: Shapes) -> float:
    """Return the width of the world, in its own unit, of a CRS that is cut at 180°; or infinity for any other.

    That cut, which degrees and Mercator have, is called the seam.
    """
    west, middle, quarter, east = shapes.from_lonlat(np.array([[-179.999999, 0], [0, 0], [90, 0], [179.999999, 0]]))
    with np.errstate(invalid="ignore"):
        width, period = east[0] - west[0], 4 * (quarter[0] - middle[0])
        return float(period) if abs(width - period) < 1e-3 * period else np.inf


def seam_shifts(period: float) -> tuple[float, ...]:
    """Return what to add to x to try a place on either side of the seam. `period` is from `seam_period`."""
    return (0.0, period, -period) if np.isfinite(period) else (0.0,)


def across_seam(shape: BaseGeometry, period: float) -> BaseGeometry:
    """Return a shape in one piece east of the seam, if it was drawn across it. `period` is from `seam_period`."""
    west, _, east, _ = shape.bounds
    if east - west <= period / 2:
        return shape
    rings = polygons.rings(shape)
    # An edge from one side of the map right to the other belongs to a shape that spans the world.
    jumps = np.concatenate([np.abs(np.diff(ring[:, 0])) for ring in rings]) / period
    torn = ((jumps > 0.5) & (jumps < 1 - 1e-12)).any()
    in_halves = all(np.abs(ring[:, 0]).min() > period / 4 for ring in rings) and not (jumps > 0.5).any()
    return polygons.moved(shape, lambda ring: _east_of_seam(ring, period)) if torn or in_halves else shape


def _east_of_seam(xy: Floats, period: float) -> Floats:
    return np.column_stack([xy[:, 0] % period, xy[:, 1]])
