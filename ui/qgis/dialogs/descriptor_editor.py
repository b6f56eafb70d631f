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
from ....core.base.problems import Findings, InputError
from ....core.formats.csv_table import write_csv
from ....core.formats.input_file import TypedTable
from ....core.formats.reading import Input
from ....core.formats.staging import Staging
from ....core.impact.descriptors import GROUPS, PHYSICAL, SUGGEST
from ....core.inputs.fields import Fields
from ....core.inputs.schema import DESCRIPTORS
from ....core.risk.columns import RATES
from ..layers import TABLE_FILTER
from ..wording import said, save_name, say_why
from .page import button, hint
from .pickers import State, read_now

_COLUMNS = [field.name for field in DESCRIPTORS.fields]
_RUN_RESULTS = [name for rate, (annual, *_) in RATES.items() for name in (annual, rate)]


def descriptors_state(file: str) -> State:
    """Raises InputError."""
    findings = Findings()
    fields = Fields(read_now(DESCRIPTORS, file, findings), DESCRIPTORS, {}, findings)
    if findings.errors:
        raise findings.refusal()
    return {"rows": [list(row) for row in zip(*map(fields.texts, _COLUMNS))]}


class DescriptorEditor(QGroupBox):
    def __init__(self, fields: Callable[[], list[str]]) -> None:
        """`fields` gives the names to offer besides the run's results."""
        super().__init__("Descriptors")
        self.grid = QTableWidget(0, len(_COLUMNS))
        self.grid.setHorizontalHeaderLabels([name.capitalize() for name in _COLUMNS])
        self.grid.horizontalHeader().setDefaultSectionSize(90)
        self.grid.setColumnWidth(1, 120)
        self.grid.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.grid.setMinimumHeight(230)
        self.grid.verticalHeader().setDefaultSectionSize(24)
        self.grid.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        self.grid.setItemDelegateForColumn(0, _Choices(lambda: [*_RUN_RESULTS, *fields()], self))
        self.grid.setItemDelegateForColumn(1, _Choices(lambda: GROUPS, self))
        buttons = QHBoxLayout()
        self.add_button = button("Add", lambda: self._append(["", PHYSICAL, SUGGEST, SUGGEST, ""]), buttons)
        self.remove_button = button("Remove", self._remove, buttons)
        buttons.addStretch()
        self.load_button, self.save_button = button("Load…", self._load, buttons), button("Save…", self._save, buttons)
        layout = QVBoxLayout(self)
        layout.addWidget(self.grid)
        layout.addLayout(buttons)
        layout.addWidget(
            hint(
                f"Each is a result of the run or a field. A limit of '{SUGGEST}' comes from the data. The physical "
                "weights add up to 1, and so do the others together. Leave empty those that AHP gives."
            )
        )

    def input(self) -> Input | None:
        return Input(TypedTable("Descriptors", self._cells())) if self.grid.rowCount() else None

    def state(self) -> State:
        rows = [list(row) for row in zip(*self._cells().values())]
        return {"rows": rows} if rows else {}

    def restore(self, state: State) -> None:
        self.grid.setRowCount(0)
        for row in state.get("rows", ()):
            self._append(row)

    def commit(self) -> None:
        """A cell that is still being typed."""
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
        if name := QFileDialog.getOpenFileName(self, said("Load descriptors"), filter=TABLE_FILTER)[0]:
            self._or_say_why(lambda path: self.restore(descriptors_state(str(path))), Path(name))

    def _save(self) -> None:
        if path := save_name(self, "Save descriptors", Path("descriptors.csv"), "CSV (*.csv)"):
            self._or_say_why(self._write, path)

    def _write(self, path: Path) -> None:
        self.commit()
        staging = Staging(path.parent, [path.name])
        with staging.filling() as staged:
            write_csv(staged / path.name, self._cells())
        staging.publish()

    def _or_say_why(self, action: Callable[[Path], None], path: Path) -> None:
        try:
            action(path)
        except InputError as error:
            say_why(self, error)


class _Choices(QStyledItemDelegate):
    """A list to pick from or type in."""

    def __init__(self, choices: Callable[[], Sequence[str]], parent: QWidget) -> None:
        super().__init__(parent)
        self._choices = choices

    def createEditor(self, parent: QWidget, option: Any, index: Any) -> QComboBox:
        box = QComboBox(parent)
        box.setEditable(True)
        box.addItems(dict.fromkeys(self._choices()))
        return box
