"""What a reviewer checks: the warnings, the numerical error, and the inputs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ....core.base.messages import Message
from ....core.inputs.schema import STUDY_ROLES
from ..charts.svg import Verbatim, element
from ..figures import rounded
from .markup import note, paragraph, together

_LABELS = {
    **{role.path: role.label for role in STUDY_ROLES},
    "study": Message("Study file"),
    "hazard.rasters": Message("Hazard rasters"),
}
_HASHES = {
    "file": Message("SHA-256 of the file"),
    "files": Message("SHA-256 of the files' hashes"),
    "features": Message("SHA-256 of the features"),
}
_ACCURACIES = {
    "draft": Message("The run was made at draft accuracy."),
    "standard": Message("The run was made at standard accuracy."),
    "fine": Message("The run was made at fine accuracy."),
}


def warnings(summary: Mapping[str, Any]) -> str:
    items = "".join(element("li", warning) for warning in summary["warnings"])
    return f'<ul class="warnings">{items}</ul>' if items else paragraph(Message("The run gave no warnings."))


def numerical_error(summary: Mapping[str, Any]) -> str:
    errors = {
        key: Message("under 0.01%") if error < 1e-4 else f"{rounded(100 * error, 2)}%"
        for key, error in summary["numerical_error"].items()
    }
    return paragraph(
        _ACCURACIES[summary["settings"]["risk"]["accuracy"]],
        Message("The estimated error of the average annual loss is {aal}.", aal=errors["aal"])
        if "aal" in errors
        else "",
        Message("The estimated error of the expected loss is {loss}.", loss=errors["loss"]) if "loss" in errors else "",
        Message("That of the PML, at the return period where it is greatest, is {pml}.", pml=errors["pml"])
        if "pml" in errors
        else "",
        Message("This is the error of the arithmetic alone, found by computing the totals again with coarser steps."),
        Message("The uncertainty of the hazard, the curves and the values is far larger, and is not included."),
    )


def inputs(summary: Mapping[str, Any]) -> str:
    gloss = note(Message("A hash is a fingerprint of the data: if they change, so does it."))
    return gloss + "".join(_input(key, record) for key, record in summary["inputs"].items())


def _input(key: str, record: Mapping[str, Any]) -> str:
    fields = [name if name == column else f"{name} = {column}" for name, column in record.get("fields", {}).items()]
    lines = [
        element("dt", _LABELS[key], 'class="role"') + element("dd", Verbatim(record["name"]), 'class="role"'),
        element("dt", _HASHES[record["hash_of"]]) + element("dd", Verbatim(record["sha256"]), 'class="hash"'),
        element("dt", Message("Fields used")) + element("dd", Verbatim(", ".join(fields))) if fields else "",
    ]
    return together(f"<dl>{''.join(lines)}</dl>")
