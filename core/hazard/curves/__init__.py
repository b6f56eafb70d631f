"""Hazard curves and maps, computed from the sources."""
