"""Figures and messages as text. A message about features has a link that selects them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Callable

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QTextBrowser

from ....core.base.problems import Located, counted
from ...language import Translate
from ...language.jobs import translated_figures
from ...output.figures import Figure


class Messages(QTextBrowser):
    message_chosen = pyqtSignal(object)

    def __init__(self, translator: Callable[[], Translate]) -> None:
        super().__init__()
        self._translator = translator
        self._located: list[Located] = []
        self.setOpenLinks(False)
        self.anchorClicked.connect(lambda link: self.message_chosen.emit(self._located[int(link.fragment())]))

    def tell(
        self, heading: str, problems: Sequence[str] = (), warnings: Sequence[str] = (), figures: Iterable[Figure] = ()
    ) -> None:
        self._located, translate = [], self._translator()
        heading, figures = translate(heading), translated_figures(figures, translate)
        lists = self._list(problems, counted(len(problems), "problem")) + self._list(
            warnings, counted(len(warnings), "warning")
        )
        self.setHtml((f"<p><b>{escape(heading)}</b></p>" if heading else "") + lists + figures_table(figures))

    def _list(self, messages: Sequence[str], title: str) -> str:
        translate = self._translator()
        items = "".join(f"<li><span>{escape(translate(one))}</span> {self._link(one)}</li>" for one in messages)
        style = "margin-top: 0; -qt-list-indent: 0; margin-left: 14px"
        return f"<p><b>{translate(title)}</b></p><ul style='{style}'>{items}</ul>" if messages else ""

    def _link(self, message: str) -> str:
        if not (isinstance(message, Located) and message.layer_id):
            return ""
        self._located.append(message)
        label = self._translator()("Select them")
        return f"<a href='#{len(self._located) - 1}'>{label}</a>"


def figures_table(rows: Iterable[Sequence[str]]) -> str:
    body = "".join(
        f"<tr><td>{escape(label)}</td><td align='right'><b><nobr>{escape(figure)}</nobr></b></td>"
        + "".join(f"<td style='padding-left: 12px'>{escape(text)}</td>" for text in gloss)
        + "</tr>"
        for label, figure, *gloss in rows
    )
    return f"<table cellpadding='2'>{body}</table>" if body else ""
