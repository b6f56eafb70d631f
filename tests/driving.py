"""Working the window as a user does."""

import time

from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QFileDialog

from support import LAT, LON


def open_dialog(desktop, action=None):
    (action or desktop.toolbar[0]).trigger()
    return desktop.plugin.window


def click(dialog, *buttons):
    for button in buttons:
        assert button.isEnabled()
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    wait_until(lambda: dialog.task is None)


def click_the_map(canvas):
    """Click the middle of the map, which is the town's."""
    canvas.resize(400, 400)
    canvas.show()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    canvas.setExtent(QgsRectangle(LON - 0.001, LAT - 0.001, LON + 0.001, LAT + 0.001))
    middle = QPoint(canvas.viewport().width() // 2, canvas.viewport().height() // 2)
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=middle)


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
