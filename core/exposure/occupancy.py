"""The people who are indoors when the earthquake comes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats
from ..base.messages import join_texts
from ..inputs.fields import Fields
from ..inputs.joins import check_join
from ..inputs.schema import HOURS
from ..settings.study import Settings
from .buildings import Buildings


@dataclass(frozen=True)
class Indoors:
    share: Floats  # of each building's occupants
    by_hour: dict[str, Floats]  # the people at each hour, for a scenario that can tell


def with_people_indoors(
    buildings: Buildings, fields: Fields, by_use: Fields | None, settings: Settings
) -> tuple[Buildings, Indoors]:
    """The buildings with their occupants."""
    by_hour, name = buildings.by_hour, fields.table.name
    if not by_hour:
        shares, people = _shares_indoors(fields, by_use, settings), buildings.amounts.get("occupants", 0)
        return buildings, Indoors(
            shares.get(settings.hour, shares["mean"]), {hour: people * shares[hour] for hour in HOURS if hour in shares}
        )
    hours = {hour: settings.hours[hour] for hour in by_hour} if settings.hour == "mean" else {settings.hour: 1.0}
    if by_use is not None:
        fields.findings.error(
            "{name}: has people by hour, and so has {layer}. Keep one.", name=name, layer=by_use.table.name
        )
    if set(hours) - set(by_hour) or max(hours.values()) == 0:
        fields.findings.error(
            "{name}: has people for {by_hour}, but none for the hour of the earthquake. Add the field, or choose "
            "another hour.",
            name=name,
            by_hour=" and ".join(by_hour),
        )
        hours = dict.fromkeys(by_hour, 1.0)
    weights = {hour: length / sum(hours.values()) for hour, length in hours.items()}
    fields.findings.warning(
        "{name}: gives the people by hour, who are all taken to be indoors ({names} of the time). The share "
        "indoors of {occupancy:g} is not used.",
        name=name,
        names=join_texts(", ", (f"{hour} {weight:.0%}" for hour, weight in weights.items())),
        occupancy=settings.occupancy,
    )
    occupants = np.sum([by_hour[hour] * weight for hour, weight in weights.items()], axis=0)
    return replace(buildings, amounts={**buildings.amounts, "occupants": occupants}), Indoors(
        np.ones(len(occupants)), by_hour
    )


def _shares_indoors(buildings: Fields, by_use: Fields | None, settings: Settings) -> dict[str, Floats]:
    findings = buildings.findings
    if by_use is None:
        if settings.hour != Settings.hour:
            findings.error(
                "The hour is '{hour}', but there is no table of occupancy by use (exposure.occupancy_by_use). Give "
                "one, or leave the hour as 'mean'.",
                hour=settings.hour,
            )
        return {"mean": np.full(buildings.table.size, settings.occupancy)}
    if settings.occupancy != Settings.occupancy:
        findings.warning(
            "{layer}: gives the occupancy, so the share indoors of {occupancy:g} is not used.",
            layer=by_use.table.name,
            occupancy=settings.occupancy,
        )
    shares = {hour: by_use.numbers(hour, 0, 1, remedy="Give a share, not a percentage.") for hour in HOURS}
    shares["mean"] = np.sum([shares[hour] * hours / 24 for hour, hours in settings.hours.items()], axis=0)
    row_of = by_use.row_of_each("use")
    if not buildings.has("use"):
        buildings.refuse_missing("use")
    check_join(buildings, by_use, "use", "occupancy")
    uses = buildings.labels("use")
    rows = np.array([*(row_of.get(key, -1) for key in uses.keys), -1])[uses.codes]
    return {hour: np.append(share, np.nan)[rows] for hour, share in shares.items()}
