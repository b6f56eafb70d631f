"""The dialog's page for the rest of the vulnerability, and for plotting any curves side by side."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QListWidget, QListWidgetItem

from ...core.arrays import Columns
from ...core.files.input_file import origin_named
from ...core.files.library import offered_for
from ...core.inputs.cells import match_key
from ...core.inputs.schema import CASUALTIES, CONSEQUENCES, CONTENTS, FUNCTIONS, MAPPING, REFERENCE, STOCK_FIELDS, Role
from ...core.prepare.curve_table import CURVES, CurveShelf, stacked_curves
from ...core.problems import Findings, InputError
from ...core.progress import Progress
from ...core.reading import Input, read_inputs, with_library_consequences
from ..layers import QgisLibrary
from ..report.curves_chart import MOST_CURVES, curves_svg, ordinate_title
from .chart_view import ChartView
from .page import Page, align_labels, button, form_in
from .pickers import LayerPicker, TablePicker

_OWN = "This study's curves"


class CurvesPage(Page):
    def __init__(self, buildings: LayerPicker, main: Mapping[Role, Any]) -> None:
        """`main` are the pickers of the curves and the casualty rates."""
        super().__init__()
        self._main, self._findings = main, Findings()
        self._shelf: CurveShelf | None = None
        self._plotted: dict[tuple[str, str], Columns] = {}
        tables, browser = form_in(self.left, "Further vulnerability (optional)"), form_in(self.left, "Compare curves")
        labels = {
            CONSEQUENCES: "Consequences",
            REFERENCE: "Reference curve",
            MAPPING: "Taxonomy mapping",
            CONTENTS: "Curves for contents",
        }
        self.pickers = {role: TablePicker(role, label, tables) for role, label in labels.items()}
        for field in STOCK_FIELDS:
            tables.addRow(field.label, buildings.field_boxes[field.name])
        self.source, self.search, self.classes = QComboBox(), QgsFilterLineEdit(), QListWidget()
        self.source.addItems([_OWN, *offered_for(FUNCTIONS)])
        self.search.setPlaceholderText("Part of a class's name")
        browser.addRow("From", self.source)
        browser.addRow("Find", self.search)
        browser.addRow(self.classes)
        self.ordinate, self.chart, row = QComboBox(), ChartView(), QHBoxLayout()
        row.addWidget(self.ordinate, 1)
        button("Clear plot", self._clear, row)
        self.right.addLayout(row)
        self.right.addWidget(self.chart, 1)
        align_labels([tables, browser])
        self.source.currentIndexChanged.connect(lambda: self.load())
        self.search.textChanged.connect(self._filter)
        self.classes.itemChanged.connect(self._ticked)
        self.ordinate.activated.connect(lambda: self._draw())

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self.load()

    def load(self) -> None:
        """Ticked curves of the library stay in the plot. The study's own are read anew."""
        self.classes.clear()
        source, self._findings = self.source.currentText(), Findings()
        ticked = [key for (where, key) in self._plotted if where == source]
        self._plotted = {name: curve for name, curve in self._plotted.items() if name[0] != source}
        QgsApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            self._shelf = self._read(source)
        finally:
            QgsApplication.restoreOverrideCursor()
        for name in self._shelf.names.values() if self._shelf else ():
            item = QListWidgetItem(name)
            item.setCheckState(Qt.CheckState.Unchecked)
            self.classes.addItem(item)
            if match_key(name) in ticked or (source == _OWN and not ticked and self.classes.count() <= 5):
                item.setCheckState(Qt.CheckState.Checked)
        self._filter()
        self._draw()

    def _read(self, source: str) -> CurveShelf | None:
        with self._findings.collecting():
            given: dict[Role, Input | None] = {role: Input(origin_named(source)) for role in (FUNCTIONS, CASUALTIES)}
            if source == _OWN:
                given = {role: {**self._main, **self.pickers}[role].input() for role in CURVES.roles}
            if given[FUNCTIONS] is None:
                raise InputError("Choose the study's curves on the first page, or a library here.")
            inputs = with_library_consequences({role: one for role, one in given.items() if one})
            tables = read_inputs(inputs, QgisLibrary(), self._findings, Progress())
            return CurveShelf(tables) if FUNCTIONS in tables else None
        return None

    def _filter(self) -> None:
        for item in map(self.classes.item, range(self.classes.count())):
            item.setHidden(match_key(self.search.text()) not in match_key(item.text()))

    def _ticked(self, item: QListWidgetItem) -> None:
        name = (self.source.currentText(), match_key(item.text()))
        self._plotted.pop(name, None)
        if item.checkState() == Qt.CheckState.Checked and self._shelf and (columns := self._shelf.columns(name[1])):
            self._plotted[name] = columns
        self._draw()

    def _clear(self) -> None:
        self._plotted = {}
        for item in map(self.classes.item, range(self.classes.count())):
            item.setCheckState(Qt.CheckState.Unchecked)
        self._draw()

    def _draw(self) -> None:
        chosen, problems = self.ordinate.currentData(), "\n".join(self._findings.errors[:2])
        self.ordinate.clear()
        if not self._plotted:
            self.chart.show_text(
                problems or f"Tick up to {MOST_CURVES} classes, from one set or several, to compare them."
            )
            return
        latest = list(self._plotted.items())[-MOST_CURVES:]
        names = [key for (_, key), _ in latest]
        table = stacked_curves(
            [
                {**one, "class": one["class"] + f" ({source})"} if names.count(key) > 1 else one
                for (source, key), one in latest
            ]
        )
        for name in list(table)[3:]:
            self.ordinate.addItem(ordinate_title(name), name)
        self.ordinate.setCurrentIndex(max(self.ordinate.findData(chosen), 0))
        self.chart.show_svg(curves_svg(table, self.ordinate.currentData()), problems)
