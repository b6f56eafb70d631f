"""A subsource's events, whatever its shape."""

from __future__ import annotations

from ...settings.resolution import Resolution
from ..sources.faults import Fault
from ..sources.source_model import Subsource
from .fault_events import FaultEvents, fault_events
from .point_events import Sites, SourceEvents, source_events


def events_of(
    subsource: Subsource, sites: Sites, max_distance_km: float, resolution: Resolution
) -> SourceEvents | FaultEvents:
    """Return a subsource's events within `max_distance_km` of the sites."""
    if isinstance(subsource.shape, Fault):
        return fault_events(subsource, subsource.shape, sites, max_distance_km, resolution)
    return source_events(subsource, sites, max_distance_km, resolution)
