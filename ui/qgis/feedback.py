"""The core's progress, reported to QGIS."""

from __future__ import annotations

from typing import Callable

from qgis.core import QgsFeedback, QgsTask

from ...core.base import Cancelled, Progress
from .wording import interface_language


def progress_for(watcher: QgsFeedback | QgsTask, show_step: Callable[[str], None]) -> Progress:
    """Return a `Progress` that moves the watcher's bar, and stops the job once the watcher is cancelled.

    `show_step` gets each step once, in the language of QGIS unless the job sets another.
    """
    last_step = ""

    def report(done: float, step: str) -> None:
        nonlocal last_step
        if watcher.isCanceled():
            raise Cancelled
        watcher.setProgress(100 * done)
        if step != last_step:
            last_step = step
            show_step(step)

    return Progress(report, language=interface_language())
