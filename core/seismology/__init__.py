"""Quantities that the file formats, the hazard and the vulnerability all speak of."""
