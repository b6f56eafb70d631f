"""The layer of events that `catalogue` writes, as the fits read it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Ints, Mask
from ...inputs import Field, Fields, Role, geometry
from .magnitudes import GREATEST, LEAST, rounding_steps
from .times import FIRST_YEAR, LAST_YEAR

MAINSHOCK, FORESHOCK, AFTERSHOCK = "mainshock", "foreshock", "aftershock"
_FIELDS = (
    Field("year", "Decimal year"),
    Field("mw", "Moment magnitude"),
    Field("mw_step", "Step of its rounding", False),
    Field("depth_km", "Depth (km)", False),
    Field("kind", "Mainshock, foreshock or aftershock", False),
)
EVENTS = Role("", "events", "Events", _FIELDS, required=True, geometry=("points",))


@dataclass(frozen=True)
class Events:
    """Earthquakes of a catalogue. Each array has a row for each, and `step` is that to which `mw` is rounded."""

    row: Ints  # in the layer
    year: Floats  # decimal
    mw: Floats
    step: Floats
    depth_km: Floats  # NaN where it is not known
    lonlat: Floats  # in degrees, (events, 2)

    def only(self, rows: Mask | Ints) -> Events:
        """Return the events in some rows."""
        return Events(*(column[rows] for column in vars(self).values()))


def read_depths(fields: Fields) -> Floats:
    """Return each event's depth in km, or NaN where it is not given."""
    return fields.numbers("depth_km", -10, 800, remedy="Give km, positive downward, or leave it empty.", empty=np.nan)


def read_events(fields: Fields) -> tuple[Events, Mask]:
    """Return all of a layer's events, and which of them are mainshocks."""
    year = fields.numbers("year", FIRST_YEAR, LAST_YEAR + 1, remedy="Give the time as a decimal year.")
    mw = fields.numbers("mw", LEAST, GREATEST, remedy="Give a moment magnitude.")
    step = fields.numbers("mw_step", 0, 2, remedy="Give the step to which mw is rounded, such as 0.1.", empty=np.nan)
    step = np.where(np.isnan(step), rounding_steps(mw), step)
    kinds = np.array([kind.lower() for kind in fields.texts("kind")], dtype=object)
    if fields.has("kind"):
        unknown = ~np.isin(kinds, (MAINSHOCK, FORESHOCK, AFTERSHOCK))
        fields.refuse(unknown, "the kind is unknown", "Write mainshock, foreshock or aftershock.")
    else:
        fields.warning(
            "{layer}: has no field 'kind', so all its events count as mainshocks. To decluster them, run "
            "'catalogue' first."
        )
    events = Events(np.arange(len(mw)), year, mw, step, read_depths(fields), geometry.centroids(fields)[1])
    return events, (kinds == MAINSHOCK) | (kinds == "")
