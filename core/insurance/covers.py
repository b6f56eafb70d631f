"""Each building's insurance: what its terms pay at a level of shaking, and what is left to its owner."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..base import Message, beta
from ..base.arrays import Floats, Ints, Mask
from ..exposure.buildings import worth_of
from ..inputs import Fields
from ..settings.insurance import InsuranceOptions
from ..vulnerability.curves import VulnerabilityCurve

_TERMS = {  # each with its default, and the noun for it
    "deductible": (0.0, Message.in_context("insurance", "deductible")),
    "limit": (1.0, Message.in_context("insurance", "limit")),
    "share": (1.0, Message.in_context("insurance", "share")),
}
_EXACT_COVERS, _MOST_COVERS = 100, 1000
_OED_LIMIT = re.compile("(loc|cond|pol|acc)limit", re.IGNORECASE)
_YES, _NO = ("1", "true", "yes", "y", "si", "sí", "x"), ("", "0", "false", "no", "n")


@dataclass(frozen=True)
class Cover:
    """A policy's terms. It pays share × min(max(loss − deductible, 0), limit), all as ratios of the value."""

    deductible: float
    limit: float
    share: float

    @property
    def greatest_payment(self) -> float:
        """What it pays for a total loss, as a ratio of the value."""
        return self.share * min(self.limit, 1 - self.deductible)


@dataclass(frozen=True)
class Payment:
    """An outcome, as a ratio of the value: the insurer's part of the loss, or else the owner's."""

    cover: Cover
    retained: bool

    def moments(self, curve: VulnerabilityCurve, sa_g: Floats) -> tuple[Floats, Floats]:
        """Return its mean and its mean square at levels of Sa in g, each in the shape of `sa_g`."""
        (mean, variance), start, share = curve.moments(sa_g), self.cover.deductible, self.cover.share
        width = min(self.cover.limit, 1 - start)
        past_start, start_squared = beta.excess(mean, variance, start)
        past_end, end_squared = beta.excess(mean, variance, start + width)
        paid, squared = past_start - past_end, start_squared - end_squared - 2 * width * past_end
        if not self.retained:
            return np.maximum(share * paid, 0), np.maximum(share**2 * squared, 0)
        with_loss = squared + start * paid + width * past_end
        retained_squared = mean**2 + variance - 2 * share * with_loss + share**2 * squared
        return np.maximum(mean - share * paid, 0), np.maximum(retained_squared, 0)


@dataclass(frozen=True)
class Insurance:
    """The distinct covers, and which one each building has. Its arrays have shape (buildings,)."""

    covers: list[Cover]
    index: Ints  # of each building
    exempt: Mask | None  # the buildings whose premiums the others pay


def read_insurance(fields: Fields, value: Floats, options: InsuranceOptions) -> Insurance | None:
    """Return the buildings' insurance, or None if the study asks for none. `value` is each building's, in money."""
    if not options.is_asked_for:
        return None
    terms = np.column_stack([_term(fields, value, options, name) for name in _TERMS])
    distinct, index = np.unique(terms, axis=0, return_inverse=True)
    if len(distinct) > _EXACT_COVERS:
        rounded = np.vectorize(lambda term: float(f"{term:.2g}"))(distinct)
        fields.warning("{layer}: has {n:,} sets of insurance terms, so they are rounded to two digits.", n=len(rounded))
        distinct, again = np.unique(rounded, axis=0, return_inverse=True)
        index = again.ravel()[index]
    if len(distinct) > _MOST_COVERS:
        raise fields.refusal("{layer}: has over {n:,} sets of insurance terms. Round them to fewer.", n=_MOST_COVERS)
    return Insurance([Cover(*row) for row in distinct.tolist()], index.ravel(), _exempt(fields, value, options))


def _term(fields: Fields, value: Floats, options: InsuranceOptions, name: str) -> Floats:
    """Return one of the terms for each building: from its field where there is one, or else the figure for all."""
    (default, noun), column = _TERMS[name], getattr(options, f"{name}_field")
    key, common = f"insurance.{name}_field", default if getattr(options, name) is None else getattr(options, name)
    if name == "limit" and common == 0:
        fields.warning("insurance.limit is 0, so nothing is paid. For no limit, leave it out.")
    if not column:
        if name != "share":
            fields.seek(name, key)
        return np.full(fields.size, common)
    fields.adopt_chosen(column, key)
    empty = fields.empty(column)
    fields.warn(empty, "'{name}' is empty", "Their {term} is {common:g}.", name=column, term=noun, common=common)
    remedy = Message("Give the {term} as a share, not as money or a percentage.", term=noun)
    terms = fields.numbers(column, 0, 1, remedy=remedy, empty=common)
    if name == "limit" and (nil := (terms == 0) & ~empty).any():
        if _OED_LIMIT.match(column):
            outcome, terms = Message("As in Open Exposure Data, they have no limit."), np.where(nil, 1.0, terms)
        else:
            outcome = Message("They are paid nothing. If 0 means no limit, as in Open Exposure Data, write 1 instead.")
        fields.warn(nil, "'{column}' is 0", outcome, worth_of(value, nil), column=column)
    return np.nan_to_num(terms)


def _exempt(fields: Fields, value: Floats, options: InsuranceOptions) -> Mask | None:
    """Return whether each building pays no premium, or None if the study exempts none."""
    if options.exempt_below is None and not options.exempt_field:
        return None
    exempt = value < (options.exempt_below or 0)
    if column := options.exempt_field:
        fields.adopt_chosen(column, "insurance.exempt_field")
        texts = [text.lower() for text in fields.texts(column)]
        unclear = ~np.isin(texts, [*_YES, *_NO])
        fields.refuse(unclear, "'{column}' is neither yes nor no", "Write 1 for the exempt, and 0.", column=column)
        exempt |= np.isin(texts, _YES)
    if exempt.all():
        raise fields.refusal("{layer}: every building is exempt, so nobody pays the premiums. Exempt fewer.")
    return exempt
