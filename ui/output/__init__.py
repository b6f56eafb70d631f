"""Results as people read them: figures, map styles, charts, the report and the workbook. Needs no QGIS."""
