"""What the window's pages share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ....core.settings.options import Option

_LABEL_WIDTH, _ENTRY_WIDTH = 185, 270


class Section:
    """A box of rows, each with its label, its entry and what it means. An advanced one starts closed."""

    def __init__(self, title: str, advanced: bool = False) -> None:
        self.box = QgsCollapsibleGroupBoxBasic(title) if advanced else QGroupBox(title)
        self._grid = QGridLayout(self.box)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(2, 1)
        self._advanced = advanced

    def add(self, label: str, entry: QWidget | QLayout, meaning: str = "") -> None:
        row, name, holder = self._grid.rowCount(), QLabel(label), _widget_of(entry)
        name.setWordWrap(True)
        name.setFixedWidth(_LABEL_WIDTH)
        holder.setFixedWidth(_ENTRY_WIDTH)
        for column, widget in enumerate((name, holder, hint(meaning))):
            self._grid.addWidget(widget, row, column)

    def add_wide(self, content: QWidget | QLayout) -> None:
        self._grid.addWidget(_widget_of(content), self._grid.rowCount(), 0, 1, 3)

    def add_options(self, rows: Iterable[tuple[Option, QWidget]]) -> None:
        for option, widget in rows:
            self.add(option.label, widget, option.meaning)

    def close(self) -> None:
        """Once its rows are in."""
        if self._advanced:
            self.box.setCollapsed(True)


class Page(QScrollArea):
    """Sections under a line that says what the page is for."""

    def __init__(self, purpose: str) -> None:
        super().__init__()
        content, self.sections = QWidget(), list[Section]()
        self.top, self._column = QHBoxLayout(), QVBoxLayout(content)
        text = QLabel(purpose)
        text.setWordWrap(True)
        self.top.addWidget(text, 1)
        self._column.addLayout(self.top)
        self._column.addStretch(1)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

    def section(self, title: str, advanced: bool = False) -> Section:
        self.sections.append(Section(title, advanced))
        self.add(self.sections[-1].box)
        return self.sections[-1]

    def add(self, widget: QWidget, fills: bool = False) -> None:
        self._column.insertWidget(self._column.count() - 1, widget, 100 * fills)

    def finish(self) -> None:
        for section in self.sections:
            section.close()


def button(text: str, action: Callable[[], object], row: QHBoxLayout) -> QPushButton:
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: action())
    row.addWidget(widget)
    return widget


def choice_box(choices: Iterable[tuple[str, object]]) -> QComboBox:
    """Each choice has a label, which may be translated, and a value."""
    box = QComboBox()
    for label, value in choices:
        box.addItem(label, value)
    return box


def hint(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    palette = label.palette()
    colour = palette.color(QPalette.ColorRole.WindowText)
    colour.setAlpha(165)
    palette.setColor(QPalette.ColorRole.WindowText, colour)
    label.setPalette(palette)
    return label


def _widget_of(content: QWidget | QLayout) -> QWidget:
    if isinstance(content, QWidget):
        return content
    holder = QWidget()
    content.setContentsMargins(0, 0, 0, 0)
    holder.setLayout(content)
    return holder
