"""Take the README's pictures in a real QGIS window: `screenshots.py FOLDER`.

It installs the zip from dist/ in an empty profile, then loads and runs the example as a user would.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path
from typing import Any, Callable

FOLDER_VARIABLE, ZIP_VARIABLE = "QUAKELOSS_SCREENSHOTS", "QUAKELOSS_ZIP"


def launch_qgis(script: Path, folder: Path) -> int:
    archive = max((Path(__file__).resolve().parents[1] / "dist").glob("*.zip"), key=lambda path: path.stat().st_mtime)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=archive.parent) as home:
        variables = {"HOME": home, FOLDER_VARIABLE: str(folder.resolve()), ZIP_VARIABLE: str(archive)}
        screen = ["xvfb-run", "--auto-servernum", "--server-args", "-screen 0 1366x768x24"]
        qgis = ["qgis", "--nologo", "--noversioncheck", "--code", str(script.resolve())]
        return subprocess.run([*screen, *qgis], env={**os.environ, **variables}, timeout=300).returncode


def wait(done: Callable[[], bool], at_least_seconds: float = 1.0) -> None:
    from qgis.core import QgsApplication

    start = time.monotonic()
    while time.monotonic() < start + at_least_seconds or not done():
        QgsApplication.processEvents()
        time.sleep(0.02)


def install_plugin(iface: Any) -> None:
    import pyplugin_installer

    iface.mainWindow().setGeometry(0, 0, 1366, 768)
    pyplugin_installer.instance().installFromZipFile(os.environ[ZIP_VARIABLE])
    iface.messageBar().clearWidgets()


def choose(iface: Any, menu_item: str) -> Any:
    """Click an item of the plugin's menu, and return the dialog that it opens."""
    from qgis.PyQt.QtWidgets import QAction, QDialog

    window = iface.mainWindow()
    next(action for action in window.findChildren(QAction) if action.text() == menu_item).trigger()
    return next(dialog for dialog in window.findChildren(QDialog) if "QuakeLoss" in dialog.windowTitle())


def save(iface: Any, widget: Any, name: str) -> None:
    wait(lambda: not iface.mapCanvas().isDrawing())
    widget.grab().save(str(Path(os.environ[FOLDER_VARIABLE]) / f"{name}.png"))


def run_example(iface: Any) -> None:
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtWidgets import QDockWidget

    install_plugin(iface)
    window = iface.mainWindow()
    window.findChild(QDockWidget, "Browser").hide()
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [300], Qt.Orientation.Horizontal)
    dialog = choose(iface, "Load the example")
    results = dialog.folder.filePath()
    dialog.steps.go_to("Buildings")
    wait(lambda: True, 6)  # for the check in the background
    dialog.folder.lineEdit().setText("")  # the path is of no use to a reader
    save(iface, dialog, "window")
    dialog.folder.setFilePath(results)
    dialog.run_button.click()
    wait(lambda: dialog.task is None)
    dialog.close()
    iface.messageBar().clearWidgets()
    save(iface, window, "map")


def in_qgis(scene: Callable[[Any], None]) -> None:
    """Play a scene once QGIS has started, then quit."""
    from qgis.PyQt.QtCore import QTimer
    from qgis.utils import iface

    def play() -> None:
        try:
            scene(iface)
        except Exception:
            traceback.print_exc(file=sys.__stderr__)
            os._exit(1)
        os._exit(0)

    QTimer.singleShot(1000, play)


if __name__ == "__main__":
    if FOLDER_VARIABLE in os.environ:
        in_qgis(run_example)
    else:
        sys.exit(launch_qgis(Path(__file__), Path(sys.argv[1])))
