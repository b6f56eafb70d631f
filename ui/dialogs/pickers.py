"""Widgets that choose one input of a study."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer, QgsVectorLayerFeatureSource
from qgis.gui import QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QFormLayout

from ...core.files.input_file import InputFile
from ...core.inputs.schema import PEOPLE_FIELDS, Role, guess_column, name_suggests
from ...core.reading import Input
from ..layers import OpenLayer, file_of
from ..result_layers import is_result


class LayerBox(QgsMapLayerComboBox):
    """A choice of layer, which may be empty."""

    def __init__(self, kinds: Any) -> None:
        # Connected before the box is, which would move on to a neighbouring layer unasked.
        self._watch = QgsProject.instance().layersWillBeRemoved.connect(lambda ids: self._forget(ids))
        super().__init__()
        self.setFilters(kinds)
        self.setAllowEmptyLayer(True)
        self.setLayer(None)

    def snapshot(self) -> OpenLayer | None:
        """For the worker thread, which must not touch the layer."""
        layer = self.currentLayer()
        if layer is None:
            return None
        features, context = QgsVectorLayerFeatureSource(layer).getFeatures, QgsProject.instance().transformContext()
        names, count = layer.fields().names(), layer.featureCount()
        return OpenLayer(layer.name(), file_of(layer), names, layer.crs(), context, count, features)

    def release(self) -> None:
        QgsProject.instance().layersWillBeRemoved.disconnect(self._watch)

    def _forget(self, layer_ids: list[str]) -> None:
        if self.currentLayer() is not None and self.currentLayer().id() in layer_ids:
            self.setLayer(None)


class LayerPicker:
    """A layer and its fields, which are guessed whenever the layer changes."""

    def __init__(self, role: Role, form: QFormLayout) -> None:
        self.role = role
        kinds = QgsMapLayerProxyModel.Filter
        self.layer_box = LayerBox(
            kinds.PolygonLayer | kinds.PointLayer if "points" in role.geometry else kinds.PolygonLayer
        )
        form.addRow("Layer", self.layer_box)
        self.field_boxes = {}
        for field in role.fields:
            box = self.field_boxes[field.name] = QgsFieldComboBox()
            box.setAllowEmptyFieldName(True)
            box.setEnabled(False)
            if field not in PEOPLE_FIELDS:  # which have their own page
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
        origin, chosen = self.layer_box.snapshot(), {name: box.currentField() for name, box in self.field_boxes.items()}
        return Input(origin, chosen_fields(chosen)) if origin else None

    def _guess_fields(self, layer: QgsVectorLayer | None) -> None:
        for field in self.role.fields:
            box = self.field_boxes[field.name]
            box.setLayer(layer)
            box.setEnabled(layer is not None)
            box.setField("" if layer is None else guess_column(field, layer.fields().names()))


class TablePicker:
    """A CSV file."""

    def __init__(self, role: Role, label: str, form: QFormLayout, columns: str = "") -> None:
        self.role = role
        self.file_box = csv_box(role, columns or ", ".join(field.name for field in role.fields if field.required))
        form.addRow(label, self.file_box)

    def show_file(self, path: Path | None) -> None:
        self.file_box.setFilePath(str(path or ""))

    def guess_file(self, folder: Path) -> None:
        """Only where one file alone has a telling name."""
        found = [path for path in folder.glob("*.csv") if name_suggests(self.role, path.stem)]
        self.show_file(found[0] if len(found) == 1 else None)

    def input(self) -> Input | None:
        path = self.file_box.filePath().strip()
        return Input(InputFile(Path(path))) if path else None


def csv_box(role: Role, content: str) -> QgsFileWidget:
    box = QgsFileWidget()
    box.setFilter("CSV files (*.csv *.txt)")
    box.setDialogTitle(role.label)
    box.lineEdit().setPlaceholderText(f"CSV: {content}")
    box.setToolTip(f"A CSV file: {content}")
    return box


def chosen_fields(columns: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """A field that the user left empty is left out, even if a column has its default name."""
    return {field: (column,) if column else () for field, column in columns.items()}
