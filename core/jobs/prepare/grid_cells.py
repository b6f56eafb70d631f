"""The pieces into which a population raster or grid cuts each census area, with the people that it has there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from shapely.geometry import Point, box
from shapely.geometry.base import BaseGeometry

from ...base import limits, polygons
from ...base.arrays import Floats, batches
from ...base.messages import Message
from ...base.problems import Findings, InputError, refusal
from ...inputs import geometry
from ...inputs.fields import Fields
from ...inputs.table import POINT, Gis, Raster, Shapes

_USUAL_NO_DATA = (9999, 32767, 65535, 99999, 999999)
_TILE = 32  # cells along the side of what is cut from an area at a time


@dataclass(frozen=True)
class Pieces:
    xy: Floats  # a point inside each, in the grid's CRS
    weights: Floats  # by piece, and by night and day
    covered: float  # the share of the area that has data


class Grid(Protocol):
    @property
    def shapes(self) -> Shapes:
        """Any in its CRS."""

    def cut(self, outline: BaseGeometry) -> Pieces: ...


class RasterGrid:
    def __init__(self, rasters: Sequence[Raster], gis: Gis, findings: Findings) -> None:
        """The one for the night, and perhaps one for the day."""
        self._findings = findings
        first, last = rasters[0], rasters[-1]
        if (first.size, first.crs) != (last.size, last.crs) or not np.allclose(first.affine, last.affine, 1e-9, 0):
            raise refusal(
                "{last}: does not have the cells of {first}. Resample it ('Align rasters').",
                last=last.name,
                first=first.name,
            )
        self._rasters, self._size, self._affine = rasters, np.array(first.size), first.affine
        self.shapes = gis.shapes([Point(0, 0)], first.crs)
        if not (self.shapes.crs and np.isfinite(first.affine).all() and np.linalg.det(first.affine[:, :2])):
            raise refusal(
                "{first}: cannot be placed on the Earth. Assign its CRS, or georeference it.", first=first.name
            )

    def cut(self, outline: BaseGeometry) -> Pieces:
        inverse, origin = np.linalg.inv(self._affine[:, :2]).T, self._affine[:, 2]
        in_cells = polygons.moved(outline, lambda ring: (ring - origin) @ inverse)
        parts = [np.zeros((0, 3 + len(self._rasters))), *self._tiles(in_cells)]
        share, place, values = np.split(np.concatenate(parts), [1, 3], axis=1)
        known = (values >= 0) & np.isfinite(values)
        for raster, own in zip(self._rasters, values.T):
            if (marked := np.isin(own, _USUAL_NO_DATA) | (own > 1e9)).any():
                self._findings.warning(
                    "{raster}: has cells of {value:g}, which count as people, but may mark no data. If they do, declare "
                    "it as the raster's no-data value.",
                    raster=raster.name,
                    value=own[marked][0],
                )
        covered = (share * known).sum(axis=0).min() / in_cells.area
        return Pieces(place @ self._affine[:, :2].T + origin, share * np.where(known, values, 0), covered)

    def _tiles(self, shape: BaseGeometry) -> Iterator[Floats]:
        """Rows of a cell's share inside the shape, a point in that part, and each raster's value."""
        low, high = np.reshape(shape.bounds, (2, 2))
        (left, top), (right, bottom) = np.clip([np.floor(low), np.ceil(high)], 0, self._size).astype(int).tolist()
        cells = (right - left) * (bottom - top)
        limits.refuse_past(
            limits.ROWS,
            cells,
            self._rasters[0].name,
            Message("cells around one area"),
            Message("Use a coarser raster."),
        )
        for rows in batches(bottom if cells else top, _TILE, top):
            values = np.array(
                [one.read(left, rows.start, right - left, rows.stop - rows.start) for one in self._rasters]
            )
            strip = shape.intersection(box(left, rows.start, right, rows.stop))
            for columns in batches(right, _TILE, left) if strip.area else ():
                part = polygons.repaired(strip.intersection(box(columns.start, rows.start, columns.stop, rows.stop)))
                if part.area:
                    y, x = np.mgrid[rows, columns].reshape(2, -1)
                    share, place = polygons.area_and_centroid_in_squares(
                        polygons.rings(part), np.column_stack([x, y]) + 0.5, 1
                    )
                    share[share < 1e-9] = 0
                    for index in np.flatnonzero((share > 0) & ~polygons.covers(part, *place.T)).tolist():
                        place[index] = inner_point(
                            part.intersection(box(x[index], y[index], x[index] + 1, y[index] + 1))
                        )
                    yield np.column_stack([share, place, *values[:, y - rows.start, x - left]])[share > 0]


class VectorGrid:
    def __init__(self, fields: Fields) -> None:
        self.shapes, self._fields = geometry.usable_shapes(fields)[0], fields
        self._are_points = bool((self.shapes.survey.dimension == POINT).any())
        names = [name for name in ("population", "day_population") if fields.has(name)]
        if not fields.has("population"):
            fields.refuse_missing("population")
            raise InputError()
        if self._are_points and (self.shapes.survey.dimension > POINT).any():
            raise refusal("{layer}: mixes points and polygons. Keep one kind.", layer=fields.table.name)
        self._values = np.column_stack(
            [fields.numbers(name, 0, remedy="Give the people.", empty=np.nan, amount=True) for name in names]
        )
        self._free = np.ones(fields.table.size, dtype=bool)

    @cached_property
    def _cells(self) -> tuple[list[BaseGeometry], Floats]:
        cells = geometry.outlines(self._fields)
        return cells, np.array([(np.nan,) * 4 if cell.is_empty else cell.bounds for cell in cells])

    def cut(self, outline: BaseGeometry) -> Pieces:
        bounds = self.shapes.survey.bounds if self._are_points else self._cells[1]
        low, high = np.reshape(outline.bounds, (2, 2))
        near = np.flatnonzero(((bounds[:, :2] <= high) & (bounds[:, 2:] >= low)).all(axis=1))
        if self._are_points:
            # A point on a border belongs to the first area.
            near = near[self._free[near]]
            near = near[polygons.covers(outline, *self.shapes.survey.centroid[near].T)] if len(near) else near
            self._free[near] = False
            covered = np.isfinite(self._values[near]).mean(axis=0).min() if len(near) else 0
            return Pieces(self.shapes.survey.centroid[near], np.nan_to_num(self._values[near]), covered)
        cells = self._cells[0]
        cut = {
            row: part
            for row in near.tolist()
            if (part := outline.intersection(cells[row])).area > 1e-9 * cells[row].area
        }
        areas = np.array([(part.area, cells[row].area) for row, part in cut.items()]).reshape(-1, 2, 1)
        values, xy = self._values[list(cut)], np.array(list(map(inner_point, cut.values()))).reshape(-1, 2)
        covered = (areas[:, 0] * np.isfinite(values)).sum(axis=0).min() / outline.area
        return Pieces(xy, np.nan_to_num(values) * areas[:, 0] / areas[:, 1], covered)


def inner_point(shape: BaseGeometry) -> tuple[float, float]:
    point = shape.centroid if shape.contains(shape.centroid) else shape.representative_point()
    return point.x, point.y
