"""Layers through geopandas, for the command line and scripts. Never imported inside QGIS."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.geometry.base import BaseGeometry

from ..arrays import Array, Floats
from ..inputs.table import MISSING, Survey, Table
from ..problems import InputError
from ..progress import Progress

_GDAL_ERRORS = (DataSourceError, DataLayerError)


class GeopandasShapes:
    def __init__(self, series: geopandas.GeoSeries) -> None:
        self._series = series
        self._geometries = series.to_numpy()

    @cached_property
    def crs(self) -> str:
        crs = self._series.crs
        placed = crs and (crs.is_geographic or crs.is_projected) and not crs.name.startswith("Undefined")
        return crs.to_wkt() if placed else ""

    @cached_property
    def survey(self) -> Survey:
        shapes = np.where(shapely.is_empty(self._geometries), None, self._geometries)
        dimension = np.where(shapely.is_missing(shapes), MISSING, shapely.get_dimensions(shapes))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # invalid shapes are reported by name instead
            centroid, bounds = shapely.bounds(shapely.centroid(shapes))[:, :2], shapely.bounds(shapes)
            return Survey(dimension, centroid, bounds[:, 2] - bounds[:, 0], shapely.is_valid(shapes))

    def shape(self, row: int) -> BaseGeometry:
        return shapely.force_2d(self._geometries[row])

    def wkb(self) -> list[bytes]:
        return [data or b"" for data in shapely.to_wkb(self._geometries)]

    def to_lonlat(self, xy: Floats) -> Floats:
        return np.column_stack(self._transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))

    def from_lonlat(self, lonlat: Floats) -> Floats:
        lon, lat = lonlat.T.tolist()
        return np.column_stack(self._transformer.transform(lon, lat, direction="INVERSE"))

    def write(self, path: Path, layer: str, columns: Mapping[str, Array], progress: Progress) -> None:
        frame = geopandas.GeoDataFrame(dict(columns), geometry=self._series.array)
        # One declared geometry type keeps it one layer in QGIS.
        mixed = len(np.unique(shapely.get_type_id(self._geometries))) > 1
        try:
            # GDAL before 3.7, as in QGIS 3.22, warns about later versions of the format.
            frame.to_file(path, layer=layer, driver="GPKG", engine="pyogrio", promote_to_multi=mixed, VERSION="1.2")
        except _GDAL_ERRORS as error:
            raise OSError(str(error)) from error

    @cached_property
    def _transformer(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_crs(self._series.crs, "EPSG:4326", always_xy=True)


class Geopandas:
    def layer_names(self, path: Path) -> list[str]:
        try:
            return [name for name, geometry in pyogrio.list_layers(path) if geometry]
        except _GDAL_ERRORS:
            return []

    def read(self, path: Path, layer: str, name: str, progress: Progress) -> Table:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Measured")  # no study asks for M values
                warnings.filterwarnings("ignore", "Could not parse column|Non closed ring")  # told by feature
                key = pyogrio.read_info(path, layer=layer)["fid_column"]
                frame = geopandas.read_file(path, layer=layer, engine="pyogrio", fid_as_index=True, on_invalid="ignore")
        except (*_GDAL_ERRORS, shapely.errors.ShapelyError, UnicodeDecodeError) as error:
            raise InputError(f"{name}: cannot be read ({error}). Export the layer again from its source.") from error
        # QGIS shows the primary key as a field, and it is often the one called "id".
        columns = {key: frame.index.to_numpy()} if key else {}
        columns.update({column: _plain(frame[column]) for column in frame.columns.drop(frame.geometry.name)})
        return Table(name, len(frame), columns, GeopandasShapes(frame.geometry))

    def shapes(self, geometries: Sequence[BaseGeometry], crs: str) -> GeopandasShapes:
        return GeopandasShapes(geopandas.GeoSeries(list(geometries), crs=crs))


def _plain(column: Any) -> Array:
    return column.to_numpy() if column.dtype.kind in "iuf" else column.to_numpy(dtype=object, na_value=None)
