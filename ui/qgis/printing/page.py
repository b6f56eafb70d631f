"""An A4 page of a QGIS layout, and the things that can stand on it. Lengths are in mm."""

from __future__ import annotations

import base64
import math
from typing import Any, NamedTuple

from qgis.core import (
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
    QgsReferencedRectangle,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ....core.base import translate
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
    """A place on the page, in mm from its top left corner."""

    left: float
    top: float
    width: float
    height: float


class Font(NamedTuple):
    """The size, weight and colour of a text."""

    points: float
    bold: bool = False
    colour: str = INK

    def to_fit(self, text: str, width: float, height: float = 0) -> Font:
        """Return this font, made smaller if need be so that a text fits a box; by default, on one line."""
        font, points = self.for_qt(), self.points
        font.setPixelSize(100)
        ems = QFontMetricsF(font).horizontalAdvance(text) / 100
        while points > 4:
            em = points * _MM_PER_POINT
            lines = max(math.floor(height / (1.2 * em)), 1)
            # Wrapping wastes the end of each line.
            if ems * em <= width * (0.97 + 0.85 * (lines - 1)):
                break
            points -= 0.5
        return self._replace(points=points)

    def for_qt(self) -> QFont:
        """Return it as Qt's font, which has no colour."""
        font = QFont("Arial")
        font.setStyleHint(QFont.StyleHint.SansSerif)
        font.setPointSizeF(self.points)
        font.setBold(self.bold)
        return font

    def for_qgis(self) -> QgsTextFormat:
        """Return it as a text format."""
        text = QgsTextFormat.fromQFont(self.for_qt())
        text.setColor(QColor(self.colour))
        return text


class Page:
    """A layout of one page, in a project's list of layouts."""

    def __init__(self, project: QgsProject, name: str) -> None:
        self.layout = QgsPrintLayout(project)
        self.layout.initializeDefaults()  # A4, landscape
        self.layout.setName(translate(name))
        project.layoutManager().addLayout(self.layout)

    def text(self, text: str, box: Box, font: Font, right: bool = False) -> None:
        """Add a label. It may hold expressions, so a user's text must come through `inert`."""
        label = QgsLayoutItemLabel(self.layout)
        label.setText(text)
        label.setMargin(0)
        label.setHAlign(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
        label.setVAlign(Qt.AlignmentFlag.AlignVCenter)
        if hasattr(label, "setTextFormat"):  # from QGIS 3.24
            label.setTextFormat(font.for_qgis())
        else:
            label.setFont(font.for_qt())
            label.setFontColor(QColor(font.colour))
        self._place(label, box)

    def fitted(self, text: str, box: Box, font: Font) -> None:
        """Add a plain text in the current language, in smaller letters if it would not fit."""
        self.text(inert(written := translate(text)), box, font.to_fit(written, box.width, box.height))

    def map(self, layers: list[QgsVectorLayer], box: Box, view: QgsReferencedRectangle) -> QgsLayoutItemMap:
        """Add a map of some layers, the top one first, in the CRS of `view`."""
        item = QgsLayoutItemMap(self.layout)
        self._place(item, box)
        item.setCrs(view.crs())
        item.setLayers(layers)
        item.setKeepLayerSet(True)
        item.zoomToExtent(view)
        return item

    def legend(self, of: QgsLayoutItemMap, layer: QgsVectorLayer, box: Box) -> None:
        """Add the legend of one layer of a map."""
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
        font = min(Font(8.5).to_fit(label, box.width - 10, 4) for label in labels)
        style = legend.style(QgsLegendStyle.Style.SymbolLabel)
        if hasattr(style, "setTextFormat"):  # from QGIS 3.30
            style.setTextFormat(font.for_qgis())
        else:
            style.setFont(font.for_qt())
        legend.setStyle(QgsLegendStyle.Style.SymbolLabel, style)
        self._place(legend, box)

    def scale_bar(self, of: QgsLayoutItemMap, box: Box, in_km: bool) -> None:
        """Add a map's scale bar, in kilometres or metres."""
        bar, units = QgsLayoutItemScaleBar(self.layout), QgsUnitTypes.DistanceUnit
        bar.setStyle("Single Box")
        bar.setLinkedMap(of)
        bar.setUnits(units.DistanceKilometers if in_km else units.DistanceMeters)
        bar.setUnitLabel("km" if in_km else "m")
        bar.setNumberOfSegmentsLeft(0)
        bar.setNumberOfSegments(2)
        bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
        bar.setMinimumBarWidth(0.4 * box.width)
        bar.setMaximumBarWidth(box.width)
        bar.setHeight(1.4)
        bar.setLabelBarSpace(1)
        bar.setTextFormat(Font(7.5).for_qgis())
        self._place(bar, box)
        bar.update()

    def north_arrow(self, of: QgsLayoutItemMap, box: Box) -> None:
        """Add a map's north arrow. Its picture is embedded, so that the project needs no other file."""
        arrow = QgsLayoutItemPicture(self.layout)
        arrow.setPicturePath(f"base64:{base64.b64encode(_NORTH_ARROW).decode()}", QgsLayoutItemPicture.Format.FormatSVG)
        self._place(arrow, box)
        arrow.setLinkedMap(of)
        arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)

    def _place(self, item: Any, box: Box) -> None:
        self.layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*box))


def legend_labels(layer: QgsVectorLayer) -> list[str]:
    """Return the label of each of a layer's classes."""
    return [item.label() for item in layer.renderer().legendSymbolItems()]
