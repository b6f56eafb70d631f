"""The dialog's page of figures and messages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QImage, QPainter, QTextDocument
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QTextBrowser

from ...core.problems import counted
from ..figures import figures
from ..report.chart import HEIGHT, WIDTH

_CHART_WIDTH = 450


class ResultsPage(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.document().setDocumentMargin(12)
        self.setPlaceholderText("The figures, the loss curve and any problems appear here after a run.")

    def show_results(self, summary: Mapping[str, Any], chart_svg: str) -> None:
        rows = "".join(
            f"<tr><td>{escape(label)}</td><td align='right'><b><nobr>{escape(figure)}</nobr></b></td></tr>"
            for label, figure, _ in figures(summary)
        )
        self.clear()
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl("chart"), self._image(chart_svg))
        self.setHtml(
            f"<h3>{escape(summary['settings']['study']['name'])}</h3><table width='100%'><tr>"
            f"<td><table cellpadding='4'>{rows}</table></td><td align='right'><img src='chart'></td></tr></table>"
            + _list(summary["warnings"], "warning")
        )

    def show_messages(self, heading: str, problems: Sequence[str] = (), warnings: Sequence[str] = ()) -> None:
        self.setHtml(f"<h3>{escape(heading)}</h3>{_list(problems, 'problem')}{_list(warnings, 'warning')}")

    def _image(self, svg: str) -> QImage:
        ratio = self.devicePixelRatioF()
        width = round(_CHART_WIDTH * ratio)
        image = QImage(width, width * HEIGHT // WIDTH, QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        painter = QPainter(image)
        QSvgRenderer(svg.encode()).render(painter)
        painter.end()
        image.setDevicePixelRatio(ratio)
        return image


def _list(messages: Sequence[str], noun: str) -> str:
    items = "".join(f"<li>{escape(message)}</li>" for message in messages)
    return f"<p><b>{counted(len(messages), noun)}</b></p><ul>{items}</ul>" if messages else ""
