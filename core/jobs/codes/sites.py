"""What the building-code tools share: choosing among the hazard curves, and listing and placing their sites."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from shapely.geometry import Point

from ...base.arrays import Columns, finite_or_none
from ...base.messages import Message
from ...base.problems import InputError, counted, refusal, suggestion
from ...hazard.given.curve_table import HazardCurve, Site
from ...inputs.cells import match_key
from ...inputs.fields import Fields
from ...inputs.table import Gis, Shapes, points_like

Row = Mapping[str, Any]
_NAMED = 6


def site_named(sites: Sequence[Site], name: str, curves: Fields) -> Site:
    """The first, if no name is given."""
    for site in sites:
        if match_key(name) in ("", match_key(site.name)):
            return site
    names = [site.name for site in sites]
    raise refusal(
        "{layer}: has no site '{name}'.{hint} Use one of {some}.",
        layer=curves.table.name,
        name=name,
        hint=suggestion(name, names),
        some=_some(names),
    )


def curves_at(sites: Sequence[Site], period: float, curves: Fields) -> list[tuple[Site, HazardCurve]]:
    """Each site's curve at that period, or its only curve if the table gives no periods."""
    if math.isnan(sites[0].curves[0].period):
        curves.findings.warning(
            "{layer}: has no 'period', so it is taken to be for {period:g} s.", layer=curves.table.name, period=period
        )
        return [(site, site.curves[0]) for site in sites]
    found = [(site, next((one for one in site.curves if abs(one.period - period) < 1e-6), None)) for site in sites]
    if lacking := [site for site, curve in found if curve is None]:
        raise InputError(
            f"{curves.table.name}: has no curve at {period:g} s for {counted(len(lacking), 'site')} "
            f"({_some([site.name for site in lacking])}). Compute the hazard at that period, or set the period to "
            f"one of {', '.join(f'{curve.period:g}' for curve in lacking[0].curves)}."
        )
    return [(site, curve) for site, curve in found if curve]


def warn_of_gaps(curves: Fields, rows: Sequence[Row], column: str, what: str) -> None:
    """Of the rows in which a curve was too short to give that column."""
    names = [
        row["site"] + ("" if math.isnan(row["period"]) else Message(" at {period:g} s", period=row["period"]))
        for row in rows
        if math.isnan(row[column])
    ]
    if names:
        curves.findings.warnings.append(
            f"{curves.table.name}, {counted(len(names), 'curve')} ({_some(names)}): the levels do not reach far enough "
            f"to give {what}, so '{column}' is left empty. Add lower, higher or closer levels."
        )


def columns_of(rows: Sequence[Row]) -> Columns:
    return {
        name: np.array([row[name] for row in rows], dtype=object if isinstance(cell, str) else float)
        for name, cell in rows[0].items()
    }


def as_json(row: Row) -> dict[str, Any]:
    return {name: cell if isinstance(cell, str) else finite_or_none(cell) for name, cell in row.items()}


def site_map(sites: Sequence[Site], rows: Sequence[Row], gis: Gis) -> tuple[dict[str, Columns], dict[str, Shapes]]:
    """The table and the shapes of the layer "map", with a row for each site; none if the sites have no places."""
    if sites[0].lonlat is None:
        return {}, {}
    points = points_like(gis.shapes([Point(0, 0)], "EPSG:4326"), np.array([site.lonlat for site in sites]))
    return {"map": columns_of(rows)}, {"map": points}


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:_NAMED]) + (
        Message(" and {count:,} more", count=len(names) - _NAMED) if len(names) > _NAMED else ""
    )
