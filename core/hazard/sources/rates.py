"""Each source's magnitudes and rates, from its fields or from the table of magnitudes."""

from __future__ import annotations

import numpy as np

from ...base import Message
from ...base.arrays import Array, Floats, Mask
from ...inputs import Fields, match_key
from ...seismology import recurrence
from ...seismology.recurrence import CHARACTERISTIC_WIDTH, MU_SIGMAS, GutenbergRichter, Listed, Recurrence

_EXPONENTIAL = ("", "gr", "exponential", "truncexp", "gutenberg-richter")
_CHARACTERISTIC = ("characteristic", "yc1985", "youngs-coppersmith")
Rated = tuple[Recurrence, float]  # with a factor on its rates, so that points of one shape can share it


def read_listed(table: Fields) -> dict[str, Listed]:
    """Return the magnitudes and yearly rates of a table, by the match key of each source's id."""
    magnitude = table.numbers("magnitude", 0, 10, remedy="Give a moment magnitude.")
    rate = table.numbers("rate", 0, 1e6, remedy="Give the yearly rate of that magnitude, not of that or more.")
    ids, known = table.labels("id"), np.isfinite(magnitude + rate)
    for rows in ids.rows():
        repeated = np.delete(rows, np.unique(magnitude[rows], return_index=True)[1])
        table.refuse(repeated[known[repeated]], "the source has this magnitude twice", "Keep one row for each.")
    magnitude, rate = np.nan_to_num(magnitude), np.nan_to_num(rate)
    return {key: Listed.of(magnitude[rows], rate[rows]) for key, rows in zip(ids.keys, ids.rows())}


def read_recurrences(fields: Fields, ids: Array, listed: dict[str, Listed]) -> list[Rated | None]:
    """Return each source's recurrence and the factor on its rates, or None where a fault was noted."""
    keys = [match_key(str(name)) for name in ids]
    found: list[Rated | None] = [(listed[key], 1.0) if key in listed else None for key in keys]
    by_fields = np.array([key not in listed for key in keys])
    twice = ~by_fields & ~fields.empty("lambda0")
    fields.warn(twice, "the table of magnitudes has the source too", "The table is used.")
    if not by_fields.any():
        return found
    fields.require("lambda0", "m0", *(["mu"] if (by_fields & fields.empty("mchar")).any() else []))
    fields.used = by_fields
    lambda0 = fields.numbers("lambda0", 0, remedy="Give the yearly number of earthquakes at or above m0.")
    beta, has_peak, remedy = _slopes(fields), _are_characteristic(fields), Message("Give a moment magnitude.")
    m0, mchar = fields.numbers("m0", 0, 10, remedy=remedy), fields.numbers("mchar", 0, 10, remedy=remedy, empty=np.nan)
    from_mchar = has_peak & ~fields.empty("mchar")
    fields.used = by_fields & ~from_mchar
    mu = np.where(from_mchar, mchar + CHARACTERISTIC_WIDTH / 2, fields.numbers("mu", 0, 10, remedy=remedy))
    fields.used = by_fields
    beta_cv = fields.numbers("beta_cv", 0, 1, remedy="Give β's standard deviation over its mean.", empty=0)
    mu_sd = fields.numbers("mu_sd", 0, 1, remedy="Give the standard deviation of mu.", empty=0)
    fields.used = np.ones_like(by_fields)
    fields.refuse(mu <= m0, "mu is not above m0", "Give the least magnitude as m0 and the greatest as mu.")
    narrow = (mu > m0) & (mu - np.where(has_peak, CHARACTERISTIC_WIDTH - 1e-9, MU_SIGMAS * mu_sd) <= m0)
    fields.refuse(narrow, "the greatest magnitudes reach down to m0", "Lower m0 or mu_sd, or tabulate the magnitudes.")
    remedy = Message("Leave those empty, or tabulate its magnitudes.")
    fields.refuse(has_peak & (beta_cv + mu_sd > 0), "a characteristic source has beta_cv or mu_sd", remedy)
    numbers, shapes = np.column_stack([beta, m0, mu, beta_cv, mu_sd, has_peak]), dict[tuple[float, ...], Recurrence]()
    for row in np.flatnonzero(by_fields & np.isfinite(numbers.sum(axis=1) + lambda0) & (mu > m0) & ~narrow).tolist():
        key = tuple(numbers[row].tolist())
        if key not in shapes:
            shapes[key] = _shape(*key)
        found[row] = (shapes[key], float(lambda0[row]))
    return found


def _shape(beta: float, m0: float, mu: float, beta_cv: float, mu_sd: float, has_peak: float) -> Recurrence:
    """Return a recurrence whose λ0 is 1. One that `has_peak` is characteristic."""
    if has_peak:
        return recurrence.characteristic(1.0, beta, m0, mu)
    if beta_cv or mu_sd:
        return recurrence.uncertain(1.0, beta, m0, mu, beta_cv, mu_sd)
    return GutenbergRichter(1.0, beta, m0, mu)


def _are_characteristic(fields: Fields) -> Mask:
    with fields.forgiving("mfd", "Until then, all are taken as exponential."):
        unknown = ~np.isin([text.lower() for text in fields.texts("mfd")], [*_EXPONENTIAL, *_CHARACTERISTIC])
        fields.refuse(unknown & fields.used, "the mfd is unknown", "Use exponential or characteristic.")
    kinds = np.array([text.lower() for text in fields.texts("mfd")])
    return np.isin(kinds, _CHARACTERISTIC) | ((kinds == "") & ~fields.empty("mchar"))


def _slopes(fields: Fields) -> Floats:
    """Return each source's β, from its field beta or b."""
    if not fields.has("beta") and not fields.has("b"):
        fields.refuse_missing("beta")
        return np.full(fields.size, np.nan)
    remedy = Message("Give the Gutenberg-Richter slope as beta (near 2.3) or as b (near 1).")
    beta = fields.numbers("beta", 0, 10, remedy=remedy, empty=np.nan)
    from_b = fields.numbers("b", 0, 4, remedy=remedy, empty=np.nan) * np.log(10)
    fields.refuse(fields.empty("beta") & fields.empty("b") & fields.used, "the slope is empty", remedy)
    fields.refuse(np.abs(beta - from_b) > 0.02 * from_b, "beta is not b × ln 10", "Keep only the one that is right.")
    # Single sources do have low slopes; a whole layer of them suggests the wrong field.
    alone = np.isfinite(beta) & np.isnan(from_b)
    if alone.any() and np.median(beta[alone]) < 1.3:
        fields.warn(alone & (beta < 1.3), "beta is as low as a b-value", "If it is one, give it as 'b' instead.")
    if np.isfinite(from_b).any() and np.nanmedian(from_b) > 1.6 * np.log(10):
        fields.warn(from_b > 1.6 * np.log(10), "b is as high as a beta", "If it is one, give it as 'beta' instead.")
    return np.where(np.isnan(beta), from_b, beta)
