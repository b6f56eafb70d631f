"""The HTML report and its chart. Needs no QGIS."""
