"""A grid in which USRi's descriptors are typed."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Callable

from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFileDialog,
    QGroupBox,
    QHBoxLayout,
    QHeaderView,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ....core.base.arrays import Columns, object_array
from ....core.base.messages import Message
from ....core.base.problems import Findings
from ....core.columns.lookup import FORMULAS
from ....core.formats.csv_table import write_csv
from ....core.formats.input_file import TypedTable
from ....core.formats.reading import Input
from ....core.formats.staging import Staging
from ....core.impact.descriptors import PHYSICAL, SUGGEST
from ....core.inputs.fields import Fields
from ....core.inputs.schema import DESCRIPTORS
from ..layers import TABLE_FILTER
from ..wording import said, save_name, saying_why, tr
from .page import button, hint
from .pickers import State, read_now

_COLUMNS = [field.name for field in DESCRIPTORS.fields]
_HEADERS = [Message("Name"), Message("Group"), Message("Min"), Message("Max"), Message("Weight")]
_GROUPS = [
    Message.in_context("choice", "physical"),
    Message.in_context("choice", "fragility"),
    Message.in_context("choice", "resilience"),
]
_ADVICE = Message(
    "Each is a result of the run or a field. A limit of '{auto}' comes from the data. The physical weights add up to "
    "1, and so do the others together. Leave empty those that AHP gives.",
    auto=SUGGEST,
)
_RUN_RESULTS = [name for derived, formula in FORMULAS.items() for name in (formula.inputs[0], derived)]


def descriptors_state(file: str) -> State:
    """Return the editor's state for the descriptors in a file. Raises InputError."""
    findings = Findings()
    fields = Fields(read_now(DESCRIPTORS, file, findings), DESCRIPTORS, {}, findings)
    if findings.errors:
        raise findings.refusal()
    return {"rows": [list(row) for row in zip(*map(fields.texts, _COLUMNS))]}


class DescriptorEditor(QGroupBox):
    """The picker of USRi's descriptors, with a row for each. Its cells hold English in any language."""

    def __init__(self, fields: Callable[[], list[str]]) -> None:
        """`fields` gives the names to offer besides the run's results."""
        super().__init__(said(DESCRIPTORS.label))
        self.grid = QTableWidget(0, len(_COLUMNS))
        self.grid.setHorizontalHeaderLabels(map(said, _HEADERS))
        self.grid.horizontalHeader().setDefaultSectionSize(90)
        self.grid.setColumnWidth(1, 120)
        self.grid.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.grid.setMinimumHeight(230)
        self.grid.verticalHeader().setDefaultSectionSize(24)
        self.grid.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        self.grid.setItemDelegateForColumn(0, _Choices(lambda: [*_RUN_RESULTS, *fields()], self))
        self.grid.setItemDelegateForColumn(1, _Choices(lambda: _GROUPS, self))
        buttons = QHBoxLayout()
        self.add_button = button("Add", lambda: self._append(["", PHYSICAL, SUGGEST, SUGGEST, ""]), buttons)
        self.remove_button = button("Remove", self._remove, buttons)
        buttons.addStretch()
        self.load_button, self.save_button = button("Load…", self._load, buttons), button("Save…", self._save, buttons)
        layout = QVBoxLayout(self)
        layout.addWidget(self.grid)
        layout.addLayout(buttons)
        layout.addWidget(hint(_ADVICE))

    def input(self) -> Input | None:
        """Return the rows as a table for a job to read, or None if there are none."""
        return Input(TypedTable(DESCRIPTORS.label, self._cells())) if self.grid.rowCount() else None

    def state(self) -> State:
        """Return the cells' texts by row, or nothing if there are none."""
        rows = [list(row) for row in zip(*self._cells().values())]
        return {"rows": rows} if rows else {}

    def restore(self, state: State) -> None:
        """Show a state."""
        self.grid.setRowCount(0)
        for row in state.get("rows", ()):
            self._append(row)

    def commit(self) -> None:
        """Store the cell that is still being typed."""
        self.grid.setCurrentItem(None)

    def _append(self, cells: Sequence[str]) -> None:
        row = self.grid.rowCount()
        self.grid.insertRow(row)
        for column, text in enumerate(cells):
            self.grid.setItem(row, column, QTableWidgetItem(text))

    def _remove(self) -> None:
        for row in sorted({index.row() for index in self.grid.selectedIndexes()}, reverse=True):
            self.grid.removeRow(row)

    def _cells(self) -> Columns:
        rows = range(self.grid.rowCount())
        return {
            name: object_array([self.grid.item(row, column).text() for row in rows])
            for column, name in enumerate(_COLUMNS)
        }

    def _load(self) -> None:
        if name := QFileDialog.getOpenFileName(self, tr("Load descriptors"), filter=said(TABLE_FILTER))[0]:
            with saying_why(self):
                self.restore(descriptors_state(name))

    def _save(self) -> None:
        if path := save_name(self, "Save descriptors", Path("descriptors.csv"), "CSV (*.csv)"):
            self.commit()
            with saying_why(self):
                staging = Staging(path.parent, [path.name])
                with staging.filling() as staged:
                    write_csv(staged / path.name, self._cells())
                staging.publish()


class _Choices(QStyledItemDelegate):
    """Edits a cell with a list to pick from or type in. A choice that is a message is shown translated."""

    def __init__(self, choices: Callable[[], Sequence[str]], parent: QWidget) -> None:
        super().__init__(parent)
        self._choices = choices

    def createEditor(self, parent: QWidget, option: Any, index: Any) -> QComboBox:
        """Return the list, with the choices as they are now."""
        box = QComboBox(parent)
        box.setEditable(True)
        box.addItems(dict.fromkeys(map(said, self._choices())))
        return box

    def displayText(self, value: str, locale: Any) -> str:
        """Return a cell's value as it is shown."""
        return next((said(choice) for choice in self._choices() if choice == value), value)

    def setEditorData(self, box: QComboBox, index: Any) -> None:
        """Put a cell's value into the list, as it is shown."""
        box.setCurrentText(self.displayText(index.data(), box.locale()))

    def setModelData(self, box: QComboBox, model: Any, index: Any) -> None:
        """Store what was picked or typed, with a translated choice turned back into English."""
        text = box.currentText()
        model.setData(index, next((str(choice) for choice in self._choices() if said(choice) == text), text))
