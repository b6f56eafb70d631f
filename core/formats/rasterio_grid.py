"""Rasters through rasterio, for the command line and scripts. Never imported inside QGIS."""

from __future__ import annotations

import warnings
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ..base import refusal
from ..base.arrays import Floats
from ..inputs import Raster


def open_raster(path: Path) -> Raster | None:
    """Open a raster without reading its values, or return None if the file is not one."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)  # refused by name instead
            with rasterio.open(path) as raster:
                crs, affine = raster.crs.to_wkt() if raster.crs else "", np.reshape(raster.transform[:6], (2, 3))
                unit = next(iter(raster.units), "") or ""
                found = Raster(path.name, crs, affine, raster.shape[::-1], raster.count, partial(_window, path), unit)
    except (RasterioError, OSError):  # before rasterio 1.4, its errors of reading are only the second
        return None
    return found if found.bands else None


def write_raster(path: Path, values: Floats, west: float, north: float, step: float) -> None:
    """Write values of shape (rows, columns) as a GeoTIFF. The corner and step are in WGS84 degrees. Raises OSError."""
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(step, 0, west, 0, -step, north)}
    try:
        # Made in memory, because libtiff only prints a failure that comes as it closes a file.
        with rasterio.MemoryFile() as memory:
            size = {"width": values.shape[1], "height": values.shape[0], "count": 1}
            with memory.open(driver="GTiff", dtype="float32", compress="deflate", **size, **place) as raster:
                raster.write(values.astype(np.float32, copy=False), 1)
            path.write_bytes(memory.getbuffer())
    except RasterioError as error:
        raise OSError(str(error)) from error


def _window(path: Path, column: int, row: int, width: int, height: int) -> Floats:
    """Return part of the first band, with shape (height, width), its scale and offset applied, and NaN for no data."""
    try:
        with rasterio.open(path) as raster:
            values = raster.read(1, window=((row, row + height), (column, column + width)), masked=True)
            return values.astype(float).filled(np.nan) * raster.scales[0] + raster.offsets[0]
    except (RasterioError, OSError) as error:
        raise refusal(
            "{file}: cannot be read ({error}). Check that the file is whole.", file=path.name, error=error
        ) from error
