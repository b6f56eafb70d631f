"""A grid in which USRi's descriptors are typed."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Callable

from qgis.PyQt import QtWidgets
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QTableWidget, QWidget

from ....core.base import Findings, Message
from ....core.base.arrays import Columns, object_array
from ....core.columns.lookup import FORMULAS
from ....core.formats.csv_table import write_csv
from ....core.formats.input_file import TypedTable
from ....core.formats.reading import Input
from ....core.impact.descriptors import PHYSICAL, SUGGEST
from ....core.inputs import Fields
from ....core.inputs.schema import DESCRIPTORS
from ..layers import TABLE_FILTER
from ..wording import said, save_file, saying_why, tr
from .page import across, button, down, hint
from .pickers import LayerPicker, State, read_now

_FILE, _KINDS = "descriptors.csv", "CSV (*.csv)"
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


class DescriptorEditor(QtWidgets.QGroupBox):
    """The picker of USRi's descriptors, with a row for each. Its cells hold English in any language."""

    def __init__(self, *layers: LayerPicker) -> None:
        """The fields of `layers` are offered as names, besides the run's results."""
        super().__init__(said(DESCRIPTORS.label))
        self.grid = QTableWidget(0, len(_COLUMNS), minimumHeight=230)
        self.grid.setHorizontalHeaderLabels(map(said, _HEADERS))
        self.grid.horizontalHeader().setDefaultSectionSize(90)
        self.grid.setColumnWidth(1, 120)
        self.grid.horizontalHeader().setSectionResizeMode(0, QtWidgets.QHeaderView.ResizeMode.Stretch)
        self.grid.verticalHeader().setDefaultSectionSize(24)
        self.grid.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        names = _Choices(lambda: [*_RUN_RESULTS, *(name for layer in layers for name in layer.columns)], self)
        self.grid.setItemDelegateForColumn(0, names)
        self.grid.setItemDelegateForColumn(1, _Choices(lambda: _GROUPS, self))
        self.add_button = button("Add", lambda: self._append(["", PHYSICAL, SUGGEST, SUGGEST, ""]))
        self.remove_button, self.load_button = button("Remove", self._remove), button("Load…", self._load)
        self.save_button = button("Save…", lambda: save_file(self, "Save descriptors", _FILE, _KINDS, self._write))
        buttons = across(self.add_button, self.remove_button, (QWidget(), 1), self.load_button, self.save_button)
        down(self.grid, buttons, hint(_ADVICE), on=self)

    def input(self) -> Input | None:
        """Return the rows as a table for a job to read, or None if there are none."""
        return Input(TypedTable(DESCRIPTORS.label, self._columns())) if self.grid.rowCount() else None

    def state(self) -> State:
        """Return the cells' texts by row, or nothing if there are none."""
        return {"rows": rows} if (rows := self._rows()) else {}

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
            self.grid.setItem(row, column, QtWidgets.QTableWidgetItem(text))

    def _remove(self) -> None:
        for row in sorted({index.row() for index in self.grid.selectedIndexes()}, reverse=True):
            self.grid.removeRow(row)

    def _rows(self) -> list[list[str]]:
        columns = range(len(_COLUMNS))
        return [[self.grid.item(row, column).text() for column in columns] for row in range(self.grid.rowCount())]

    def _columns(self) -> Columns:
        return {name: object_array([row[column] for row in self._rows()]) for column, name in enumerate(_COLUMNS)}

    def _load(self) -> None:
        if name := QFileDialog.getOpenFileName(self, tr("Load descriptors"), filter=said(TABLE_FILTER))[0]:
            with saying_why(self):
                self.restore(descriptors_state(name))

    def _write(self, path: Path) -> None:
        self.commit()
        write_csv(path, self._columns())


class _Choices(QtWidgets.QStyledItemDelegate):
    """Edits a cell with a list to pick from or type in. A choice that is a message is shown translated."""

    def __init__(self, choices: Callable[[], Sequence[str]], parent: QWidget) -> None:
        super().__init__(parent)
        self._choices = choices

    def createEditor(self, parent: QWidget, option: Any, index: Any) -> QComboBox:
        """Return the list, with the choices as they are now."""
        box = QComboBox(parent, editable=True)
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
