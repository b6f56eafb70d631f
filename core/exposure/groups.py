"""The sets of buildings that results are summed by: layers of districts, and the values of fields."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..base import Message, Progress, limits, suggestion
from ..base.arrays import Array
from ..inputs import Fields, Labels, Role, Tables
from ..inputs.schema import BUILDINGS
from .areas import containing_area
from .buildings import Buildings

FIELD_PREFIX = "field:"


@dataclass(frozen=True)
class Districts:
    """One layer of districts: their ids as given, and the district that each building stands in."""

    ids: Array
    labels: Labels  # of each building


def read_districts(role: Role, tables: Tables, buildings: Buildings, progress: Progress) -> Districts:
    """Read the layer of districts in a role, and place each building in one by its centroid."""
    ids, outcome = tables[role].ids(), Message("They count in the totals, and are reported apart from the districts.")
    row = containing_area(tables[role], buildings, tables[BUILDINGS], outcome, progress)
    return Districts(ids, Labels(row, tuple(map(str, ids))))


def read_field_groups(fields: Fields, names: Sequence[str], buildings: Buildings) -> dict[str, Labels]:
    """Return each building's group in each of the named columns, by FIELD_PREFIX and the column's name."""
    groups = {}
    for name in names:
        column = fields.column_called(name)
        if column is None:
            fields.error(
                "{layer}: has no field '{name}' to sum the results by (risk.group_by).{hint} Its fields are {columns}.",
                name=name,
                hint=suggestion(name, fields.table.columns),
            )
            continue
        labels = groups[FIELD_PREFIX + column] = Labels.of(fields.table.columns[column])
        with fields.findings.collecting():
            count, what = len(labels.names), Message("values of '{column}'", column=column)
            limits.refuse_past(limits.GROUPS, count, fields.name, what, "Sum the results by a field with fewer.")
        worth = buildings.worth(labels.codes < 0)
        fields.warn(labels.codes < 0, "'{name}' is empty", "They are summed in a row of their own.", worth, name=column)
    return groups
