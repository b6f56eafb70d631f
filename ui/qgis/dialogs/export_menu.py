"""The results panel's menu of exports."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import Qgis, QgsApplication, QgsFeedback
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QMenu, QProgressDialog, QPushButton

from ....core.base.problems import InputError
from ....core.base.progress import Cancelled, Progress
from ...jobs import TOOLS
from ...jobs.running import Request, run
from ..layers import QgisLibrary
from ..printing.maps import export_atlas, export_map, export_project
from ..wording import said, save_name, say_why

if TYPE_CHECKING:
    from .results_panel import ResultsPanel

_PRINTS, _PROJECTS = "PDF (*.pdf);;PNG (*.png)", "QGIS (*.qgz)"


class ExportMenu(QMenu):
    def __init__(self, panel: ResultsPanel, iface: Any) -> None:
        super().__init__(panel)
        self._panel, self._iface = panel, iface
        self.addAction("Printed map…").triggered.connect(partial(self._ask, "map.pdf", _PRINTS, self._map))
        self.addAction("District atlas…").triggered.connect(partial(self._ask, "atlas.pdf", _PRINTS, self._atlas))
        self.addAction("QGIS project…").triggered.connect(partial(self._ask, "maps.qgz", _PROJECTS, self._project))
        self.addAction("Workbook and CSV files…").triggered.connect(lambda: self._ask_for_tables())
        self.addSeparator()
        self._charts = {self.addAction("Loss curve…"): panel.curve, self.addAction("Ranking…"): panel.bars}
        for action, chart in self._charts.items():
            action.triggered.connect(chart.save_action.trigger)
        self.aboutToShow.connect(self._enable_charts)

    def _enable_charts(self) -> None:
        for action, chart in self._charts.items():
            action.setEnabled(bool(chart.svg))

    def _ask(self, name: str, kinds: str, write: Callable[[Path, QgsFeedback], Path], checked: bool = False) -> None:
        if target := save_name(self._panel, "Export", self._panel.folder / name, kinds):
            self._export(partial(write, target))

    def _ask_for_tables(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._panel, said("Export"), str(self._panel.folder)):
            self._export(partial(self._tables, Path(name)))

    def _map(self, target: Path, feedback: QgsFeedback) -> Path:
        return export_map(self._panel.folder, target, self._panel.shown_measure)

    def _atlas(self, target: Path, feedback: QgsFeedback) -> Path:
        return export_atlas(self._panel.folder, target, self._panel.shown_measure, feedback)[0]

    def _project(self, target: Path, feedback: QgsFeedback) -> Path:
        return export_project(self._panel.folder, target)

    def _tables(self, target: Path, feedback: QgsFeedback) -> Path:
        def tell(done: float, step: str) -> None:
            feedback.setProgress(100 * done)
            if feedback.isCanceled():
                raise Cancelled

        request = Request.of(TOOLS["export"], {"results": self._panel.folder, "out": target})
        for warning in run(TOOLS["export"], request, QgisLibrary(), Progress(tell)).warnings:
            say_why(self._panel, InputError(warning))
        return target / "results.xlsx"

    def _export(self, write: Callable[[QgsFeedback], Path]) -> None:
        """Layouts belong to the main thread, so a modal dialog keeps the window alive."""
        feedback, waiting = QgsFeedback(), QProgressDialog(said("Exporting…"), said("Cancel"), 0, 101, self._panel)
        waiting.setWindowModality(Qt.WindowModality.WindowModal)
        waiting.canceled.connect(feedback.cancel)
        feedback.progressChanged.connect(lambda percent: waiting.setValue(round(percent)))
        waiting.show()
        QgsApplication.processEvents()
        try:
            with suppress(Cancelled):
                self._offer(write(feedback))
        except InputError as error:
            say_why(self._panel, error)
        finally:
            waiting.close()
            waiting.deleteLater()

    def _offer(self, path: Path) -> None:
        bar, opening = self._iface.messageBar(), QPushButton(said("Open it"))
        message = bar.createMessage("QuakeLoss", said("The export is written."))
        opening.setToolTip(f"<qt>{escape(str(path))}</qt>")
        opening.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))))
        message.layout().addWidget(opening)
        bar.pushWidget(message, Qgis.MessageLevel.Success, 15)
