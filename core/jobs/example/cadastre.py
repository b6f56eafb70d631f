"""The example town as a cadastre would have it. All of it is made up."""

from __future__ import annotations

from typing import Any

_USES = {"home": "vivienda", "shop or office": "comercio", "workshop": "taller"}


def parcel(building: dict[str, Any], age: float) -> dict[str, Any]:
    """Return a building as the cadastre records it. `age` runs from 0 for the newest to 1 for the oldest."""
    return {
        "REFCAT": f"M{building['id']:05}",
        "PLANTAS": float(building["storeys"]) if building["id"] % 97 else float("nan"),
        "ANYO": round(2020 - 110 * age**1.5),
        "USO": _USES[building["use"]],
        "shape": building["shape"],
    }
