"""Layers through QGIS: read into the core's plain table, and written back."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Callable

import numpy as np
import shapely.wkb
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant
from shapely.errors import ShapelyError
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from ..core.arrays import Array, Floats, object_array
from ..core.files.input_file import features_record
from ..core.inputs.schema import Role
from ..core.inputs.table import MISSING, Gis, Survey, Table
from ..core.problems import Findings, InputError
from ..core.progress import Progress

_FEATURES_PER_REPORT = 2000


class QgisShapes:
    def __init__(
        self, geometries: list[QgsGeometry], crs: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext
    ) -> None:
        self._geometries, self._crs, self._context = geometries, crs, context
        self._wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")

    @cached_property
    def crs(self) -> str:
        wkt = self._crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        return "" if wkt.startswith("ENGCRS") or '["Undefined' in wkt[:20] else wkt

    @cached_property
    def survey(self) -> Survey:
        rows = np.array([_measure(geometry) for geometry in self._geometries])
        return Survey(rows[:, 0].astype(int), rows[:, 1:3], rows[:, 3], rows[:, 4] > 0)

    def shape(self, row: int) -> BaseGeometry:
        return _shapely(self._geometries[row]) or Polygon()

    def wkb(self) -> list[bytes]:
        return [bytes(geometry.asWkb()) for geometry in self._geometries]

    def to_lonlat(self, xy: Floats) -> Floats:
        return _transformed(xy, QgsCoordinateTransform(self._crs, self._wgs84, self._context))

    def from_lonlat(self, lonlat: Floats) -> Floats:
        return _transformed(lonlat, QgsCoordinateTransform(self._wgs84, self._crs, self._context))

    def write(self, path: Path, layer: str, columns: Mapping[str, Array], progress: Progress) -> None:
        fields = QgsFields()
        for name, column in columns.items():
            fields.append(field_for(name, column))
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", layer, "UTF-8"
        if path.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        writer = QgsVectorFileWriter.create(str(path), fields, self._wkb_type(), self._crs, self._context, options)
        try:
            feature = QgsFeature(fields)
            for index, (geometry, *values) in enumerate(zip(self._geometries, *map(cells_of, columns.values()))):
                if not index % _FEATURES_PER_REPORT:
                    progress(index / len(self._geometries))
                feature.setGeometry(geometry)
                feature.setAttributes(values)
                if writer.hasError() or not writer.addFeature(feature):
                    raise OSError(writer.errorMessage())
        finally:
            del writer  # commits and closes the file
        # A commit that fails, as on a full disk, is only logged.
        if _open(f"{path}|layername={layer}").featureCount() != len(self._geometries):
            raise OSError("not every feature was saved")

    def _wkb_type(self) -> Any:
        types = {geometry.wkbType() for geometry in self._geometries}
        if len(types) > 1:
            types = {QgsWkbTypes.multiType(one) for one in types}
        return types.pop() if len(types) == 1 else QgsWkbTypes.Type.Unknown


@dataclass(frozen=True)
class OpenLayer:
    """An input that QGIS already holds, as the user sees it: with its filter, joins and unsaved edits."""

    name: str
    path: Path | None
    field_names: list[str]
    crs: QgsCoordinateReferenceSystem
    context: QgsCoordinateTransformContext
    feature_count: int
    features: Callable[[], Iterable[QgsFeature]]  # safe to call from a worker thread

    def read(self, role: Role, columns: Collection[str], gis: Gis, findings: Findings, progress: Progress) -> Table:
        table = self.table(progress)
        shapeless = role.layer_or_table and table.shapes and not any(table.shapes.wkb())
        return replace(table, shapes=None) if shapeless else table

    def record(self, table: Table) -> dict[str, str]:
        return features_record(table)

    def table(self, progress: Progress) -> Table:
        geometries: list[QgsGeometry] = []
        rows: list[list[Any]] = []
        for feature in self.features():
            if not len(rows) % _FEATURES_PER_REPORT:
                progress(len(rows) / max(self.feature_count, len(rows) + 1))
            geometries.append(feature.geometry())
            rows.append(feature.attributes())
        # QGIS stops at a damaged feature without a word. A database's count may be only an estimate.
        if self.path and len(rows) < self.feature_count:
            raise InputError(
                f"{self.name}: only {len(rows):,} of its {self.feature_count:,} features can be read. "
                "Export the layer again from its source."
            )
        columns = {name: _column(cells) for name, cells in zip(self.field_names, zip(*rows))}
        return Table(self.name, len(rows), columns, QgisShapes(geometries, self.crs, self.context))


class QgisLibrary:
    def __init__(self, context: QgsCoordinateTransformContext | None = None) -> None:
        self._context = context or QgsCoordinateTransformContext()

    def layer_names(self, path: Path) -> list[str]:
        layers = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
        return list(dict.fromkeys(layer.name() for layer in layers if layer.wkbType() != QgsWkbTypes.Type.NoGeometry))

    def read(self, path: Path, layer: str, name: str, progress: Progress) -> Table:
        opened = _open(f"{path}|layername={layer}")
        if not opened.isValid():
            raise InputError(f"{name}: cannot be read. Export the layer again from its source.")
        count = opened.featureCount()
        source = OpenLayer(name, path, opened.fields().names(), opened.crs(), self._context, count, opened.getFeatures)
        return source.table(progress)

    def shapes(self, geometries: Sequence[BaseGeometry], crs: str) -> QgisShapes:
        converted = [QgsGeometry() for _ in geometries]
        for geometry, shape in zip(converted, geometries):
            geometry.fromWkb(shape.wkb)
        return QgisShapes(converted, QgsCoordinateReferenceSystem(crs), self._context)


def file_of(layer: Any) -> Path | None:
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return Path(path) if path else None


def _open(uri: str) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True  # which could prompt, or assume a CRS
    return QgsVectorLayer(uri, "", "ogr", options)


def _shapely(geometry: QgsGeometry) -> BaseGeometry | None:
    """Flat and with straight edges. None where GEOS cannot hold it, as with a ring of two points."""
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    try:
        return shapely.wkb.loads(bytes(flat.asWkb()))
    except ShapelyError:
        return None


def _measure(geometry: QgsGeometry) -> tuple[float, ...]:
    valid = geometry.isGeosValid()
    if geometry.isEmpty() or not (valid or _shapely(geometry)):
        return MISSING, np.nan, np.nan, np.nan, False
    box, centroid = geometry.boundingBox(), geometry.centroid()
    point = box.center() if centroid.isEmpty() else centroid.constGet()
    return geometry.constGet().dimension(), point.x(), point.y(), box.width(), valid


def _transformed(xy: Floats, transform: QgsCoordinateTransform) -> Floats:
    """As the vertices of one line, which takes one call for all the points."""
    if not len(xy) or not transform.isValid():
        return np.full(xy.shape, np.nan)
    line = QgsLineString(xy[:, 0].tolist(), xy[:, 1].tolist())
    try:
        line.transform(transform)
    except QgsCsException:
        if len(xy) == 1:
            return np.full(xy.shape, np.nan)
        return np.vstack([_transformed(half, transform) for half in np.array_split(xy, 2)])
    return np.frombuffer(bytes(line.asWkb()), offset=9).reshape(-1, 2).copy()


def _column(cells: Sequence[Any]) -> Array:
    # NULL is a QVariant on Qt5, and None on Qt6.
    values = [None if isinstance(cell, QVariant) else cell for cell in cells]
    kinds = set(map(type, values))
    if kinds == {int}:
        return np.array(values, dtype=np.int64)
    return np.array(values, dtype=float) if kinds <= {int, float, type(None)} else object_array(values)


def field_for(name: str, column: Array) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= 33800:
        whole, real, text = QMetaType.Type.LongLong, QMetaType.Type.Double, QMetaType.Type.QString
    else:
        whole, real, text = QVariant.LongLong, QVariant.Double, QVariant.String
    return QgsField(name, {"i": whole, "f": real}.get(column.dtype.kind, text))


def cells_of(column: Array) -> list[Any]:
    return (np.where(np.isnan(column), None, column) if column.dtype.kind == "f" else column).tolist()  # type: ignore[call-overload]
