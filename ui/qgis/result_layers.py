"""A run's results as a group of styled layers in a project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsPalLayerSettings,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...core.base.messages import translate
from ...core.formats.layer_styles import stored_styles
from ...core.results.files import DISTRICT_LAYER, LAYER_TITLES
from .layers import file_of

_RANK, _SHOWN, _MEASURE = "quakeloss/rank", "quakeloss/shown", "quakeloss/measure"
_MOST_DISTRICTS_LABELLED = 60


def result_layers(geopackage: Path, language: str) -> list[QgsVectorLayer]:
    """One layer for each stored style, from top to bottom, then the districts as a backdrop."""
    layers: list[QgsVectorLayer] = []
    styles = stored_styles(geopackage)
    for table, column, title, qml in styles:
        kind, _, number = table.partition("_")
        noun = f"{translate(LAYER_TITLES.get(kind, kind), language)} {number}".strip()
        # The stored title is in the study's language already.
        layer = QgsVectorLayer(f"{geopackage}|layername={table}", f"{noun}: {title}", "ogr")
        apply_style(layer, qml)
        layer.setCustomProperty(_SHOWN, not layers)
        layer.setCustomProperty(_MEASURE, f"{table}:{column}")
        layers.append(layer)
    if any(table == DISTRICT_LAYER for table, *_ in styles):
        layers.append(_backdrop(geopackage, translate(LAYER_TITLES[DISTRICT_LAYER], language)))
    for rank, layer in enumerate(layers):
        layer.setCustomProperty(_RANK, rank)
    return layers


def apply_style(layer: QgsVectorLayer, qml: str) -> None:
    document = QDomDocument()
    document.setContent(qml)
    layer.importNamedStyle(document)


def is_result(layer: QgsMapLayer) -> bool:
    return layer.customProperty(_RANK) is not None


def measure_of(layer: QgsMapLayer) -> str:
    """As `units:aal`; empty for the backdrop."""
    return str(layer.customProperty(_MEASURE) or "")


def layers_reading(project: QgsProject, file: Path) -> list[QgsMapLayer]:
    """The file, or the maps in that folder."""
    paths = {layer: file_of(layer) for layer in project.mapLayers().values()}
    return [
        layer
        for layer, path in paths.items()
        if path and file.resolve() in (path.resolve(), path.resolve().parent if path.suffix == ".tif" else None)
    ]


def remove_layers(project: QgsProject, layers: list[QgsMapLayer]) -> None:
    """With the result group that they leave empty."""
    root = project.layerTreeRoot()
    groups = {node.parent() for layer in layers if is_result(layer) and (node := root.findLayer(layer.id()))}
    project.removeMapLayers([layer.id() for layer in layers])
    for group in groups:
        if group is not root and not group.children():
            group.parent().removeChildNode(group)


def zoom_to(canvas: Any, layer: QgsMapLayer, unless_in_view: bool = False) -> None:
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    if not (unless_in_view and canvas.extent().intersects(extent)):
        extent.scale(1.1)
        canvas.setExtent(extent)
        canvas.refresh()


class ResultGroup:
    """The layer group of one run, made when its first layer arrives."""

    def __init__(self, study_name: str) -> None:
        self._name = f"QuakeLoss: {study_name}"
        self._group: QgsLayerTreeGroup | None = None

    def place(self, layer: QgsVectorLayer, project: QgsProject) -> None:
        """Put a layer of the project in its place in the group, whichever order the layers come in."""
        root = project.layerTreeRoot()
        loose = root.findLayer(layer.id())
        if self._group is None:
            self._group = root.insertGroup(0, self._name)
        rank = layer.customProperty(_RANK)
        ranks = [other.layer().customProperty(_RANK) for other in self._group.findLayers()]
        below = next((index for index, other in enumerate(ranks) if other > rank), len(ranks))
        node = self._group.insertLayer(below, layer)
        node.setItemVisibilityChecked(layer.customProperty(_SHOWN))
        if loose is not None:
            loose.parent().removeChildNode(loose)
        # The panel follows only changes of state, and new nodes already claim to be expanded.
        for item, expanded in ((self._group, True), (node, rank == 0)):
            item.setExpanded(not expanded)
            item.setExpanded(expanded)


def see_through(backdrop: QgsVectorLayer) -> None:
    """So that a selected district is a pale tint. Not for layouts, which would print it as a picture."""
    backdrop.renderer().symbol().setColor(QColor("#d0d0d0"))
    backdrop.renderer().symbol().symbolLayer(0).setStrokeColor(QColor("#303030"))
    backdrop.setOpacity(0.3)


def fill_symbol(colour: str, outline: str, outline_mm: float) -> QgsFillSymbol:
    """Return a plain fill with an outline."""
    return QgsFillSymbol.createSimple({"color": colour, "outline_color": outline, "outline_width": str(outline_mm)})


def _backdrop(geopackage: Path, name: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(f"{geopackage}|layername={DISTRICT_LAYER}", name, "ogr")
    layer.setCustomProperty(_SHOWN, True)
    layer.setRenderer(QgsSingleSymbolRenderer(fill_symbol("#f1f1f1", "#bdbdbd", 0.15)))
    if layer.featureCount() <= _MOST_DISTRICTS_LABELLED:
        labels = QgsPalLayerSettings()
        labels.fieldName = "id"
        text = labels.format()
        text.setSize(9)
        text.setColor(QColor("#222222"))
        text.buffer().setEnabled(True)
        text.buffer().setSize(0.8)
        labels.setFormat(text)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)
    return layer
