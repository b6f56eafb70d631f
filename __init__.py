"""QuakeLoss: probabilistic urban earthquake risk.

The names in `__all__` are the whole public interface. Libraries are imported late, so that the
plugin loads, and can say what is missing, in a QGIS without scipy.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from .core.base import Cancelled, InputError, Progress, refusal, suggestion
from .core.version import VERSION

if TYPE_CHECKING:
    from .core.inputs import Gis
    from .core.jobs.calculation import JobResult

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
    settings = {"report": report, "accuracy": accuracy, "threads": threads, "scheduler": scheduler}
    return _run("run", {"study": study, "out": out, **settings}, progress).totals


def check_study(study: str | os.PathLike[str]) -> list[str]:
    """Return a study file's warnings without computing losses. Raises InputError with every problem."""
    return _run("check", {"study": study}).warnings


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
    """Compute life-years and lost production from a table or layer of average annual deaths.

    Returns `rows` (one dictionary per area), `overall` and `warnings`, and writes the rows to `out`, a CSV file or
    a GeoPackage. `fields` renames fields, and the settings are those of `[life_years]` in a study file.
    """
    files = {"population": population, "life_table": life_table, "disabilities": disabilities}
    return _run_index("life-years", input=areas, out=out, fields=fields, **files, **settings)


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
    """Compute R_F, F and USRi with their ranks, and return them as `run_life_years` does.

    The settings are those of `[usri]`. `drivers` is a CSV file to write, with a row for each area and descriptor.
    """
    matrices = {"ahp_physical": ahp_physical, "ahp_aggravating": ahp_aggravating}
    files = {"descriptors": descriptors, "context": context, "drivers": drivers, **matrices}
    return _run_index("usri", input=areas, out=out, fields=fields, **files, **settings)


def run_fiscal(
    areas: _File,
    out: _File | None = None,
    *,
    finances: _File | None = None,
    fields: Mapping[str, str] | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Compute the deficit index and relative losses, and return them as `run_life_years` does.

    The settings are `public_share` and `join_on`.
    """
    return _run_index("fiscal", input=areas, out=out, fields=fields, finances=finances, **settings)


def run_tool(name: str, /, *, progress: Callable[[float, str], None] | None = None, **arguments: Any) -> dict[str, Any]:
    """Run one of the further commands, such as "exposure" or "curves".

    The arguments are its inputs, outputs and settings, named as its flags are, with `fields` a dictionary of renamed
    fields. Any output may be left out. Returns `totals`, `warnings`, and the rows of each table under its own name.
    `language` ("en" or "es") is that of the messages, charts and legends: by default the study's, or else English.
    """
    from .ui.jobs import TOOLS, running

    if name not in TOOLS:
        hint, known = suggestion(name, TOOLS), ", ".join(TOOLS)
        raise refusal("There is no tool called '{name}'.{hint} Use {known}.", name=name, hint=hint, known=known)
    return running.plain_result(TOOLS[name], _run(name, arguments, progress))


def write_example(out: str | os.PathLike[str]) -> Path:
    """Write a made-up town as a complete study in the folder `out`, and return its study file."""
    return Path(_run("example", {"out": out}).totals["study"])


def classFactory(iface: Any) -> Any:
    """Return the plugin. This is QGIS's entry point."""
    from .plugin import QuakeLossPlugin

    return QuakeLossPlugin(iface)


def _run_index(name: str, /, **arguments: Any) -> dict[str, Any]:
    from .ui.jobs.targets import rows_of

    result = _run(name, arguments)
    return {"rows": rows_of(result.tables["out"]), "overall": result.totals, "warnings": result.warnings}


def _run(name: str, arguments: Mapping[str, Any], progress: Callable[[float, str], None] | None = None) -> JobResult:
    from .ui.jobs import JOBS, running

    request = running.request_for(JOBS[name], arguments)
    return running.run(JOBS[name], request, _gis(arguments.get("threads")), Progress(progress))


def _gis(threads: int | None = None) -> Gis:
    from .ui.jobs.host import in_qgis

    # Geopandas brings its own GDAL and PROJ, which can crash a running QGIS.
    if in_qgis():
        from .ui.qgis.layers import QgisLibrary

        return QgisLibrary()
    from .core.formats.geopandas_gis import Geopandas

    return Geopandas(threads)
