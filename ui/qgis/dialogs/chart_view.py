"""A chart that fills its space, with a line of text under it. Its menu saves it."""

from __future__ import annotations

import errno
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QAction, QWidget

from ....core.base import Message
from ..wording import said, save_file, tr

_PNG_WIDTH, _KINDS = 1680, "PNG (*.png);;SVG (*.svg)"


class ChartView(QWidget):
    """A widget that shows an SVG chart with a text under it, or the text alone."""

    clicked = pyqtSignal(float)  # how far down the chart, in its own units

    def __init__(self, follows_chart: bool = False) -> None:
        """One that `follows_chart` is as tall as its chart needs. Any other shrinks the chart to fit."""
        super().__init__(contextMenuPolicy=Qt.ContextMenuPolicy.ActionsContextMenu)
        self._follows, self._scale = follows_chart, 1.0
        self.setMinimumSize(260, 40 if follows_chart else 220)
        self.save_action = QAction(tr("Save as PNG or SVG…"), self)
        self.save_action.triggered.connect(lambda: save_file(self, "Export", "chart.png", _KINDS, self._write))
        self.addAction(self.save_action)

        self.show_text("")

    def show_svg(self, svg: str, text: str = "") -> None:
        """Show a chart with a text under it. A text that is still a message is shown in the language of QGIS."""
        self.svg, self.text = svg, said(text)
        self._picture = QSvgRenderer(svg.encode()) if svg else QSvgRenderer()
        self.save_action.setEnabled(bool(svg))
        self._fit()
        self.update()

    def show_text(self, text: str) -> None:
        """Show a text in place of the chart."""
        self.show_svg("", text)

    def resizeEvent(self, event: Any) -> None:
        """Fit the chart to the new size."""
        self._fit()

    def mouseReleaseEvent(self, event: Any) -> None:
        """Emit `clicked` for a left click on a chart."""
        if self.svg and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(event.pos().y() / self._scale)

    def paintEvent(self, event: Any) -> None:
        """Draw the chart, and centre the text in the space below it."""
        painter, free = QPainter(self), QRectF(self.rect())
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        if self.svg:
            size = self._picture.viewBoxF().size() * self._scale
            self._picture.render(painter, QRectF(free.topLeft(), size))
            free.setTop(size.height())
        painter.setPen(Qt.GlobalColor.black)
        painter.drawText(free, int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap), self.text)
        painter.end()

    def _fit(self) -> None:
        box = self._picture.viewBoxF() if self.svg else QRectF(0, 0, self.width() or 1, 0)
        self._scale, for_text = max(self.width(), 1) / box.width(), 36 * bool(self.text)
        if self._follows:
            self.setFixedHeight(round(self._scale * box.height()) + for_text)
        elif self.svg:
            self._scale = min(self._scale, max(self.height() - for_text, 1) / box.height())

    def _write(self, path: Path) -> None:
        """Write the chart as SVG if the path ends so, and otherwise as PNG on white. Raises OSError."""
        if path.suffix.lower() == ".svg":
            path.write_text(self.svg, encoding="utf-8")
            return
        box = self._picture.viewBoxF()
        image = QImage(_PNG_WIDTH, round(_PNG_WIDTH * box.height() / box.width()), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            self._picture.render(painter)
        if not image.save(str(path), "PNG"):
            raise OSError(errno.EIO, Message("the picture was not saved"))
