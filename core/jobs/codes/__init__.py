"""Design levels for building codes, from hazard curves."""
