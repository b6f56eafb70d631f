"""A chart that fills its space, with a line of text under it. Its menu saves it."""

from __future__ import annotations

import errno
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QAction, QWidget

from ....core.base.messages import Message
from ....core.formats.staging import Staging
from ..wording import said, save_name, saying_why, tr

_SAVED_WIDTH = 1680


def svg_image(svg: str, width: int) -> QImage:
    """Return an SVG picture drawn on white, `width` pixels wide and as tall as its proportions need."""
    renderer = QSvgRenderer(svg.encode())
    box = renderer.viewBoxF()
    image = QImage(width, round(width * box.height() / box.width()), QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    painter = QPainter(image)
    renderer.render(painter)
    painter.end()
    return image


class ChartView(QWidget):
    """A widget that shows an SVG chart with a text under it, or the text alone."""

    clicked = pyqtSignal(float)  # how far down the chart, in its own units

    def __init__(self, follows_chart: bool = False) -> None:
        """Make an empty view. One that `follows_chart` is as tall as its chart needs; any other shrinks the chart to
        fit.
        """
        super().__init__()
        self.svg = self.text = ""
        self._follows, self._scale = follows_chart, 1.0
        self.setMinimumSize(260, 40 if follows_chart else 220)
        self.save_action = QAction(tr("Save as PNG or SVG…"), self)
        self.save_action.triggered.connect(self._ask_to_save)
        self.addAction(self.save_action)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.show_text("")

    def show_svg(self, svg: str, text: str = "") -> None:
        """Show a chart with a text under it. A text that is still a message is shown in the language of QGIS."""
        self.svg, self.text = svg, said(text)
        self.save_action.setEnabled(bool(svg))
        self._fit()
        self.update()

    def show_text(self, text: str) -> None:
        """Show a text in place of the chart."""
        self.show_svg("", text)

    def save(self, path: Path) -> None:
        """Write the chart as SVG if the path ends so, and otherwise as PNG. Raises InputError."""
        staging = Staging(path.parent, [path.name])
        with staging.filling() as staged:
            if path.suffix.lower() == ".svg":
                (staged / path.name).write_text(self.svg, encoding="utf-8")
            elif not svg_image(self.svg, _SAVED_WIDTH).save(str(staged / path.name), "PNG"):
                raise OSError(errno.EIO, Message("the picture was not saved"))
        staging.publish()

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
            renderer = QSvgRenderer(self.svg.encode())
            size = renderer.viewBoxF().size() * self._scale
            renderer.render(painter, QRectF(free.topLeft(), size))
            free.setTop(size.height())
        painter.setPen(Qt.GlobalColor.black)
        painter.drawText(free, int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap), self.text)
        painter.end()

    def _fit(self) -> None:
        box = QSvgRenderer(self.svg.encode()).viewBoxF() if self.svg else QRectF(0, 0, self.width() or 1, 0)
        self._scale, for_text = max(self.width(), 1) / box.width(), 36 * bool(self.text)
        if self._follows:
            self.setFixedHeight(round(self._scale * box.height()) + for_text)
        elif self.svg:
            self._scale = min(self._scale, max(self.height() - for_text, 1) / box.height())

    def _ask_to_save(self) -> None:
        if path := save_name(self, "Export", Path("chart.png"), "PNG (*.png);;SVG (*.svg)"):
            with saying_why(self):
                self.save(path)
