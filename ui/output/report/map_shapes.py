"""Features placed on a map's sheet: as outlines, or as marks where they are too many or too small for those.

Points on the Earth are in km from its centre, with shape (points, 3), as `geodesy.positions` gives them. Places on the
sheet are x and y from its top left corner, with shape (points, 2).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ....core.base import polygons
from ....core.base.arrays import Floats, Ints, Mask
from ....core.base.geodesy import Plane, positions
from ....core.inputs import POLYGON, Shapes
from ....core.inputs.geometry import across_seam, seam_period

WIDTH, HEIGHT = 560, 480
PIXELS = 2  # of the marks' picture, to a unit of the sheet
STEPS = 4  # of the outlines' whole-number grid, likewise
_SIDE, _FOOT = 22, 36  # the foot holds the scale bar
_LEAST_SPAN_KM, _HORIZON_KM = 0.2, 8000
# These bound the file's size and the time, whatever the layer.
_MOST_OUTLINES, _MOST_CORNERS, _DETAILED_BYTES = 4000, 30_000, 1000
_LEAST_FOOTPRINT, _WIDEST_MARK = 3.0, 7.0
_MOST_IN_BACKDROP, _MOST_PIXELS_A_SIDE = 300, 64


@dataclass(frozen=True)
class Sheet:
    """A local plane with north up, which has no seam at 180° and no stretch at any latitude."""

    plane: Plane
    middle: Floats  # in km
    per_km: float

    @classmethod
    def around(cls, points: Floats) -> Sheet:
        """Return the sheet that shows some points on the Earth as large as it can."""
        # An origin amid the extremes keeps north upright at the middle, however the points crowd to one side.
        plane = Plane.around(np.array([(points.min(axis=0) + points.max(axis=0)) / 2]))
        km = plane.project(points)
        low, high = km.min(axis=0), km.max(axis=0)
        room = np.array([WIDTH - 2 * _SIDE, HEIGHT - _SIDE - _FOOT])
        return cls(plane, (low + high) / 2, float((room / np.maximum(high - low, _LEAST_SPAN_KM)).min()))

    def place(self, points: Floats) -> Floats:
        """Return where points on the Earth lie on the sheet, or NaN for those that the plane cannot hold."""
        near = self.plane.reach_km(points) < _HORIZON_KM
        km = self.plane.project(np.where(near[:, None], points, np.nan))
        return (km - self.middle) * [self.per_km, -self.per_km] + [WIDTH / 2, (HEIGHT + _SIDE - _FOOT) / 2]


@dataclass(frozen=True)
class Drawing:
    """A layer on a sheet: SVG paths for some features, squares for the rest, and districts' paths behind them."""

    sheet: Sheet
    paths: dict[int, str]  # by row, in STEPS
    marked: Ints  # the rows that are drawn as squares
    centres: Floats  # of those
    sides: Floats
    backdrop: tuple[str, ...] = ()


def draw_districts(shapes: Shapes, built: Mask, buildings: Floats) -> Drawing:
    """Return a drawing of districts, on a sheet that holds those that have buildings, or else the buildings.

    `built` marks the districts that have any, and `buildings` are their points on the Earth.
    """
    corners = _corners(shapes)
    tolerance = _tolerance(shapes.survey.bounds[built if built.any() else slice(None)])
    rough = Sheet.around(_held(np.concatenate([corners[built].reshape(-1, 3), _some(buildings)]), buildings))
    boxes = rough.place(corners.reshape(-1, 3)).reshape(-1, 4, 2)
    low, high = boxes.min(axis=1), boxes.max(axis=1)
    # The box of a shape across the seam says nothing of where it lies.
    torn = shapes.survey.width > seam_period(shapes) / 2
    near = (built | torn | ((high > -WIDTH / 4) & (low < 1.25 * WIDTH)).all(axis=1)).nonzero()[0]
    sizes = np.where(torn, np.inf, np.nan_to_num((high - low).prod(axis=1)))
    outlined = near[np.argsort(-sizes[near], kind="stable")][:_MOST_OUTLINES]
    rings = _Rings.of(shapes, outlined, tolerance)
    small = np.setdiff1d(near, outlined)
    held = [rings.points[built[rings.rows[rings.ring]]], corners[small[built[small]]].reshape(-1, 3)]
    sheet = Sheet.around(_held(np.concatenate(held), buildings))
    paths = rings.paths(sheet)
    rest = np.setdiff1d(near[~torn[near]], list(paths))
    return Drawing(sheet, paths, rest, *_squares(sheet, corners[rest], 1 / PIXELS))


