"""The urban seismic risk index, USRi = R_F (1 + F), of Carreño, Cardona and Barbat (2007)."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base import Findings, Message, Progress, suggestion
from ..base.arrays import Array, Columns, Floats, Mask
from ..inputs import match_key
from ..inputs.area_data import AreaData
from ..settings.impact import UsriOptions
from .descriptors import FROM_DATA, RESILIENCE, TYPED, Descriptors
from .ranks import rank_span, ranks

_HIGHEST_LISTED = 15


def s_curve(values: Floats, low: Floats, high: Floats) -> Floats:
    """Return scores that rise from 0 at `low` to 1 at `high`, along two parabolas that meet halfway."""
    u = np.clip((values - low) / (high - low), 0, 1)
    return np.where(u <= 0.5, 2 * u**2, 1 - 2 * (1 - u) ** 2)


def read_values(descriptors: Descriptors, data: AreaData, results: Collection[str] = ()) -> Columns:
    """Return the values (areas,) of the descriptors that are fields. The others must be among a run's `results`."""
    values = {}
    for name in descriptors.names:
        if match_key(name) in results:
            if data.has(name):
                data.findings.warning(
                    "{data}: the field '{name}' is not used; the run's result is.", data=data.name, name=name
                )
        elif data.has(name):
            values[name] = data.numbers(name, -np.inf, remedy="Give every area its value; an empty one is not 0.")
        else:
            offered = " " + Message("The run's results are {names}.", names=", ".join(results)) if results else ""
            data.findings.error(
                "{file}: the descriptor '{name}' is not a field of {data}.{hint} Add the field, or correct the "
                "name.{offered}",
                file=descriptors.file,
                name=name,
                data=data.name,
                hint=suggestion(name, [*results, *data.columns]),
                offered=offered,
            )
    return values


@dataclass(frozen=True)
class Usri:
    """The index of the areas that have every descriptor, which are called scored."""

    descriptors: Descriptors
    ids: Array  # (areas,)
    scored: Mask  # (areas,)
    values: Floats  # (scored areas, descriptors)
    sensitivity: Columns  # of the scored areas' ranks

    @classmethod
    def of(
        cls,
        descriptors: Descriptors,
        ids: Array,
        values: Columns,
        options: UsriOptions,
        findings: Findings,
        progress: Progress,
    ) -> Usri:
        """Score the areas, and test how firm their ranks are. `values` has an array (areas,) for each descriptor."""
        table = np.column_stack([values[name] for name in descriptors.names])
        scored = np.isfinite(table.sum(axis=1))
        descriptors = descriptors.with_suggested_limits(table[scored])
        descriptors.warn_of_flat_scores(table[scored], findings)
        return cls(descriptors, ids, scored, table[scored], _sweep(descriptors, table[scored], options, progress))

    def columns(self) -> Columns:
        """Return R_F, F and USRi, their ranks and what drives them, with a row for every area, empty if not scored."""
        weighted, rf, f, usri = _index(self.descriptors, self.values)
        physical, names = self.descriptors.physical, np.array(self.descriptors.names, dtype=object)
        columns = {"rf": rf, "f": f, "usri": usri, "rf_rank": ranks(rf), "f_rank": ranks(f), "usri_rank": ranks(usri)}
        columns.update(self.sensitivity)
        for label, family in (("rf_driver", weighted * physical), ("f_driver", weighted * ~physical)):
            columns[label] = np.where(family.any(axis=1), names[family.argmax(axis=1)], np.full(1, None))
        columns.update({f"part_{name}": part for name, part in zip(names, self._parts().T)})
        suggested = names[(self.descriptors.limits_from == FROM_DATA).any(axis=0)]
        limits = f"from the data: {', '.join(suggested)}" if len(suggested) else TYPED
        columns["limits"] = np.full(len(rf), limits, dtype=object)
        return {name: self._for_all_areas(column) for name, column in columns.items()}

    def drivers(self) -> Columns:
        """Return a table that shows the whole calculation, with a row for each scored area and descriptor."""
        return {
            "id": self.ids[self.scored].repeat(len(self.descriptors.names)),
            **{name: np.tile(column, len(self.values)) for name, column in self.descriptors.columns().items()},
            "value": self.values.ravel(),
            "score": _scores(self.descriptors, self.values).ravel(),
            "part": self._parts().ravel(),
        }

    def summary(self) -> dict[str, Any]:
        """Return the summary's `usri`: the highest areas, and the descriptors as they were used."""
        columns = {"id": self.ids, **self.columns()}
        highest = np.argsort(-columns["usri"], kind="stable")[: min(_HIGHEST_LISTED, len(self.values))]
        return {
            "areas": len(self.values),
            "highest": _as_rows({name: column[highest] for name, column in columns.items() if name != "limits"}),
            "descriptors": _as_rows(self.descriptors.columns()),
            "consistency_ratio": self.descriptors.consistency_ratio,
        }

    def _parts(self) -> Floats:
        """Return what each descriptor adds to USRi = R_F + R_F × F, with shape (scored areas, descriptors)."""
        weighted, rf, *_ = _index(self.descriptors, self.values)
        return np.where(self.descriptors.physical, weighted, weighted * rf[:, None])

    def _for_all_areas(self, column: Array) -> Array:
        """Return a column of the scored areas with empty cells for the others."""
        whole = np.full(len(self.scored), None if column.dtype == object else np.nan)
        whole[self.scored] = column
        return whole


def _as_rows(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, row)) for row in zip(*(column.tolist() for column in columns.values()))]


def _scores(descriptors: Descriptors, values: Floats) -> Floats:
    """Return the scores from 0 to 1 of values (areas, descriptors). Resilience scores in reverse."""
    rising = s_curve(values, *descriptors.limits)
    return np.where(descriptors.group == RESILIENCE, 1 - rising, rising)


def _index(descriptors: Descriptors, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the weighted scores (areas, descriptors), and each area's physical risk R_F, aggravation F, and USRi."""
    # Summed row by row, so that equal areas tie exactly.
    weighted = _scores(descriptors, values) * descriptors.weight
    rf, f = (weighted[:, family].sum(axis=1) for family in (descriptors.physical, ~descriptors.physical))
    return weighted, rf, f, rf * (1 + f)


def _sweep(descriptors: Descriptors, values: Floats, options: UsriOptions, progress: Progress) -> Columns:
    """Return each area's range of ranks, and its chance of being among the worst, as the weights and limits move."""
    generator = np.random.default_rng(options.seed)
    # The same draws go to the same descriptors however the table is sorted.
    order = np.argsort(np.argsort(descriptors.names))
    span, physical = np.diff(descriptors.limits, axis=0), descriptors.physical
    highest = lowest = ranks(_index(descriptors, values)[-1])
    among_worst = np.zeros(len(values))
    for trial in range(options.trials):
        progress(trial / options.trials)
        moves = generator.uniform(-options.spread, options.spread, (3, len(order)))[:, order]
        weight = descriptors.weight * (1 + moves[0])
        weight /= np.where(physical, weight[physical].sum(), weight[~physical].sum())
        moved = replace(descriptors, weight=weight, limits=descriptors.limits + moves[1:] * span / 2)
        first, last = rank_span(_index(moved, values)[-1])
        highest, lowest = np.minimum(highest, first), np.maximum(lowest, first)
        # Tied areas share the places that are left.
        among_worst += np.clip((options.worst - first + 1) / (last - first + 1), 0, 1)
    return {"rank_from": highest, "rank_to": lowest, "worst_chance": among_worst / options.trials}
