"""Leaving out the buildings that would be refused, on request, and keeping account of them."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..base import Findings, Progress
from ..base.arrays import Columns, object_array
from ..inputs import Fields, Tables
from ..inputs.schema import BUILDINGS
from .buildings import read_buildings


@dataclass(frozen=True)
class LeftOut:
    """The buildings that were left out, with each one's id, row, value and reason."""

    columns: Columns  # a row for each building

    def summary(self) -> dict[str, float]:
        """Return their number and their total value, as summary.json gives them."""
        return {"buildings": len(self.columns["id"]), "value": float(np.nansum(self.columns["value"]))}


def without_invalid(tables: Tables) -> tuple[Fields, LeftOut]:
    """Return the layer of buildings without those that would be refused, and an account of those.

    If none would be left, all stay, and are refused.
    """
    fields = tables[BUILDINGS]
    trial = fields.again(fields.table, Findings())
    buildings = read_buildings({**tables, BUILDINGS: trial}, Progress())
    reasons = defaultdict(list)
    for rows, fault in trial.faults:
        for row in rows.tolist():
            reasons[row].append(fault.partition(" (such as")[0])
    skipped = np.array(sorted(reasons) if len(reasons) < fields.size else [], dtype=np.int64)
    columns = {
        "id": buildings.ids[skipped],
        "row": fields.table.row_numbers[skipped],
        "value": buildings.value[skipped],
        "reason": object_array(["; ".join(reasons[row]) for row in skipped.tolist()]),
    }
    if len(skipped):
        for rows, fault in trial.faults:
            worth = "" if np.isnan(buildings.value[rows]).all() else buildings.worth(rows)
            fields.warn(rows, fault, "They are left out, as asked, and listed in left_out.csv.", worth)
        kept = np.setdiff1d(np.arange(fields.size), skipped)
        fields = fields.again(fields.table.only(kept), fields.findings)
    return fields, LeftOut(columns)
