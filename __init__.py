"""QuakeLoss: probabilistic urban earthquake risk.

The names in `__all__` are the whole public interface. Libraries are imported late, so that the
plugin loads, and can say what is missing, in a QGIS without scipy.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from .core.base.problems import InputError, translated_messages
from .core.base.progress import Cancelled, Progress
from .core.version import VERSION

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from .core.base.workers import Workers
    from .core.inputs.table import Gis

    _File = str | os.PathLike[str]

__version__ = VERSION
__all__ = [
    "Cancelled",
    "InputError",
    "__version__",
    "check_study",
    "run_fiscal",
    "run_life_years",
    "run_study",
    "run_tool",
    "run_usri",
    "write_example",
]


def run_study(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    report: bool = True,
    progress: Callable[[float, str], None] | None = None,
    accuracy: str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Run a study file, write its results to the folder `out`, and return what `summary.json` holds.

    `progress` gets the share done and the name of the step; it may raise Cancelled to stop the run.
    `accuracy` ("draft", "standard" or "fine") replaces the study's own. The work is spread over `threads`, by default
    one for each core, or over the Dask cluster whose `scheduler` is at that address.
    Raises InputError with every problem in the inputs.
    """
    from .ui.jobs.language import language_of, speaking, study_in
    from .ui.jobs.run import run_and_publish

    given = study_in(Path(study))
    with speaking(language_of(given)):
        given = given.at_accuracy(accuracy)
        with _workers(threads, scheduler) as workers:
            return run_and_publish(given, Path(out), report, _gis(threads), workers, Progress(progress))


def check_study(study: str | os.PathLike[str]) -> list[str]:
    """Return a study file's warnings without computing losses. Raises InputError with every problem."""
    from .core.study.running import check
    from .ui.jobs.language import language_of, speaking, study_in

    given = study_in(Path(study))
    with speaking(language_of(given)):
        return translated_messages(check(given, _gis(), Progress()))


def run_life_years(
    areas: _File,
    out: _File | None = None,
    *,
    population: _File | None = None,
    life_table: _File | None = None,
    disabilities: _File | None = None,
    fields: Mapping[str, str] | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Life-years and lost production from a table or layer of average annual deaths.

    Returns `rows` (one dictionary per area), `overall` and `warnings`, and writes the rows to `out`, a CSV file or
    a GeoPackage. `fields` renames fields, and the settings are those of `[life_years]` in a study file.
    """
    files = {"population": population, "life_table": life_table, "disabilities": disabilities}
    return _run_index("life_years", {"input": areas, "out": out, **files}, fields, settings)


def run_usri(
    areas: _File,
    descriptors: _File,
    out: _File | None = None,
    *,
    context: _File | None = None,
    ahp_physical: _File | None = None,
    ahp_aggravating: _File | None = None,
    drivers: _File | None = None,
    fields: Mapping[str, str] | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """R_F, F and USRi with their ranks, as `run_life_years` gives its results. The settings are those of `[usri]`.

    `drivers` is a CSV file to write, with a row for each area and descriptor.
    """
    matrices = {"ahp_physical": ahp_physical, "ahp_aggravating": ahp_aggravating}
    files = {"descriptors": descriptors, "context": context, "drivers": drivers, **matrices}
    return _run_index("usri", {"input": areas, "out": out, **files}, fields, settings)


def run_fiscal(
    areas: _File,
    out: _File | None = None,
    *,
    finances: _File | None = None,
    fields: Mapping[str, str] | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """The deficit index and relative losses, as `run_life_years` gives its results.

    The settings are `public_share` and `join_on`.
    """
    return _run_index("fiscal", {"input": areas, "out": out, "finances": finances}, fields, settings)


def run_tool(name: str, /, *, progress: Callable[[float, str], None] | None = None, **arguments: Any) -> dict[str, Any]:
    """Run one of the further commands, such as "exposure" or "curves".

    The arguments are its inputs, outputs and settings, named as its flags are, with `fields` a dictionary of renamed
    fields. Any output may be left out. Returns `totals`, `warnings`, and the rows of each table under its own name.
    `language` ("en" or "es") is that of the messages, charts and legends: by default the study's, or else English.
    """
    from .core.base.problems import suggestion
    from .ui.jobs import TOOLS, running

    if name not in TOOLS:
        raise InputError(f"There is no tool called '{name}'.{suggestion(name, TOOLS)} Use {', '.join(TOOLS)}.")
    built = running.run(TOOLS[name], running.Request.of(TOOLS[name], arguments), _gis(), Progress(progress))
    return running.plain_result(TOOLS[name], built)


def write_example(out: str | os.PathLike[str]) -> Path:
    """Write a made-up town as a complete study in the folder `out`, and return its study file."""
    from .core.jobs.example.files import write_study

    return write_study(Path(out), _gis())


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .plugin import QuakeLossPlugin

    return QuakeLossPlugin(iface)


def _run_index(
    name: str, files: Mapping[str, _File | None], fields: Mapping[str, str] | None, settings: Mapping[str, Any]
) -> dict[str, Any]:
    from .core.jobs.indices import INDICES
    from .ui.jobs.index_files import run_index

    return run_index(INDICES[name], files, fields, settings, _gis())


def _workers(threads: int | None, scheduler: str | None) -> AbstractContextManager[Workers]:
    from .core.base.workers import on_threads

    if scheduler is None:
        return on_threads(threads)
    if threads is not None:
        raise InputError("Both threads and a scheduler are given. Keep one: a cluster's workers set their own threads.")
    if _in_qgis():
        raise InputError("A scheduler cannot be used inside QGIS. Run the study with 'quakeloss run --scheduler'.")
    from .ui.jobs.cluster import on_cluster

    return on_cluster(scheduler)


def _in_qgis() -> bool:
    qgis = sys.modules.get("qgis.core")
    return bool(qgis and qgis.QgsApplication.instance())


def _gis(threads: int | None = None) -> Gis:
    # Geopandas brings its own GDAL and PROJ, which can crash a running QGIS.
    if _in_qgis():
        from .ui.qgis.layers import QgisLibrary

        return QgisLibrary()
    from .core.formats.geopandas_gis import Geopandas

    return Geopandas(threads)
