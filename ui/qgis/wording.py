"""Texts in the language of QGIS, and the small dialogs that many widgets share."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from ...core.base import ENGLISH, LANGUAGES, InputError, Message, Template, translate
from ...core.formats.staging import Staging


def interface_language() -> str:
    """Return the language of QGIS itself where there is a catalogue for it, and otherwise English."""
    locale = QgsApplication.locale().replace("-", "_")
    return next((code for code in (locale, locale.split("_")[0].lower()) if code in LANGUAGES), ENGLISH)


def said(text: str) -> str:
    """Return a text in the language of QGIS."""
    return translate(text, interface_language())


def tr(template: Template, /, **values: object) -> str:
    """Return a literal template, with its values as for a `Message`, in the language of QGIS."""
    return said(Message(template, **values))


def say_why(parent: QWidget, error: InputError) -> None:
    """Show an error's problems in a message box."""
    text = "\n".join(map(said, error.problems))
    QMessageBox.warning(parent, "QuakeLoss", f"<p style='white-space: pre-wrap'>{escape(text)}</p>")


@contextmanager
def saying_why(parent: QWidget) -> Iterator[None]:
    """Show any InputError of the block in a message box, and carry on after it."""
    try:
        yield
    except InputError as error:
        say_why(parent, error)


def save_name(parent: QWidget, title: Template, start: Path, kinds: str) -> Path | None:
    """Ask where to save a file, and return None if the user cancels. `kinds` is Qt's filter of file names.

    The path gets the chosen kind's ending, which not every desktop's dialog adds. If that makes it the path of an
    existing file, the user is asked again.
    """
    name, kind = QFileDialog.getSaveFileName(parent, tr(title), str(start), said(kinds))
    endings = re.findall(r"\*(\.\w+)", kind + kinds)
    if not name or Path(name).suffix.lower() in endings:
        return Path(name) if name else None
    path = Path(name + endings[0])
    return save_name(parent, title, path, kinds) if path.exists() else path


def save_file(parent: QWidget, title: Template, name: str, kinds: str, write: Callable[[Path], None]) -> None:
    """Ask for a file as `save_name` does, and `write` it. A failure is told, and leaves any earlier file whole."""
    if path := save_name(parent, title, Path(name), kinds):
        with saying_why(parent):
            staging = Staging(path.parent, [path.name])
            with staging.filling() as staged:
                write(staged / path.name)
            staging.publish()
