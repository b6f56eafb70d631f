"""The files that come with the plugin: coefficients, the library of curves, translations and the icon."""

from pathlib import Path

RESOURCES = Path(__file__).parents[2] / "resources"