def draw_buildings(shapes: Shapes, points: Floats, districts: Shapes | None) -> Drawing:
    """Return a drawing of the buildings at some points: as footprints if most are large enough, or as squares."""
    sheet, rows, paths = Sheet.around(points), np.arange(len(points)), {}
    # A few buildings get large marks, so that each can be seen.
    sides = np.full(len(rows), np.clip(200 / math.sqrt(len(rows)), 1 / PIXELS, _WIDEST_MARK))
    if len(rows) <= _MOST_OUTLINES:
        corners = _corners(shapes)
        large = (shapes.survey.dimension == POLYGON) & (_squares(sheet, corners, 0)[1] >= _LEAST_FOOTPRINT)
        if large.mean() > 0.5:
            rings = _Rings.of(shapes, rows[large], 0)
            sheet = Sheet.around(_held(np.concatenate([points, rings.points]), points))
            paths, sides[:] = rings.paths(sheet), _LEAST_FOOTPRINT
    rest = np.setdiff1d(rows, list(paths))
    return Drawing(sheet, paths, rest, sheet.place(points[rest]), sides[rest], _backdrop(districts, sheet))


def _backdrop(districts: Shapes | None, sheet: Sheet) -> tuple[str, ...]:
    if districts is None or len(districts.wkb) > _MOST_IN_BACKDROP:
        return ()
    rings = _Rings.of(districts, np.arange(len(districts.wkb)), _tolerance(districts.survey.bounds))
    return tuple(rings.paths(sheet).values())


def _tolerance(bounds: Floats) -> float:
    """Return the length, in the layer's units, that cannot be seen on a sheet that holds these boxes.

    It is found from north to south, where there is no seam to mislead.
    """
    return float(bounds[:, 3].max() - bounds[:, 1].min()) / (STEPS * HEIGHT)


def point_within(shapes: Shapes, row: int, sheet: Sheet, buildings: Floats) -> Floats:
    """Return a place on the sheet within a district, or that of its first building if the other is off the sheet."""
    shape = polygons.repaired(across_seam(shapes.shape(row), seam_period(shapes)))
    largest = max(polygons.parts(shape), key=lambda part: part.area)
    inner = _positions(shapes, np.array(largest.representative_point().coords)[:, :2])
    spots = sheet.place(np.concatenate([inner, buildings[:1]]))
    return spots[0 if ((spots[0] > 0) & (spots[0] < [WIDTH, HEIGHT])).all() else -1]


def painted(drawing: Drawing, levels: Ints) -> Ints:
    """Return the pixels of the marks, with shape (HEIGHT × PIXELS, WIDTH × PIXELS), from each feature's level.

    The highest level wins, as on the layers; 0 is none.
    """
    pixels = np.zeros((HEIGHT * PIXELS, WIDTH * PIXELS), dtype=np.int64)
    known = np.isfinite(drawing.centres).all(axis=1)
    sides = np.clip(np.round(drawing.sides[known] * PIXELS), 1, _MOST_PIXELS_A_SIDE).astype(int)
    starts = np.round(drawing.centres[known] * PIXELS - sides[:, None] / 2).astype(int)
    levels = levels[drawing.marked[known]]
    for level, side in product(np.unique(levels), np.unique(sides)):
        corners, steps = starts[(levels == level) & (sides == side)], np.arange(side)
        x, y = np.broadcast_arrays(corners[:, 0, None, None] + steps, corners[:, 1, None, None] + steps[:, None])
        inside = (x >= 0) & (x < pixels.shape[1]) & (y >= 0) & (y < pixels.shape[0])
        pixels[y[inside], x[inside]] = level
    return pixels


