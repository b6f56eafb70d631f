"""What the building-code tools share: choosing among the hazard curves, and listing and placing their sites."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...base import Message, join_texts, suggestion
from ...base.arrays import Columns, finite_or_none
from ...hazard.given.curve_table import HazardCurve, Site
from ...inputs import Fields, Gis, Shapes, match_key, points_in_degrees

Row = Mapping[str, Any]
_NAMED = 6


def site_index(sites: Sequence[Site], name: str, curves: Fields) -> int:
    """Return the index of the site with a name, or 0 if the name is empty. Raises InputError if none has it."""
    for index, site in enumerate(sites):
        if match_key(name) in ("", match_key(site.name)):
            return index
    hint, names = suggestion(name, (site.name for site in sites)), _some([site.name for site in sites])
    raise curves.refusal("{layer}: has no site '{name}'.{hint} Use one of {names}.", name=name, hint=hint, names=names)


def curves_at(sites: Sequence[Site], period: float, curves: Fields) -> list[tuple[Site, HazardCurve]]:
    """Return each site with its curve at a period in s, or with its only curve if the table gives no periods."""
    if math.isnan(sites[0].curves[0].period):
        curves.warning("{layer}: has no 'period', so it is taken to be for {period:g} s.", period=period)
        return [(site, site.curves[0]) for site in sites]
    found = [[curve for curve in site.curves if abs(curve.period - period) < 1e-6] for site in sites]
    if lacking := [site for site, near in zip(sites, found) if not near]:
        raise curves.refusal(
            "{layer}: has no curve at {period:g} s for {sites} ({names}). Compute the hazard at that period, or set "
            "the period to one of {periods}.",
            period=period,
            sites=Message.plural("{count:,} site", "{count:,} sites", count=len(lacking)),
            names=_some([site.name for site in lacking]),
            periods=", ".join(f"{curve.period:g}" for curve in lacking[0].curves),
        )
    return [(site, near[0]) for site, near in zip(sites, found)]


def warn_of_gaps(curves: Fields, rows: Sequence[Row], column: str, what: str) -> None:
    """Warn of the rows in which a column is NaN because the curve was too short. `what` names that figure."""
    gaps = [row for row in rows if math.isnan(row[column])]
    names = [row["site"] if math.isnan(row["period"]) else Message("{site} at {period:g} s", **row) for row in gaps]
    if names:
        curves.warning(
            "{layer}, {curves} ({names}): the levels do not reach far enough to give {what}, so '{column}' is left "
            "empty. Add lower, higher or closer levels.",
            curves=Message.plural("{count:,} curve", "{count:,} curves", count=len(names)),
            names=_some(names),
            what=what,
            column=column,
        )


def columns_of(rows: Sequence[Row]) -> Columns:
    """Return rows of texts and numbers, all with the same keys, as columns."""
    return {
        name: np.array([row[name] for row in rows], dtype=object if isinstance(cell, str) else float)
        for name, cell in rows[0].items()
    }


def as_json(row: Row) -> dict[str, Any]:
    """Return a row with None for each number that is not finite."""
    return {name: cell if isinstance(cell, str) else finite_or_none(cell) for name, cell in row.items()}


def site_map(sites: Sequence[Site], rows: Sequence[Row], gis: Gis) -> tuple[dict[str, Columns], dict[str, Shapes]]:
    """Return the table and shapes of the layer "map", with a row for each site; none if the sites have no places."""
    if sites[0].lonlat is None:
        return {}, {}
    return {"map": columns_of(rows)}, {"map": points_in_degrees(np.array([site.lonlat for site in sites]), gis)}


def _some(names: Sequence[str]) -> str:
    first, more = join_texts(", ", names[:_NAMED]), len(names) - _NAMED
    return Message("{names} and {count:,} more", names=first, count=more) if more > 0 else first
