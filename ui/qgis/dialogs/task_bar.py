"""The one job that the window has in the background, with its progress bar and its Cancel button."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QProgressBar, QWidget

from ....core.base import Cancelled, Progress
from ...jobs.run import Finished
from ..crs_cache import clear_crs_cache
from ..feedback import progress_for
from ..wording import tr
from .page import across, button

Show = Callable[[Any], None]
Refuse = Callable[[Exception], None]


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


class TaskBar(QWidget):
    """A progress bar and its Cancel button. `task` is the job in the background, or None."""

    busy_changed = pyqtSignal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.task: Task | None = None
        self.progress, self.cancel_button = QProgressBar(), button("Cancel", lambda: self.task and self.task.cancel())
        across((self.progress, 1), self.cancel_button, on=self)
        self._set_task(None)

    def launch(self, work: Callable[[Progress], Any], show: Show, refuse: Refuse) -> None:
        """Start work in the background. In the main thread, `show` then gets its result, or `refuse` its error."""
        task = Task("QuakeLoss", work, partial(self._end, show, refuse))
        task.progressChanged.connect(self._show_progress)
        task.step_changed.connect(self.note)
        self._set_task(task)
        QgsApplication.taskManager().addTask(task)

    def note(self, text: str) -> None:
        """Write a text, already translated, on the bar."""
        self.progress.setFormat(text)

    def shut_down(self) -> None:
        """Cancel the job, wait until it stops, and discard its files."""
        if self.task is not None:
            self.task.on_end = _discard
            self.task.cancel()
            self.task.waitForFinished()

    def _show_progress(self, percent: float) -> None:
        if self.task is not None:
            self.progress.setValue(round(percent))

    def _end(self, show: Show, refuse: Refuse, task: Task) -> None:
        self._set_task(None)
        if isinstance(task.outcome, Finished) and task.isCanceled():
            _discard(task)
            task.error = Cancelled()
        if isinstance(task.error, Cancelled):
            self.note(tr("Cancelled. Earlier results are unchanged."))
        elif task.error is None:
            show(task.outcome)
        else:
            refuse(task.error)

    def _set_task(self, task: Task | None) -> None:
        self.task = task
        self.cancel_button.setEnabled(task is not None)
        self.progress.setValue(0)
        self.note("")
        self.busy_changed.emit(task is not None)


def _discard(task: Task) -> None:
    """Delete the files that a finished run has staged."""
    if isinstance(task.outcome, Finished):
        task.outcome.staging.discard()
