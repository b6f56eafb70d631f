"""What the results panel shows, read from a folder of results."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from ...core.arrays import Columns, Floats
from ...core.decisions.result_folder import ResultFolder
from ...core.files.csv_table import read_csv
from ...core.problems import Findings
from ..figures import money, rounded, share
from ..report.chart import loss_curve_svg

Bars = list[tuple[str, float, str]]
_BARS = 10


class ResultData:
    def __init__(self, folder: Path) -> None:
        """Raises InputError."""
        self.result = ResultFolder.read(folder, Findings())
        self.folder, self.summary, self.currency = folder, self.result.summary, self.result.about("currency")
        self._table = cache(self._read)

    def has(self, table: str) -> bool:
        return (self.folder / f"{table}.csv").is_file()

    def ranking(self, by: str) -> Bars:
        table, key = self._table(f"by_{by}"), self.result.measures[0]
        loss = _numbers(table[key])
        order = [row for row in np.argsort(-loss, kind="stable")[:_BARS] if loss[row] > 0]
        return [
            (table["id"][row], loss[row], f"{money(loss[row], self.currency)} ({share(loss[row], loss.sum())})")
            for row in order
        ]

    def curve_svg(self, district: str = "") -> str:
        """Of the city or of one district; empty for results without curves."""
        if "pml" not in self.summary:
            return ""
        table, maxima, rows = self._table("loss_curve"), self.summary["pml"], slice(None)
        if district:
            table, units = self._table("loss_curves"), self._table("by_unit")
            rows, own = (table["by"] == "unit") & (table["id"] == district), np.flatnonzero(units["id"] == district)  # type: ignore[assignment]
            if len(own) != 1:
                return ""
            maxima = {years: float(units[f"pml_{years}".replace(".", "_")][own[0]]) for years in maxima}
        return loss_curve_svg(_numbers(table["loss"][rows]), _numbers(table["rate"][rows]), maxima, self.currency)

    def drivers(self, district: str) -> tuple[Bars, Bars]:
        """What each descriptor adds to R_F, and to F."""
        table = self._table("usri_drivers")
        own, part = table["id"] == district, _numbers(table["part"])
        groups = (own & (table["group"] == "physical"), own & (table["group"] != "physical"))
        physical, social = (
            [
                (table["name"][row], part[row], rounded(part[row], 2))
                for row in np.argsort(-part)
                if rows[row] and np.isfinite(part[row])
            ]
            for rows in groups
        )
        return physical, social

    def _read(self, name: str) -> Columns:
        columns = dict(read_csv(self.folder / f"{name}.csv", ("id", "loss"), Findings()).columns)
        if "id" in columns:
            # Text that a spreadsheet would run was written with an apostrophe before it.
            columns["id"] = np.array(
                [one[1:] if one[:1] == "'" and one[1:2] in "=+-@" else one for one in columns["id"]], dtype=object
            )
        return columns


def _numbers(cells: Columns | Floats) -> Floats:
    return np.array([float(cell or "nan") for cell in cells])
