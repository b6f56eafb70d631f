"""The plain table that a QGIS layer, a geopandas frame and a CSV file all become."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..arrays import Array, Floats, Ints, Mask
from ..progress import Progress

MISSING, POINT, LINE, POLYGON = -1, 0, 1, 2


@dataclass(frozen=True)
class Survey:
    """What the GIS library can tell quickly about every geometry, in the layer's own CRS."""

    dimension: Ints  # MISSING, POINT, LINE or POLYGON
    centroid: Floats
    bounds: Floats  # west, south, east and north; NaN where there is no shape
    valid: Mask

    @classmethod
    def of(cls, parts: Sequence[Floats]) -> Survey:
        """From arrays with a row for each geometry, in the order of the fields."""
        rows = np.concatenate([np.zeros((0, 8)), *parts])
        return cls(rows[:, 0].astype(int), rows[:, 1:3], rows[:, 3:7], rows[:, 7] > 0)

    @property
    def width(self) -> Floats:
        return self.bounds[:, 2] - self.bounds[:, 0]


class Shapes(Protocol):
    """A layer's geometries, with the help of the library that read them."""

    @property
    def crs(self) -> str:
        """WKT, or empty where the layer has no CRS that places it on the Earth."""

    @property
    def survey(self) -> Survey: ...

    def shape(self, row: int) -> BaseGeometry: ...

    @property
    def wkb(self) -> list[bytes]:
        """Empty where there is no geometry."""

    def to_lonlat(self, xy: Floats) -> Floats:
        """WGS84 degrees, not finite where a point cannot be transformed."""

    def from_lonlat(self, lonlat: Floats) -> Floats: ...

    def write(self, path: Path, layer: str, columns: Mapping[str, Array], progress: Progress) -> None:
        """Add these geometries to a GeoPackage, with new attributes. Raises OSError."""


@dataclass(frozen=True)
class Table:
    """Columns are numeric arrays with NaN for NULL, or object arrays with None."""

    name: str
    size: int
    columns: Mapping[str, Array]
    shapes: Shapes | None = None
    lines: Sequence[int] | None = None  # of each row, in a text file
    decimal_mark: str = ""  # the one that the file's format implies, if any


class Gis(Protocol):
    """The library that opens layers: QGIS inside QGIS, geopandas elsewhere."""

    def layer_names(self, path: Path) -> list[str]:
        """The file's layers that have geometry; none if it cannot be opened."""

    def read(self, path: Path, layer: str, name: str, progress: Progress) -> Table: ...

    def shapes(self, geometries: Sequence[BaseGeometry], crs: str) -> Shapes: ...
