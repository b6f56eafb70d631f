"""What users touch: QGIS, the command line, map styles and the report."""
