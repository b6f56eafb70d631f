"""How long the real dialog stalls, and how long Cancel takes: dialog_delays.py CITY OUT, in QGIS's Python."""

import json
import sys
import time
from pathlib import Path
from types import SimpleNamespace

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QMainWindow

CANCELS = 12


def watch(dialog, cancel_after=None):
    """Press Run. Gives the time that it took, the event loop's longest stall, and the wait after Cancel."""
    start = last = time.perf_counter()
    stall = 0
    dialog.run_button.click()
    while dialog.task is not None:
        # A real event loop, as in QGIS: QTest.qWait keeps Python's lock, and so starves the task.
        loop = QEventLoop()
        QTimer.singleShot(10, loop.quit)
        loop.exec()
        now = time.perf_counter()
        stall, last = max(stall, now - last), now
        if cancel_after is not None and now - start > cancel_after:
            dialog.bar.cancel_button.click()
    # From when the user would have clicked, even if the window was stalled then.
    return last - start, stall, last - start - (cancel_after or 0)


def main(city, out):
    application = QgsApplication([], True)
    application.initQgis()
    from quakeloss.ui.qgis.dialogs.study_window import StudyWindow

    for name in ("buildings", "sources", "zones", "districts"):
        QgsProject.instance().addMapLayer(QgsVectorLayer(str(city / f"{name}.gpkg"), name))
    window, canvas = QMainWindow(), QgsMapCanvas()
    dialog = StudyWindow(SimpleNamespace(mainWindow=lambda: window, mapCanvas=lambda: canvas))
    dialog.present(example=False)
    dialog.folder.setFilePath(str(out))
    seconds, stall, _ = watch(dialog)
    if not (out / "report.html").exists():
        sys.exit(dialog.results.toPlainText())
    waits = [watch(dialog, seconds * (step + 0.5) / CANCELS)[2] for step in range(CANCELS)]
    (out / "delays.json").write_text(json.dumps({"stall": stall, "cancel": max(waits), "cancels": CANCELS}))
    dialog.shut_down()
    QgsProject.instance().clear()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
