"""What earthquakes take: money, lives, homes. Each toll is an amount at stake times an outcome for the building."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .exposure.buildings import Buildings
from .vulnerability.casualties import CasualtyRates

# The loss ratio, and two states that a building is either in or not.
OUTCOMES = LOSS, COLLAPSE, UNUSABLE = range(3)


@dataclass(frozen=True)
class Toll:
    outcome: int
    stake: Floats  # what each building loses when the outcome is 1
    exposed: Floats | None = None  # the range of its exceedance curve, if it has one


def tolls_of(buildings: Buildings, indoors: Floats, rates: Sequence[CasualtyRates]) -> dict[str, Toll]:
    """By the name of the annual figure. `rates` are by class, and empty in a study without casualties."""
    tolls = {"aal": Toll(LOSS, buildings.value, buildings.value)}
    if rates:
        people = buildings.amounts["occupants"] * indoors
        for name, shares in (("aad", [one.lethality for one in rates]), ("aai", [one.injury for one in rates])):
            if not np.isnan(shares).any():
                tolls[name] = Toll(COLLAPSE, people * np.array(shares)[buildings.classes.codes], people)
    for name, outcome, amount in (
        ("homeless", UNUSABLE, "residents"),
        ("jobless", UNUSABLE, "workers"),
        ("damaged_area", LOSS, "floor_area"),
    ):
        if amount in buildings.amounts:
            tolls[name] = Toll(outcome, buildings.amounts[amount])
    return tolls
