"""The calculation and its files. Imports neither QGIS nor Qt."""
