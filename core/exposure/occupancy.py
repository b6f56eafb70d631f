"""The share of each building's occupants who are indoors when the earthquake comes."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..inputs.fields import Fields
from ..inputs.joins import check_join
from ..settings import HOURS, Settings


def share_indoors(buildings: Fields, by_use: Fields | None, settings: Settings) -> Floats:
    findings = buildings.findings
    if by_use is None:
        if settings.hour != Settings.hour:
            findings.errors.append(
                f"The hour is '{settings.hour}', but there is no table of occupancy by use "
                "(exposure.occupancy_by_use). Give one, or leave the hour as 'mean'."
            )
        return np.full(buildings.table.size, settings.occupancy)
    if settings.occupancy != Settings.occupancy:
        findings.warnings.append(
            f"{by_use.table.name}: gives the occupancy, so the share indoors of {settings.occupancy:g} is not used."
        )
    shares = {hour: by_use.numbers(hour, 0, 1, remedy="Give a share, not a percentage.") for hour in HOURS}
    mean = sum(shares[hour] * hours / 24 for hour, hours in settings.hours.items())
    chosen = np.asarray(shares.get(settings.hour, mean))
    share_of = {key: chosen[row] for key, row in by_use.row_of_each("use").items()}
    if not buildings.has("use"):
        buildings.refuse_missing("use")
    check_join(buildings, by_use, "use", "occupancy")
    uses = buildings.labels("use")
    return np.array([*(share_of.get(key, np.nan) for key in uses.keys), np.nan])[uses.codes]
