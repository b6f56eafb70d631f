"""Life-years for each building, from the people of its district or of the whole city."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Columns, Floats, Ints
from ..inputs.area_data import AreaData, Link
from ..inputs.fields import Fields
from ..inputs.schema import BUILDINGS, CASUALTIES, DISABILITIES, POPULATION, Role
from ..model.risk_model import Model
from .life_years import Lives, read_lives, read_other_deaths


@dataclass(frozen=True)
class BuildingLives:
    lives: Lives  # by area, then their mean
    area: Ints  # of each part of a building; the last is for those outside every area
    link: Link
    other_deaths: Floats | None  # by area, but the total of its row in the table
    by_district: bool

    def lost(self, deaths: Floats, injured: Floats | None) -> dict[str, Floats]:
        cost = {name: by_area[self.area] for name, by_area in self.lives.cost.items()}
        return Lives(cost, self.lives.life_expectancy[self.area]).lost(deaths, injured)

    def with_other_hazards(self, deaths: Floats) -> tuple[dict[str, Any], Columns]:
        """For the city, and for the districts if each has a row of its own."""
        city: dict[str, Any] = {"life_expectancy": float(self.lives.life_expectancy[-1])}
        if self.other_deaths is None:
            return city, {}
        rows = self.link.rows
        # Areas that share a row count its deaths once.
        once = np.isin(np.arange(len(rows)), np.unique(rows, return_index=True)[1]) & (rows >= 0)
        total = np.bincount(self.area, deaths, len(rows) + 1) + np.append(np.where(once, self.other_deaths, 0), 0)
        lost = self.lives.lost_to_all_hazards(total)
        city.update({name: float(np.nansum(column)) for name, column in lost.items()})
        own_rows = self.by_district and not self.link.shares_rows
        return city, {name: np.where(rows >= 0, one[:-1], np.nan) for name, one in lost.items()} if own_rows else {}


def read_building_lives(model: Model, tables: Mapping[Role, Fields], by_district: Link | None) -> BuildingLives:
    link, options = by_district or Link.own(tables[POPULATION]), model.settings.life_years
    data = AreaData([link])
    if DISABILITIES in tables and "aai" not in model.loss_types:
        data.findings.error(
            "{layer}: has no field 'injury', so there are no injured for {layer2} to apply to. Add that field, or "
            "leave the disabilities out.",
            layer=tables[CASUALTIES].table.name,
            layer2=tables[DISABILITIES].table.name,
        )
    others, lives = read_other_deaths(data, options, total=False), read_lives(data, tables, options)
    outside = len(link.rows)
    area = (
        model.units.codes % (outside + 1)
        if by_district and model.units
        else np.zeros(model.parts.building_total, dtype=np.int64)
    )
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
