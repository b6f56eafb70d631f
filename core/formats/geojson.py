"""GeoJSON, of which GDAL passes over any member whose type is not "Feature", and says nothing."""

from __future__ import annotations

import re
from pathlib import Path

from ..base.problems import Findings
from ..inputs.table import Table

_GEOMETRY_KEY = re.compile(rb'"geometry"\s*:\s*\{')
_BLOCK = 2**24


def warn_of_skipped_features(table: Table, path: Path, findings: Findings) -> None:
    """Warn if a GeoJSON file holds more geometries than the table that was read from it has rows."""
    if path.suffix.lower() not in (".geojson", ".json") or "geometry" in table.columns:
        return
    with path.open("rb") as file:
        # A key that the end of a block cuts is missed, which can only spare a warning.
        written = sum(len(_GEOMETRY_KEY.findall(block)) for block in iter(lambda: file.read(_BLOCK), b""))
    if written > table.size:
        findings.warning(
            '{layer}: holds {written:,} shapes, but only {read:,} can be read. Give each one the type "Feature", '
            "or export the layer again.",
            layer=table.name,
            written=written,
            read=table.size,
        )