@dataclass(frozen=True)
class _Rings:
    """The outer and inner rings of some polygons, with all their corners in one array."""

    rows: Ints  # of each ring
    ring: Ints  # of each point
    points: Floats

    @classmethod
    def of(cls, shapes: Shapes, rows: Ints, tolerance: float) -> _Rings:
        """Return the rings of some rows, simplifying the detailed shapes by a tolerance in the layer's units."""
        owners, rings = [], []
        for row in rows.tolist():
            shape = shapes.shape(row)
            if len(shapes.wkb[row]) > _DETAILED_BYTES and shape.is_valid:
                simpler = shape.simplify(tolerance, preserve_topology=False)
                shape = shape if simpler.is_empty else simpler
            borders = [border for part in polygons.parts(shape) for border in (part.exterior, *part.interiors)]
            owners += [row] * len(borders)
            rings += [np.asarray(border.coords)[:, :2] for border in borders]
        ring = np.repeat(np.arange(len(rings)), [len(corners) for corners in rings])
        return cls(np.array(owners, dtype=int), ring, _positions(shapes, np.concatenate([np.zeros((0, 2)), *rings])))

    def paths(self, sheet: Sheet) -> dict[int, str]:
        """Return the SVG path of each row that can be seen, in STEPS.

        Corners snap to a grid, which keeps neighbours joined, and which coarsens until they are few enough.
        """
        placed = sheet.place(self.points) * STEPS
        whole = ~np.isin(self.ring, self.ring[np.isnan(placed).any(axis=1)])
        placed, step = placed[whole], 1
        while True:
            grid, ring = np.round(placed / step).astype(int) * step, self.ring[whole]
            moves = (np.diff(grid, axis=0, prepend=grid[:1]) != 0).any(axis=1) | (np.diff(ring, prepend=-1) != 0)
            kept = moves & (np.bincount(ring[moves], minlength=len(self.rows))[ring] > 3)
            if kept.sum() <= _MOST_CORNERS:
                break
            step += 1 + step // 3
        grid, ring = grid[kept], ring[kept]
        starts = np.flatnonzero(np.diff(ring, prepend=-1)).tolist()
        numbers, paths = list(map(str, np.diff(grid, axis=0).ravel().tolist())), dict[int, str]()
        for start, end in zip(starts, [*starts[1:], len(ring)]):
            row, lines = int(self.rows[ring[start]]), " ".join(numbers[2 * start : 2 * end - 4]).replace(" -", "-")
            paths[row] = f"{paths.get(row, '')}M{grid[start, 0]} {grid[start, 1]}l{lines}z"
        return paths


def _positions(shapes: Shapes, xy: Floats) -> Floats:
    lonlat = shapes.to_lonlat(xy) if len(xy) else xy
    return positions(*np.where(np.isfinite(lonlat), lonlat, np.nan).T)


def _corners(shapes: Shapes) -> Floats:
    """Return the corners of each feature's box, as points on the Earth with shape (features, 4, 3)."""
    return _positions(shapes, shapes.survey.bounds[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2)).reshape(-1, 4, 3)


def _held(points: Floats, buildings: Floats) -> Floats:
    """Return the points that a sheet of these buildings can hold, or the buildings if it can hold none."""
    near = points[Plane.around(_some(buildings)).reach_km(points) < _HORIZON_KM / 2]
    return near if len(near) else buildings


def _some(points: Floats) -> Floats:
    """Return an even sample of at most 1,000 points."""
    return points[:: 1 + len(points) // 1000]


def _squares(sheet: Sheet, corners: Floats, least: float) -> tuple[Floats, Floats]:
    """Return the centre and side on the sheet of a square as large as each box, with sides of at least `least`."""
    boxes = sheet.place(corners.reshape(-1, 3)).reshape(-1, 4, 2)
    return boxes.mean(axis=1), np.maximum(np.nan_to_num(np.sqrt(np.ptp(boxes, axis=1).prod(axis=1))), least)
