"""The descriptors of USRi, with their groups, limits and weights."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ..base import Findings, InputError, Message, limits, suggestion
from ..base.arrays import Array, Columns, Floats, Mask
from ..inputs import Fields, Role
from ..inputs.schema import AHP_AGGRAVATING, AHP_PHYSICAL, DESCRIPTORS
from . import ahp
from .shares import shares_of_one

GROUPS = PHYSICAL, FRAGILITY, RESILIENCE = "physical", "fragility", "resilience"
TYPED, FROM_DATA, FROM_AHP = "typed", "data", "ahp"
ENDS = ("min", "max")
SUGGEST = "auto"
_ASKED_FOR = limits.NUMBER  # stands for that word among numbers


@dataclass(frozen=True)
class Descriptors:
    """The table that defines a USRi, with an item for each descriptor."""

    file: str
    names: tuple[str, ...]
    group: Array  # (descriptors,), of GROUPS
    limits: Floats  # (2, descriptors): min and max, in each one's own unit; NaN until they are suggested
    limits_from: Array  # (2, descriptors): TYPED or FROM_DATA
    weight: Floats  # (descriptors,): the physical ones add up to 1, and so do the rest
    weight_from: Array  # (descriptors,): TYPED or FROM_AHP
    consistency_ratio: dict[str, float]  # of each matrix, under "physical" or "aggravating"

    @property
    def physical(self) -> Mask:
        """Which descriptors are of physical risk. The rest, fragility and resilience, aggravate it."""
        return self.group == PHYSICAL

    def with_suggested_limits(self, values: Floats) -> Descriptors:
        """Return the descriptors with their missing limits taken from `values`, of shape (areas, descriptors).

        The limits are the least and the greatest value, but physical harm starts at 0 unless some value is negative.
        """
        least = values.min(axis=0)
        suggested = [np.where(self.physical, np.minimum(least, 0), least), values.max(axis=0)]
        completed = replace(self, limits=np.where(np.isnan(self.limits), suggested, self.limits))
        problems = [
            Message(
                "{file}: the limits of '{name}' would be {low:g} and {high:g}, from data that span {least:g} to "
                "{most:g}. Type both limits, or leave the descriptor out.",
                **span,
            )
            for span in completed._spans(values, completed.limits[0] >= completed.limits[1])
        ]
        if problems:
            raise InputError(*problems)
        return completed

    def warn_of_flat_scores(self, values: Floats, findings: Findings) -> None:
        """Warn where limits give every area the same score, as they do if they are in another unit than the data."""
        low, high = self.limits
        flat = (values.min(axis=0) >= high) | (values.max(axis=0) <= low + 0.01 * (high - low))
        for span in self._spans(values, flat & (len(values) > 1)):
            findings.warning(
                "{file}: '{name}' spans {least:.3g} to {most:.3g}, but its limits are {low:g} and {high:g}, so it "
                "sets no area apart. Check that they are in the same unit.",
                **span,
            )

    def columns(self) -> Columns:
        """Return the table as it is used, with where each limit and weight came from."""
        columns = {"name": np.array(self.names, dtype=object), "group": self.group, **dict(zip(ENDS, self.limits))}
        origins = dict(zip(("min_from", "max_from"), self.limits_from), weight_from=self.weight_from)
        return {**columns, "weight": self.weight, **origins}

    def _spans(self, values: Floats, chosen: Mask) -> Iterator[dict[str, object]]:
        """Yield the holes of a message about each chosen descriptor: its limits, and the span of its values."""
        for name, column, low, high in compress(zip(self.names, values.T, *self.limits), chosen):
            yield {"file": self.file, "name": name, "low": low, "high": high, "least": min(column), "most": max(column)}


def read_descriptors(tables: Mapping[Role, Fields]) -> Descriptors:
    """Read the descriptors, with their weights as typed or from the AHP matrices. Raises InputError on any fault."""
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
    for family, role in (("physical", AHP_PHYSICAL), ("aggravating", AHP_AGGRAVATING)):
        is_physical = family == "physical"
        rows = np.flatnonzero((group == PHYSICAL) == is_physical)
        members, typed = [names[row] for row in rows], ~fields.empty("weight")[rows]
        if not members:
            fields.error(
                "{layer}: has no physical descriptor, so those weights add up to 0, not 1. Add at least one."
                if is_physical
                else "{layer}: has no fragility or resilience descriptor, so those weights add up to 0, not 1. Add at "
                "least one."
            )
        elif role in tables:
            fields.warn(rows[typed], "a weight is typed", "Those from {ahp} are used instead.", ahp=tables[role].name)
            with fields.findings.collecting():
                weight[rows], ratios[family] = ahp.read_weights(tables[role], members)
            weight_from[rows] = FROM_AHP
        else:
            fields.refuse(rows[~typed], "there is no weight", "Type one, or give an AHP matrix.")
            fault = Message(
                "the physical weights ({names}) add up to {total:.6g}, not 1"
                if is_physical
                else "the fragility and resilience weights ({names}) add up to {total:.6g}, not 1",
                names=", ".join(members),
                total=weight[rows].sum(),
            )
            weight[rows] = shares_of_one(fields, rows, weight[rows], fault, "Correct them, or give an AHP matrix.")
    if fields.findings.errors[known:] or np.isnan(weight).any():
        raise InputError()
    limits_from = np.where(np.isnan(limits), FROM_DATA, TYPED).astype(object)
    return Descriptors(fields.name, names, group, limits, limits_from, weight, weight_from, ratios)


def _groups(fields: Fields) -> Array:
    """Return each descriptor's group, which is empty where it was refused."""
    labels = fields.labels("group")
    for name, key, rows in zip(labels.names, labels.keys, labels.rows()):
        if key not in GROUPS:
            remedy = Message("Use {choices}.", choices=", ".join(GROUPS)) + suggestion(name, GROUPS)
            fields.refuse(rows, "the group '{name}' is unknown", remedy, name=name)
    return np.array([*(key if key in GROUPS else "" for key in labels.keys), ""], dtype=object)[labels.codes]


def _limits(fields: Fields) -> Floats:
    """Return the typed limits, with shape (2, descriptors), and NaN for those that are to come from the data."""

    def notation(text: str) -> float | None:
        return _ASKED_FOR if text.casefold() == SUGGEST else None

    remedy = Message("Type the limit, or '{word}' to take it from the data.", word=SUGGEST)
    limits = np.array([fields.numbers(end, -np.inf, remedy=remedy, empty=np.nan, notation=notation) for end in ENDS])
    fields.warn(
        fields.empty("min") | fields.empty("max"),
        "a limit is empty",
        "It is taken from the data, so the scores compare these areas only. Write '{word}' if that is meant.",
        word=SUGGEST,
    )
    limits[limits == _ASKED_FOR] = np.nan
    fields.refuse(limits[0] >= limits[1], "max is not above min", "Put the smaller first, for resilience too.")
    return limits
