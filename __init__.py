"""QuakeLoss: probabilistic urban earthquake risk.

The names in `__all__` are the whole public interface. Libraries are imported late, so that the
plugin loads, and can say what is missing, in a QGIS without scipy.
"""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from .core.problems import InputError
from .core.progress import Cancelled, Progress
from .core.version import VERSION

if TYPE_CHECKING:
    from .core.inputs.table import Gis

__version__ = VERSION
__all__ = ["Cancelled", "InputError", "__version__", "check_study", "run_study", "write_example"]


def run_study(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    report: bool = True,
    progress: Callable[[float, str], None] | None = None,
) -> dict[str, Any]:
    """Run a study file, write its results to the folder `out`, and return what `summary.json` holds.

    `progress` gets the share done and the name of the step; it may raise Cancelled to stop the run.
    Raises InputError with every problem in the inputs.
    """
    from .core.files.study_file import read_study
    from .ui.outputs import run_and_publish

    return run_and_publish(read_study(Path(study)), Path(out), report, _gis(), Progress(progress))


def check_study(study: str | os.PathLike[str]) -> list[str]:
    """Return a study file's warnings without computing losses. Raises InputError with every problem."""
    from .core.files.study_file import read_study
    from .core.study import check

    return check(read_study(Path(study)), _gis(), Progress())


def write_example(out: str | os.PathLike[str]) -> Path:
    """Write a made-up town as a complete study in the folder `out`, and return its study file."""
    from .core.example.files import write_study

    return write_study(Path(out), _gis())


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .plugin import QuakeLossPlugin

    return QuakeLossPlugin(iface)


def _gis() -> Gis:
    # Geopandas brings its own GDAL and PROJ, which can crash a running QGIS.
    qgis = sys.modules.get("qgis.core")
    if qgis and qgis.QgsApplication.instance():
        from .ui.layers import QgisLibrary

        return QgisLibrary()
    from .core.files.geopandas_gis import Geopandas

    return Geopandas()
