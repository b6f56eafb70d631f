"""What the dialog's pages share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Callable

from qgis.PyQt.QtWidgets import (
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...core.inputs.schema import Role
from ...core.options import Option
from .option_widgets import OptionWidgets


class Page(QWidget):
    """Boxes of rows in two columns, under an optional line that says what the page is for."""

    def __init__(self, purpose: str = "") -> None:
        super().__init__()
        self.pickers: dict[Role, Any] = {}  # of the inputs that a file can fill
        self.left, self.right, self.columns = QVBoxLayout(), QVBoxLayout(), QHBoxLayout()
        whole = QVBoxLayout(self)
        self.top = QHBoxLayout()
        if purpose:
            self.top.addWidget(hint(purpose), 1)
            whole.addLayout(self.top)
        whole.addLayout(self.columns, 1)
        for column in (self.left, self.right):
            self.columns.addLayout(column, 1)


class IndexPage(Page):
    """An optional part of the study, which an empty page leaves out."""

    def __init__(self, purpose: str, options: OptionWidgets) -> None:
        super().__init__(f"Optional. {purpose}")
        self._options = options
        self.clear_button = button("Clear page", self.clear, self.top)

    def clear(self) -> None:
        self._options.reset()
        for picker in self.pickers.values():
            picker.show_file(None)


def form_in(column: QVBoxLayout, title: str) -> QFormLayout:
    box = QGroupBox(title)
    column.addWidget(box)
    form = QFormLayout(box)
    form.setVerticalSpacing(4)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def add_options(form: QFormLayout, rows: Iterable[tuple[Option, QWidget]]) -> None:
    for option, widget in rows:
        form.addRow(option.label, widget)
        form.labelForField(widget).setToolTip(option.meaning)


def explained_options(rows: Sequence[tuple[Option, QWidget]]) -> QGridLayout:
    grid = QGridLayout()
    grid.setSpacing(12)
    for index, (option, widget) in enumerate(rows):
        for column, cell in enumerate((QLabel(option.label), widget, hint(option.meaning))):
            grid.addWidget(cell, index, column)
    grid.setColumnStretch(1, 2)
    grid.setColumnStretch(2, 3)
    grid.setRowStretch(len(rows), 1)
    return grid


def button(text: str, action: Callable[[], object], row: QHBoxLayout) -> QPushButton:
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: action())
    row.addWidget(widget)
    return widget


def hint(text: str) -> QLabel:
    label = QLabel(text)
    label.setWordWrap(True)
    return label


def align_labels(forms: Iterable[QFormLayout]) -> None:
    items = [form.itemAt(row, QFormLayout.ItemRole.LabelRole) for form in forms for row in range(form.rowCount())]
    labels = [item.widget() for item in items if item is not None]
    width = max(label.sizeHint().width() for label in labels)
    for label in labels:
        label.setMinimumWidth(width)
