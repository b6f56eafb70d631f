"""Workbooks and rasters through QGIS's own GDAL, because its layers hide a sheet's first row and a band's mask."""

from __future__ import annotations

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ...core.base import refusal
from ...core.base.arrays import Floats
from ...core.formats.spreadsheet import HEADER_LOCK, HEADER_OPTIONS
from ...core.inputs import Raster, Sheet, text_of

_COMPRESSED = ["COMPRESS=DEFLATE"]


def read_sheets(path: Path) -> dict[str, Sheet]:
    """Return the sheets of an XLSX or ODS workbook by name, with every cell as text; or none if it cannot be opened."""
    with _first_row_as_cells():
        workbook = _open(path, gdal.OF_VECTOR, ["XLSX", "ODS"])
        sheets = [workbook.GetLayer(index) for index in range(workbook.GetLayerCount())] if workbook else []
        return {sheet.GetName(): {row.GetFID(): _cells(row) for row in sheet} for sheet in sheets}


@dataclass(frozen=True)
class RasterSettings:
    """What the user has set on a raster layer of the project, which its file does not hold."""

    crs: str = ""  # WKT
    no_data: tuple[tuple[float, float], ...] = ()  # further ranges of values, with both ends; NaN is no end
    use_file_no_data: bool = True  # whether the value that the file declares counts


def open_raster(path: Path, settings: RasterSettings | None = None) -> Raster | None:
    """Return a raster whose first band is read a window at a time, or None if the file is not a raster."""
    raster, settings = _open(path, gdal.OF_RASTER), settings or RasterSettings()
    if raster is None or not raster.RasterCount:
        return None
    affine = np.roll(np.reshape(raster.GetGeoTransform(), (2, 3)), -1, axis=1)
    size, crs = (raster.RasterXSize, raster.RasterYSize), settings.crs or raster.GetProjection()
    read = partial(_window, raster, path, settings)
    return Raster(path.name, crs, affine, size, raster.RasterCount, read, raster.GetRasterBand(1).GetUnitType() or "")


def write_raster(path: Path, values: Floats, west: float, north: float, step: float) -> None:
    """Write a GeoTIFF in WGS 84. Raises OSError.

    `values` has shape (rows, columns), from the north-west. That corner and the cells' side, `step`, are in degrees.
    The file is made in memory, because libtiff only prints a failure that comes as it closes a file.
    """
    name, crs = f"/vsimem/{uuid.uuid4().hex}.tif", osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    try:
        raster = gdal.GetDriverByName("GTiff").Create(name, *values.shape[::-1], 1, gdal.GDT_Float32, _COMPRESSED)
        if raster is None:
            raise OSError(gdal.GetLastErrorMsg())
        raster.SetGeoTransform((west, step, 0, north, 0, -step))
        raster.SetProjection(crs.ExportToWkt())
        if raster.WriteRaster(0, 0, *values.shape[::-1], values.astype(np.float32, copy=False).tobytes()):
            raise OSError(gdal.GetLastErrorMsg())
        del raster  # closes the file
        file = gdal.VSIFOpenL(name, "rb")
        content = gdal.VSIFReadL(1, gdal.VSIStatL(name).size, file)
        gdal.VSIFCloseL(file)
    except RuntimeError as error:
        raise OSError(str(error)) from error
    finally:
        with suppress(RuntimeError):
            gdal.Unlink(name)
    path.write_bytes(content)


def _window(
    raster: Any, path: Path, settings: RasterSettings, column: int, row: int, width: int, height: int
) -> Floats:
    """Return a block of the first band's scaled values, with shape (height, width) and NaN where there are no data."""
    band, values, mask = raster.GetRasterBand(1), None, None
    with suppress(RuntimeError):
        values = band.ReadRaster(column, row, width, height, buf_type=gdal.GDT_Float64)
        mask = band.GetMaskBand().ReadRaster(column, row, width, height)
    if values is None or mask is None:
        raise refusal("{file}: cannot be read. Check that the file is whole.", file=path.name)
    scaled = np.frombuffer(values) * (band.GetScale() or 1) + (band.GetOffset() or 0)
    known = (np.frombuffer(mask, np.uint8) > 0) | (not settings.use_file_no_data and band.GetNoDataValue() is not None)
    for low, high in settings.no_data:
        # A typed value such as -3.4e38 is seldom exactly the one that single precision holds.
        known &= (scaled < low - 1e-7 * abs(low)) | (scaled > high + 1e-7 * abs(high))
    return np.where(known, scaled, np.nan).reshape(height, width)


def _cells(row: Any) -> list[str]:
    return [text_of(row.GetField(index)) for index in range(row.GetFieldCount())]


def _open(path: Path, kind: int, drivers: list[str] | None = None) -> Any:
    # Whether GDAL raises is a switch that all of QGIS shares.
    with suppress(RuntimeError):
        return gdal.OpenEx(str(path), kind, drivers or [])
    return None


@contextmanager
def _first_row_as_cells() -> Iterator[None]:
    """Within the block, keep GDAL from taking a sheet's first row for its header."""
    # In the bindings of GDAL 3.3 an option can be set only for all threads.
    get = getattr(gdal, "GetThreadLocalConfigOption", gdal.GetConfigOption)
    put = getattr(gdal, "SetThreadLocalConfigOption", gdal.SetConfigOption)
    with HEADER_LOCK:
        before = {option: get(option) for option in HEADER_OPTIONS}
        for option in before:
            put(option, "DISABLE")
        try:
            yield
        finally:
            for option, value in before.items():
                put(option, value)
