"""What the rules for footprints and those for a census both give."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...base.arrays import Array, Mask
from ...base.messages import Message
from ...base.progress import Progress
from ...inputs.fields import Fields
from .rules import Output, Rules, is_missing

CLASS = Output("class", "Class")
COST_M2 = Output("cost_m2", "Replacement cost per m²", 0)
CONTENTS_M2 = Output("contents_m2", "Value of contents per m²", 0)
UNTIL_THEN = Message("They are written with empty cells, which a run refuses until they are mended or skipped.")
_SKIP = "skip"


def classes_and_kept(rules: Rules, features: Fields, progress: Progress) -> tuple[Array, Mask]:
    """Return each feature's class, and whether it is anything but `skip`. Raises InputError."""
    if not rules.offers("class"):
        raise features.refusal("{layer}: has no class. Add a column 'class' to the rules.")
    classes = rules.result("class", progress)
    kept = np.array([name is None or name.lower() != _SKIP for name in classes.tolist()])
    if not kept.any():
        raise features.refusal("{layer}: the rules skip every feature. Give some of them a class.")
    features.warn(~kept, "the class is '{skip}'", "They are left out.", skip=_SKIP)
    rules.warn_of_gap("class", is_missing(classes), UNTIL_THEN)
    return classes, kept


def sums(columns: Mapping[str, Array], *names: str) -> dict[str, float]:
    """Return the totals of those named columns that exist, ignoring NaN."""
    return {name: float(np.nansum(columns[name])) for name in names if name in columns}
