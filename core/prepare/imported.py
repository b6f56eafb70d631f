"""OpenQuake's exposure as a layer, for the dialog and for maps."""

from __future__ import annotations

from dataclasses import replace

from ..builder import Builder, Built, Material, with_fields_kept
from ..inputs.schema import BUILDINGS
from ..progress import Progress
from .outputs import sums

ASSETS = replace(BUILDINGS, section="", key="assets", label="OpenQuake exposure", as_file=True)


def _build(material: Material, progress: Progress) -> Built:
    fields = material.tables[ASSETS]
    material.stop_if_refused()
    amounts = {
        name: fields.numbers_among(fields.column_of[name])
        for name in ("value", "contents", "floor_area", "building_count")
        if fields.has(name)
    }
    columns = with_fields_kept({}, fields.table, material.findings)
    totals = {"assets": fields.table.size, **sums(amounts, *amounts)}
    return Built({"out": columns}, totals, {"out": fields.table.shapes} if fields.table.shapes else {})


IMPORT = Builder((ASSETS,), _build)
