"""Hazus's repair costs and casualty rates, from NHERI SimCenter's JSON file, as a table of consequences."""

from __future__ import annotations

import json
import re
from pathlib import Path

import numpy as np

from ..base import Findings, refusal
from ..base.arrays import object_array
from ..inputs import Table
from .text import read_text

_STATES = ("DS1", "DS2", "DS3", "DS4", "DS5")
# Of the four severities, the last is death, and the first needs no hospital.
_SEVERITIES = {"fatalities": slice(3, 4), "injured": slice(1, 3)}


def read_hazus_json(path: Path, findings: Findings) -> Table:
    """Read a table with a row for each use's loss ratios and for each class's rates of death and of injury.

    The file's percentages become shares, in the columns ds1 to ds5. Raises InputError.
    """
    text, rows = read_text(path, "JSON file", findings), []
    try:
        buildings = json.loads(text)["Lifeline_Facilities"]
        for use, costs in buildings["Repair_cost"].items():
            slight, moderate, extensive, complete = map(float, costs)
            rows.append(("*", use, "losses", [slight, moderate, extensive, complete, complete]))
        rates = buildings["Injury_rates"]
        for name in rates["DS1"]:
            by_severity = np.array([rates[state][name] for state in _STATES], dtype=float).reshape(len(_STATES), 4)
            pattern = re.sub(r"^(\w+\d|URM)([LMH])$", r"\1.\2", name) + ".*"
            for kind, part in _SEVERITIES.items():
                rows.append((pattern, "", kind, by_severity[:, part].sum(axis=1).tolist()))
        *labels, percentages = zip(*rows)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise refusal(
            "{file}: is not Hazus's data file ({error}). Give it whole, as NHERI SimCenter publishes it, or give "
            "a table.",
            file=path.name,
            error=f"{type(error).__name__}: {str(error)[:80]}",
        ) from error
    columns = dict(zip(("class", "use", "consequence"), map(object_array, labels)))
    return Table(path.name, len(rows), {**columns, **dict(zip(map(str.lower, _STATES), np.array(percentages).T / 100))})
