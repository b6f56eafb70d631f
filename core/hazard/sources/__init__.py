"""Seismic sources: where their earthquakes lie, and how often each magnitude occurs."""
