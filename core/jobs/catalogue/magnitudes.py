"""Moment magnitudes by stated rules, and the steps to which magnitudes were rounded."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...base import Message, join_texts, limits, numeral
from ...base.arrays import Array, Floats, Mask
from ...inputs import Field, Fields, Role, fits_pattern

LEAST, GREATEST = -3, 10
_FIELDS = (
    Field("type", "Magnitude type"),
    Field("min", "Least magnitude", False),
    Field("max", "Greatest magnitude", False),
    Field("c0", "Constant"),
    Field("c1", "Factor of M"),
    Field("c2", "Factor of M²", False),
)
RULES = Role("", "rules", "Magnitude rules", _FIELDS)
_NO_TYPE = "empty"
_TYPES_NAMED = 12
# A tenth of finer magnitudes fall on a tenth by chance. Past twice that, most of those that do were rounded.
_SHARE_ON_TENTHS = 0.2


@dataclass(frozen=True)
class Rule:
    """A conversion Mw = c0 + c1 M + c2 M², for magnitudes of some types from `least` to `most`."""

    types: str  # patterns, parted by |
    least: float = LEAST
    most: float = GREATEST
    c0: float = 0.0
    c1: float = 1.0
    c2: float = 0.0

    def names(self, kind: str) -> bool:
        """Return whether the rule is for a type of magnitude."""
        return any(fits_pattern(_key(kind), _key(pattern)) for pattern in self.types.split("|"))

    def described(self) -> str:
        """Return its types, its range if it has one, and its formula."""
        limited = Message("{types} from {least:g} to {most:g}", types=self.types, least=self.least, most=self.most)
        square = f" {self.c2:+g} M²" if self.c2 else ""
        formula = "M" if (self.c0, self.c1, self.c2) == (0, 1, 0) else f"{self.c0:g} {self.c1:+g} M{square}"
        return (self.types if (self.least, self.most) == (LEAST, GREATEST) else limited) + numeral(f": Mw = {formula}")


_MOMENT = Rule("Mw|Mww|Mwc|Mwb|Mwr|Mwp")
PUBLISHED: dict[str, tuple[Rule, ...]] = {
    Message.in_context("choice", "none"): (),
    # Scordilis (2006), Journal of Seismology 10, 225-236. His two ranges of Ms end at 6.1 and start at 6.2.
    "scordilis2006": (
        Rule("Ms|Ms_20", 3.0, 6.15, 2.07, 0.67),
        Rule("Ms|Ms_20", 6.15, 8.2, 0.08, 0.99),
        Rule("mb", 3.5, 6.2, 1.03, 0.85),
    ),
}


def read_rules(fields: Fields) -> list[Rule]:
    """Return the user's rules of conversion, in the table's order."""
    limits.refuse_past(limits.RULES, fields.size, fields.name, "rules")
    fields.labels("type")
    remedy = Message("Give a magnitude, or leave it empty.")
    least = fields.numbers("min", LEAST, GREATEST, remedy=remedy, empty=LEAST)
    most = fields.numbers("max", LEAST, GREATEST, remedy=remedy, empty=GREATEST)
    fields.refuse(most < least, "max is below min", "Give the range of magnitudes that the rule holds for.")
    remedy = Message("Give the terms of Mw = c0 + c1 M + c2 M².")
    c0, c1 = (fields.numbers(name, -100, 100, remedy=remedy) for name in ("c0", "c1"))
    c2 = fields.numbers("c2", -100, 100, remedy=remedy, empty=0.0)
    return [Rule(*row) for row in zip(fields.texts("type"), *(column.tolist() for column in (least, most, c0, c1, c2)))]


def rounding_steps(magnitude: Floats) -> Floats:
    """Return the step to which each of some magnitudes of one type seems to be rounded: 0.1 or 0.01."""
    on_tenths = np.abs(10 * magnitude - np.round(10 * magnitude)) < 1e-4
    return np.where(on_tenths & (on_tenths.mean() > _SHARE_ON_TENTHS), 0.1, 0.01)


def convert(
    fields: Fields, magnitude: Floats, rules: list[Rule], no_rule: str, rounding: float | None
) -> tuple[Floats, Floats, Counter[str]]:
    """Convert each magnitude to Mw by the first rule that fits it. Events with no magnitude are passed over.

    Return each event's Mw (NaN if it is left out), the step of its rounding in Mw, and the number of events that each
    rule converted. `no_rule` and `rounding` are the settings of those names.
    """
    given, mw, step = np.isfinite(magnitude), np.full(len(magnitude), np.nan), np.zeros(len(magnitude))
    kinds = np.array([kind or _NO_TYPE for kind in fields.texts("mag_type")], dtype=object)
    untyped, uses = Rule(_NO_TYPE), Counter[str]()
    rules = [*rules, _MOMENT, *([untyped] if (kinds == _NO_TYPE).all() else [])]
    names, codes = np.unique(kinds, return_inverse=True)
    limits.refuse_past(limits.RULES, len(names), fields.name, "magnitude types", "Check that field.")
    for code in np.unique(codes[given]):
        rows = np.flatnonzero(given & (codes == code))
        step[rows] = rounding_steps(magnitude[rows]) if rounding is None else rounding
        for rule in (rule for rule in rules if rule.names(names[code])):
            fits = (magnitude[rows] >= rule.least - 1e-6) & (magnitude[rows] <= rule.most + 1e-6)
            taken, rows = rows[fits], rows[~fits]
            mw[taken] = rule.c0 + rule.c1 * magnitude[taken] + rule.c2 * magnitude[taken] ** 2
            step[taken] *= np.abs(rule.c1 + 2 * rule.c2 * magnitude[taken])
            uses[rule.described()] += len(taken)
    assumed = uses[untyped.described()] if rules[-1] is untyped else 0
    if assumed and fields.column_of["magnitude"].strip().lower() != "mw":
        fields.warning(
            "{layer}: gives no magnitude types, so {taken} as Mw. If they are not, choose the field mag_type, or give "
            "a rule for the type 'empty'.",
            taken=Message.plural("{count:,} magnitude is taken", "{count:,} magnitudes are taken", count=assumed),
        )
    fields.refuse((mw < LEAST) | (mw > GREATEST), "the rule gives an impossible Mw", "Check its coefficients.")
    left = given & np.isnan(mw)
    fault = Message("no rule converts the magnitude to Mw ({listed})", listed=_listed(kinds, magnitude, left))
    if no_rule == "refuse":
        fields.refuse(left, fault, "Give rules for them, or set no_rule to skip or keep.")
    elif no_rule == "skip":
        fields.warn(left, fault, "They are left out, which lowers the rates at their magnitudes.")
    else:
        fields.warn(left, fault, "They are taken as Mw.")
        mw[left] = magnitude[left]
    return mw, step, +uses


def _key(kind: str) -> str:
    # Letter case is all that tells the broadband mB from the short-period mb.
    return "broadband mb" if kind.strip() == "mB" else kind.strip().casefold()


def _listed(kinds: Array, magnitude: Floats, rows: Mask) -> str:
    counts = Counter(kinds[rows]).most_common()
    spans = [(kind, count, magnitude[rows & (kinds == kind)]) for kind, count in counts[:_TYPES_NAMED]]
    items = [
        Message("{kind}: {count:,} from {least:g} to {most:g}", kind=kind, count=count, least=min(span), most=max(span))
        for kind, count, span in spans
    ]
    return join_texts("; ", [*items, Message("and other types") if len(counts) > _TYPES_NAMED else ""])
