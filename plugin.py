"""The plugin's menu, toolbar button and Processing provider."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsMessageLog
from qgis.PyQt.QtWidgets import QAction, QMessageBox

from .ui.icon import icon
from .ui.libraries import missing_libraries_advice

if TYPE_CHECKING:
    from .ui.dialogs.risk_dialog import RiskDialog

_MENU = "&QuakeLoss"
_SHORTCUTS = {"Buildings from footprints…": "exposure", "Buildings from a census…": "census"}


class QuakeLossPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._advice = missing_libraries_advice()
        self._provider: Any = None
        self._actions: list[QAction] = []
        self._dialog: RiskDialog | None = None

    def initProcessing(self) -> None:
        if self._advice:
            QgsMessageLog.logMessage(self._advice, "QuakeLoss")
        elif self._provider is None:
            from .ui.processing.provider import Provider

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
        for title, algorithm in _SHORTCUTS.items():
            self._actions.append(QAction(title, window))
            self._actions[-1].triggered.connect(partial(self._open_algorithm, algorithm))
        self._iface.addToolBarIcon(risk)
        for action in self._actions:
            self._iface.addPluginToMenu(_MENU, action)

    def unload(self) -> None:
        if self._dialog is not None:
            self._dialog.shut_down()
            self._dialog = None
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            self._iface.removeToolBarIcon(action)
            action.deleteLater()
        self._actions = []
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None

    def _open_algorithm(self, name: str, checked: bool = False) -> None:
        if self._advice:
            QMessageBox.warning(self._iface.mainWindow(), "QuakeLoss", self._advice)
            return
        from qgis import processing

        processing.execAlgorithmDialog(f"quakeloss:{name}")

    def _open(self, example: bool) -> None:
        if self._advice:
            QMessageBox.warning(self._iface.mainWindow(), "QuakeLoss", self._advice)
            return
        if self._dialog is None:
            from .ui.dialogs.risk_dialog import RiskDialog

            self._dialog = RiskDialog(self._iface)
        self._dialog.present(example)
