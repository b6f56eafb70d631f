"""The report: one page for the losses, then a section for each index that the study has."""

from __future__ import annotations

import math
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from ...core.options import Form
from ...core.results import Results
from ...core.risk.metrics import Breakdown
from ...core.settings import Settings
from ..figures import exact, headline, insurance_figures, money, rounded, scenario_figures, share
from .chart import loss_curve_svg
from .markup import cards, table
from .society import society_sections

_STYLE = Path(__file__).parents[2] / "resources" / "report.css"
_RANKED = {"unit": "District", "class": "Class", "zone": "Soil zone", "source": "Source"}
_RANKS_SHOWN = 5
_HORIZON_YEARS = 50


def report_page(summary: Mapping[str, Any], results: Results, chart_svg: str) -> str:
    name = escape(summary["settings"]["study"]["name"])
    by = results.risk.by
    rankings = "".join(_ranking(title, by[key], results) for key, title in _RANKED.items() if key in by)
    titles = summary.get("groups", {})
    rankings += "".join(_ranking(titles[key], rows, results) for key, rows in results.risk.further.items())
    warnings = "".join(f"<li>{escape(warning)}</li>" for warning in summary["warnings"])
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{name}: earthquake risk</title><style>{_STYLE.read_text(encoding="utf-8")}</style></head>
<body><h1>{name}: earthquake risk</h1>
{cards(headline(summary))}
{cards(scenario_figures(summary))}{_loss_curve(summary, chart_svg)}{cards(insurance_figures(summary))}
<h2>Largest shares of the loss</h2><div class="pair">{rankings}</div>
{society_sections(summary, results)}
<h2>Warnings</h2>{f'<ul class="warnings">{warnings}</ul>' if warnings else "<p>None.</p>"}
<footer>{_provenance(summary)}</footer></body></html>
"""


def _loss_curve(summary: Mapping[str, Any], chart_svg: str) -> str:
    if "pml" not in summary:
        return ""
    return f"""<p class="note">The annual figures are long-run averages: most years have no loss, and a few have a
great deal.</p><h2>Loss curve and probable maximum loss (PML)</h2>
<div class="pair">{chart_svg}<div>{_pml_table(summary)}
<p class="note">The PML is the loss that one earthquake exceeds, on average, once in the return period.
The last column is the chance of that within {_HORIZON_YEARS} years.</p></div></div>"""


def city_chart(city: Breakdown, summary: Mapping[str, Any]) -> str:
    currency = summary["settings"]["study"]["currency"]
    return loss_curve_svg(city.curves["aal"].amount[0], city.curves["aal"].rate[0], summary["pml"], currency)


def _pml_table(summary: Mapping[str, Any]) -> str:
    currency = summary["settings"]["study"]["currency"]
    rows = [
        (
            f"{exact(years)} years",
            money(loss, currency),
            share(loss, summary["exposed_value"]),
            share(-math.expm1(-_HORIZON_YEARS / float(years)), 1) if loss else "-",
        )
        for years, loss in summary["pml"].items()
    ]
    return table(("Period", "PML", "Of value", f"In {_HORIZON_YEARS} years"), rows)


def _ranking(title: str, breakdown: Breakdown, results: Results) -> str:
    aal, value = breakdown.annual["aal"], breakdown.total(results.model.parts.amounts["value"])
    total = aal.sum()
    worst = [row for row in np.argsort(-aal, kind="stable")[:_RANKS_SHOWN] if aal[row] > 0]
    rows = [
        (breakdown.names[row], share(aal[row], total), f"{rounded(1000 * aal[row] / value[row], 2)} ‰") for row in worst
    ]
    return table((title, "Of AAL", "Loss cost"), rows)


def _provenance(summary: Mapping[str, Any]) -> str:
    # The section on people tells the settings that bear on them.
    numbers = [one for one in Settings.offered() if one.form is Form.NUMBER and one.section in ("hazard", "risk")]
    values = {number.label: summary["settings"][number.section][number.key] for number in numbers}
    settings = "; ".join(f"{label}: {'none' if value is None else f'{value:g}'}" for label, value in values.items())
    inputs = "; ".join(f"{record['name']} {record['sha256'][:10]}" for record in summary["inputs"].values())
    error, accuracy = summary["numerical_error"], summary["settings"]["risk"]["accuracy"]
    paragraphs = (
        f"QuakeLoss {summary['quakeloss_version']}, with {summary['settings']['hazard']['rupture']} ruptures. "
        f"{settings}.",
        f"Estimated numerical error, at {accuracy} accuracy: "
        + ", ".join(f"{name.upper()} {one:.2%}" for name, one in error.items())
        + ". "
        "The uncertainty of the sources, curves and values is far larger, and is not included.",
        f"Inputs, with the start of their SHA-256: {inputs}.",
    )
    return "".join(f"<p>{escape(text)}</p>" for text in paragraphs)
