"""The injuries that the injured have, for years lived with disability."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base import Message
from ..base.arrays import Floats, Mask
from ..inputs import Fields
from .age_bands import OLDEST
from .shares import shares_of_one

_LIFELONG = dict.fromkeys(("life", "lifelong", "permanent", "vida", "permanente"), OLDEST)


@dataclass(frozen=True)
class Disabilities:
    """The kinds of injury. Each array has shape (injuries,)."""

    share: Floats  # of the injured
    weight: Floats  # 0 is full health, and 1 is as bad as death
    years: Floats  # that it lasts
    lifelong: Mask


def read_disabilities(fields: Fields) -> Disabilities:
    """Read the table of injuries, whose shares must add up to 1."""
    fields.column_called("injury")  # names the row, for the reader alone
    share = fields.numbers("share", 0, 1, remedy="Give a share of the injured, not a percentage.")
    weight = fields.numbers("weight", 0, 1, remedy="Give a weight from 0 (full health) to 1.")
    remedy = Message("Give the mean duration in years, or the word 'life'.")
    years = fields.numbers("years", 0, OLDEST, remedy=remedy, notation=lambda text: _LIFELONG.get(text.casefold()))
    remedy = Message("Give every injured person a row; one with no disability has the weight 0.")
    share = shares_of_one(fields, np.arange(len(share)), share, "the shares add up to {total:.6g}, not 1", remedy)
    return Disabilities(share, weight, years, years == OLDEST)
