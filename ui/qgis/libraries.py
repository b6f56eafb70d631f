"""The libraries that the plugin needs from QGIS's Python. It never installs them itself."""

from __future__ import annotations

import importlib
import re

from ...core.base import Message, join_texts

_OLDEST = {"numpy": (1, 20), "scipy": (1, 5), "shapely": (1, 7)}


def missing_libraries_advice() -> str:
    """Return how to get the libraries that are missing, broken or too old; or nothing if none is."""
    faults = {name: fault for name in _OLDEST if (fault := _fault(name))}
    if not faults:
        return ""
    advice = Message(
        "Install and restart QGIS.\n\n"
        "Debian or Ubuntu: sudo apt install {packages}\n"
        "Windows: run OSGeo4W Setup and choose {packages}\n"
        "macOS or Flatpak: with QGIS's own Python, run: python3 -m pip install --user --upgrade {names}",
        packages=" ".join(f"python3-{name}" for name in faults),
        names=" ".join(faults),
    )
    return join_texts("\n", [*faults.values(), advice])


def _fault(name: str) -> str:
    """Return a sentence on what is wrong with a library, or nothing."""
    try:
        version = importlib.import_module(name).__version__
        # These hold the compiled parts, which the top of a package may not load.
        for part in {"scipy": ("special", "sparse", "spatial"), "shapely": ("geometry",)}.get(name, ()):
            importlib.import_module(f"{name}.{part}")
    except ModuleNotFoundError:
        return Message("QuakeLoss needs {name}, which this QGIS does not have.", name=name)
    except Exception as error:  # such as an OSError for GEOS, or a ValueError from a build for another numpy
        return Message("QuakeLoss needs {name}, which cannot be loaded in this QGIS ({error}).", name=name, error=error)
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < _OLDEST[name]:
        versions = {"oldest": ".".join(map(str, _OLDEST[name])), "version": version}
        return Message("QuakeLoss needs {name} {oldest} or later, and this QGIS has {version}.", name=name, **versions)
    return ""
