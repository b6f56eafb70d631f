"""Ambraseys and others (2005): shallow earthquakes in Europe and the Middle East."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from .model import LN_10, LN_G, Earthquakes, Paper, Row

_CITATION = "Ambraseys, Douglas, Sarma and Smit (2005), Bulletin of Earthquake Engineering 3(1), 1-53"


def _equation(c: Row, quake: Earthquakes, strike_slip: float = 0.0) -> tuple[Floats, Floats]:
    """Return the ln median in g and its sigma, converted from the paper's log10 of m/s².

    The coefficients are those of its table II. Strike-slip faulting has no term.
    """
    magnitude = quake.magnitude
    site = c["a6"] if quake.vs30 <= 360 else c["a7"] if quake.vs30 <= 750 else 0.0
    style = c["a8"] if -150 < quake.rake < -30 else c["a9"] if 30 < quake.rake < 150 else strike_slip
    path = (c["a3"] + c["a4"] * magnitude) * np.log10(np.hypot(quake.rjb, c["a5"]))
    sigma = np.hypot(c["sig1a"] - c["sig1b"] * magnitude, c["sig2a"] - c["sig2b"] * magnitude)
    return LN_10 * (c["a1"] + c["a2"] * magnitude + path + site + style) - LN_G, LN_10 * sigma


def _as_in_openquake(c: Row, quake: Earthquakes) -> tuple[Floats, Floats]:
    """Follow OpenQuake, which gives rakes near the horizontal the term of the paper's fourth style, "odd"."""
    return _equation(c, quake, c["a10"])


_PAPER = Paper(_CITATION, "ambraseys2005", "rjb", magnitudes=(5.0, 7.6), greatest_km=100, component="larger horizontal")
MODELS = [
    _PAPER.model("ambraseys2005", _equation),
    _PAPER.model("ambraseys2005_openquake", _as_in_openquake, openquake_name="AmbraseysEtAl2005"),
]
