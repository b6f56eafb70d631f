"""Small dialogs and labels in the language of QGIS."""

from __future__ import annotations

import re
from html import escape
from pathlib import Path

from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from ...core.base.problems import InputError
from ..language import interface_language, translator
from ..language.jobs import translated_refusal
from ..language.widgets import translate_widget


def said(text: str) -> str:
    return translator(interface_language())(text)


def localise(widget: QObject) -> None:
    translate_widget(widget, translator(interface_language()))


def say_why(parent: QWidget, error: InputError) -> None:
    text = str(translated_refusal(error, said))
    QMessageBox.warning(parent, "QuakeLoss", f"<p style='white-space: pre-wrap'>{escape(text)}</p>")


def save_name(parent: QWidget, title: str, start: Path, kinds: str) -> Path | None:
    """With the chosen kind's ending, which not every desktop's dialog adds. It never replaces a file unasked."""
    name, kind = QFileDialog.getSaveFileName(parent, said(title), str(start), kinds)
    endings = re.findall(r"\*(\.\w+)", kind + kinds)
    if not name or Path(name).suffix.lower() in endings:
        return Path(name) if name else None
    path = Path(name + endings[0])
    return save_name(parent, title, path, kinds) if path.exists() else path
