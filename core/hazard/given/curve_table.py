"""A table of hazard curves, and the values between its rows. Nothing is read off past a curve's ends."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base import InputError, Message
from ...base.arrays import Floats, Ints
from ...base.limits import GREATEST_MOTION_G
from ...inputs import Fields, Role
from .curve_forms import CURVE_FIELDS, check_not_probabilities, in_rows, periods_of, yearly_rates

HAZARD_CURVES = Role("", "curves", "Hazard curves", CURVE_FIELDS, required=True, has_layouts=True, headers="poe imt")
_LEAST_G, _GREATEST_FIRST_G = 1e-9, 2.0
_UNUSUAL_G = 4.0  # in 475 years, at any period
_ROUNDING = 1e-6  # by which a rate may rise where a curve is flat


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """The yearly rates at which some levels of shaking are exceeded, at one site and period in s."""

    period: float  # NaN where the table does not say
    levels: Floats  # in g, rising
    rates: Floats  # never rising; the last ones may be 0

    def level_at(self, return_period: float) -> float:
        """Return the level in g for a return period in years, interpolated in log-log.

        It is NaN unless the curve has positive rates on both sides. A flat stretch gives its highest level.
        """
        rate, rates = 1 / return_period, self.rates[self.rates > 0]
        below = int(np.count_nonzero(rates >= rate * (1 - 1e-12))) - 1
        if below >= 0 and rates[below] <= rate:
            return float(self.levels[below])
        if not 0 <= below < len(rates) - 1:
            return math.nan
        share = (math.log(rate) - math.log(rates[below])) / (math.log(rates[below + 1]) - math.log(rates[below]))
        return float(self.levels[below] * (self.levels[below + 1] / self.levels[below]) ** share)

    def rates_at(self, levels: Floats) -> Floats:
        """Return the yearly rates at levels in g, interpolated in log-log.

        They are NaN off the curve, and between its last positive rate and its first 0.
        """
        positive = self.rates > 0
        rates = np.where(levels >= self.levels[~positive].min(initial=np.inf), 0.0, np.nan)
        if positive.any():
            known = self.levels[positive]
            within = (levels >= known[0]) & (levels <= known[-1])
            rates[within] = np.exp(np.interp(np.log(levels[within]), np.log(known), np.log(self.rates[positive])))
        return rates

    def return_period_at(self, level: float) -> float:
        """Return the return period in years of a level in g; NaN where the rate is unknown or nil."""
        rate = float(self.rates_at(np.array([level]))[0])
        return 1 / rate if rate > 1e-300 else math.nan


@dataclass(frozen=True, eq=False)
class Site:
    """A place with its hazard curves."""

    name: str
    lonlat: tuple[float, float] | None
    curves: tuple[HazardCurve, ...]  # by rising period


def read_hazard_curves(given: Fields) -> list[Site]:
    """Return a table's sites in its order.

    A table without `site` is one site, and one without `period` has one curve for each. Faults go to the findings, and
    an empty InputError ends the reading.
    """
    known, fields = len(given.findings.errors), in_rows(given)
    sites = fields.labels("site")
    site = sites.codes if fields.has("site") else np.zeros(fields.size, dtype=np.int64)
    period = periods_of(fields)
    level = fields.numbers("level_g", _LEAST_G, remedy="Give accelerations above 0, in g.")
    rate = yearly_rates(fields)
    fault = Message("the level is over {most:g} g, which looks like cm/s²", most=GREATEST_MOTION_G)
    fields.refuse(level > GREATEST_MOTION_G, fault, "Divide all by 980.665.")
    lonlat = _places(fields)
    if len(fields.findings.errors) > known or not (fields.has("level_g") and fields.has("rate")):
        raise InputError()

    key = np.nan_to_num(period)
    order = np.lexsort((level, key, site))
    earlier, later = order[:-1], order[1:]
    same_site = site[earlier] == site[later]
    same_curve = same_site & (key[earlier] == key[later])
    repeated = same_curve & (level[earlier] == level[later])
    fields.refuse(later[repeated], "the level is repeated", "Keep one row for each site, period and level.")
    rising = later[same_curve & ~repeated & (rate[later] > rate[earlier] * (1 + _ROUNDING))]
    remedy = Message("Give yearly rates of exceedance, which fall, and not return periods.")
    fields.refuse(rising, "the rate rises with the level", remedy)
    if lonlat is not None:
        moved = same_site & (lonlat[earlier] != lonlat[later]).any(axis=1)
        fields.refuse(later[moved], "the site has more than one place", "Give each place its own name in 'site'.")
    whole = np.split(order, np.flatnonzero(~same_curve) + 1)
    # Levels that are sure to be exceeded in the time span have no rate. The curve starts after them.
    curves = [rows[np.isfinite(rate[rows])] for rows in whole]
    lone = np.array([rows[0] for rows, kept in zip(whole, curves) if len(kept) < 2], dtype=np.int64)
    fields.refuse(lone, "the curve has only one level", "Give at least two for each site and period.")
    if len(fields.findings.errors) > known:
        raise InputError()

    check_not_probabilities(fields, [rate[rows] for rows in curves])
    _check_in_g(fields, level, rate, curves)
    by_site: dict[int, list[HazardCurve]] = {}
    for rows in curves:
        curve = HazardCurve(float(period[rows[0]]), level[rows], np.minimum.accumulate(rate[rows]))
        by_site.setdefault(int(site[rows[0]]), []).append(curve)
    places = {} if lonlat is None else dict(zip(site.tolist(), map(tuple, lonlat.tolist())))
    names = sites.names if fields.has("site") else ["site"]
    return [Site(names[code], places.get(code), tuple(at_site)) for code, at_site in by_site.items()]


def _check_in_g(fields: Fields, level: Floats, rate: Floats, curves: Sequence[Ints]) -> None:
    if level.min() >= _GREATEST_FIRST_G:
        raise fields.refusal(
            "{layer}: its levels start at {least:g} g, which is not credible and may be MMI. Give curves of "
            "acceleration, in g.",
            least=level.min(),
        )
    strong = [rows[0] for rows in curves if (rate[rows][level[rows] > _UNUSUAL_G] > 1 / 475).any()]
    fault = Message("{g:g} g is exceeded within 475 years, which is rare and may be MMI or m/s²", g=_UNUSUAL_G)
    fields.warn(np.array(strong, dtype=np.int64), fault, "Check that the levels are in g.")


def _places(fields: Fields) -> Floats | None:
    if not (fields.has("lon") or fields.has("lat")):
        return None
    fields.require("lon", "lat")
    remedy = Message("Give degrees, and check that lon and lat are not swapped.")
    lon, lat = fields.numbers("lon", -360, 360, remedy=remedy), fields.numbers("lat", -90, 90, remedy=remedy)
    return np.column_stack([lon, lat])
