"""The `quakeloss` command. Never imported inside QGIS."""

from .command_line import main

__all__ = ["main"]
