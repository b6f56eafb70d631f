"""A Dask cluster as the core's workers. Never imported inside QGIS."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any, Callable

from ...core.base.messages import Message
from ...core.base.problems import refusal
from ...core.base.workers import Workers
from ...core.version import VERSION

_SECONDS_TO_CONNECT, _SECONDS_WITHOUT_WORKERS, _SECONDS_PER_LOOK = 10, 60, 2


@contextmanager
def on_cluster(address: str) -> Iterator[Workers]:
    try:
        import dask
        import distributed
    except ImportError:
        raise refusal(
            "A scheduler needs Dask, which is not installed. In QuakeLoss's folder, run: pip install '.[cluster]'"
        ) from None
    # Given no address, Dask would start a cluster of its own.
    if not re.fullmatch(r"\S+:\d+", address):
        raise refusal(
            "The scheduler is '{address}'. Give the address and port that 'dask scheduler' prints.", address=address
        )
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refusal(
            "{address}: no Dask scheduler answers ({error}). Give the address that 'dask scheduler' prints.",
            address=address,
            error=error,
        ) from None
    # The model travels inside a task on purpose: scattered data would die with its worker.
    with client, dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        try:
            cluster = _Cluster(client, address)
            yield Workers(cluster, cluster.ready_threads(), cluster.share, cluster.refuse_if_deserted)
        except distributed.KilledWorker as error:
            raise refusal(
                "{address}: several workers died on one task. Give each more memory, or fewer threads.", address=address
            ) from error
        except (CancelledError, distributed.comm.CommClosedError) as error:
            raise refusal(
                "{address}: the scheduler was lost. Earlier results are unchanged.", address=address
            ) from error


class _Cluster(Executor):
    """Arguments go inside partials, where Dask neither walks through them nor takes their text for its keys."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._looked = self._manned = time.monotonic()

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        shared, item = arguments
        return self._executor.submit(partial(_call, task, item), shared)

    def share(self, value: Any) -> Any:
        return self._client.submit(partial(_same, value), pure=False)

    def ready_threads(self) -> int:
        while not (threads := sum(self._client.nthreads().values())):
            self.refuse_if_deserted()
            time.sleep(0.2)
        for machine, version in {
            "the scheduler": self._client.run_on_scheduler(_version_finder()),
            **self._client.run(_version_finder()),
        }.items():
            if version != VERSION:
                has = f"QuakeLoss {version}" if version else Message("no QuakeLoss")
                raise refusal(
                    "{address}: {machine} has {has}. Install version {version} there too.",
                    address=self._address,
                    machine=machine,
                    has=has,
                    version=VERSION,
                )
        return threads

    def refuse_if_deserted(self) -> None:
        now = time.monotonic()
        if now - self._looked < _SECONDS_PER_LOOK:
            return
        self._looked = now
        try:
            manned = bool(self._client.nthreads())
        except Exception as error:  # Dask raises a bare Exception once its client has closed
            raise CancelledError from error
        if manned:
            self._manned = now
        elif now - self._manned > _SECONDS_WITHOUT_WORKERS:
            raise refusal(
                "{address}: the cluster has had no workers for {seconds_without_workers} seconds. Start some with "
                "'dask worker {address}'.",
                address=self._address,
                seconds_without_workers=_SECONDS_WITHOUT_WORKERS,
            )


def _call(task: Callable[[Any, Any], Any], item: Any, shared: Any) -> Any:
    return task(shared, item)


def _same(value: Any) -> Any:
    return value


def _version_finder() -> Callable[[], str]:
    """A local function travels whole, so it also runs on a machine that lacks this package."""

    def version() -> str:
        try:
            return import_module("quakeloss").__version__
        except ImportError:
            return ""

    return version
