"""What the rules for footprints and those for a census both give."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...base.arrays import Array, Mask
from ...base.messages import Message
from ...base.problems import refusal
from ...base.progress import Progress
from ...inputs.fields import Fields
from .rules import Output, Rules, is_missing

CLASS = Output("class", Message("Class"))
COST_M2 = Output("cost_m2", Message("Replacement cost per m²"), 0)
CONTENTS_M2 = Output("contents_m2", Message("Value of contents per m²"), 0)
UNTIL_THEN = Message("They are written with empty cells, which a run refuses until they are mended or skipped.")
_SKIP = "skip"


def classes_and_kept(rules: Rules, features: Fields, progress: Progress) -> tuple[Array, Mask]:
    """Each feature's class, and whether it is anything but `skip`."""
    if not rules.offers("class"):
        raise refusal("{layer}: has no class. Add a column 'class' to the rules.", layer=features.table.name)
    classes = rules.result("class", progress)
    kept = np.array([name is None or name.lower() != _SKIP for name in classes.tolist()])
    if not kept.any():
        raise refusal("{layer}: the rules skip every feature. Give some of them a class.", layer=features.table.name)
    features.warn(~kept, "the class is '{skip}'", "They are left out.", skip=_SKIP)
    rules.warn_of_gap("class", is_missing(classes), UNTIL_THEN)
    return classes, kept


def sums(columns: Mapping[str, Array], *names: str) -> dict[str, float]:
    return {name: float(np.nansum(columns[name])) for name in names if name in columns}
