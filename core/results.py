"""A run's results as the summary, layers and tables that users get. Each output column is defined here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Array, Floats
from .inputs.schema import BUILDINGS, UNITS, Role
from .inputs.table import Shapes
from .model import Model
from .risk.loss_curve import CURVE_RATIOS
from .risk.metrics import Breakdown, Risk
from .settings import years_text
from .version import FORMAT_VERSION, VERSION

Columns = dict[str, Array]


@dataclass(frozen=True)
class Results:
    model: Model
    risk: Risk
    shapes: Mapping[Role, Shapes]
    input_records: Mapping[str, Mapping[str, object]]
    warnings: list[str]

    def summary(self) -> dict[str, Any]:
        city, settings, units = self.risk.city, self.model.settings, self.model.units
        outside = units.codes < 0 if units else np.ones(len(self.model.kind), dtype=bool)
        totals = _risk_columns(city.value, city.occupants, city.aal, city.aad)
        deaths = self.risk.building_aad
        return {
            "format_version": FORMAT_VERSION,
            "quakeloss_version": VERSION,
            "buildings": int(city.buildings[0]),
            "exposed_value": float(totals.pop("value")[0]),
            **{name: float(column[0]) for name, column in totals.items()},
            "pml": dict(zip(map(years_text, settings.return_periods), city.pml[0].tolist())),
            "outside_units": {
                "buildings": int(outside.sum()),
                "aal": float(self.risk.building_aal[outside].sum()),
                **({} if deaths is None else {"aad": float(deaths[outside].sum())}),
            },
            "numerical_error": self.risk.numerical_error,
            "warnings": self.warnings,
            "settings": settings.by_section(),
            "inputs": self.input_records,
        }

    def layers(self) -> dict[str, tuple[Shapes, Columns]]:
        model, risk, buildings = self.model, self.risk, self.model.buildings
        places = {"zone": model.zones, "unit": model.units}
        columns = {
            "id": buildings.ids,
            "class": buildings.classes.per_row(),
            **{name: labels.per_row() for name, labels in places.items() if labels},
            **_risk_columns(buildings.value, buildings.occupants, risk.building_aal, risk.building_aad),
        }
        layers = {"buildings": (self.shapes[BUILDINGS], columns)}
        if model.unit_ids is not None:
            # The row for buildings outside the districts has no shape.
            rows = {name: column[: len(model.unit_ids)] for name, column in self._rows(risk.by["unit"]).items()}
            layers["units"] = (self.shapes[UNITS], {**rows, "id": model.unit_ids})
        return layers

    def tables(self) -> dict[str, Columns]:
        tables = {f"by_{key}": self._rows(breakdown) for key, breakdown in self.risk.by.items()}
        tables["loss_curve"] = _curve_columns(self.risk.city)
        parts = [
            {
                "by": np.full(breakdown.curve.size, key, dtype=object),
                "id": np.array(breakdown.names, dtype=object).repeat(len(CURVE_RATIOS)),
                **_curve_columns(breakdown),
            }
            for key, breakdown in self.risk.by.items()
        ]
        tables["loss_curves"] = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return tables

    def _rows(self, breakdown: Breakdown) -> Columns:
        periods = self.model.settings.return_periods
        return {
            "id": np.array(breakdown.names, dtype=object),
            "buildings": breakdown.buildings,
            **_risk_columns(breakdown.value, breakdown.occupants, breakdown.aal, breakdown.aad),
            **{f"pml_{years_text(years)}".replace(".", "_"): pml for years, pml in zip(periods, breakdown.pml.T)},
        }


def _risk_columns(value: Floats, occupants: Floats | None, aal: Floats, aad: Floats | None) -> Columns:
    columns = {
        "value": value,
        "occupants": occupants,
        "aal": aal,
        "aal_permille": _ratio(1000 * aal, value),
        "aad": aad,
    }
    return {name: column for name, column in columns.items() if column is not None}


def _curve_columns(breakdown: Breakdown) -> Columns:
    rate = breakdown.curve.ravel()
    return {
        "loss": np.outer(breakdown.value, CURVE_RATIOS).ravel(),
        "loss_ratio": np.tile(CURVE_RATIOS, len(breakdown.names)),
        "rate": rate,
        "return_period": _ratio(np.ones_like(rate), rate),
    }


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """NULL where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 1e-300)
