"""Results in words, shared by the command line, the dialog and the report."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

Figure = tuple[str, str, str]  # a label, a number as text, and a gloss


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


def people(count: float) -> str:
    """A probable maximum, of which a sliver of a person means none."""
    return "under 0.1" if 0 < count < 0.1 else rounded(count, 2 if count < 100 else 3)


def headline(summary: Mapping[str, Any]) -> list[Figure]:
    currency = summary["settings"]["study"]["currency"]
    deaths = ("not computed", "the study has no casualty rates")
    left_out = summary.get("left_out", {}).get("buildings")
    count = f"{summary['building_count']:,.0f}" if "building_count" in summary else f"{summary['buildings']:,}"
    if "aad" in summary:
        deaths = (rounded(summary["aad"]), _among(summary, "deaths_100k", "occupants"))
    listed = [
        (
            "Exposed value",
            money(summary["exposed_value"], currency),
            f"in {count} buildings" + (f"; {left_out:,} more were left out" if left_out else ""),
        ),
        (
            "Average annual loss (AAL)",
            money(summary["aal"], currency),
            f"{rounded(summary['aal_permille'])} ‰ of the value",
        ),
        ("Average annual deaths (AAD)", *deaths),
    ]
    return listed + life_year_figures(summary, currency)[:2] + usri_figures(summary.get("usri"))


def pml_figures(summary: Mapping[str, Any]) -> list[Figure]:
    currency = summary["settings"]["study"]["currency"]
    return [
        (
            f"PML, {short(float(years))} years",
            money(loss, currency),
            f"{share(loss, summary['exposed_value'])} of the value",
        )
        for years, loss in summary["pml"].items()
    ]


def people_figures(summary: Mapping[str, Any]) -> list[Figure]:
    listed = [
        (label, rounded(summary[key]), _among(summary, rate, whole))
        for key, label, rate, whole in (
            ("aai", "Injured per year", "injured_100k", "occupants"),
            ("homeless", "Homeless per year", "homeless_100k", "residents"),
            ("jobless", "Jobless per year", "jobless_100k", "workers"),
        )
        if key in summary
    ]
    if "damaged_area" in summary:
        gloss = f"of {summary['floor_area']:,.0f} m² of floor"
        listed.append(("Damaged area per year", f"{rounded(summary['damaged_area'])} m²", gloss))
    currency = summary["settings"]["study"]["currency"]
    if summary.get("aal_m2") is not None:
        listed.append(("AAL per m² of floor", money(summary["aal_m2"], currency), ""))
    if "aal_contents" in summary:
        gloss = f"of the AAL, on {money(summary['contents'], currency)} of the value"
        listed.append(("AAL of contents", money(summary["aal_contents"], currency), gloss))
    return listed


def life_year_figures(totals: Mapping[str, Any], currency: str = "") -> list[Figure]:
    if "yll" not in totals:
        return []
    against = [
        f"{rounded(totals[key], 2)}{unit}"
        for key, unit in (("aalp_aal_percent", "% of the AAL"), ("aalp_gfcf_permille", " ‰ of capital formation"))
        if totals.get(key) is not None
    ]
    listed = [
        (
            "Years of life lost (YLL)",
            rounded(totals["yll"]),
            f"a year; {rounded(totals['yll_working'])} at working age",
        ),
        ("Lost production (AALP)", money(totals["aalp"], currency), "; ".join(["a year", *against])),
    ]
    if "daly" in totals:
        listed.append(("DALYs", rounded(totals["daly"]), f"a year; {rounded(totals['yld'])} lived with disability"))
    if "yll_all" in totals:
        listed += [
            ("YLL, all hazards", rounded(totals["yll_all"]), f"a year, from {rounded(totals['aad_all'])} deaths"),
            ("AALP, all hazards", money(totals["aalp_all"], currency), "a year"),
        ]
    return listed


def usri_figures(usri: Mapping[str, Any] | None, count: int = 1) -> list[Figure]:
    return (
        [
            (
                "Highest total risk (USRi)" if count == 1 else f"USRi, rank {row['usri_rank']:.0f}",
                f"{row['usri']:.3f}",
                f"in {row['id']}; rank {rank_range(row)} of {usri['areas']:,} in the sweep",
            )
            for row in usri["highest"][:count]
        ]
        if usri
        else []
    )


def rank_range(row: Mapping[str, Any]) -> str:
    return "–".join(dict.fromkeys(f"{row[end]:.0f}" for end in ("rank_from", "rank_to")))


def fiscal_figures(totals: Mapping[str, Any]) -> list[Figure]:
    listed = [
        (f"AAL against {name}", f"{rounded(totals[key])} ‰", "")
        for key, name in (
            ("aal_gdp_permille", "GDP"),
            ("aal_gfcf_permille", "capital formation"),
            ("aal_social_permille", "social spending"),
        )
        if totals.get(key) is not None
    ]
    for years, index in totals.get("ddi", {}).items():
        verdict = "the funds suffice" if index is not None and index <= 1 else "the funds fall short"
        listed.append((f"DDI, {short(float(years))} years", "no funds" if index is None else f"{index:.2f}", verdict))
    return listed


def figures(summary: Mapping[str, Any]) -> list[Figure]:
    """The headline and each PML, then the rest."""
    rest = life_year_figures(summary, summary["settings"]["study"]["currency"])[2:] + fiscal_figures(summary)
    return headline(summary) + pml_figures(summary) + people_figures(summary) + rest


def index_figures(overall: Mapping[str, Any]) -> list[Figure]:
    """Of an index computed on its own."""
    if "highest" not in overall:
        return life_year_figures(overall) + fiscal_figures(overall)
    ratios = overall["consistency_ratio"].items()
    return usri_figures(overall, 5) + [(f"Consistency, {family}", f"{ratio:.3f}", "AHP") for family, ratio in ratios]


def figures_text(listed: list[Figure]) -> str:
    return "\n".join(f"{label:<30}{figure:>20}   {gloss}".rstrip() for label, figure, gloss in listed)


def _among(summary: Mapping[str, Any], rate: str, whole: str) -> str:
    fields = summary["inputs"]["exposure.buildings"]["fields"]
    noun = (
        "occupants, taken as residents" if whole == "residents" and fields[whole] == fields.get("occupants") else whole
    )
    among = f"among {summary[whole]:,.0f} {noun}"
    return among if summary[rate] is None else f"{rounded(summary[rate], 2)} per 100,000, {among}"


def share(part: float, whole: float) -> str:
    return f"{rounded(100 * part / whole, 2)}%" if whole else "-"
