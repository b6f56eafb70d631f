"""Workbooks and rasters through QGIS's own GDAL, because its layers hide a sheet's first row and a band's mask."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ..core.arrays import Floats
from ..core.inputs.cells import text_of
from ..core.inputs.table import Raster, Sheet
from ..core.problems import InputError

_HEADER_OPTIONS = ("OGR_XLSX_HEADERS", "OGR_ODS_HEADERS")


def read_sheets(path: Path) -> dict[str, Sheet]:
    with _first_row_as_cells():
        workbook = _open(path, gdal.OF_VECTOR, ["XLSX", "ODS"])
        sheets = [workbook.GetLayer(index) for index in range(workbook.GetLayerCount())] if workbook else []
        return {sheet.GetName(): {row.GetFID(): _cells(row) for row in sheet} for sheet in sheets}


def open_raster(path: Path) -> Raster | None:
    raster = _open(path, gdal.OF_RASTER)
    if raster is None or not raster.RasterCount:
        return None
    affine = np.roll(np.reshape(raster.GetGeoTransform(), (2, 3)), -1, axis=1)
    size = (raster.RasterXSize, raster.RasterYSize)
    return Raster(path.name, raster.GetProjection(), affine, size, raster.RasterCount, partial(_window, raster, path))


def write_raster(path: Path, values: Floats, west: float, north: float, step: float) -> None:
    failed, crs = True, osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    with suppress(RuntimeError):
        raster = gdal.GetDriverByName("GTiff").Create(
            str(path), *values.shape[::-1], 1, gdal.GDT_Float32, ["COMPRESS=DEFLATE"]
        )
        if raster is not None:
            raster.SetGeoTransform((west, step, 0, north, 0, -step))
            raster.SetProjection(crs.ExportToWkt())
            failed = (
                raster.WriteRaster(0, 0, *values.shape[::-1], values.astype(np.float32).tobytes())
                or raster.FlushCache()
            )
    if failed:
        raise OSError(gdal.GetLastErrorMsg())


def _window(raster: Any, path: Path, column: int, row: int, width: int, height: int) -> Floats:
    band, values, mask = raster.GetRasterBand(1), None, None
    with suppress(RuntimeError):
        values = band.ReadRaster(column, row, width, height, buf_type=gdal.GDT_Float64)
        mask = band.GetMaskBand().ReadRaster(column, row, width, height)
    if values is None or mask is None:
        raise InputError(f"{path.name}: cannot be read. Check that the file is whole.")
    scaled = np.frombuffer(values) * (band.GetScale() or 1) + (band.GetOffset() or 0)
    return np.where(np.frombuffer(mask, np.uint8) > 0, scaled, np.nan).reshape(height, width)


def _cells(row: Any) -> list[str]:
    return [text_of(row.GetField(index)) for index in range(row.GetFieldCount())]


def _open(path: Path, kind: int, drivers: list[str] | None = None) -> Any:
    # Whether GDAL raises is a switch that all of QGIS shares.
    with suppress(RuntimeError):
        return gdal.OpenEx(str(path), kind, drivers or [])
    return None


@contextmanager
def _first_row_as_cells() -> Iterator[None]:
    for option in _HEADER_OPTIONS:
        gdal.SetThreadLocalConfigOption(option, "DISABLE")
    try:
        yield
    finally:
        for option in _HEADER_OPTIONS:
            gdal.SetThreadLocalConfigOption(option, None)
