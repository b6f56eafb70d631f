"""The plugin's menu, toolbar button and Processing provider."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsMessageLog
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QMessageBox

from .ui.language import interface_language, translator
from .ui.language.widgets import translate_widget
from .ui.qgis.icon import icon
from .ui.qgis.libraries import missing_libraries_advice

if TYPE_CHECKING:
    from .ui.qgis.dialogs.results_panel import ResultsPanel
    from .ui.qgis.dialogs.study_window import StudyWindow

_MENU = "&QuakeLoss"
_SHORTCUTS = {"Buildings from footprints…": "exposure", "Buildings from a census…": "census"}


class QuakeLossPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._advice = missing_libraries_advice()
        self._provider: Any = None
        self._actions: list[QAction] = []
        self.window: StudyWindow | None = None
        self.panel: ResultsPanel | None = None

    def initProcessing(self) -> None:
        if self._advice:
            QgsMessageLog.logMessage(self._advice, "QuakeLoss")
        elif self._provider is None:
            from .ui.qgis.processing.provider import Provider

            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        window = self._iface.mainWindow()
        self._actions = [QAction(icon(), "Earthquake risk…", window), QAction("Load the example", window)]
        risk, example = self._actions
        risk.setToolTip("QuakeLoss: earthquake risk")
        risk.triggered.connect(lambda: self._open(example=False))
        example.triggered.connect(lambda: self._open(example=True))
        self._actions.append(QAction("Open results…", window))
        self._actions[-1].triggered.connect(lambda: self._open_results())
        for title, algorithm in _SHORTCUTS.items():
            self._actions.append(QAction(title, window))
            self._actions[-1].triggered.connect(partial(self._open_algorithm, algorithm))
        self._iface.addToolBarIcon(risk)
        for action in self._actions:
            translate_widget(action, translator(interface_language()))
            self._iface.addPluginToMenu(_MENU, action)

    def unload(self) -> None:
        if self.window is not None:
            self.window.shut_down()
        if self.panel is not None:
            self.panel.release()
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        self.window = self.panel = None
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            self._iface.removeToolBarIcon(action)
            action.deleteLater()
        self._actions = []
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None

    def _lacks_libraries(self) -> bool:
        if self._advice:
            QMessageBox.warning(self._iface.mainWindow(), "QuakeLoss", translator(interface_language())(self._advice))
        return bool(self._advice)

    def _open_algorithm(self, name: str, checked: bool = False) -> None:
        if not self._lacks_libraries():
            from qgis import processing

            processing.execAlgorithmDialog(f"quakeloss:{name}")

    def _open(self, example: bool) -> None:
        if self._lacks_libraries():
            return
        if self.window is None:
            from .ui.qgis.dialogs.study_window import StudyWindow

            self.window = StudyWindow(self._iface)
            self.window.results_ready.connect(self._show_results)
        self.window.present(example)

    def _open_results(self) -> None:
        if self._lacks_libraries():
            return
        from .core.base.problems import InputError
        from .ui.qgis.dialogs.results_panel import add_results
        from .ui.qgis.wording import said, say_why

        if name := QFileDialog.getExistingDirectory(self._iface.mainWindow(), said("A folder of results")):
            try:
                add_results(Path(name), self._iface.mapCanvas())
                self._show_results(Path(name))
            except InputError as error:
                say_why(self._iface.mainWindow(), error)

    def _show_results(self, folder: Path) -> None:
        if self.panel is None:
            from .ui.qgis.dialogs.results_panel import ResultsPanel

            self.panel = ResultsPanel(self._iface, lambda: self.window.source_layer() if self.window else (None, ""))
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.show_folder(folder)
