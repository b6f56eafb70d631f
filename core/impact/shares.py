"""Shares and weights that must add up to 1."""

from __future__ import annotations

from ..base.arrays import Floats, Ints
from ..base.messages import Message
from ..inputs.fields import Fields

_ROUNDING = 0.01 + 1e-9  # three weights of 0.33


def shares_of_one(fields: Fields, rows: Ints, values: Floats, what: str, remedy: str) -> Floats:
    """The values of those rows, scaled if they miss 1 by no more than rounding."""
    total = values.sum()
    fault = Message("the {what} add up to {total:.6g}, not 1", what=what, total=total)
    if abs(total - 1) > _ROUNDING:
        fields.refuse(rows, fault, remedy)
        return values
    if abs(total - 1) > 1e-9:
        fields.warn(rows, fault, "They were scaled to add up to 1.")
    return values / total
