"""Checking the study in the background whenever the user has stopped changing it."""

from __future__ import annotations

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Callable

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ....core.base import Cancelled, InputError, Message, Progress
from ....core.study.running import Study, check
from ..layers import project_library

_LOOK_EVERY_MS = 500


class LiveCheck(QObject):
    """Looks at the window's state twice a second, and checks the study in a thread once the state is still."""

    changed = pyqtSignal()
    found = pyqtSignal(list, list)  # problems and warnings

    def __init__(self, state: Callable[[], object], study: Callable[[], Study]) -> None:
        super().__init__()
        self._state, self._study = state, study
        self._seen: object = None
        self._due, self._stale = False, threading.Event()
        self._pending: Future[list[str]] | None = None
        self._thread, self._timer = ThreadPoolExecutor(1, "quakeloss-check"), QTimer(self)
        self._timer.timeout.connect(self._look)

    def start(self) -> None:
        """Begin to watch the state."""
        self._timer.start(_LOOK_EVERY_MS)

    def stop(self) -> None:
        """Stop watching. A check that is under way is dropped, and made again after the next start."""
        self._timer.stop()
        self._due = self._due or self._pending is not None
        self._abandon()

    def shut_down(self) -> None:
        """Stop, and wait for the thread to end."""
        self.stop()
        self._thread.shutdown()

    def _look(self) -> None:
        if (state := self._state()) != self._seen:
            self._seen, self._due = state, True
            self._abandon()
            self.changed.emit()
        elif self._due:
            self._due = False
            self._begin()
        elif self._pending is not None and self._pending.done():
            error, done, self._pending = self._pending.exception(), self._pending, None
            self._tell(error) if error else self.found.emit([], done.result())

    def _begin(self) -> None:
        stale = self._stale = threading.Event()

        def stop_if_stale(done: float, step: str) -> None:
            if stale.is_set():
                raise Cancelled

        try:
            self._pending = self._thread.submit(check, self._study(), project_library(), Progress(stop_if_stale))
        except InputError as error:
            self._tell(error)

    def _abandon(self) -> None:
        self._stale.set()
        self._pending = None

    def _tell(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            self.found.emit(error.problems, error.warnings)
        else:
            self.found.emit([Message("The check failed: {error}", error=repr(error))], [])
