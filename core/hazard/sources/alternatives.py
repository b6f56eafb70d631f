"""How several files of sources go together: as parts of one model, or as alternatives with weights."""

from __future__ import annotations

from collections.abc import Sequence

from ...base.problems import Findings
from ...inputs.cells import match_key
from ...inputs.column_use import listed
from ...inputs.fields import Fields
from ...settings.study import Settings
from .source_model import Choice

_TO_ADD = 'If they are parts of one model, such as its faults and its areas, set hazard.combine to "add".'


def choices_of(layers: Sequence[Fields], titles: Sequence[str], settings: Settings, findings: Findings) -> list[Choice]:
    """Each layer's place among the alternatives. Layers that are added all have the same."""
    count, weights = len(layers), list(settings.weights)
    if settings.combine == "add":
        if set(weights) - {1}:
            findings.errors.append('hazard.combine is "add", so every file counts in full. Remove hazard.weights.')
        _check_parts(layers, findings)
        return [Choice()] * count
    if count > 1 and settings.combine == "unstated" and abs(sum(weights) - 1) > 0.01:
        findings.errors.append(
            f"There are {count} files of sources, and the study does not say how they go together. {_TO_ADD} "
            "If each is a whole model, give them hazard.weights that add up to 1, and the hazard is their mean."
        )
        return [Choice(title, 1 / count) for title in titles]
    weights = weights or [1.0]
    if len(weights) != count or abs(sum(weights) - 1) > 0.01 or not all(weights):
        findings.errors.append(
            f"hazard.weights is {list(settings.weights)}, and there are {count} source models. "
            "Give each a weight above 0, and make them add up to 1."
        )
        weights = [1.0] * count
    elif count > 1 and settings.combine == "unstated":
        findings.warnings.append(
            f"The {count} files of sources are taken as alternatives, so the hazard is their weighted mean. "
            f'{_TO_ADD} If they are alternatives, set it to "alternatives".'
        )
    return [Choice(title, weight / sum(weights)) for title, weight in zip(titles, weights)]


def _check_parts(layers: Sequence[Fields], findings: Findings) -> None:
    """Parts of one model have other sources, where alternatives mostly have the same."""
    # Points share their ids by design, and numbers start again in each file.
    ids = [
        {match_key(name): name for name in layer.texts("id") if name and not name.isdecimal() and ":" not in name}
        for layer in layers
    ]
    for later, layer in enumerate(layers):
        for earlier, other in enumerate(layers[:later]):
            name, same_file = layer.table.name, layer.table.path and layer.table.path == other.table.path
            if same_file and name == other.table.name:
                findings.errors.append(f"{name}: is listed twice, and would count twice. Remove one.")
            elif shared := [ids[later][key] for key in ids[later] if key in ids[earlier]]:
                findings.warnings.append(
                    f"{name}: is added to {other.table.name}, which also has the sources {listed(shared)}. "
                    "Both count in full. If the files are alternatives, give them weights instead."
                )
