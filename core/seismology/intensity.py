"""The measures of shaking that curves are given in, and their conversion to spectral acceleration."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..base import Message
from ..base.arrays import Floats
from ..base.limits import GREATEST_MOTION_G
from ..base.published import published_table
from ..inputs import Fields

G_CMS2 = 980.665
LEAST_G = 1e-4
# Linear steps of this size, in ln Sa, change an AAL by under 0.1%.
_LEVEL_STEP = 0.03
_MMI_STEP = 0.02
_SPECTRAL = re.compile(r"(sa|sv|sd) ?\( ?(\d{1,3}(?:[.,]\d{1,9})?) ?s? ?\)")


@dataclass(frozen=True)
class Measure:
    """An intensity measure. Its period is in s: 0 for PGA, and for MMI that of the Sa it is converted from."""

    kind: str  # "sa" in g, "sv" in cm/s, "sd" in cm, or "mmi"
    period: float

    @classmethod
    def called(cls, text: str) -> Measure | None:
        """Return the measure with a name such as PGA, SA(0.3), SV(1.0), SD(1.0) or MMI, or None for any other."""
        text = text.strip().lower()
        if spectral := _SPECTRAL.fullmatch(text):
            return cls(spectral[1], float(spectral[2].replace(",", ".")))
        return {"pga": cls("sa", 0.0), "mmi": cls("mmi", 0.0)}.get(text)

    @property
    def fault(self) -> str:
        """A phrase that says why it cannot be converted to spectral acceleration, or nothing if it can."""
        if self.kind in ("sv", "sd") and not self.period:
            return Message("a spectral velocity or displacement needs a period above 0")
        if self.kind == "mmi" and self.period not in _conversion()["period"]:
            return Message("MMI is converted from the periods 0, 0.3, 1 and 3 s only")
        return ""

    def in_g(self, levels: Floats) -> Floats:
        """Return levels of Sa (g), Sv (cm/s) or Sd (cm) as pseudo-spectral accelerations in g: Sa = ω Sv = ω² Sd."""
        power = ("sa", "sv", "sd").index(self.kind)
        return levels * (2 * np.pi / self.period) ** power / G_CMS2 if power else levels


def read_measures(fields: Fields, kind: str = "sa") -> list[Measure | str]:
    """Return each row's measure, from its `period` or else its `imt`, or a phrase that says why it has none.

    `kind` is that of a table with periods. An empty phrase stands for a fault that has been noted already.
    """
    if fields.has("imt") and not fields.has("period"):
        names = fields.labels("imt")
        found = [Measure.called(name) or _unknown_measure(name) for name in names.names]
        return [found[code] if code >= 0 else "" for code in names.codes.tolist()]
    if kind != "mmi" and not fields.require("period"):
        return [""] * fields.size
    empty = None if fields.has("period") else 0
    periods = fields.numbers("period", 0, 100, remedy="Give the period in s, or 0 for PGA.", empty=empty)
    return [Measure(kind, period) if period >= 0 else "" for period in periods.tolist()]


def _unknown_measure(name: str) -> str:
    return Message("the intensity measure '{name}' is not PGA, SA(T), SV(T), SD(T) or MMI", name=name)


def levels_between(least: float, most: float, step: float = _LEVEL_STEP) -> Floats:
    """Return levels from `least` to `most` that are evenly spaced in their logarithm, at most `step` apart in ln."""
    return np.geomspace(least, most, max(int(np.ceil(np.log(most / least) / step)), 1) + 1)


def accelerations_between(least: float, most: float) -> Floats:
    """Return levels of Sa in g as `levels_between` does, within plausible motions and over a factor of 2 at least."""
    least = float(np.clip(least, LEAST_G, GREATEST_MOTION_G / 2))
    return levels_between(least, float(np.clip(most, 2 * least, GREATEST_MOTION_G)))


def mmi_grid() -> Floats:
    """Return the middles of fine bins of MMI from 0 to 20."""
    return np.arange(_MMI_STEP / 2, 20, _MMI_STEP)


def from_mmi(period: float, mmi: Floats, ordinates: Mapping[str, Floats]) -> tuple[Floats, dict[str, Floats]]:
    """Convert curves against MMI to curves against Sa at a period in s, averaged over the scatter of MMI at each Sa.

    `mmi` and each of the `ordinates` have shape (points,). Return the levels in g and the ordinates at them, each with
    shape (levels,). The standard deviation `sd` takes in the spread that the scatter gives to `mdr`.
    """
    sa_g, fine = accelerations_between(1e-3, 20), mmi_grid()
    median, sigma = _mmi_given(period, np.log10(G_CMS2 * sa_g))
    edges = np.concatenate([[-np.inf], fine[1:] - _MMI_STEP / 2, [np.inf]])
    chance = np.diff(ndtr((edges - median[:, None]) / sigma), axis=1)
    given = {name: np.interp(fine, mmi, values, left=0.0) for name, values in ordinates.items()}
    means = {name: chance @ values for name, values in given.items()}
    if "sd" in given:
        means["sd"] = np.sqrt(np.maximum(chance @ (given["sd"] ** 2 + given["mdr"] ** 2) - means["mdr"] ** 2, 0))
    return sa_g, {name: np.minimum(values, 1) for name, values in means.items()}


def mmi_from_pga(ln_median: Floats) -> Floats:
    """Return the median MMI, from 1 to 10, at the ln of a PGA in g. NaN stays NaN."""
    return np.clip(_mmi_given(0.0, ln_median / np.log(10) + np.log10(G_CMS2))[0], 1, 10)


def g_from_mmi(period: float, mmi: Floats) -> Floats:
    """Return the Sa in g, at a period in s, at which each MMI is the median. NaN stays NaN.

    Worden's relation was fitted to hold both ways.
    """
    log_sa = np.linspace(-3, 5, 801)
    return 10 ** np.interp(mmi, np.maximum.accumulate(_mmi_given(period, log_sa)[0]), log_sa) / G_CMS2


def _mmi_given(period: float, log_sa: Floats) -> tuple[Floats, float]:
    """Return the median and the standard deviation of MMI at log10 of Sa in cm/s².

    Worden, Gerstenberger, Rhoades and Wald (2012), Bull. Seismol. Soc. Am. 102(1), 204-221, without its terms for
    magnitude and distance.
    """
    table = _conversion()
    c = {name: column[table["period"] == period][0] for name, column in table.items()}
    return np.where(log_sa < c["t1"], c["c1"] + c["c2"] * log_sa, c["c3"] + c["c4"] * log_sa), c["sigma"]


def _conversion() -> dict[str, Floats]:
    return published_table("coefficients/worden2012")
