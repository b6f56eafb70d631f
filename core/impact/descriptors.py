"""The descriptors of USRi, with their groups, limits and weights."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..base import limits
from ..base.arrays import Array, Floats, Mask
from ..base.messages import Message
from ..base.problems import Findings, InputError, suggestion
from ..inputs.fields import Fields
from ..inputs.schema import AHP_AGGRAVATING, AHP_PHYSICAL, DESCRIPTORS, Role
from . import ahp
from .shares import shares_of_one

GROUPS = PHYSICAL, FRAGILITY, RESILIENCE = "physical", "fragility", "resilience"
TYPED, FROM_DATA, FROM_AHP = "typed", "data", "ahp"
ENDS = ("min", "max")
SUGGEST = "auto"
_ASKED_FOR = limits.NUMBER  # stands for that word among numbers


@dataclass(frozen=True)
class Descriptors:
    file: str
    names: tuple[str, ...]
    group: Array
    limits: Floats  # rows: min and max; NaN until they are suggested
    limits_from: Array
    weight: Floats
    weight_from: Array
    consistency_ratio: dict[str, float]  # of each matrix, under "physical" or "aggravating"

    @property
    def physical(self) -> Mask:
        return self.group == PHYSICAL

    def with_suggested_limits(self, values: Floats) -> Descriptors:
        """From the least to the greatest of the areas' values. Physical harm starts at none, if none is negative."""
        least, greatest = values.min(axis=0), values.max(axis=0)
        suggested = [np.where(self.physical, np.minimum(least, 0), least), greatest]
        limits = np.where(np.isnan(self.limits), suggested, self.limits)
        problems = [
            Message(
                "{file}: the limits of '{name}' would be {low:g} and {high:g}, from data that span {first:g} to "
                "{last:g}. Type both limits, or leave the descriptor out.",
                file=self.file,
                name=name,
                low=low,
                high=high,
                first=first,
                last=last,
            )
            for name, low, high, first, last in zip(self.names, *limits, least, greatest)
            if low >= high
        ]
        if problems:
            raise InputError(*problems)
        return replace(self, limits=limits)

    def warn_of_flat_scores(self, values: Floats, findings: Findings) -> None:
        """Limits in another unit than the data give every area the same score."""
        for name, column, low, high in zip(self.names, values.T, *self.limits):
            if len(column) > 1 and (column.min() >= high or column.max() <= low + 0.01 * (high - low)):
                findings.warning(
                    "{file}: '{name}' spans {least:.3g} to {most:.3g}, but its limits are {low:g} and {high:g}, so it "
                    "sets no area apart. Check that they are in the same unit.",
                    file=self.file,
                    name=name,
                    least=column.min(),
                    most=column.max(),
                    low=low,
                    high=high,
                )


def read_descriptors(tables: Mapping[Role, Fields]) -> Descriptors:
    fields = tables[DESCRIPTORS]
    known = len(fields.findings.errors)
    fields.row_of_each("name")
    names, group = tuple(name or "" for name in fields.labels("name").per_row()), _groups(fields)
    limits = _limits(fields)
    # With a row misnamed or misplaced, the sums of weights would only add noise.
    if not (all(names) and all(group) and len(set(names)) == len(names)):
        raise InputError()
    weight = fields.numbers("weight", 0, 1, remedy="Give a share of 1, not a percentage.", empty=np.nan)
    weight_from, ratios = np.full(len(names), TYPED, dtype=object), {}
    for family, role, label in (
        ("physical", AHP_PHYSICAL, PHYSICAL),
        ("aggravating", AHP_AGGRAVATING, f"{FRAGILITY} and {RESILIENCE}"),
    ):
        rows = np.flatnonzero((group == PHYSICAL) == (family == "physical"))
        members, typed = [names[row] for row in rows], ~fields.empty("weight")[rows]
        if not members:
            fields.findings.error(
                "{layer}: has no {replace} descriptor, so those weights add up to 0, not 1. Add at least one.",
                layer=fields.table.name,
                replace=label.replace(" and ", " or "),
            )
        elif role in tables:
            fields.warn(
                rows[typed], "a weight is typed", "Those from {layer} are used instead.", layer=tables[role].table.name
            )
            with fields.findings.collecting():
                weight[rows], ratios[family] = ahp.read_weights(tables[role], members)
            weight_from[rows] = FROM_AHP
        else:
            fields.refuse(rows[~typed], "there is no weight", "Type one, or give an AHP matrix.")
            what = Message("{label} weights ({members})", label=label, members=", ".join(members))
            weight[rows] = shares_of_one(
                fields, rows, weight[rows], what, Message("Correct them, or give an AHP matrix.")
            )
    if fields.findings.errors[known:] or np.isnan(weight).any():
        raise InputError()
    limits_from = np.where(np.isnan(limits), FROM_DATA, TYPED).astype(object)
    return Descriptors(fields.table.name, names, group, limits, limits_from, weight, weight_from, ratios)


def _groups(fields: Fields) -> Array:
    labels = fields.labels("group")
    for name, key, rows in zip(labels.names, labels.keys, labels.rows()):
        if key not in GROUPS:
            fields.refuse(
                rows,
                "the group '{name}' is unknown",
                "Use {groups}.{hint}",
                name=name,
                groups=", ".join(GROUPS),
                hint=suggestion(name, GROUPS),
            )
    return np.array([*(key if key in GROUPS else "" for key in labels.keys), ""], dtype=object)[labels.codes]


def _limits(fields: Fields) -> Floats:
    def notation(text: str) -> float | None:
        return _ASKED_FOR if text.casefold() == SUGGEST else None

    remedy = Message("Type the limit, or '{suggest}' to take it from the data.", suggest=SUGGEST)
    limits = np.array([fields.numbers(end, -np.inf, remedy=remedy, empty=np.nan, notation=notation) for end in ENDS])
    fields.warn(
        fields.empty("min") | fields.empty("max"),
        "a limit is empty",
        "It is taken from the data, so the scores compare these areas only. Write '{suggest}' if that is meant.",
        suggest=SUGGEST,
    )
    limits[limits == _ASKED_FOR] = np.nan
    fields.refuse(limits[0] >= limits[1], "max is not above min", "Put the smaller first, for resilience too.")
    return limits
