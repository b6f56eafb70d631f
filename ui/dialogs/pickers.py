"""Widgets that choose one input of a study."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer, QgsVectorLayerFeatureSource
from qgis.gui import QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QFormLayout, QHBoxLayout, QMenu, QToolButton

from ...core.files.input_file import origin_named
from ...core.files.library import offered_for
from ...core.files.spreadsheet import SPREADSHEETS
from ...core.inputs.schema import PEOPLE_FIELDS, STOCK_FIELDS, Role, guess_column, name_suggests
from ...core.inputs.table import Table
from ...core.problems import Findings, InputError
from ...core.progress import Progress
from ...core.reading import Input
from ..layers import TABLE_FILTER, OpenLayer, QgisLibrary, file_of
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
        return None if self.currentLayer() is None else snapshot_of(self.currentLayer())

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
            if field not in (*PEOPLE_FIELDS, *STOCK_FIELDS):  # which are on other pages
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
    """A file, a table of the project, or a part of the library."""

    def __init__(self, role: Role, label: str, form: QFormLayout, columns: str = "") -> None:
        self.role, self._layer_ids = role, dict[str, str]()
        self.file_box = table_box(role, columns or ", ".join(field.name for field in role.fields if field.required))
        self.menu, more, row = QMenu(), QToolButton(), QHBoxLayout()
        self.menu.aboutToShow.connect(self.fill_menu)
        more.setMenu(self.menu)
        more.setIcon(QgsApplication.getThemeIcon("/mIconTableLayer.svg"))
        more.setToolTip("A table of the project" + (", or published parameters" if offered_for(role) else ""))
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        row.setSpacing(2)
        row.addWidget(self.file_box, 1)
        row.addWidget(more)
        form.addRow(label, row)

    def fill_menu(self) -> None:
        self.menu.clear()
        layers = QgsProject.instance().mapLayers().values()
        tables = [one for one in layers if isinstance(one, QgsVectorLayer) and not one.isSpatial()]
        for text, layer_id in [
            *((name, "") for name in offered_for(self.role)),
            *((f"layer: {one.name()}", one.id()) for one in tables),
        ]:
            self.menu.addAction(text.replace("&", "&&")).triggered.connect(partial(self._choose, text, layer_id))
        if self.menu.isEmpty():
            self.menu.addAction("The project has no tables").setEnabled(False)

    def show_file(self, path: Path | None) -> None:
        self.file_box.setFilePath(str(path or ""))

    def guess_file(self, folder: Path) -> None:
        """Only where one file alone has a telling name."""
        tables = (path for path in folder.glob("*") if path.suffix.lower() in (".csv", *SPREADSHEETS))
        found = [path for path in tables if name_suggests(self.role, path.stem)]
        self.show_file(found[0] if len(found) == 1 else None)

    def input(self) -> Input | None:
        """Raises InputError."""
        text = self.file_box.filePath().strip()
        if not self._layer_ids.get(text):
            return Input(origin_named(text)) if text else None
        layer = QgsProject.instance().mapLayer(self._layer_ids[text])
        if layer is None:
            raise InputError(f"{text} is no longer in the project. Choose the {self.role.noun} again.")
        return Input(snapshot_of(layer))

    def _choose(self, text: str, layer_id: str, checked: bool = False) -> None:
        self.file_box.setFilePath(text)
        self._layer_ids[self.file_box.filePath().strip()] = layer_id


def snapshot_of(layer: QgsVectorLayer) -> OpenLayer:
    """For the worker thread, which must not touch the layer."""
    features, context = QgsVectorLayerFeatureSource(layer).getFeatures, QgsProject.instance().transformContext()
    names, count = layer.fields().names(), layer.featureCount()
    return OpenLayer(layer.name(), file_of(layer), names, layer.crs(), context, count, features, layer.id())


def read_now(role: Role, text: str, findings: Findings) -> Table:
    """A small table that a widget shows. Raises InputError."""
    return origin_named(text).read(role, [field.name for field in role.fields], QgisLibrary(), findings, Progress())


def table_box(role: Role, content: str) -> QgsFileWidget:
    box = QgsFileWidget()
    box.setFilter(TABLE_FILTER)
    box.setDialogTitle(role.label)
    box.lineEdit().setPlaceholderText(content)
    box.setToolTip(f"A CSV file or a spreadsheet: {content}")
    return box


def chosen_fields(columns: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """A field that the user left empty is left out, even if a column has its default name."""
    return {field: (column,) if column else () for field, column in columns.items()}
