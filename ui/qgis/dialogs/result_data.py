"""What the results panel shows, read from a folder of results."""

from __future__ import annotations

import re
from functools import cached_property
from pathlib import Path

import numpy as np

from ....core.base.arrays import Array, Columns, Floats
from ....core.base.problems import Findings, InputError
from ....core.results.files import TABLES
from ....core.results.folder import AGAIN, ResultFolder
from ....core.results.stored import read_table
from ....core.risk.metrics import UNNAMED
from ...language.jobs import result_translator, translated_figures
from ...output.aliases import alias
from ...output.charts.exceedance import loss_curve_svg
from ...output.figures import figures, money, rounded, share

Bars = list[tuple[str, float, str]]
LEFT_OVER = (UNNAMED["unit"], UNNAMED["zone"])
_BARS = 10
_OF_A_DISTRICT = re.compile(r"pml_[\d_]+|(aal|loss)_permille|homeless|yll|rf|f|usri")
_TABLES = ("by_unit", "by_class", "by_zone", "by_source", "loss_curve", "usri_drivers")


class ResultData:
    def __init__(self, folder: Path) -> None:
        """Raises InputError."""
        self.result = ResultFolder.read(folder, Findings())
        self.folder, self.summary, self.currency = folder, self.result.summary, self.result.about("currency")
        self.translate = result_translator(self.result)
        try:
            self._of_city = [row[:2] for row in translated_figures(figures(self.summary), self.translate)]
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"{folder}: is not a whole result. {AGAIN}") from error
        self._tables = {name: self._read(name) for name in _TABLES if (folder / f"{name}.csv").is_file()}

    def has(self, table: str) -> bool:
        return table in self._tables

    def figures(self, district: str = "") -> list[tuple[str, str]]:
        """Of the city or of one district: labels and figures."""
        if not district:
            return self._of_city
        table, once = self._tables.get("by_unit", {"id": np.zeros(0)}), self.result.is_scenario
        own = {
            name: column[row] for row in np.flatnonzero(table["id"] == district)[:1] for name, column in table.items()
        }
        names = ["value", self.result.measures[0], self.result.measures[2], *filter(_OF_A_DISTRICT.fullmatch, own)]
        return [
            (self.translate(alias(name, self.currency, once)), self.translate(money(own[name], "")))
            for name in names
            if own.get("buildings") and own.get(name) is not None
        ]

    def ranking(self, by: str) -> Bars:
        table, key = self._tables[f"by_{by}"], self.result.measures[0]
        loss = _numbers(table[key])
        order = [row for row in np.argsort(-loss, kind="stable")[:_BARS] if loss[row] > 0]
        return [(table["id"][row], loss[row], self._amount(loss[row], loss.sum())) for row in order]

    def curve_svg(self, district: str = "") -> str:
        """Of the city or of one district; empty for results without curves."""
        if not all(map(self.has, ("loss_curve", *["by_unit"] * bool(district)))):
            return ""
        table, maxima, rows = self._tables["loss_curve"], self.summary["pml"], slice(None)
        if district:
            table, units = self._district_curves, self._tables["by_unit"]
            rows, own = (table["by"] == "unit") & (table["id"] == district), np.flatnonzero(units["id"] == district)  # type: ignore[assignment]
            if len(own) != 1:
                return ""
            maxima = {years: float(units[f"pml_{years}".replace(".", "_")][own[0]]) for years in maxima}
        return loss_curve_svg(_numbers(table["loss"][rows]), _numbers(table["rate"][rows]), maxima, self.currency)

    def drivers(self, district: str) -> tuple[Bars, Bars]:
        """What each descriptor adds to R_F, and to F."""
        table = self._tables["usri_drivers"]
        own, part = table["id"] == district, _numbers(table["part"])
        groups = (own & (table["group"] == "physical"), own & (table["group"] != "physical"))
        physical, social = (
            [
                (table["name"][row], part[row], self.translate(rounded(part[row], 2)))
                for row in np.argsort(-part)
                if rows[row] and np.isfinite(part[row])
            ]
            for rows in groups
        )
        return physical, social

    @cached_property
    def _district_curves(self) -> Columns:
        """Read when they are first wanted, since they may be long."""
        return self._read("loss_curves")

    def _amount(self, loss: float, whole: float) -> str:
        return f"{self.translate(money(loss, self.currency))} ({self.translate(share(loss, whole))})"

    def _read(self, name: str) -> Columns:
        findings = Findings()
        columns = read_table(self.folder, next(table for table in TABLES if table.name == name), findings)
        if findings.errors:
            raise findings.refusal()
        return columns


def _numbers(cells: Array) -> Floats:
    return np.array(cells, dtype=float)
