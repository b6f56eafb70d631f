"""Results in words, shared by the command line, the dialog and the report."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any


def rounded(value: float, digits: int = 3) -> str:
    """To significant digits, with thousands separators and no exponent."""
    if not value:
        return "0"
    value = float(f"{value:.{digits}g}")
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def short(value: float) -> str:
    """As `rounded`, without trailing zeros."""
    text = rounded(value)
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: float, currency: str) -> str:
    # "Billion" means 10^9 in English and 10^12 in Spanish, so large sums stay in millions.
    amount = f"{rounded(value / 1e6)} million" if value >= 999_500 else rounded(value)
    return f"{amount} {currency}".strip()


def headline(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """The label, figure and gloss of each main result."""
    currency = summary["settings"]["study"]["currency"]
    deaths = ("not computed", "the study has no casualty rates")
    if "aad" in summary:
        deaths = (rounded(summary["aad"]), f"among {summary['occupants']:,.0f} occupants")
    return [
        ("Exposed value", money(summary["exposed_value"], currency), f"in {summary['buildings']:,} buildings"),
        (
            "Average annual loss (AAL)",
            money(summary["aal"], currency),
            f"{rounded(summary['aal_permille'])} ‰ of the value",
        ),
        ("Average annual deaths (AAD)", *deaths),
    ]


def figures(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """The headline, then each PML."""
    currency = summary["settings"]["study"]["currency"]
    return headline(summary) + [
        (
            f"PML, {short(float(years))} years",
            money(loss, currency),
            f"{share(loss, summary['exposed_value'])} of the value",
        )
        for years, loss in summary["pml"].items()
    ]


def figures_text(summary: Mapping[str, Any]) -> str:
    return "\n".join(f"{label:<28}{figure:>22}   {gloss}" for label, figure, gloss in figures(summary))


def share(part: float, whole: float) -> str:
    return f"{rounded(100 * part / whole, 2)}%" if whole else "-"
