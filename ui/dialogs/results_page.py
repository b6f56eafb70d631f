"""The dialog's page of figures and messages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QImage, QPainter, QTextDocument
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QTextBrowser

from ...core.problems import Located, counted
from ..figures import figures, headline, pml_figures
from ..report.drivers_chart import drivers_svg

_CHART_WIDTH, _DRIVERS_WIDTH = 430, 780


class ResultsPage(QTextBrowser):
    message_chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._located: list[Located] = []
        self.setOpenLinks(False)
        self.anchorClicked.connect(lambda link: self.message_chosen.emit(self._located[int(link.fragment())]))
        self.document().setDocumentMargin(12)
        self.setPlaceholderText("The figures, the loss curve and any problems appear here after a run.")

    def show_results(self, summary: Mapping[str, Any], chart_svg: str, warnings: Sequence[str]) -> None:
        self.clear()
        self._located = []
        main = headline(summary) + pml_figures(summary)
        rest = [figure for figure in figures(summary) if figure not in main]
        drivers = ""
        if "usri" in summary:
            svg = drivers_svg(summary["usri"], summary["settings"]["usri"]["worst"])
            image = self._image("drivers", svg, _DRIVERS_WIDTH)
            drivers = (
                f"<table><tr><td><b>What drives each district's USRi</b></td></tr><tr><td>{image}</td></tr></table>"
            )
        self.setHtml(
            f"<h3>{escape(summary['settings']['study']['name'])}</h3><table width='100%'><tr>"
            f"<td>{_table(figure[:2] for figure in main)}</td>"
            f"<td align='right'>{self._image('chart', chart_svg, _CHART_WIDTH)}</td></tr></table>"
            f"{self._list(warnings, 'warning')}{drivers}{_table(rest)}"
        )

    def show_messages(self, heading: str, problems: Sequence[str] = (), warnings: Sequence[str] = ()) -> None:
        self._located = []
        self.setHtml(f"<h3>{escape(heading)}</h3>{self._list(problems, 'problem')}{self._list(warnings, 'warning')}")

    def _list(self, messages: Sequence[str], noun: str) -> str:
        items = "".join(f"<li>{escape(message)}{self._link(message)}</li>" for message in messages)
        return f"<p><b>{counted(len(messages), noun)}</b></p><ul>{items}</ul>" if messages else ""

    def _link(self, message: str) -> str:
        if not (isinstance(message, Located) and message.layer_id):
            return ""
        self._located.append(message)
        return f" <a href='#{len(self._located) - 1}'>Select them</a>"

    def _image(self, name: str, svg: str, width: int) -> str:
        """Add the picture to the page's resources, and give its tag."""
        ratio, renderer = self.devicePixelRatioF(), QSvgRenderer(svg.encode())
        box = renderer.viewBoxF()
        image = QImage(
            round(width * ratio), round(width * ratio * box.height() / box.width()), QImage.Format.Format_RGB32
        )
        image.fill(Qt.GlobalColor.white)
        painter = QPainter(image)
        renderer.render(painter)
        painter.end()
        image.setDevicePixelRatio(ratio)
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        return f"<img src='{name}'>"


def _table(rows: Iterable[Sequence[str]]) -> str:
    body = "".join(
        f"<tr><td>{escape(label)}</td><td align='right'><b><nobr>{escape(figure)}</nobr></b></td>"
        + "".join(f"<td>{escape(text)}</td>" for text in gloss)
        + "</tr>"
        for label, figure, *gloss in rows
    )
    return f"<table cellpadding='3'>{body}</table>" if body else ""
