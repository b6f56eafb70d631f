"""The parts from which the window's pages are built. Each shows the messages it is given in the language of QGIS."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Callable

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import (
    QAbstractSpinBox,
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

from ....core.base.messages import Template
from ....core.settings.options import Option
from ..wording import said, tr

_LABEL_WIDTH, _ENTRY_WIDTH = 185, 270


class Section:
    """A box of rows, each with its label, its entry and what it means. An advanced one starts closed."""

    def __init__(self, title: str, advanced: bool = False) -> None:
        self.box = QgsCollapsibleGroupBoxBasic(title) if advanced else QGroupBox(title)
        self._grid = QGridLayout(self.box)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(2, 1)

    def add_row(self, label: Template, entry: QWidget | QLayout, meaning: Template = "") -> None:
        """Add an entry, with its label on the left and what it means on the right."""
        row, name, holder = self._grid.rowCount(), QLabel(tr(label)), _widget_of(entry)
        name.setWordWrap(True)
        name.setFixedWidth(_LABEL_WIDTH)
        holder.setFixedWidth(_ENTRY_WIDTH)
        for column, widget in enumerate((name, holder, hint(meaning))):
            self._grid.addWidget(widget, row, column)

    add = add_row  # TEMPORARY

    def add_wide(self, content: QWidget | QLayout) -> None:
        """Add something that spans the whole width."""
        self._grid.addWidget(_widget_of(content), self._grid.rowCount(), 0, 1, 3)

    def add_options(self, rows: Iterable[tuple[Option, QWidget]]) -> None:
        """Add a row for each setting, as `OptionWidgets.rows` gives them."""
        for option, widget in rows:
            self.add_row(option.label, widget, option.meaning)

    def button_row(self) -> QHBoxLayout:
        """Add and return an empty row, whose buttons will stand on the left."""
        row = QHBoxLayout()
        row.setAlignment(Qt.AlignmentFlag.AlignLeft)
        self.add_wide(row)
        return row

    def finish(self) -> None:
        """Once its rows are in, keep the mouse wheel from changing them, and close it if it is advanced."""
        for widget in self.box.findChildren((QComboBox, QAbstractSpinBox)):
            widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            widget.installEventFilter(_WheelGuard(widget))
        if isinstance(self.box, QgsCollapsibleGroupBoxBasic):
            self.box.setCollapsed(True)


class Page(QScrollArea):
    """Sections under a line that says what the page is for."""

    def __init__(self, purpose: str) -> None:
        super().__init__()
        content, self.sections = QWidget(), list[Section]()
        self.top, self._column = QHBoxLayout(), QVBoxLayout(content)
        text = QLabel(said(purpose))
        text.setWordWrap(True)
        self.top.addWidget(text, 1)
        self._column.addLayout(self.top)
        self._column.addStretch(1)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

    def add_section(self, title: Template, advanced: bool = False) -> Section:
        """Add and return an empty section."""
        self.sections.append(Section(tr(title), advanced))
        self.add(self.sections[-1].box)
        return self.sections[-1]

    section = add_section  # TEMPORARY

    def add(self, widget: QWidget, fills: bool = False) -> None:
        """Add a widget under the others. One that `fills` takes the height that is left."""
        self._column.insertWidget(self._column.count() - 1, widget, 100 * fills)

    def finish(self) -> None:
        """Finish every section, once all their rows are in."""
        for section in self.sections:
            section.finish()


class _WheelGuard(QObject):
    """Keeps the scrolling of a page from changing the settings that pass under the pointer."""

    def eventFilter(self, widget: Any, event: Any) -> bool:
        """Pass a turn of the wheel on to the page, unless the widget has the focus."""
        if event.type() == QEvent.Type.Wheel and not widget.hasFocus():
            event.ignore()
            return True
        return False


def button(text: Template, action: Callable[[], object], row: QHBoxLayout) -> QPushButton:
    """Add a button to a row and return it. The Enter key does not press it."""
    widget = QPushButton(tr(text))
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: action())
    row.addWidget(widget)
    return widget


def choice_box(choices: Iterable[tuple[str, object]]) -> QComboBox:
    """Return a drop-down list of (label, value) pairs. A label that is a message is translated; a value never is."""
    box = QComboBox()
    for label, value in choices:
        box.addItem(said(label), value)
    return box


def hint(text: Template, /, **values: object) -> QLabel:
    """Return a pale label that wraps, for an explanation that is written as a `Message` is."""
    label = QLabel(tr(text, **values))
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
