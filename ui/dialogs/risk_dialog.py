"""The toolbar dialog: choose the inputs, run in the background, and get the maps."""

from __future__ import annotations

import traceback
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication, QgsMessageLog, QgsProject
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QStandardPaths, Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialog, QHBoxLayout, QLabel, QProgressBar, QVBoxLayout

from ...core.inputs.schema import BUILDINGS
from ...core.problems import InputError, Located
from ...core.progress import Cancelled, Progress
from ...core.study import Study, check
from ...core.workers import on_threads
from ..icon import icon
from ..layers import QgisLibrary
from ..outputs import GEOPACKAGE, REPORT, Finished, run_and_stage
from ..result_layers import ResultGroup, layers_reading, remove_layers, result_layers, zoom_to
from .example import load_example
from .page import button
from .results_page import ResultsPage
from .study_tabs import StudyTabs
from .task import Task


def home_folder() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)) / "QuakeLoss"


class RiskDialog(QDialog):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self._canvas = iface.mapCanvas()
        self._report = Path()
        self.task: Task | None = None
        self.setWindowTitle("QuakeLoss: earthquake risk")
        self.setWindowIcon(icon())

        self.tabs, self.results = StudyTabs(), ResultsPage()
        self.inputs = self.tabs.inputs
        self.tabs.addTab(self.results, "Results")
        self.results.message_chosen.connect(self._select)
        self.folder = QgsFileWidget()
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        folder_row = QHBoxLayout()
        folder_row.addWidget(QLabel("Results folder"))
        folder_row.addWidget(self.folder, 1)

        self.progress = QProgressBar()
        action_row = QHBoxLayout()
        action_row.addWidget(self.progress, 1)
        self.cancel_button = button("Cancel", self._cancel, action_row)
        self.report_button = button("Open report", self._open_report, action_row)
        self.check_button = button("Check", self._check, action_row)
        self.run_button = button("Run", self._run, action_row)
        button("Close", self.close, action_row)
        self.run_button.setDefault(True)
        self.report_button.setEnabled(False)

        layout = QVBoxLayout(self)
        layout.addWidget(self.tabs)
        layout.addLayout(folder_row)
        layout.addLayout(action_row)
        self.resize(860, 560)
        self._set_busy(False)

    def present(self, example: bool) -> None:
        if self.task is None:
            if example:
                self._load_example()
            elif self.inputs.layers[BUILDINGS].layer is None:
                self._guess()
        self.show()
        self.raise_()
        self.activateWindow()

    def shut_down(self) -> None:
        if self.task is not None:
            self.task.on_end = _discard
            self.task.cancel()
            self.task.waitForFinished()
        self.tabs.release()
        self.close()
        self.deleteLater()

    def _guess(self) -> None:
        self.inputs.guess()
        folder = self.inputs.buildings_folder()
        self.folder.setFilePath(str((folder or home_folder()) / "results"))
        self.tabs.settings.widgets["name"].setText(QgsProject.instance().baseName() or (folder.name if folder else ""))
        self.tabs.setCurrentWidget(self.inputs)

    def _load_example(self) -> None:
        folder = home_folder() / "example-town"
        QgsApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            study, layers = load_example(folder)
            self.tabs.show_example(study, layers)
        except InputError as error:
            self._show_error(error)
            return
        finally:
            QgsApplication.restoreOverrideCursor()
        self.folder.setFilePath(str(folder / "results"))
        self.tabs.setCurrentWidget(self.inputs)
        zoom_to(self._canvas, layers[BUILDINGS])

    def _check(self) -> None:
        self._start(check, self._show_checked)

    def _run(self) -> None:
        folder = Path(self.folder.filePath().strip())

        def work(study: Study, gis: QgisLibrary, progress: Progress) -> Finished:
            if not folder.is_absolute():
                raise InputError("The results folder is not given in full. Choose one at the foot of this window.")
            with on_threads() as workers:
                return run_and_stage(study, folder, True, gis, workers, progress)

        self._start(work, self._show_finished)

    def _start(self, work: Callable[[Study, QgisLibrary, Progress], Any], show: Callable[[Any], None]) -> None:
        try:
            study = self.tabs.study()
        except InputError as error:
            self._show_error(error)
            return
        gis = QgisLibrary(QgsProject.instance().transformContext())
        self.task = Task("QuakeLoss", partial(work, study, gis), partial(self._end, show))
        self.task.progressChanged.connect(self._show_progress)
        self.task.step_changed.connect(self.progress.setFormat)
        self._set_busy(True)
        QgsApplication.taskManager().addTask(self.task)

    def _show_progress(self, percent: float) -> None:
        if self.task is not None:
            self.progress.setValue(round(percent))

    def _cancel(self) -> None:
        if self.task is not None:
            self.task.cancel()

    def _end(self, show: Callable[[Any], None], task: Task) -> None:
        self.task = None
        self._set_busy(False)
        if task.error is None and task.isCanceled():
            _discard(task)
            task.error = Cancelled()
        if task.error is None:
            show(task.outcome)
        else:
            self._show_error(task.error)

    def _show_checked(self, warnings: list[str]) -> None:
        self.results.show_messages("The study is ready to run.", warnings=warnings)
        self.tabs.setCurrentWidget(self.results)

    def _show_finished(self, finished: Finished) -> None:
        project, folder = QgsProject.instance(), finished.staging.destination
        # Earlier results in this folder must be closed before their file is replaced.
        self._canvas.stopRendering()
        remove_layers(project, layers_reading(project, folder / GEOPACKAGE))
        try:
            finished.staging.publish()
        except InputError as error:
            self._show_error(error)
            return
        group, layers = ResultGroup(finished.summary["settings"]["study"]["name"]), result_layers(folder / GEOPACKAGE)
        for layer in layers:
            group.place(project.addMapLayer(layer, False), project)
        # The inputs' fills would colour the ground under the results.
        for layer in self.inputs.chosen_layers():
            if (node := project.layerTreeRoot().findLayer(layer.id())) is not None:
                node.setItemVisibilityChecked(False)
        zoom_to(self._canvas, layers[0])
        self._report = folder / REPORT
        self.report_button.setEnabled(True)
        self.results.show_results(finished.summary, finished.chart_svg, finished.warnings)
        self.tabs.setCurrentWidget(self.results)

    def _show_error(self, error: Exception) -> None:
        if isinstance(error, Cancelled):
            self.progress.setFormat("Cancelled. Earlier results are unchanged.")
            return
        if isinstance(error, InputError):
            self.results.show_messages("The study cannot run yet.", error.problems, error.warnings)
        else:
            details = "".join(traceback.format_exception(type(error), error, error.__traceback__))
            QgsMessageLog.logMessage(details, "QuakeLoss")
            self.results.show_messages("QuakeLoss failed. The details are in QGIS's log.", [repr(error)])
        self.tabs.setCurrentWidget(self.results)
        self.show()

    def _select(self, message: Located) -> None:
        project = QgsProject.instance()
        if (layer := project.mapLayer(message.layer_id)) is None:
            self.progress.setFormat("That layer is no longer in the project.")
            return
        layer.selectByIds(list(message.feature_ids))
        if (node := project.layerTreeRoot().findLayer(layer.id())) is not None:
            node.setItemVisibilityCheckedParentRecursive(True)
        self._canvas.zoomToSelected(layer)
        self.progress.setFormat(f"{layer.selectedFeatureCount():,} selected in {layer.name().replace('%', '')}")

    def _set_busy(self, busy: bool) -> None:
        for widget in (*self.tabs.pages.values(), self.folder, self.check_button, self.run_button):
            widget.setEnabled(not busy)
        self.cancel_button.setEnabled(busy)
        self.progress.setValue(0)
        self.progress.setFormat("")

    def _open_report(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._report)))


def _discard(task: Task) -> None:
    if isinstance(task.outcome, Finished):
        task.outcome.staging.discard()
