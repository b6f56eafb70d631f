"""The dialog's page of layers and tables."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsVectorLayer

from ...core.inputs.schema import BUILDINGS, CASUALTIES, FUNCTIONS, SOURCES, TRANSFER, UNITS, ZONES
from ..layers import file_of
from .page import Page, align_labels, form_in
from .pickers import LayerPicker, TablePicker


class InputsPage(Page):
    def __init__(self) -> None:
        super().__init__()
        buildings, vulnerability = form_in(self.left, "Buildings"), form_in(self.left, "Vulnerability")
        soil = form_in(self.left, "Soil zones (optional)")
        sources, districts = form_in(self.right, "Seismic sources"), form_in(self.right, "Districts (optional)")
        forms = {SOURCES: sources, BUILDINGS: buildings, ZONES: soil, UNITS: districts}
        self.layers = {role: LayerPicker(role, form) for role, form in forms.items()}
        self.pickers = {
            FUNCTIONS: TablePicker(FUNCTIONS, "Damage curves", vulnerability),
            CASUALTIES: TablePicker(CASUALTIES, "Casualties (optional)", vulnerability),
            TRANSFER: TablePicker(TRANSFER, "Transfer functions", soil),
        }
        align_labels([buildings, vulnerability, soil, sources, districts])

    def chosen_layers(self) -> list[QgsVectorLayer]:
        return [picker.layer for picker in self.layers.values() if picker.layer is not None]

    def buildings_folder(self) -> Path | None:
        buildings = self.layers[BUILDINGS].layer
        path = None if buildings is None else file_of(buildings)
        return path.parent if path else None

    def guess(self) -> None:
        """Pick layers from the project, and tables from the folder of the buildings."""
        for picker in self.layers.values():
            if picker.layer is None:
                picker.guess_layer(self.chosen_layers())
        if folder := self.buildings_folder():
            for table in self.pickers.values():
                table.guess_file(folder)
        if self.layers[ZONES].layer is None:
            self.pickers[TRANSFER].show_file(None)
