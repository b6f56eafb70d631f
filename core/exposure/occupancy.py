"""The people who are indoors when the earthquake comes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base import AND, join_texts
from ..base.arrays import Floats
from ..inputs import Fields
from ..inputs.joins import check_join
from ..inputs.schema import HOURS
from ..settings.study import HOUR_NAMES, Settings
from .buildings import Buildings


@dataclass(frozen=True)
class Indoors:
    """Who is in each building when the earthquake comes. Each array has shape (buildings,)."""

    share: Floats  # of each building's occupants
    by_hour: dict[str, Floats]  # the people at each hour, for a scenario that can tell


def with_people_indoors(
    buildings: Buildings, fields: Fields, by_use: Fields | None, settings: Settings
) -> tuple[Buildings, Indoors]:
    """Return the buildings, and who is indoors at the study's hour. `by_use` is any table of occupancy by use.

    Buildings that give their people by hour get those of that hour, or the mean, as their occupants.
    """
    by_hour = buildings.by_hour
    if not by_hour:
        shares, people = _shares_indoors(fields, by_use, settings), buildings.amounts.get("occupants", 0)
        by_hour = {hour: people * shares[hour] for hour in HOURS if hour in shares}
        return buildings, Indoors(shares.get(settings.hour, shares["mean"]), by_hour)
    hours = {hour: settings.hours[hour] for hour in by_hour} if settings.hour == "mean" else {settings.hour: 1.0}
    if by_use is not None:
        fields.error("{layer}: has people by hour, and so has {other}. Keep one.", other=by_use.name)
    if set(hours) - set(by_hour) or max(hours.values()) == 0:
        fields.error(
            "{layer}: has people for {hours}, but none for the hour of the earthquake. Add the field, or choose "
            "another hour.",
            hours=join_texts(AND, (HOUR_NAMES[hour] for hour in by_hour)),
        )
        hours = dict.fromkeys(by_hour, 1.0)
    weights = {hour: length / sum(hours.values()) for hour, length in hours.items()}
    fields.warning(
        "{layer}: gives the people by hour, who are all taken to be indoors ({hours} of the time). The share "
        "indoors of {occupancy:g} is not used.",
        hours=join_texts(", ", (HOUR_NAMES[hour] + f" {weight:.0%}" for hour, weight in weights.items())),
        occupancy=settings.occupancy,
    )
    occupants = np.sum([by_hour[hour] * weight for hour, weight in weights.items()], axis=0)
    amounts = {**buildings.amounts, "occupants": occupants}
    return replace(buildings, amounts=amounts), Indoors(np.ones(len(occupants)), by_hour)


def _shares_indoors(buildings: Fields, by_use: Fields | None, settings: Settings) -> dict[str, Floats]:
    """Return the share of each building's occupants who are indoors: as a mean, and by hour if `by_use` is given."""
    if by_use is None:
        if settings.hour != Settings.hour:
            buildings.error(
                "The hour is '{hour}', but there is no table of occupancy by use (exposure.occupancy_by_use). Give "
                "one, or leave the hour as 'mean'.",
                hour=settings.hour,
            )
        return {"mean": np.full(buildings.size, settings.occupancy)}
    if settings.occupancy != Settings.occupancy:
        share = settings.occupancy
        by_use.warning("{layer}: gives the occupancy, so the share indoors of {share:g} is not used.", share=share)
    shares = {hour: by_use.numbers(hour, 0, 1, remedy="Give a share, not a percentage.") for hour in HOURS}
    shares["mean"] = np.sum([shares[hour] * hours / 24 for hour, hours in settings.hours.items()], axis=0)
    row_of = by_use.row_of_each("use")
    buildings.require("use")
    check_join(buildings, by_use, "use", "occupancy")
    rows = buildings.labels("use").look_up(row_of)
    return {hour: np.append(share, np.nan)[rows] for hour, share in shares.items()}
