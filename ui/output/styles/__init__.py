"""Map styles as QML, written without QGIS so that the command line stores them too."""
