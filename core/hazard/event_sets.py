"""A strand's events, whatever its shape."""

from __future__ import annotations

from ..arrays import Floats
from ..resolution import Resolution
from .events import Sites, SourceEvents, source_events
from .fault_events import FaultEvents, fault_events
from .faults import Fault
from .sources import Strand


def events_of(
    strand: Strand, sites: Sites, max_distance_km: float, resolution: Resolution
) -> SourceEvents | FaultEvents:
    if isinstance(strand.shape, Fault):
        return fault_events(strand, strand.shape, sites, max_distance_km, resolution)
    return source_events(strand, sites, max_distance_km, resolution)


def reach_of(strand: Strand, sites: Sites, max_distance_km: float, resolution: Resolution) -> Floats:
    """The places that the distance limit is measured from."""
    return events_of(strand, sites, max_distance_km, resolution).ground_above
