"""A building's class as shares of the classes that have curves: typed as `60% A + 40% B`, or from a mapping."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from ..base import Message
from ..inputs import Field, Fields, match_key
from ..inputs.mixes import Mix, share_fault, typed_mix


def resolved(name: str, mapping: Mapping[str, Mix], known: Collection[str]) -> Mix:
    """Return the classes, with their shares, that a building's class stands for.

    `known` has the match keys of the classes with curves. A name that is among them or in the mapping is never taken
    apart as a mix.
    """
    members = [(name, 1.0)] if match_key(name) in mapping or match_key(name) in known else typed_mix(name)
    merged: dict[str, tuple[str, float]] = {}
    for member, share in members:
        for curve, weight in mapping.get(match_key(member), [(member, 1.0)]):
            first, known_share = merged.get(match_key(curve), (curve, 0.0))
            merged[match_key(curve)] = (first, known_share + share * weight)
    return list(merged.values())


def read_mapping(given: Fields) -> dict[str, Mix]:
    """Return OpenQuake's taxonomy mapping, by the taxonomy's match key. Each taxonomy's weights add up to exactly 1."""
    target = "risk_id" if given.holds("risk_id") and not given.holds("conversion") else "conversion"
    optional = (Field(name, "", False) for name in ("weight", "loss_type", "peril"))
    fields = given.laid_out((Field("taxonomy", ""), Field(target, ""), *optional))
    for name, ours in (("loss_type", "structural"), ("peril", "groundshaking")):
        other = np.array([text.lower() not in ("", "*", ours) for text in fields.texts(name)])
        fault = Message("the {name} is not {ours}", name=name, ours=ours)
        fields.warn(other, fault, "They are not used: one mapping serves every loss.")
        fields.used &= ~other
    weights = fields.numbers("weight", 0, 1, remedy="Give a share.", empty=None if fields.has("weight") else 1)
    taxonomies, curves, mapping = fields.labels("taxonomy"), fields.labels(target).per_row(), {}
    for name, rows in taxonomies.groups():
        rows = rows[fields.used[rows]]
        mix = [(curves[row], float(weights[row])) for row in rows.tolist() if curves[row] and weights[row] > 0]
        if len(rows) and not np.isnan(weights[rows]).any() and (fault := share_fault(mix)):
            fields.refuse(rows, "the weights of '{name}' {fault}", "Make them add up to 1.", name=name, fault=fault)
        if len(rows):
            mapping[match_key(name)] = [(curve, weight / sum(share for _, share in mix)) for curve, weight in mix]
    return mapping
