"""From a folder of results to what is handed on: workbooks, printed maps and QGIS projects."""
