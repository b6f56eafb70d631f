"""Opening a raster that can be placed on the Earth."""

from __future__ import annotations

from pathlib import Path

from ..inputs.table import Gis, Raster
from ..problems import InputError
from .input_file import refuse_absent


def one_band_raster(path: Path, gis: Gis) -> Raster:
    refuse_absent(path, "the raster")
    raster = gis.raster(path)
    if raster is None:
        raise InputError(f"{path.name}: cannot be opened as a raster. Check that it is whole, or save it as a GeoTIFF.")
    if not raster.crs:
        raise InputError(f"{path.name}: has no coordinate reference system. Assign the one that it is in.")
    if raster.bands > 1:
        raise InputError(f"{path.name}: has {raster.bands} bands. Save the one that is meant as its own file.")
    return raster
