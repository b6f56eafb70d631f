"""QuakeLoss: probabilistic urban earthquake risk.

The names in `__all__` are the whole public interface. Libraries are imported late, so that the
plugin loads, and can say what is missing, in a QGIS without scipy.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from .core.problems import InputError
from .core.progress import Cancelled, Progress
from .core.version import VERSION

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from .core.inputs.table import Gis
    from .core.prepare.builder import Builder
    from .core.workers import Workers

    _File = str | os.PathLike[str]

__version__ = VERSION
__all__ = [
    "Cancelled",
    "InputError",
    "__version__",
    "build_exposure",
    "check_study",
    "import_exposure",
    "run_fiscal",
    "run_life_years",
    "run_study",
    "run_usri",
    "spread_census",
    "tabulate_curves",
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
    from .core.files.study_file import read_study
    from .ui.outputs import run_and_publish

    given = read_study(Path(study)).at_accuracy(accuracy)
    with _workers(threads, scheduler) as workers:
        return run_and_publish(given, Path(out), report, _gis(threads), workers, Progress(progress))


def check_study(study: str | os.PathLike[str]) -> list[str]:
    """Return a study file's warnings without computing losses. Raises InputError with every problem."""
    from .core.files.study_file import read_study
    from .core.study import check

    return check(read_study(Path(study)), _gis(), Progress())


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


def build_exposure(
    footprints: _File,
    rules: _File,
    out: _File,
    *,
    districts: _File | None = None,
    totals: _File | None = None,
    matches: _File | None = None,
    fields: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Give footprints their class, value and people by a rule table, and write them to the GeoPackage `out`.

    Returns `totals`, `rules` (what each one matched, which `matches` gets as CSV) and `warnings`. `fields` renames
    the footprints' fields, and as in `districts_id` those of the districts and of their `totals` of people.
    """
    from .core.prepare.footprints import EXPOSURE

    files = {"footprints": footprints, "rules": rules, "districts": districts, "totals": totals}
    return _run_builder(EXPOSURE, {**files, "out": out, "matches": matches}, fields, {})


def spread_census(
    areas: _File,
    out: _File,
    *,
    raster: _File | None = None,
    day_raster: _File | None = None,
    grid: _File | None = None,
    rules: _File | None = None,
    totals: _File | None = None,
    matches: _File | None = None,
    fields: Mapping[str, str] | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Spread each area's dwellings and people over a raster or a grid, with the results of `build_exposure`.

    The settings are `indoors_night` and `indoors_day`.
    """
    from .core.prepare.census import CENSUS

    files = {"areas": areas, "raster": raster, "day_raster": day_raster, "grid": grid, "rules": rules, "totals": totals}
    return _run_builder(CENSUS, {**files, "out": out, "matches": matches}, fields, settings)


def import_exposure(assets: _File, out: _File) -> dict[str, Any]:
    """Write OpenQuake's exposure, XML or CSV, to the GeoPackage `out`. Returns `totals` and `warnings`."""
    from .core.prepare.imported import IMPORT

    return _run_builder(IMPORT, {"assets": assets, "out": out}, None, {})


def tabulate_curves(
    functions: _File,
    out: _File | None = None,
    *,
    classes: Sequence[str] = (),
    consequences: _File | None = None,
    reference: _File | None = None,
    casualties: _File | None = None,
    plot: _File | None = None,
) -> dict[str, Any]:
    """Curves in any form, or from `library:NAME`, as the `rows` that a run would use, with `totals` and `warnings`.

    `out` is a CSV file to write and `plot` an SVG file. In `classes`, * stands for any text.
    """
    from .core.prepare.curve_table import CURVES

    files = {"functions": functions, "consequences": consequences, "reference": reference, "casualties": casualties}
    return _run_builder(CURVES, {**files, "out": out, "plot": plot}, None, {"classes": classes})


def write_example(out: str | os.PathLike[str]) -> Path:
    """Write a made-up town as a complete study in the folder `out`, and return its study file."""
    from .core.example.files import write_study

    return write_study(Path(out), _gis())


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .plugin import QuakeLossPlugin

    return QuakeLossPlugin(iface)


def _run_index(
    name: str, files: Mapping[str, _File | None], fields: Mapping[str, str] | None, settings: Mapping[str, Any]
) -> dict[str, Any]:
    from .core.impact.by_area import INDICES
    from .ui.index_files import run_index

    return run_index(INDICES[name], files, fields, settings, _gis())


def _run_builder(
    builder: Builder, files: Mapping[str, _File | None], fields: Mapping[str, str] | None, settings: Mapping[str, Any]
) -> dict[str, Any]:
    from .ui.builder_files import run_builder

    return run_builder(builder, files, fields, settings, _gis())


def _workers(threads: int | None, scheduler: str | None) -> AbstractContextManager[Workers]:
    from .core.workers import on_threads

    if scheduler is None:
        return on_threads(threads)
    if threads is not None:
        raise InputError("Both threads and a scheduler are given. Keep one: a cluster's workers set their own threads.")
    if _in_qgis():
        raise InputError("A scheduler cannot be used inside QGIS. Run the study with 'quakeloss run --scheduler'.")
    from .ui.cluster import on_cluster

    return on_cluster(scheduler)


def _in_qgis() -> bool:
    qgis = sys.modules.get("qgis.core")
    return bool(qgis and qgis.QgsApplication.instance())


def _gis(threads: int | None = None) -> Gis:
    # Geopandas brings its own GDAL and PROJ, which can crash a running QGIS.
    if _in_qgis():
        from .ui.layers import QgisLibrary

        return QgisLibrary()
    from .core.files.geopandas_gis import Geopandas

    return Geopandas(threads)
