"""Foreshocks and aftershocks, by the windows of Gardner and Knopoff (1974)."""

from __future__ import annotations

import numpy as np

from ...base import Progress
from ...base.arrays import Floats, Ints
from ...base.geodesy import MEAN_RADIUS_KM, positions

_EVENTS_PER_REPORT = 2000


def windows(mw: Floats) -> tuple[Floats, Floats]:
    """Return each magnitude's window in km and in days: the usual fit to the paper's table, as in GEM's hmtk."""
    return 10 ** (0.1238 * mw + 0.983), 10 ** np.where(mw < 6.5, 0.5409 * mw - 0.547, 0.032 * mw + 2.7389)


def mainshocks(days: Floats, lonlat: Floats, mw: Floats, foreshock_window: float, progress: Progress) -> Ints:
    """Return the index of each event's mainshock, which may be the event itself.

    From the largest down, and the earliest of equals first, each event not yet claimed claims those in its window.
    `lonlat` is in degrees, with shape (events, 2). `foreshock_window` is a share of the aftershocks' window of time.
    """
    order = np.argsort(days, kind="stable")
    days, mw, places = days[order], mw[order], positions(*lonlat[order].T)
    km, span = windows(mw)
    chord = 2 * MEAN_RADIUS_KM * np.sin(km / (2 * MEAN_RADIUS_KM))
    # |a - b|² ≤ chord², arranged so that one product tests a whole window.
    half_square = (places**2).sum(axis=1) / 2
    reach = (half_square - chord**2 / 2).tolist()
    starts = np.searchsorted(days, days - foreshock_window * span).tolist()
    stops = np.searchsorted(days, days + span, side="right").tolist()
    owner = np.full(len(days), -1)
    for rank, event in enumerate(np.argsort(-mw, kind="stable").tolist()):
        if not rank % _EVENTS_PER_REPORT:
            progress(rank / len(days))
        if owner[event] < 0:
            window = slice(starts[event], stops[event])
            near = places[window] @ places[event] - half_square[window] >= reach[event]
            owner[window][near & (owner[window] < 0)] = event
    result = np.empty_like(owner)
    result[order] = order[owner]
    return result
