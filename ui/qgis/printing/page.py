"""An A4 page of a QGIS layout, and the things that can stand on it. Lengths are in mm."""

from __future__ import annotations

import base64
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ....core.base.messages import translate
from ...output.styles.expressions import inert

INK, GREY = "#1a1a1a", "#595959"
LEGEND_ROW = 5.0
_MM_PER_POINT = 25.4 / 72
_NORTH_ARROW = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 40" width="40" height="40">'
    b'<g stroke="#1a1a1a" stroke-width="1" stroke-linejoin="round"><path d="M20 14 12 38 20 32Z" fill="#1a1a1a"/>'
    b'<path d="M20 14 28 38 20 32Z" fill="#ffffff"/><path d="M16.5 11V2l7 9V2" fill="none" stroke-width="1.5"/>'
    b"</g></svg>"
)


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


class Page:
    def __init__(self, project: QgsProject, name: str) -> None:
        self.layout = QgsPrintLayout(project)
        self.layout.initializeDefaults()  # A4, landscape
        self.layout.setName(translate(name))

    def text(
        self, text: str, box: Box, points: float, bold: bool = False, colour: str = INK, right: bool = False
    ) -> None:
        """It may hold expressions, so a user's text must come through `inert`."""
        label = QgsLayoutItemLabel(self.layout)
        label.setText(text)
        label.setMargin(0)
        label.setHAlign(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
        label.setVAlign(Qt.AlignmentFlag.AlignVCenter)
        if hasattr(label, "setTextFormat"):  # from QGIS 3.24
            label.setTextFormat(_text_format(points, bold, colour))
        else:
            label.setFont(_font(points, bold))
            label.setFontColor(QColor(colour))
        self._place(label, box)

    def fitted(self, text: str, box: Box, points: float, bold: bool = False, colour: str = INK) -> None:
        """Plain text, in smaller letters if it would not fit."""
        text = translate(text)
        self.text(inert(text), box, size_to_fit(text, box, points, bold), bold, colour)

    def map(
        self, layers: Sequence[QgsVectorLayer], box: Box, crs: QgsCoordinateReferenceSystem, extent: QgsRectangle
    ) -> QgsLayoutItemMap:
        item = QgsLayoutItemMap(self.layout)
        self._place(item, box)
        item.setCrs(crs)
        item.setLayers(list(layers))
        item.setKeepLayerSet(True)
        item.zoomToExtent(extent)
        return item

    def legend(self, of: QgsLayoutItemMap, layer: QgsVectorLayer, box: Box) -> None:
        legend, labels = QgsLayoutItemLegend(self.layout), legend_labels(layer)
        legend.setLinkedMap(of)
        legend.setAutoUpdateModel(False)
        root = legend.model().rootGroup()
        root.removeAllChildren()
        node = root.addLayer(layer)
        QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        for row, label in enumerate(labels):
            if inert(label) != label:
                QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, row, inert(label))
        legend.model().refreshLayerLegend(node)
        legend.setBoxSpace(0)
        legend.setBackgroundEnabled(False)
        legend.setSymbolWidth(7)
        legend.setSymbolHeight(LEGEND_ROW - 1)
        legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 1)
        points = min(size_to_fit(label, Box(0, 0, box.width - 10, 4), 8.5) for label in labels)
        style = legend.style(QgsLegendStyle.Style.SymbolLabel)
        if hasattr(style, "setTextFormat"):  # from QGIS 3.30
            style.setTextFormat(_text_format(points))
        else:
            style.setFont(_font(points))
        legend.setStyle(QgsLegendStyle.Style.SymbolLabel, style)
        self._place(legend, box)

    def scale_bar(self, of: QgsLayoutItemMap, box: Box, in_km: bool) -> None:
        bar = QgsLayoutItemScaleBar(self.layout)
        bar.setStyle("Single Box")
        bar.setLinkedMap(of)
        bar.setUnits(
            QgsUnitTypes.DistanceUnit.DistanceKilometers if in_km else QgsUnitTypes.DistanceUnit.DistanceMeters
        )
        bar.setUnitLabel("km" if in_km else "m")
        bar.setNumberOfSegmentsLeft(0)
        bar.setNumberOfSegments(2)
        bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
        bar.setMinimumBarWidth(0.4 * box.width)
        bar.setMaximumBarWidth(box.width)
        bar.setHeight(1.4)
        bar.setLabelBarSpace(1)
        bar.setTextFormat(_text_format(7.5))
        self._place(bar, box)
        bar.update()

    def north_arrow(self, of: QgsLayoutItemMap, box: Box) -> None:
        """Embedded, so that the project needs no other file."""
        arrow = QgsLayoutItemPicture(self.layout)
        arrow.setPicturePath(f"base64:{base64.b64encode(_NORTH_ARROW).decode()}", QgsLayoutItemPicture.Format.FormatSVG)
        self._place(arrow, box)
        arrow.setLinkedMap(of)
        arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)

    def _place(self, item: Any, box: Box) -> None:
        self.layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*box))


def legend_labels(layer: QgsVectorLayer) -> list[str]:
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def size_to_fit(text: str, box: Box, points: float, bold: bool = False) -> float:
    font = _font(points, bold)
    font.setPixelSize(100)
    ems = QFontMetricsF(font).horizontalAdvance(text) / 100
    while points > 4:
        em = points * _MM_PER_POINT
        lines = max(math.floor(box.height / (1.2 * em)), 1)
        # Wrapping wastes the end of each line.
        if ems * em <= box.width * (0.97 + 0.85 * (lines - 1)):
            break
        points -= 0.5
    return points


def _font(points: float, bold: bool = False) -> QFont:
    font = QFont("Arial")
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setPointSizeF(points)
    font.setBold(bold)
    return font


def _text_format(points: float, bold: bool = False, colour: str = INK) -> QgsTextFormat:
    text = QgsTextFormat.fromQFont(_font(points, bold))
    text.setColor(QColor(colour))
    return text
