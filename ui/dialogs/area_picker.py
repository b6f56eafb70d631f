"""Widgets that choose data by area: a layer of the project, or a file."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsMapLayerProxyModel
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout

from ...core.files.input_file import origin_named
from ...core.inputs.schema import Role, guess_column
from ...core.problems import Findings, InputError
from ...core.reading import Input
from .pickers import LayerBox, chosen_fields, read_now, table_box


class AreaPicker:
    def __init__(self, role: Role, form: QFormLayout) -> None:
        self.role = role
        self.columns: list[str] = []
        self.layer_box = LayerBox(QgsMapLayerProxyModel.Filter.VectorLayer)
        self.file_box = table_box(role, "one row per area")
        form.addRow("Layer or table", self.layer_box)
        form.addRow("or file", self.file_box)
        self.field_boxes = {field.name: QComboBox() for field in role.fields}
        for field in role.fields:
            form.addRow(field.label, self.field_boxes[field.name])
        self.layer_box.layerChanged.connect(self._layer_chosen)
        self.file_box.fileChanged.connect(self._file_chosen)
        self._show_columns([])

    def input(self) -> Input | None:
        path = self.file_box.filePath().strip()
        origin = origin_named(path) if path else self.layer_box.snapshot()
        # A file that could not be read when it was chosen keeps the default names.
        chosen = {name: box.currentText() for name, box in self.field_boxes.items() if self.columns}
        return Input(origin, chosen_fields(chosen)) if origin else None

    def show_file(self, path: Path | None) -> None:
        self.layer_box.setLayer(None)
        self.file_box.setFilePath(str(path or ""))

    def _layer_chosen(self) -> None:
        layer = self.layer_box.currentLayer()
        if layer is not None:
            self.file_box.setFilePath("")
        if not self.file_box.filePath():
            self._show_columns([] if layer is None else layer.fields().names())

    def _file_chosen(self, path: str) -> None:
        columns = []
        if path.strip():
            self.layer_box.setLayer(None)
            with suppress(InputError):  # told by Check and Run
                columns = list(read_now(self.role, path, Findings()).columns)
        self._show_columns(columns)

    def _show_columns(self, columns: list[str]) -> None:
        self.columns = columns
        for field in self.role.fields:
            box = self.field_boxes[field.name]
            box.clear()
            box.addItems(["", *columns])
            box.setCurrentText(guess_column(field, columns))
            box.setEnabled(bool(columns))
