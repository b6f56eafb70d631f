"""A table with longitudes and latitudes, as a layer of points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base import Findings, refusal
from ..inputs import Fields, Gis, Role, Table, points_in_degrees

_NAMES = {"lon": ("lon", "longitude", "longitud", "long", "lng"), "lat": ("lat", "latitude", "latitud")}
COORDINATES = tuple(name for names in _NAMES.values() for name in names)


def with_points(table: Table, role: Role, gis: Gis, findings: Findings) -> Table:
    """Return a table with a WGS84 point for each row, from its columns of longitude and latitude. Raises InputError.

    Coordinates that are missing or off the Earth are left for the checks that every layer gets.
    """
    if "points" not in role.geometry:
        raise refusal("{layer}: has no geometry. Give {key} as a layer of polygons.", layer=table.name, key=role.path)
    fields = Fields(table, replace(role, fields=()), {}, findings)
    found = [next(filter(fields.offers, names), "") for names in _NAMES.values()]
    if not all(found):
        raise fields.refusal(
            "{layer}: has no geometry. Give it the columns lon and lat, in degrees, or give {key} as a layer. "
            "Its fields are {columns}.",
            key=role.path,
            columns=", ".join(table.columns),
        )
    for name in found:
        fields.adopt(name)
    xy = np.column_stack([fields.numbers(name, -np.inf, remedy="Give degrees.", empty=np.nan) for name in found])
    return replace(table, shapes=points_in_degrees(xy, gis))
