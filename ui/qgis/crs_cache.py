"""Keeping the CRSs that a background job makes out of the main thread's hands."""

from __future__ import annotations

import threading

from qgis.core import QgsCoordinateReferenceSystem


def clear_crs_cache() -> None:
    """Empty QGIS's cache of CRSs. Call it in a worker as its job ends, before any of its outputs is loaded.

    QGIS caches a CRS with the thread that first made it. If another thread then uses it, it goes blank when the first
    ends, some 30 s after its last job: layers lose their CRS, and transforms leave coordinates as they are.
    """
    if threading.current_thread() is not threading.main_thread():
        QgsCoordinateReferenceSystem.invalidateCache()
