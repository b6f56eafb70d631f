"""Hazard that the user brings already computed: curves, maps, rasters of events, or a ShakeMap."""
