"""The libraries that the plugin needs from QGIS's Python. It never installs them itself."""

from __future__ import annotations

import importlib


def missing_libraries_advice() -> str:
    """How to get those that are missing; empty if none is."""
    missing = []
    for name in ("numpy", "scipy", "shapely"):
        try:
            importlib.import_module(name)
        except ImportError:
            missing.append(name)
    if not missing:
        return ""
    names, packages = " ".join(missing), " ".join(f"python3-{name}" for name in missing)
    return (
        f"QuakeLoss needs {' and '.join(missing)}, which this QGIS does not have. Install and restart QGIS.\n\n"
        f"Debian or Ubuntu: sudo apt install {packages}\n"
        f"Windows: run OSGeo4W Setup and choose {packages}\n"
        f"macOS or Flatpak: with QGIS's own Python, run: python3 -m pip install --user {names}"
    )
