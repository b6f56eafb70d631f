"""Where a job runs: inside QGIS or outside it, and on threads or on a cluster."""

from __future__ import annotations

import sys
from contextlib import AbstractContextManager

from ...core.base import refusal
from ...core.base.workers import Workers, on_threads


def in_qgis() -> bool:
    """Return whether this process is QGIS, or a script that has started it."""
    qgis = sys.modules.get("qgis.core")
    return bool(qgis and qgis.QgsApplication.instance())


def workers_for(threads: int | None, scheduler: str | None) -> AbstractContextManager[Workers]:
    """Return the workers of the cluster at a scheduler's address, or without one, threads of this process."""
    if scheduler is None:
        return on_threads(threads)
    if threads is not None:
        raise refusal("Both threads and a scheduler are given. Keep one: a cluster's workers set their own threads.")
    if in_qgis():
        raise refusal("A scheduler cannot be used inside QGIS. Run the study with 'quakeloss run --scheduler'.")
    from .cluster import on_cluster  # which the plugin's zip leaves out

    return on_cluster(scheduler)
