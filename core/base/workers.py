"""Tasks run side by side, on this machine's threads or on any other executor."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from importlib import import_module
from itertools import islice
from typing import Any, Callable, TypeVar

from .problems import refusal
from .progress import Cancelled, Progress

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
MOST_THREADS = 1024
_TASKS_PER_WORKER = 4  # bounds the results that wait in memory
_SECONDS_PER_REPORT = 0.1
_this_thread = threading.local()


@dataclass(frozen=True)
class Workers:
    """An executor with `count` workers, which runs tasks that all need the same data."""

    executor: Executor
    count: int
    share: Callable[[Any], Any] = lambda value: value  # gives what stands for a value in the executor's arguments
    watch: Callable[[], None] = lambda: None  # raises if a result that is awaited can no longer come

    def map(
        self, task: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item], progress: Progress
    ) -> Iterator[Result]:
        """Yield `task(shared, item)` for each item.

        The results come in the items' order, so that their sums do not depend on who computed them, or when.
        """
        handle = self.share(shared)
        submitted = (self.executor.submit(task, handle, item) for item in items)
        waiting: deque[Future[Result]] = deque()
        for done in range(len(items)):
            waiting.extend(islice(submitted, _TASKS_PER_WORKER * self.count - len(waiting)))
            progress(done / len(items))
            while not wait([waiting[0]], _SECONDS_PER_REPORT).done:
                progress(done / len(items))
                self.watch()
            yield waiting.popleft().result()


@contextmanager
def on_threads(count: int | None = None) -> Iterator[Workers]:
    """Give workers on threads: one for each core, unless a count is given. They stop however the block ends."""
    if count is not None and not (isinstance(count, int) and 1 <= count <= MOST_THREADS):
        raise refusal(
            "The number of threads is {count!r}. Give a whole number from 1 to {most}.", count=count, most=MOST_THREADS
        )
    count = count or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    ended = threading.Event()
    executor = ThreadPoolExecutor(count, "quakeloss", setattr, (_this_thread, "ended", ended))
    try:
        with _single_blas_thread():
            yield Workers(executor, count)
    finally:
        ended.set()
        executor.shutdown(cancel_futures=True)


def stop_if_abandoned() -> None:
    """Raise Cancelled if this thread's run has ended. Long tasks call it often, so that no run waits for them."""
    if hasattr(_this_thread, "ended") and _this_thread.ended.is_set():
        raise Cancelled


def _single_blas_thread() -> AbstractContextManager[Any]:
    """Return a context that keeps the linear algebra library to one thread, lest it compete with the workers."""
    # The plugin's zip holds a copy. A checkout linked into QGIS may have neither, and is only slower.
    for name in ("..._vendor.threadpoolctl", "threadpoolctl"):
        with suppress(ImportError):
            library = import_module(name, __package__)
            # Older ones deadlock on Linux if another thread loads a library meanwhile, as Qt does.
            if tuple(map(int, library.__version__.split(".")[:2])) >= (3, 7):
                return library.threadpool_limits(1, "blas")
    return nullcontext()
