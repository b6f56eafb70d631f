"""All that needs QGIS: layers, Processing, the window and print layouts."""
