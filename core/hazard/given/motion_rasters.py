"""Rasters of shaking: their values at the buildings, their units, and whether the values are credible in those."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np

from ...base import InputError, Message, Progress
from ...base.arrays import Floats, Ints
from ...exposure.areas import Places
from ...formats.rasters import one_band_raster, sample
from ...inputs import Fields, Gis, Raster
from ...seismology.intensity import Measure, g_from_mmi

_G_OF_UNIT = {"g": 1.0, "%g": 0.01, "cm/s2": 1 / 980.665, "m/s2": 1 / 9.80665}
_UNITS = (*_G_OF_UNIT, "ln(g)", "mmi")
_OTHER_SPELLINGS = {"pctg": "%g", "percentg": "%g", "gal": "cm/s2", "lng": "ln(g)", "intensity": "mmi"}
_NAMED_AS_INTENSITY = re.compile(r"(?<![a-z])(mmi|ems|ems98|msk|mcs)(?![a-z])", re.IGNORECASE)
# In g: past the first a median is unusual, past the second it needs its unit stated, and past the third it is refused.
# The strongest PGA on record is about 4 g, and the peak of a spectrum is some 2.5 times its PGA.
_LIMITS_OF_PGA, _LIMITS_OF_SA = (2.0, 3.0, 4.5), (4.0, 5.0, 10.0)
_MARK_GAPS = Message("Mark cells that have no value as no data.")
_STATE_IT = Message("Give the acceleration itself, and its unit in the column 'unit'.")


@dataclass(frozen=True)
class Layer:
    """One raster at the buildings, which share its cells."""

    ln_g: Floats  # by cell; NaN where there is none
    cell: Ints  # of each building
    sigma: float = 0.0


ReadRasters = Callable[[], tuple[Floats, list[Layer], list[Path]]]  # `read_rasters`, given its arguments


def read_rasters(
    table: Fields, places: Places, buildings: Fields, gis: Gis, progress: Progress
) -> tuple[Floats, list[Layer], list[Path]]:
    """Return each row's period in s, its raster at the buildings and its path, from its period, file and unit."""
    periods = table.numbers("period", 0, 100, remedy="Give the period in s, or 0 for PGA.")
    units = list(map(_unit_called, table.texts("unit")))
    known = np.isin(units, ["", *_UNITS]) & ~np.isnan(periods)
    table.refuse(~known & ~np.isnan(periods), "the unit is unknown", "Use {units}.", units=", ".join(_UNITS))
    folder = table.table.path.parent if table.table.path else Path()
    paths = [folder / str(name).replace("\\", "/") for name in table.labels("file").per_row()]
    layers, cells, missing = [], dict[bytes, Ints](), np.zeros(buildings.size, dtype=bool)
    for row in np.flatnonzero(known & ~table.empty("file")).tolist():
        progress(row / len(paths))
        with table.findings.collecting():
            raster = one_band_raster(paths[row], gis)
            values, cell = sample(raster, places.lonlat, gis)
            try:
                values, doubt = _in_g(values, raster, units[row], periods[row])
            except InputError as error:
                table.refuse(np.array([row]), *error.problems)
                continue
            if doubt:
                remedy = "" if units[row] == "mmi" else Message("Check its unit, and state it in the column 'unit'.")
                table.warn(np.array([row]), doubt, remedy)
            missing |= np.isnan(values[cell])
            layers.append(Layer(np.log(np.maximum(values, 1e-12)), cells.setdefault(cell.tobytes(), cell)))
    if len(layers) < len(paths) or np.isnan(periods).any():
        raise InputError()
    if all(np.isnan(layer.ln_g[layer.cell]).all() for layer in layers):
        raise table.refusal("{layer}: none of its rasters has a value at any building. Check their CRS and extent.")
    fault = Message("the building is off a raster of {layer}, or on a cell with no data", layer=table.name)
    buildings.warn(missing, fault, "They have no loss from that raster.", places.worth(missing))
    return periods, layers, paths


def refuse_repeats(table: Fields, rows: Ints, periods: Floats, what: str) -> None:
    """Refuse those of `rows` whose period an earlier one has. `what` names what the rows belong to."""
    repeated = np.delete(rows, np.unique(periods[rows], return_index=True)[1])
    table.refuse(repeated, "{what} has this period twice", "Keep one row for each.", what=what)


def _unit_called(text: str) -> str:
    """Return the one of `_UNITS` that a text spells, or else the text in lower case."""
    plain = re.sub(r"[\s^]|\*\*", "", text.lower()).replace("²", "2").replace("/s/s", "/s2")
    return _OTHER_SPELLINGS.get(plain, plain)


def _in_g(values: Floats, raster: Raster, listed_unit: str, period: float) -> tuple[Floats, str]:
    """Return a raster's values in g, and any doubt about them. Raises InputError with a fault and its remedy.

    The unit is the one in the table of rasters, or else the band's own, or else g.
    """
    name, stated = raster.name, _unit_called(raster.unit)
    if stated and stated != listed_unit and (stated in _UNITS) == bool(listed_unit):
        remedy = Message("Make its unit one of {units}, and the same in the table.", units=", ".join(_UNITS))
        raise InputError(Message("{raster} states the unit '{unit}'", raster=name, unit=raster.unit), remedy)
    unit, known = listed_unit or stated, values[~np.isnan(values)]
    if not len(known):
        return values, ""
    if unit == "mmi":
        doubt = Message("{raster} holds MMI, which is converted to its median acceleration", raster=name)
        return _from_mmi(values, name, period), doubt
    factor = _G_OF_UNIT.get(unit, 1.0)
    values = np.exp(np.minimum(values, 50)) if unit == "ln(g)" else values * factor
    unusual, unstated, greatest = _LIMITS_OF_SA if 0.03 < period < 2 else _LIMITS_OF_PGA
    least, most = np.nanmin(values), np.nanmax(values)
    found = Message("{raster} has {g:g} g at a building", raster=name, g=least if least < 0 else most)
    if least < 0:
        raise InputError(found, _STATE_IT + " " + _MARK_GAPS)
    if most > (greatest if unit else unstated) or (not unit and most >= 1 and _NAMED_AS_INTENSITY.search(name)):
        likely = Message("MMI or m/s²" if most <= 12 else "% of g or cm/s²")
        fault = Message("{found}, which is not credible and may be {likely}", found=found, likely=likely)
        raise InputError(fault, _STATE_IT)
    doubt = Message("{found}, which is rare and may be MMI or m/s²", found=found)
    return values, doubt if most > unusual and unit in ("", "g") else ""


def _from_mmi(mmi: Floats, name: str, period: float) -> Floats:
    if fault := Measure("mmi", period).fault:
        raise InputError(fault, Message("Use one of them."))
    if np.nanmin(mmi) < 0 or np.nanmax(mmi) > 12:
        raise InputError(Message("{name} has an MMI outside 0 to 12", name=name), _MARK_GAPS)
    return g_from_mmi(period, mmi)
