"""Working the window as a user does."""

import time

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QFileDialog


def open_dialog(desktop, action=None):
    (action or desktop.toolbar[0]).trigger()
    return desktop.plugin.window


def click(dialog, *buttons):
    for button in buttons:
        assert button.isEnabled()
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    wait_until(lambda: dialog.task is None)


def wait_until(done):
    give_up = time.monotonic() + 300
    while not done():
        assert time.monotonic() < give_up
        QTest.qWait(20)


def answer_file_dialogs(monkeypatch, path):
    for name in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (str(path), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_, **__: str(path))


def action_called(actions, text):
    (action,) = (action for action in actions if action.text() == text)
    return action


def result_nodes(project):
    (group,) = (group for group in project.layerTreeRoot().findGroups() if group.name().startswith("QuakeLoss"))
    return group.findLayers()
