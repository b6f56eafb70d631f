"""The results panel's menu of exports."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, Callable

from qgis.core import Qgis, QgsApplication, QgsFeedback
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QMenu, QProgressDialog, QPushButton, QWidget

from ....core.base import Cancelled, InputError
from ....core.results.files import WORKBOOK
from ...jobs import TOOLS
from ...jobs.running import request_for, run
from ..feedback import progress_for
from ..layers import QgisLibrary
from ..printing.maps import export_atlas, export_map, export_project
from ..wording import save_name, say_why, saying_why, tr
from .chart_view import ChartView

_PRINTS, _PROJECTS = "PDF (*.pdf);;PNG (*.png)", "QGIS (*.qgz)"


class ExportMenu(QMenu):
    """A menu that exports the result that a panel shows. `shown` gives its folder, and the measure on the map."""

    def __init__(
        self, panel: QWidget, iface: Any, shown: Callable[[], tuple[Path, str]], curve: ChartView, ranking: ChartView
    ) -> None:
        super().__init__(panel)
        self._panel, self._iface, self._shown = panel, iface, shown
        self.addAction(tr("Printed map…"), lambda: self._ask("map.pdf", _PRINTS, _map))
        self.addAction(tr("District atlas…"), lambda: self._ask("atlas.pdf", _PRINTS, _atlas))
        self.addAction(tr("QGIS project…"), lambda: self._ask("maps.qgz", _PROJECTS, _project))
        self.addAction(tr("Workbook and CSV files…"), self._ask_for_tables)
        self.addSeparator()
        self._charts = {self.addAction(tr("Loss curve…")): curve, self.addAction(tr("Ranking…")): ranking}
        for action, chart in self._charts.items():
            action.triggered.connect(chart.save_action.trigger)
        self.aboutToShow.connect(self._enable_charts)

    def _enable_charts(self) -> None:
        for action, chart in self._charts.items():
            action.setEnabled(bool(chart.svg))

    def _ask(self, name: str, kinds: str, write: Callable[[Path, Path, str, QgsFeedback], Path]) -> None:
        """Ask for a file, and `write` it from the result's folder, that file, the measure and a feedback."""
        folder, measure = self._shown()
        if target := save_name(self._panel, "Export", folder / name, kinds):
            self._export(partial(write, folder, target, measure))

    def _ask_for_tables(self) -> None:
        folder, _ = self._shown()
        if name := QFileDialog.getExistingDirectory(self._panel, tr("Export"), str(folder)):
            self._export(partial(self._tables, folder, Path(name)))

    def _tables(self, folder: Path, target: Path, feedback: QgsFeedback) -> Path:
        request = request_for(TOOLS["export"], {"results": folder, "out": target})
        for warning in run(TOOLS["export"], request, QgisLibrary(), progress_for(feedback, lambda step: None)).warnings:
            say_why(self._panel, InputError(warning))
        return target / WORKBOOK

    def _export(self, write: Callable[[QgsFeedback], Path]) -> None:
        """Write an export and offer to open it. Layouts need the main thread, so a modal dialog shows the progress."""
        feedback, waiting = QgsFeedback(), QProgressDialog(tr("Exporting…"), tr("Cancel"), 0, 101, self._panel)
        waiting.setWindowModality(Qt.WindowModality.WindowModal)
        waiting.canceled.connect(feedback.cancel)
        feedback.progressChanged.connect(lambda percent: waiting.setValue(round(percent)))
        waiting.show()
        QgsApplication.processEvents()
        try:
            with saying_why(self._panel), suppress(Cancelled):
                self._offer(write(feedback))
        finally:
            waiting.close()
            waiting.deleteLater()

    def _offer(self, path: Path) -> None:
        bar, opening = self._iface.messageBar(), QPushButton(tr("Open it"))
        message = bar.createMessage("QuakeLoss", tr("The export is written."))
        opening.setToolTip(f"<qt>{escape(str(path))}</qt>")
        opening.clicked.connect(lambda: open_file(path))
        message.layout().addWidget(opening)
        bar.pushWidget(message, Qgis.MessageLevel.Success, 15)


def open_file(path: Path) -> None:
    """Open a file in the program that the desktop has for it."""
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


def _map(folder: Path, target: Path, measure: str, feedback: QgsFeedback) -> Path:
    return export_map(folder, target, measure)


def _atlas(folder: Path, target: Path, measure: str, feedback: QgsFeedback) -> Path:
    return export_atlas(folder, target, measure, feedback)[0]


def _project(folder: Path, target: Path, measure: str, feedback: QgsFeedback) -> Path:
    return export_project(folder, target)
