"""A run's results as the summary, layers and tables that users get."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import Columns, finite_or_none, ratio, stacked
from ..exposure.groups import FIELD_PREFIX
from ..exposure.skipping import LeftOut
from ..impact.in_study import Impact
from ..inputs.schema import BUILDINGS, UNITS, Role
from ..inputs.table import Shapes
from ..model.loss_types import DEADLY
from ..model.risk_model import Model
from ..risk.columns import MAXIMA, annual_columns, group_columns, spread_columns, with_derived, with_result_names
from ..risk.metrics import Breakdown, Curves, Risk
from ..settings.options import years_text
from ..settings.study import RISK_GROUPS
from ..version import FORMAT_VERSION, VERSION
from ..vulnerability.chances import LossPast
from . import files

# What the column `measure` calls each loss type.
_PEOPLE, _INSURED = {"aad": "deaths", "aai": "injured"}, {"aal_net": "insured", "aal_retained": "retained"}
_BUILDING_AMOUNTS = ("value", "occupants", "contents", "floor_area", "building_count")


@dataclass(frozen=True)
class Results:
    """Everything that a run has found, from which its summary, layers and tables are made."""

    model: Model
    risk: Risk
    impact: Impact
    shapes: Mapping[Role, Shapes]
    input_records: Mapping[str, Mapping[str, object]]
    warnings: list[str]
    left_out: LeftOut | None

    def summary(self) -> dict[str, Any]:
        """Return what `summary.json` holds: the city's figures, the warnings and the record of the run."""
        model, city = self.model, self.risk.city
        outside = model.units.codes < 0 if model.units else np.ones(model.parts.building_total, dtype=bool)
        outside_totals = {name: float(column[outside].sum()) for name, column in self._by_building.items()}
        totals = annual_columns(model, city, self.impact.by_part)
        years, maxima = list(map(years_text, model.settings.return_periods)), dict[str, Any]()
        for loss_type, curves in city.curves.items():
            maxima[MAXIMA[loss_type]] = dict(zip(years, curves.maximum[0].tolist()))
        if model.is_scenario:
            maxima = {name: float(column[0]) for name, column in spread_columns(model, city).items()}
        return {
            "format_version": FORMAT_VERSION,
            "quakeloss_version": VERSION,
            "buildings": int(totals.pop("buildings")[0]),
            "exposed_value": float(totals.pop("value")[0]),
            **with_result_names(model, {name: finite_or_none(column[0]) for name, column in totals.items()}),
            **maxima,
            **self.risk.summary,
            **with_result_names(model, self.impact.summary),
            "outside_units": {"buildings": int(outside.sum()), **with_result_names(model, outside_totals)},
            **({"left_out": self.left_out.summary()} if self.left_out else {}),
            **({"groups": self._group_names()} if self.risk.further else {}),
            "numerical_error": with_result_names(model, self.risk.numerical_error),
            "warnings": self.warnings,
            "settings": self._settings(),
            "inputs": self.input_records,
        }

    def _settings(self) -> dict[str, Any]:
        """Return the settings by section, less the optional sections that the study does not use."""
        sections, used = self.model.settings.by_section(), {key.split(".")[0] for key in self.input_records}
        for name in RISK_GROUPS:
            if (options := getattr(self.model.settings, name)) != type(options)() or name in used:
                sections[name] = next(iter(options.by_section().values()))
        return sections

    def layers(self) -> dict[str, tuple[Shapes, Columns]]:
        """Return the shapes and columns of each layer of the GeoPackage, by its name."""
        model = self.model
        layers = {files.BUILDING_LAYER: (self.shapes[BUILDINGS], self._building_columns())}
        for role, districts in model.districts.items():
            columns = self.groups["unit"] if role is UNITS else self._columns_of(self.risk.further[role.key])
            # The row for buildings outside the districts has no shape.
            rows = {name: column[: len(districts.ids)] for name, column in columns.items()}
            layers[role.key] = (self.shapes[role], {**rows, "id": districts.ids})
        return layers

    def tables(self) -> dict[str, Columns]:
        """Return the columns of each CSV file, by its name without the ending."""
        tables = {files.GROUP_TABLES[key].name: columns for key, columns in self.groups.items()}
        if further := [_with_texts(self._columns_of(rows), by=key) for key, rows in self.risk.further.items()]:
            tables[files.BY_GROUP.name] = stacked(further)
        if self.left_out:
            tables[files.LEFT_OUT.name] = self.left_out.columns
        return {**tables, **self._curve_tables(), **self.impact.tables}

    def _curve_tables(self) -> dict[str, Columns]:
        city, every, tables = self.risk.city, {**self.risk.by, **self.risk.further}, dict(self.risk.tables)
        if self.model.is_scenario or not city.curves:
            return {}
        tables[files.LOSS_CURVE.name] = _curve_columns(city.curves["aal"], "loss") | tables[files.LOSS_CURVE.name]
        tables[files.LOSS_CURVES.name] = stacked([_named_curves(*group, "aal", "loss") for group in every.items()])
        for table, amount, names in (
            (files.INSURED_CURVES, "loss", _INSURED),
            (files.PEOPLE_CURVES, "people", _PEOPLE),
        ):
            if curves := [
                _named_curves(key, breakdown, loss_type, amount, measure=name)
                for loss_type, name in names.items()
                for key, breakdown in {"city": city, **every}.items()
                if loss_type in breakdown.curves
            ]:
                tables[table.name] = stacked(curves)
        return tables

    @cached_property
    def groups(self) -> dict[str, Columns]:
        """The columns of the districts, classes, zones and sources, keyed by `unit`, `class` and so on."""
        groups = {key: self._columns_of(rows) for key, rows in self.risk.by.items()}
        for name, column in with_result_names(self.model, self.impact.by_district).items():
            outside = np.full(len(groups["unit"]["id"]) - len(column), None if column.dtype == object else np.nan)
            groups["unit"][name] = np.concatenate([column, outside])
        return groups

    def _columns_of(self, rows: Breakdown) -> Columns:
        columns = with_result_names(self.model, group_columns(self.model, rows, self.impact.by_part))
        return {"id": np.array(rows.names, dtype=object), **columns}

    def _group_names(self) -> dict[str, str]:
        """Return the layer or field that each key of by_group.csv stands for."""
        layers = {role.key: str(self.input_records[role.path]["name"]) for role in self.model.districts}
        return {key: layers.get(key, key.removeprefix(FIELD_PREFIX)) for key in self.risk.further}

    @cached_property
    def _by_building(self) -> Columns:
        by_part = {**self.risk.annual, **self.impact.by_part}
        return {name: self.model.parts.by_building(amounts) for name, amounts in by_part.items()}

    def _building_columns(self) -> Columns:
        model, buildings = self.model, self.model.buildings
        places = {"zone": model.grounds.zones, "unit": model.units}
        given = {name: buildings.amounts[name] for name in _BUILDING_AMOUNTS if name in buildings.amounts}
        columns: Columns = {"id": buildings.ids, "class": buildings.classes.per_row()}
        columns.update({name: labels.per_row() for name, labels in places.items() if labels})
        columns.update(with_derived(given | self._by_building, of_buildings=True))
        if any(isinstance(kind.behaviour.chances[DEADLY - 1], LossPast) for kind in model.kinds):
            # One building collapses or does not, so these are its whole exceedance curves.
            columns["collapse_rate"] = model.parts.by_building(model.parts.share * self.risk.deadly_rate)
            for loss_type in (loss_type for loss_type in _PEOPLE if loss_type in model.loss_types):
                columns[f"collapse_{_PEOPLE[loss_type]}"] = model.parts.by_building(model.loss_types[loss_type].at_risk)
        columns |= {role.key: layer.labels.per_row() for role, layer in model.districts.items() if role is not UNITS}
        return {**with_result_names(model, columns), **self.risk.by_building}


def _curve_columns(curves: Curves, amount: str) -> Columns:
    rate, shares = curves.rate.ravel(), np.tile(curves.ratios, len(curves.exposed))
    years = ratio(np.ones_like(rate), rate)
    return {amount: curves.amount.ravel(), f"{amount}_ratio": shares, "rate": rate, "return_period": years}


def _named_curves(key: str, breakdown: Breakdown, loss_type: str, amount: str, **labels: str) -> Columns:
    """Return one loss type's curves, one group after another, with columns that name the group."""
    curves = breakdown.curves[loss_type]
    ids = np.array(breakdown.names, dtype=object).repeat(len(curves.ratios))
    return _with_texts({"id": ids, **_with_texts(_curve_columns(curves, amount), **labels)}, by=key)


def _with_texts(columns: Columns, **texts: str) -> Columns:
    """Return a table that begins with further columns, each of which has one text in every row."""
    size = len(next(iter(columns.values())))
    return {name: np.full(size, text, dtype=object) for name, text in texts.items()} | columns
