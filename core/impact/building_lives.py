"""Life-years for each building, from the people of its district or of the whole city."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Columns, Floats, Ints
from ..inputs import Fields, Role
from ..inputs.area_data import AreaData, Link
from ..inputs.schema import BUILDINGS, CASUALTIES, DISABILITIES, POPULATION
from ..model.risk_model import Model
from .life_years import Lives, read_lives, read_other_deaths


@dataclass(frozen=True)
class BuildingLives:
    """What a death or an injury costs in each part of a building. An area is a district, or the whole city."""

    lives: Lives  # by area, and last their mean
    area: Ints  # (parts,): an index into `lives`, the last for those outside every area
    link: Link
    other_deaths: Floats | None  # (areas,): yearly, from other hazards, each the total of the area's row
    by_district: bool

    def lost(self, annual: Columns) -> Columns:
        """Return the life-years and production lost to a run's deaths and injuries, all with shape (parts,)."""
        return self.lives.lost(annual["aad"], annual.get("aai"), self.area)

    def with_other_hazards(self, deaths: Floats) -> tuple[dict[str, Any], Columns]:
        """Return the city's figures and the districts' columns, with the deaths from other hazards added, if any.

        `deaths` are those from earthquakes, per year, with shape (parts,). The districts get columns only if each has a
        row of its own.
        """
        city: dict[str, Any] = {"life_expectancy": float(self.lives.life_expectancy[-1])}
        if self.other_deaths is None:
            return city, {}
        rows = self.link.rows
        # Areas that share a row count its deaths once.
        once = np.isin(np.arange(len(rows)), np.unique(rows, return_index=True)[1]) & (rows >= 0)
        total = np.bincount(self.area, deaths, len(rows) + 1) + np.append(np.where(once, self.other_deaths, 0), 0)
        lost = self.lives.lost_to_all_hazards(total)
        city.update({name: float(np.nansum(column)) for name, column in lost.items()})
        if not self.by_district or self.link.shares_rows:
            return city, {}
        return city, {name: np.where(rows >= 0, column[:-1], np.nan) for name, column in lost.items()}


def read_building_lives(model: Model, tables: Mapping[Role, Fields], by_district: Link | None) -> BuildingLives:
    """Read the population, which `by_district` joins to the districts; without that, it is the whole city's."""
    link, options = by_district or Link.of_areas(tables[POPULATION]), model.settings.life_years
    data = AreaData([link])
    if DISABILITIES in tables and "aai" not in model.loss_types:
        tables[CASUALTIES].error(
            "{layer}: has no field 'injury', so there are no injured for {other} to apply to. Add that field, or "
            "leave the disabilities out.",
            other=tables[DISABILITIES].name,
        )
    others, lives = read_other_deaths(data, options, total=False), read_lives(data, tables, options)
    outside = len(link.rows)
    area: Ints = np.zeros(model.parts.building_total, dtype=np.int64)
    if by_district and model.units:
        area = model.units.codes % (outside + 1)
    tables[BUILDINGS].warn(
        area == outside, "the building is in no district", "Its life-years are at the districts' mean per death."
    )
    people = np.bincount(area, model.buildings.amounts["occupants"], outside + 1)[:-1][data.needed]

    def with_mean(by_area: Floats) -> Floats:
        known = by_area[data.needed]
        return np.append(by_area, np.average(known, weights=people if people.any() else None) if len(known) else np.nan)

    cost = {name: with_mean(by_area) for name, by_area in lives.cost.items()}
    lives = Lives(cost, with_mean(lives.life_expectancy))
    return BuildingLives(lives, area[model.parts.building], link, others, by_district is not None)
