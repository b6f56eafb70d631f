"""What the losses are computed for. A part is one class's share of a building's structure, or of its contents."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..base import limits
from ..base.arrays import Floats, Ints, Mask, object_array, ranges
from ..inputs import Fields, Labels
from ..inputs.mixes import Mix, share_fault
from .buildings import Buildings
from .mapping import resolved


@dataclass(frozen=True)
class Parts:
    """The assets that the engine computes. Each array has shape (parts,), and `building` is a row of the buildings."""

    building: Ints
    classes: Labels
    share: Floats  # of the building's structure and people; 0 for contents
    is_contents: Mask
    count: Floats  # the buildings that it stands for
    amounts: dict[str, Floats]  # as the buildings have them
    building_total: int

    def labelled(self, labels: Labels) -> Labels:
        """Return the label of each part's building, from the buildings' labels."""
        return Labels(labels.codes[self.building], labels.names)

    def by_building(self, amounts: Floats) -> Floats:
        """Sum amounts with shape (parts,) into shape (buildings,)."""
        return np.bincount(self.building, amounts, self.building_total).astype(float)

    def buildings_in(self, codes: Ints, groups: int) -> Ints:
        """Return how many features have a part in each group, with shape (groups,). `codes` is each part's group."""
        if len(self.building) > self.building_total:
            codes = np.unique(codes.astype(np.int64) * self.building_total + self.building) // self.building_total
        return np.bincount(codes, minlength=groups).astype(np.int64)


@dataclass(frozen=True)
class Rebuilding:
    """A change of class for some buildings, as in a retrofit. `chosen` has shape (buildings,)."""

    chosen: Mask
    replacements: Mapping[str, str]  # by the old class's match key

    def applied_to(self, parts: Parts) -> Parts:
        """Return the parts with the classes of the chosen buildings replaced."""
        old = parts.classes
        new = [self.replacements.get(key, name) for key, name in zip(old.keys, old.names)]
        both = Labels.of(object_array([*old.names, *new]))
        used, codes = np.unique(both.codes[old.codes + len(new) * self.chosen[parts.building]], return_inverse=True)
        return replace(parts, classes=Labels(codes, tuple(both.names[code] for code in used)))


def split_buildings(buildings: Buildings, fields: Fields, mapping: Mapping[str, Mix], known: Collection[str]) -> Parts:
    """Return a part for each class in each building's mix, followed by a part for the contents of each that has any.

    `known` has the match keys of the classes that have curves.
    """
    given, mixes = buildings.classes, []
    for name, rows in given.groups():
        mix = [(curve, share) for curve, share in resolved(name, mapping, known) if share]
        if (fault := share_fault(mix)) and (mix or "%" in name):
            fields.refuse(rows, "the shares of '{name}' {fault}", "Make them add up to 100%.", name=name, fault=fault)
        mixes.append([(curve, share / sum(weight for _, weight in mix)) for curve, share in mix])
    members = Labels.of(object_array([curve for mix in mixes for curve, _ in mix]))
    # The last entry is for a building without a class, which has no parts.
    sizes = np.array([*map(len, mixes), 0])
    size, first = sizes[given.codes], (np.cumsum(sizes) - sizes)[given.codes]
    limits.refuse_past(limits.ROWS, size.sum(), fields.name, "shares of buildings", "Use fewer classes in each.")
    building: Ints = np.arange(len(size)).repeat(size)
    member = ranges(first, first + size)
    share, codes = np.array([share for mix in mixes for _, share in mix])[member], members.codes[member]
    amounts = {name: amount[building] * share for name, amount in buildings.amounts.items()}
    is_contents, count = np.zeros(len(building), dtype=bool), amounts.get("building_count", share)
    if "contents" in amounts:
        furnished = np.flatnonzero(amounts["contents"] > 0)
        nothing = np.zeros(len(furnished))
        added = dict.fromkeys(("value", "contents"), amounts["contents"][furnished])
        amounts.update(value=buildings.structure[building] * share, contents=np.zeros(len(building)))
        amounts = {name: np.append(amount, added.get(name, nothing)) for name, amount in amounts.items()}
        building, codes, count = (np.append(column, column[furnished]) for column in (building, codes, count))
        share, is_contents = np.append(share, nothing), np.append(is_contents, nothing == 0)
    return Parts(building, Labels(codes, members.names), share, is_contents, count, amounts, len(size))
