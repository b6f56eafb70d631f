"""Work in the background, with progress and cancelling."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ....core.base.progress import Cancelled, Progress
from ..crs_cache import clear_crs_cache
from ..feedback import progress_for


class Task(QgsTask):
    """Work for QGIS's task manager. When it ends, it holds either the work's `outcome` or its `error`."""

    step_changed = pyqtSignal(str)

    def __init__(self, title: str, work: Callable[[Progress], Any], on_end: Callable[[Task], None]) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel)
        self._work, self.on_end = work, on_end
        self.outcome: Any = None
        self.error: Exception | None = Cancelled()  # stands if it is cancelled before it starts

    def run(self) -> bool:
        """Do the work, in a worker thread."""
        try:
            self.outcome, self.error = self._work(progress_for(self, self.step_changed.emit)), None
        except Exception as error:
            self.error = error
        clear_crs_cache()
        return self.error is None

    def finished(self, succeeded: bool) -> None:
        """Call `on_end`, in the main thread."""
        del self._work  # lets go of the layers' files
        self.on_end(self)
