"""The HTML report of a run, written in the current language. Needs no QGIS."""
