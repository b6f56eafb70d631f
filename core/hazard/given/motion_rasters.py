"""The unit of a raster of shaking, and whether its values are credible in it."""

from __future__ import annotations

import re

import numpy as np

from ...base.arrays import Floats
from ...base.messages import Message
from ...base.problems import InputError
from ...inputs.table import Raster
from ...seismology.intensity import Measure, g_from_mmi

_G_OF_UNIT = {"g": 1.0, "%g": 0.01, "cm/s2": 1 / 980.665, "m/s2": 1 / 9.80665}
UNITS = (*_G_OF_UNIT, "ln(g)", "mmi")
_OTHER_SPELLINGS = {"pctg": "%g", "percentg": "%g", "gal": "cm/s2", "lng": "ln(g)", "intensity": "mmi"}
_NAMED_AS_INTENSITY = re.compile(r"(?<![a-z])(mmi|ems|ems98|msk|mcs)(?![a-z])", re.IGNORECASE)
# In g: past the first a median is unusual, past the second it needs its unit stated, and past the third it is refused.
# The strongest PGA on record is about 4 g, and the peak of a spectrum is some 2.5 times its PGA.
_LIMITS_OF_PGA, _LIMITS_OF_SA = (2.0, 3.0, 4.5), (4.0, 5.0, 10.0)
_MARK_GAPS = Message("Mark cells that have no value as no data.")
_STATE_IT = Message("Give the acceleration itself, and its unit in the column 'unit'.")


def unit_called(text: str) -> str:
    """Return the one of `UNITS` that a text spells, or else the text in lower case."""
    plain = re.sub(r"[\s^]|\*\*", "", text.lower()).replace("²", "2").replace("/s/s", "/s2")
    return _OTHER_SPELLINGS.get(plain, plain)


def in_g(values: Floats, raster: Raster, listed_unit: str, period: float) -> tuple[Floats, str]:
    """Return a raster's values in g, and any doubt about them. Raises InputError with a fault and its remedy.

    The unit is the one in the table of rasters, or else the band's own, or else g.
    """
    name, stated = raster.name, unit_called(raster.unit)
    if stated and stated != listed_unit and (stated in UNITS) == bool(listed_unit):
        remedy = Message("Make its unit one of {units}, and the same in the table.", units=", ".join(UNITS))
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
