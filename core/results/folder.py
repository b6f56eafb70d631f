"""A folder of results, read back. It may be of any release, and of a scenario or of all earthquakes."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..base import limits
from ..base.arrays import Columns
from ..base.messages import Message
from ..base.problems import Findings, refusal
from ..base.progress import Progress
from ..formats.csv_table import read_csv
from ..formats.staging import recover
from ..formats.text import read_text
from ..inputs.fields import Fields
from ..inputs.schema import ID, Field, Role
from ..inputs.table import Gis
from ..version import FORMAT_VERSION

_SUMMARY, _LAYERS, _CURVE = "summary.json", "results.gpkg", "loss_curve.csv"
# The loss, the same as a share of the value, and the deaths.
ANNUAL, SCENARIO = ("aal", "aal_permille", "aad"), ("loss", "loss_ratio", "deaths")
_CURVE_ROLE = Role("", "curve", "Loss curve", (Field("loss", "Loss"), Field("rate", "Yearly rate")))
_MEASURES = tuple(Field(name, name, False) for name in ANNUAL + SCENARIO)
_LAYER_ROLE = Role("", "layer", "Results", (Field("id", ID.label), *_MEASURES), geometry=("polygons", "points"))
AGAIN = Message("Run the study again.")


@dataclass(frozen=True)
class ResultFolder:
    path: Path
    summary: dict[str, Any]

    @classmethod
    def read(cls, path: Path, findings: Findings) -> ResultFolder:
        file = path / _SUMMARY
        if not file.is_file():
            recover(path)
        if not file.is_file():
            raise refusal(
                "{path}: is not a folder with a {summary}. Choose the folder that a run wrote.",
                path=path,
                summary=_SUMMARY,
            )
        try:
            summary = json.loads(read_text(file, Message("JSON file"), findings))
        except (ValueError, RecursionError) as error:
            raise refusal("{file}: is not valid JSON. {again}", file=file, again=AGAIN) from error
        result = cls(path, summary if isinstance(summary, dict) else {})
        if result.number("format_version") > FORMAT_VERSION:
            raise refusal("{file}: was written by a later QuakeLoss, in another format. Update this one.", file=file)
        needed = ("format_version", "exposed_value", result.measures[0])
        if lacking := [key for key in needed if math.isnan(result.number(key))]:
            raise refusal(
                "{file}: is not a whole result: it has no number for {lacking}. {again}",
                file=file,
                lacking=", ".join(lacking),
                again=AGAIN,
            )
        return result

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(self.path / name for name in (_SUMMARY, _LAYERS, _CURVE))

    @property
    def is_scenario(self) -> bool:
        return "loss" in self.summary and "aal" not in self.summary

    @property
    def measures(self) -> tuple[str, str, str]:
        return SCENARIO if self.is_scenario else ANNUAL

    def about(self, key: str) -> str:
        """The study's name or currency."""
        text = _within(self.summary, "settings", "study", key)
        return " ".join(text.encode(errors="replace").decode().split()) if isinstance(text, str) else ""

    def number(self, *keys: str) -> float:
        """NaN where the summary has none."""
        value = _within(self.summary, *keys)
        return float(value) if type(value) in (int, float) and 0 <= value <= limits.NUMBER else math.nan

    def by_years(self, key: str) -> dict[float, float]:
        """Probable maxima, by return period."""
        listed = self.summary.get(key, {})
        try:
            maxima = {float(years): self.number(key, years) for years in dict(listed)}
            if all(1 <= years <= 1e6 and value >= 0 for years, value in maxima.items()):
                return maxima
        except (TypeError, ValueError):
            pass
        raise refusal(
            "{path}: '{key}' is not a figure for each return period. {again}",
            path=self.path / _SUMMARY,
            key=key,
            again=AGAIN,
        )

    def loss_curve(self, findings: Findings) -> Columns:
        table = read_csv(self.path / _CURVE, ("loss", "rate"), findings)
        fields = Fields(replace(table, name=str(self.path / _CURVE)), _CURVE_ROLE, {}, findings)
        return {name: fields.numbers(name, 0, remedy=AGAIN) for name in ("loss", "rate")}

    def layer_names(self, gis: Gis) -> list[str]:
        names = gis.layer_names(self.path / _LAYERS) if (self.path / _LAYERS).is_file() else []
        if "buildings" not in names:
            raise refusal(
                "{path}: is missing, or has no layer of buildings. {again}", path=self.path / _LAYERS, again=AGAIN
            )
        return names

    def layer(self, name: str, gis: Gis, findings: Findings, progress: Progress) -> Fields:
        path = self.path / _LAYERS
        return Fields(gis.read(path, name, f"{path}|layername={name}", progress), _LAYER_ROLE, {}, findings)


def _within(tree: Any, *keys: str) -> Any:
    for key in keys:
        tree = tree.get(key) if isinstance(tree, dict) else None
    return tree
