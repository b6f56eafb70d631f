"""The libraries that the plugin needs, in whichever versions this Python has."""

import importlib
import re

import numpy as np
import pytest
import scipy
from shapely.geometry import Polygon

from quakeloss.core.base.polygons import enclosed_faces
from quakeloss.ui.qgis.libraries import missing_libraries_advice
from support import ROOT

# Modules that need QGIS, or the command line's libraries, and so all that import them.
OTHER_HOSTS = re.compile("qgis|osgeo|geopandas|pyogrio|pyproj|rasterio|tqdm|dask|distributed")


def test_every_module_that_needs_no_host_imports():
    imported = []
    for path in (path for top in ("core", "ui") for path in (ROOT / top).rglob("[!_]*.py")):
        try:
            imported.append(
                importlib.import_module(".".join(("quakeloss", *path.relative_to(ROOT).with_suffix("").parts)))
            )
        except ModuleNotFoundError as error:
            assert OTHER_HOSTS.match(error.name), path
    assert len(imported) > 200 and missing_libraries_advice() == ""


@pytest.mark.parametrize(
    ("library", "version", "oldest"), [(np, "1.19.5", "numpy 1.20"), (scipy, "1.4.1", "scipy 1.5")]
)
def test_advice_for_a_library_that_is_too_old(monkeypatch, library, version, oldest):
    monkeypatch.setattr(library, "__version__", version)
    advice = missing_libraries_advice()
    assert f"{oldest} or later" in advice and version in advice and f"--upgrade {library.__name__}" in advice


def test_advice_for_a_library_that_cannot_be_loaded(monkeypatch):
    load = importlib.import_module

    def without_geos(name):
        if name == "shapely.geometry":
            raise OSError("could not find geos_c")
        return load(name)

    monkeypatch.setattr(importlib, "import_module", without_geos)
    assert "shapely, which cannot be loaded in this QGIS (could not find geos_c)" in missing_libraries_advice()


@pytest.mark.parametrize(
    ("polygon", "area"),
    [
        (Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), 2),
        (Polygon([(0, 0), (2, 0), (2, 2), (3, 3), (2, 2), (0, 2)]), 4),
        (Polygon([(0, 0), (4, 0), (4, 4), (0, 4)], [[(1, 1), (3, 3), (3, 1), (1, 3)]]), 14),
        (Polygon([(0, 0), (1, 0), (0, 1)] * 2), 0.5),
        (Polygon([(0, 0), (1, 1), (2, 2)]), 0),
    ],
    ids=["bow tie", "spike", "crossed hole", "traced twice", "flat"],
)
def test_the_repair_for_shapely_1_7(polygon, area):
    assert sum(face.area for face in enclosed_faces(polygon)) == pytest.approx(area)
