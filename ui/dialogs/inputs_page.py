"""The dialog's page of layers and tables."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QFormLayout, QGroupBox, QHBoxLayout, QVBoxLayout, QWidget

from ...core.inputs.schema import BUILDINGS, CASUALTIES, FUNCTIONS, SOURCES, TRANSFER, UNITS, ZONES, Role
from ...core.study import Input
from ..layers import file_of
from .pickers import LayerPicker, TablePicker


class InputsPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        left, right = QVBoxLayout(), QVBoxLayout()
        buildings, vulnerability = _form("Buildings", left), _form("Vulnerability", left)
        soil = _form("Soil zones (optional)", left)
        sources, districts = _form("Seismic sources", right), _form("Districts (optional)", right)
        forms = {SOURCES: sources, BUILDINGS: buildings, ZONES: soil, UNITS: districts}
        self.layers = {role: LayerPicker(role, form) for role, form in forms.items()}
        self.tables = {
            FUNCTIONS: TablePicker(FUNCTIONS, "Damage curves", vulnerability),
            CASUALTIES: TablePicker(CASUALTIES, "Casualties (optional)", vulnerability),
            TRANSFER: TablePicker(TRANSFER, "Transfer functions", soil),
        }
        _align_labels([buildings, vulnerability, soil, sources, districts])
        columns = QHBoxLayout(self)
        for column in (left, right):
            columns.addLayout(column, 1)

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
            for table in self.tables.values():
                table.guess_file(folder)
        if self.layers[ZONES].layer is None:
            self.tables[TRANSFER].file_box.setFilePath("")

    def inputs(self) -> dict[Role, Input]:
        chosen = {picker.role: picker.input() for picker in self.layers.values()}
        chosen.update({picker.role: picker.input() for picker in self.tables.values()})
        return {role: given for role, given in chosen.items() if given}


def _form(title: str, column: QVBoxLayout) -> QFormLayout:
    box = QGroupBox(title)
    column.addWidget(box)
    form = QFormLayout(box)
    form.setVerticalSpacing(4)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def _align_labels(forms: list[QFormLayout]) -> None:
    role = QFormLayout.ItemRole.LabelRole
    labels = [form.itemAt(row, role).widget() for form in forms for row in range(form.rowCount())]
    width = max(label.sizeHint().width() for label in labels)
    for label in labels:
        label.setMinimumWidth(width)
