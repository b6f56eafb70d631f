"""The words of a tree of Qt widgets in another language."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, Callable

from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QAction,
    QComboBox,
    QDialogButtonBox,
    QDoubleSpinBox,
    QGroupBox,
    QLabel,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QSpinBox,
    QTabBar,
    QTableWidget,
    QTextEdit,
    QToolBox,
    QTreeWidget,
    QWidget,
)

from . import Translate, english, translate_markup

_DONE = "quakeloss_translations"
_RICH = re.compile(r"</[a-z]\w*>|<br\s*/?>")
_PROPERTIES = (
    (QWidget, ("windowTitle", "toolTip", "statusTip", "whatsThis", "accessibleName")),
    (QAction, ("text", "toolTip", "statusTip")),
    ((QLabel, QAbstractButton), ("text",)),
    ((QGroupBox, QMenu), ("title",)),
    ((QLineEdit, QPlainTextEdit, QTextEdit, QComboBox), ("placeholderText",)),
    ((QSpinBox, QDoubleSpinBox), ("specialValueText", "suffix")),
)
_Slot = tuple[str, Callable[[str], Any]]  # a text, and how to replace it


def translate_widget(widget: QObject, translate: Translate) -> None:
    """It may be called again when texts change. An object whose property "translate" is "no" is left out whole."""
    if translate is english or widget.property("translate") == "no":
        return
    earlier, done = widget.property(_DONE) or [], []
    for text, write in _slots(widget):
        new = text if text in earlier else _translated(text, translate)
        if new != text:
            write(str(new))
        if new != text or text in earlier:
            done.append(str(new))
    if done or earlier:
        widget.setProperty(_DONE, done)
    for child in widget.children():
        translate_widget(child, translate)


def _translated(text: str, translate: Translate) -> str:
    if _RICH.search(text):
        return translate_markup(text, translate)
    if (new := translate(text)) != text or not re.search(r"&\w", text):
        return new
    # The letter of a shortcut may not be in the translation.
    plain = text.replace("&", "", 1)
    return f"&{new}" if (new := translate(plain)) != plain else text


def _slots(widget: Any) -> Iterator[_Slot]:
    """Each text is read only when its turn comes, since one may follow another, as an action's tip does its text."""
    parent = widget.parent()
    if isinstance(widget, QAbstractButton) and isinstance(parent, QDialogButtonBox) and parent.standardButton(widget):
        return  # Qt translates its own
    for kinds, names in _PROPERTIES:
        for name in names if isinstance(widget, kinds) else ():
            yield widget.property(name) or "", partial(widget.setProperty, name)
    if isinstance(widget, QTabBar):
        for index in range(widget.count()):
            yield widget.tabText(index), partial(widget.setTabText, index)
            yield widget.tabToolTip(index), partial(widget.setTabToolTip, index)
    elif isinstance(widget, QToolBox):
        yield from ((widget.itemText(index), partial(widget.setItemText, index)) for index in range(widget.count()))
    elif isinstance(widget, QComboBox) and not isinstance(widget, (QgsMapLayerComboBox, QgsFieldComboBox)):
        # Without data, an item's text is its value.
        indices = [index for index in range(widget.count()) if widget.itemData(index) is not None]
        yield from ((widget.itemText(index), partial(widget.setItemText, index)) for index in indices)
    elif isinstance(widget, QTableWidget):
        headers = filter(None, map(widget.horizontalHeaderItem, range(widget.columnCount())))
        yield from ((header.text(), header.setText) for header in headers)
    elif isinstance(widget, QTreeWidget):
        header = widget.headerItem()
        yield from ((header.text(index), partial(header.setText, index)) for index in range(header.columnCount()))
