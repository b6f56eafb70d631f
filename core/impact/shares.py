"""Shares and weights that must add up to 1."""

from __future__ import annotations

from ..base import Template
from ..base.arrays import Floats, Ints
from ..inputs import Fields

_ROUNDING = 0.01 + 1e-9  # three weights of 0.33


def shares_of_one(fields: Fields, rows: Ints, shares: Floats, fault: Template, remedy: Template) -> Floats:
    """Return the shares of some rows, scaled if they miss 1 by no more than rounding, and refuse them otherwise.

    Their sum fills any hole `{total}` of the fault.
    """
    total = shares.sum()
    if abs(total - 1) > _ROUNDING:
        fields.refuse(rows, fault, remedy, total=total)
        return shares
    if abs(total - 1) > 1e-9:
        fields.warn(rows, fault, "They were scaled to add up to 1.", total=total)
    return shares / total
