"""Hazard that is already computed, as curves at sites or as maps for some return periods.

The AAL is the loss integrated over the rate at which its shaking is exceeded (Salgado-Gálvez 2016, equation 5.3). So
each narrow band of that rate is run as an event with no scatter. Such events are not earthquakes, and give no PML.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from ...base import InputError, Message, limits
from ...base.arrays import Floats, Ints, batches
from ...base.geodesy import arc_km, positions
from ...exposure.areas import Places
from ...inputs import Fields
from ...seismology.periods import period_weights
from .curve_table import HazardCurve, read_hazard_curves
from .given_events import GivenEvents
from .motion_rasters import ReadRasters, refuse_repeats

_BANDS_PER_DECADE, _COMMONEST, _RAREST = 20, 3.0, 1e-7
_FAR_KM, _TOO_FAR_KM = 10, 100


@dataclass(frozen=True)
class RateBands(GivenEvents):
    """Hazard curves cut into narrow bands of rate, as `DirectEvents`. `rate` is each band's width, per year."""

    periods: tuple[float, ...]
    rate: Floats
    site: Ints  # of each building
    ln_g: Floats  # by period, site and band; NaN below what is given, and constant above it
    extended_ln_g: Floats  # the same, were each curve to go on straight at both ends

    def blocks(self, most: int) -> list[RateBands]:
        """Split the bands into sets of at most `most` each, without their extended motions."""
        plain, parts = replace(self, extended_ln_g=np.zeros(0)), batches(len(self.rate), most)
        return [replace(plain, rate=self.rate[part], ln_g=self.ln_g[..., part]) for part in parts]

    def extended(self) -> RateBands:
        """Return the bands with each curve carried on straight, in log-log, at both ends."""
        return replace(self, ln_g=self.extended_ln_g)

    def motion(self, rows: Ints, period: float) -> tuple[Floats, Floats]:
        """Return each band's motion at some buildings, with no scatter."""
        weights = period_weights(self.periods, period)
        ln_g = np.sum([weight * self.ln_g[index, self.site[rows]] for index, weight in weights], axis=0)
        return ln_g, np.zeros_like(ln_g)


def from_curves(table: Fields, places: Places, buildings: Fields) -> RateBands:
    """Return the bands of a table of hazard curves. Each building takes the nearest site."""
    sites = read_hazard_curves(table)
    if np.isnan(sites[0].curves[0].period):
        raise table.refusal("{layer}: has no field 'period'. Add it, with 0 for PGA.")
    site = np.zeros(buildings.size, dtype=np.int64)
    if all(given.lonlat for given in sites):
        tree = cKDTree(positions(*np.array([given.lonlat for given in sites]).T))
        chord, site = tree.query(positions(*np.nan_to_num(places.lonlat).T))
        km, name = arc_km(chord), table.name
        fault = Message("{name} has no site within {km} km", name=name, km=_TOO_FAR_KM)
        buildings.refuse(km > _TOO_FAR_KM, fault, "Check its lon and lat, or add sites.")
        far = (km > _FAR_KM) & (km <= _TOO_FAR_KM)
        fault = Message("the nearest site of {name} is over {km} km away", name=name, km=_FAR_KM)
        buildings.warn(far, fault, "They take its curves.", places.worth(far))
    elif len(sites) > 1:
        raise table.refusal("{layer}: has several sites, but no lon and lat. Add those, or keep one site.")
    used, site = np.unique(site, return_inverse=True)
    by_period = [{curve.period: curve for curve in sites[row].curves} for row in used]
    periods = sorted(set.intersection(*map(set, by_period)))
    if not periods:
        raise table.refusal("{layer}: its sites have no period in common. Give each the same periods.")
    rate, ln_rate = _bands(_COMMONEST)
    curves = [[at_site[period] for at_site in by_period] for period in periods]
    both = np.array([[_curve_at(curve, ln_rate) for curve in row] for row in curves], dtype=np.float32)
    return RateBands(tuple(periods), rate, site, both[:, :, 0], both[:, :, 1])


def from_maps(table: Fields, read_rasters: ReadRasters) -> tuple[RateBands, list[Path]]:
    """Return the bands of a table of hazard maps, and the paths of its rasters."""
    years = table.numbers("return_period", 1, 1e7, remedy="Give the map's return period in years.", amount=True)
    row_periods, layers, paths = read_rasters()
    if np.isnan(years).any():
        raise InputError()
    for return_period in np.unique(years):
        what = Message("the return period {years:g}", years=return_period)
        refuse_repeats(table, np.flatnonzero(years == return_period), row_periods, what)
    cells, site = np.unique(np.column_stack([layer.cell for layer in layers]), axis=0, return_inverse=True)
    periods, (rate, ln_rate) = np.unique(row_periods), _bands(1 / years.min())
    count = len(cells) * len(rate) * len(periods)
    limits.refuse_past(limits.ROWS, count, table.name, "values at the buildings", "Use coarser maps.")
    both = []
    for period in periods:
        rows = np.flatnonzero(row_periods == period)[np.argsort(years[row_periods == period])]
        ln_g = np.column_stack([layers[row].ln_g[cells[:, row]] for row in rows])
        if len(np.unique(years[rows])) < max(len(rows), 2):
            raise table.refusal(
                "{layer}: the period {period:g} s needs maps for two or more return periods. Add some.", period=period
            )
        weak = rows[1:][(np.diff(ln_g, axis=1) < -0.01).any(axis=0)]
        table.refuse(weak, "the map is weaker than one of a shorter return period", "Check the files and their units.")
        both.append(_at_rates(-np.log(years[rows]), ln_g, ln_rate))
    plain, extended = np.array(both, dtype=np.float32).swapaxes(0, 1)
    return RateBands(tuple(periods.tolist()), rate, site.ravel(), plain, extended), paths


def _bands(edge: float) -> tuple[Floats, Floats]:
    """Return each band's rate, and the ln of the rate of exceedance in its middle. One starts at the rate `edge`."""
    first, last = (round(_BANDS_PER_DECADE * np.log10(edge / end)) for end in (_COMMONEST, _RAREST))
    edges = edge * 10 ** (-np.arange(first, last + 1) / _BANDS_PER_DECADE)
    return -np.diff(edges, append=0), np.log(edges) - np.log(10) / (2 * _BANDS_PER_DECADE)


def _curve_at(curve: HazardCurve, ln_rate: Floats) -> Sequence[Floats]:
    """Return one curve's ln levels at some ln rates: as given, and extended."""
    # Of levels that are exceeded equally often, the highest is the one that is reached.
    kept = (curve.rates > 0) & (np.diff(curve.rates, append=0) < 0)
    if not kept.any():
        return [np.full(len(ln_rate), np.nan)] * 2
    return [ln_g[0] for ln_g in _at_rates(np.log(curve.rates[kept]), np.log(curve.levels[kept])[None], ln_rate)]


def _at_rates(known: Floats, ln_g: Floats, ln_rate: Floats) -> tuple[Floats, Floats]:
    """Interpolate `ln_g`, by site and falling `known` ln rate, at other ln rates. Return it as given, and extended."""
    if len(known) == 1:
        plain = np.where(ln_rate > known[0], np.nan, ln_g)
        return plain, plain
    below = np.clip(np.searchsorted(-known, -ln_rate) - 1, 0, len(known) - 2)
    share = (ln_rate - known[below]) / (known[below + 1] - known[below])
    rise = ln_g[:, below + 1] - ln_g[:, below]
    return np.where(share < 0, np.nan, ln_g[:, below] + np.minimum(share, 1) * rise), ln_g[:, below] + share * rise
