"""The example town as a cadastre would have it, with rules that turn it into buildings. All of it is made up."""

from __future__ import annotations

from collections import Counter
from typing import Any

from .society import Rows

_USES = {"home": "vivienda", "shop or office": "comercio", "workshop": "taller"}
_HEADER = ("rule", "if USO", "if ANYO", "if PLANTAS", "if storeys", "storeys", "class", "cost_m2", "m2_per_person")
_RULES = (
    ("storeys not recorded", "", "", "empty", "", "2", "", "", ""),
    ("workshops", "taller", "", "", "", "", "S1.L.LC/IND2", "900", "0"),
    ("old masonry", "", "< 1950", "", "", "", "URM.L.PC/RES3", "1500", ""),
    ("low, before the code", "", "1950..1994", "", "<= 3", "", "60% URM.L.LC/RES3 + 40% C3.L.LC/RES3", "", ""),
    ("tall, before the code", "", "1950..1994", "", ">= 4", "", "C3.M.LC/RES3", "", ""),
    ("low, modern", "", ">= 1995", "", "<= 3", "", "C1.L.MC/RES3", "", ""),
    ("tall, modern", "", ">= 1995", "", ">= 4", "", "C1.M.MC/RES3", "", ""),
    ("shops", "comercio", "", "", "", "", "", "", "0"),
    ("all the rest", "", "", "", "", "", "", "1200", "40"),
)


def parcel(building: dict[str, Any], age: float) -> dict[str, Any]:
    """Return a building as the cadastre records it. `age` runs from 0 for the newest to 1 for the oldest."""
    return {
        "REFCAT": f"M{building['id']:05}",
        "PLANTAS": float(building["storeys"]) if building["id"] % 97 else float("nan"),
        "ANYO": round(2020 - 110 * age**1.5),
        "USO": _USES[building["use"]],
        "shape": building["shape"],
    }


def rules() -> Rows:
    """Return the rows of rules.csv, which give each parcel a class, a cost and occupants."""
    return [dict(zip(_HEADER, rule)) for rule in _RULES]


def census(residents: Counter[str]) -> Rows:
    """Return the rows of census.csv, from the residents of each district."""
    return [{"id": name, "population": round(people)} for name, people in sorted(residents.items())]
