"""Widgets that choose one input of a study."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer, QgsVectorLayerFeatureSource
from qgis.gui import QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QFormLayout

from ...core.files.input_file import InputFile
from ...core.inputs.schema import Role, guess_column, name_suggests
from ...core.study import Input
from ..layers import OpenLayer, file_of
from ..result_layers import is_result


class LayerPicker:
    """A layer and its fields, which are guessed whenever the layer changes."""

    def __init__(self, role: Role, form: QFormLayout) -> None:
        self.role = role
        # Connected before the box is, which would move on to a neighbouring layer unasked.
        QgsProject.instance().layersWillBeRemoved.connect(self._forget)
        self.layer_box = QgsMapLayerComboBox()
        kinds = QgsMapLayerProxyModel.Filter
        self.layer_box.setFilters(
            kinds.PolygonLayer | kinds.PointLayer if "points" in role.geometry else kinds.PolygonLayer
        )
        self.layer_box.setAllowEmptyLayer(True)
        self.layer_box.setLayer(None)
        form.addRow("Layer", self.layer_box)
        self.field_boxes = {}
        for field in role.fields:
            box = self.field_boxes[field.name] = QgsFieldComboBox()
            box.setAllowEmptyFieldName(True)
            box.setEnabled(False)
            form.addRow(field.label, box)
        self.layer_box.layerChanged.connect(self._guess_fields)

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self.layer_box.currentLayer()

    def guess_layer(self, taken: list[QgsVectorLayer]) -> None:
        """A required layer is known by its fields or its name; an optional one must have a telling name."""
        scores = {}
        for layer in map(self.layer_box.layer, range(self.layer_box.count())):
            if layer is not None and layer not in taken and not is_result(layer):
                required = [field for field in self.role.fields if field.required]
                complete = all(guess_column(field, layer.fields().names()) for field in required)
                named = name_suggests(self.role, layer.name())
                if (complete or named) if self.role.required else (complete and named):
                    scores[layer] = (complete, named)
        self.layer_box.setLayer(max(scores, key=scores.__getitem__, default=None))

    def input(self) -> Input | None:
        layer = self.layer
        if layer is None:
            return None
        # A snapshot, because the worker thread must not touch the layer.
        snapshot = QgsVectorLayerFeatureSource(layer)
        context = QgsProject.instance().transformContext()
        names, count = layer.fields().names(), layer.featureCount()
        origin = OpenLayer(layer.name(), file_of(layer), names, layer.crs(), context, count, snapshot.getFeatures)
        chosen = {field: box.currentField() for field, box in self.field_boxes.items()}
        return Input(origin, {field: (column,) if column else () for field, column in chosen.items()})

    def release(self) -> None:
        QgsProject.instance().layersWillBeRemoved.disconnect(self._forget)

    def _forget(self, layer_ids: list[str]) -> None:
        if self.layer is not None and self.layer.id() in layer_ids:
            self.layer_box.setLayer(None)

    def _guess_fields(self, layer: QgsVectorLayer | None) -> None:
        for field in self.role.fields:
            box = self.field_boxes[field.name]
            box.setLayer(layer)
            box.setEnabled(layer is not None)
            box.setField("" if layer is None else guess_column(field, layer.fields().names()))


class TablePicker:
    """A CSV file."""

    def __init__(self, role: Role, label: str, form: QFormLayout) -> None:
        self.role = role
        self.file_box = QgsFileWidget()
        self.file_box.setFilter("CSV files (*.csv *.txt)")
        self.file_box.setDialogTitle(role.label)
        columns = ", ".join(field.name for field in role.fields if field.required)
        self.file_box.lineEdit().setPlaceholderText(f"CSV: {columns}")
        self.file_box.setToolTip(f"A CSV file with the columns {columns}")
        form.addRow(label, self.file_box)

    def guess_file(self, folder: Path) -> None:
        """Only where one file alone has a telling name."""
        found = [path for path in folder.glob("*.csv") if name_suggests(self.role, path.stem)]
        self.file_box.setFilePath(str(found[0]) if len(found) == 1 else "")

    def input(self) -> Input | None:
        path = self.file_box.filePath().strip()
        return Input(InputFile(Path(path))) if path else None
