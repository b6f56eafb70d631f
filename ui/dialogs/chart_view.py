"""A chart that fills its space, with a line of text under it."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QWidget


class ChartView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.svg = self.text = ""
        self.setMinimumSize(320, 220)

    def show_svg(self, svg: str, text: str = "") -> None:
        self.svg, self.text = svg, text
        self.update()

    def show_text(self, text: str) -> None:
        self.show_svg("", text)

    def paintEvent(self, event: Any) -> None:
        painter, free = QPainter(self), QRectF(self.rect()).adjusted(6, 6, -6, -6)
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        if self.svg:
            renderer = QSvgRenderer(self.svg.encode())
            size = renderer.viewBoxF().size().scaled(free.size(), Qt.AspectRatioMode.KeepAspectRatio)
            renderer.render(painter, QRectF(free.topLeft(), size))
            free.setTop(free.top() + size.height())
        painter.setPen(Qt.GlobalColor.black)
        painter.drawText(free, int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap), self.text)
        painter.end()
