"""Results in words, shared by the command line, the dialog and the report."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, Callable

from ...core.base.messages import numeral
from ...core.risk import damage_categories

Figure = tuple[str, str, str]  # a label, a number as text, and a gloss


def rounded(value: float, digits: int = 3) -> str:
    """To significant digits, with thousands separators and no exponent."""
    if not value:
        return numeral("0")
    value = float(f"{value:.{digits}g}")
    return numeral(value, f",.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f")


def short(value: float) -> str:
    """As `rounded`, without trailing zeros."""
    text = rounded(value)
    return numeral(text.rstrip("0").rstrip(".")) if "." in text else text


def exact(number: float | str) -> str:
    """Such as a return period, which must not be rounded."""
    return numeral(float(number), ",.10g")


def money(value: float, currency: str) -> str:
    # "Billion" means 10^9 in English and 10^12 in Spanish, so large sums stay in millions.
    amount = f"{rounded(value / 1e6)} million" if abs(value) >= 999_500 else rounded(value)
    return f"{amount} {currency}".strip()


def people(count: float) -> str:
    """A probable maximum, of which a sliver of a person means none."""
    return "under 0.1" if 0 < count < 0.1 else rounded(count, 2 if count < 100 else 3)


def is_scenario(summary: Mapping[str, Any]) -> bool:
    return "scenario" in summary


def earthquake_text(about: Mapping[str, Any]) -> str:
    if "magnitude" not in about:
        return str(about.get("name") or about.get("source", ""))
    place = f"{about['depth_km']:.0f} km under {about['lon']:.2f}°, {about['lat']:.2f}°"
    return "; ".join(filter(None, [f"M {about['magnitude']:.1f}, {place}", about.get("name") or about.get("source")]))


def headline(summary: Mapping[str, Any]) -> list[Figure]:
    currency, left_out = summary["settings"]["study"]["currency"], summary.get("left_out", {}).get("buildings")
    count = f"in {summary.get('building_count', summary['buildings']):,.0f} buildings"
    listed = [
        (
            "Exposed value",
            money(summary["exposed_value"], currency),
            count + (f"; {left_out:,} more were left out" if left_out else ""),
        )
    ]
    deaths = ("not computed", "the study has no casualty rates")
    if is_scenario(summary):
        if "deaths" in summary:
            deaths = (people(summary["deaths"]), _range(summary, "deaths", people))
        spread = _range(summary, "loss", partial(money, currency=""))
        gloss = f"{share(summary['loss'], summary['exposed_value'])} of the value; {spread}"
        listed += [("Loss", money(summary["loss"], currency), gloss), ("Deaths", *deaths)]
    else:
        if "aad" in summary:
            deaths = (rounded(summary["aad"]), _among(summary, "deaths_100k", "occupants"))
        gloss = f"{rounded(summary['aal_permille'])} ‰ of the value"
        listed += [
            ("Average annual loss (AAL)", money(summary["aal"], currency), gloss),
            ("Average annual deaths (AAD)", *deaths),
        ]
    return listed + life_year_figures(summary, currency)[:2] + usri_figures(summary.get("usri"))


def pml_figures(summary: Mapping[str, Any]) -> list[Figure]:
    currency = summary["settings"]["study"]["currency"]
    return [
        (
            f"PML, {exact(years)} years",
            money(loss, currency),
            f"{share(loss, summary['exposed_value'])} of the value",
        )
        for years, loss in summary.get("pml", {}).items()
    ]


def scenario_figures(summary: Mapping[str, Any]) -> list[Figure]:
    if not is_scenario(summary):
        return []
    about, total = summary["scenario"], summary.get("building_count", summary["buildings"])
    listed = [("Earthquake", f"event {about['event']}" if "event" in about else "", earthquake_text(about))]
    counts = {name: summary[name.replace(" ", "_")] for name in damage_categories.NAMES}
    listed += [
        (name.capitalize(), f"{count:,.0f}", f"{share(count, total)} of the buildings")
        for name, count in counts.items()
    ]
    hours = {"day": "Deaths by day", "night": "Deaths at night", "transit": "Deaths in transit hours"}
    listed += [
        (label, people(summary[f"deaths_{hour}"]), "") for hour, label in hours.items() if f"deaths_{hour}" in summary
    ]
    if pager := summary.get("pager"):
        listed.append(("Deaths by PAGER", people(pager["deaths"]), f"a cross-check; {_range(pager, 'deaths', people)}"))
    return listed


def people_figures(summary: Mapping[str, Any]) -> list[Figure]:
    once, currency = is_scenario(summary), summary["settings"]["study"]["currency"]
    loss, per = ("loss", "") if once else ("aal", " per year")
    listed = [
        (label + per, rounded(summary[key]), _among(summary, rate, whole))
        for key, label, rate, whole in (
            ("injured" if once else "aai", "Injured", "injured_100k", "occupants"),
            ("homeless", "Homeless", "homeless_100k", "residents"),
            ("jobless", "Jobless", "jobless_100k", "workers"),
        )
        if key in summary
    ]
    if "damaged_area" in summary:
        listed.append(
            (
                f"Damaged area{per}",
                f"{rounded(summary['damaged_area'])} m²",
                f"of {summary['floor_area']:,.0f} m² of floor",
            )
        )
    if summary.get(f"{loss}_m2") is not None:
        listed.append((f"Loss per m²{per}", money(summary[f"{loss}_m2"], currency), ""))
    if "contents" in summary:
        gloss = f"part of the loss, on {money(summary['contents'], currency)} of the value"
        listed.append((f"Loss of contents{per}", money(summary[f"{loss}_contents"], currency), gloss))
    return listed


def insurance_figures(summary: Mapping[str, Any]) -> list[Figure]:
    currency, (loss, per) = (
        summary["settings"]["study"]["currency"],
        ("loss", "") if is_scenario(summary) else ("aal", " per year"),
    )
    if f"{loss}_net" not in summary:
        return []
    listed = [
        (
            f"{label} loss{per}",
            money(summary[f"{loss}_{key}"], currency),
            f"{share(summary[f'{loss}_{key}'], summary[loss])} of the loss",
        )
        for key, label in (("net", "Insured"), ("retained", "Retained"))
    ]
    for years, insured in summary.get("pml_net", {}).items():
        listed.append(
            (
                f"Insured PML, {exact(years)} years",
                money(insured, currency),
                f"retained: {money(summary['pml_retained'][years], currency)}",
            )
        )
    if "layer" in summary:
        listed.append((f"The layer's loss{per}", money(summary["layer"][loss], currency), ""))
    if subsidy := summary.get("subsidy"):
        listed.append(
            (
                "Surcharge for the subsidy",
                f"{subsidy['surcharge']:.1%}",
                f"covers {subsidy['buildings']:,} exempt buildings",
            )
        )
    return listed


def fractile_figures(summary: Mapping[str, Any]) -> list[Figure]:
    currency = summary["settings"]["study"]["currency"]
    return [
        (f"AAL, fractile {float(key):.0%}", money(one["aal"], currency), "over the alternatives")
        for key, one in summary.get("fractiles", {}).items()
    ]


def life_year_figures(totals: Mapping[str, Any], currency: str = "") -> list[Figure]:
    if "yll" not in totals:
        return []
    per = [] if is_scenario(totals) else ["a year"]
    against = [
        f"{rounded(totals[key], 2)}{unit}"
        for key, unit in (("aalp_aal_percent", "% of the AAL"), ("aalp_gfcf_permille", " ‰ of capital formation"))
        if totals.get(key) is not None
    ]
    production = ("Lost production (AALP)", totals["aalp"]) if per else ("Lost production", totals["lost_production"])
    listed = [
        (
            "Years of life lost (YLL)",
            rounded(totals["yll"]),
            "; ".join([*per, f"{rounded(totals['yll_working'])} at working age"]),
        ),
        (production[0], money(production[1], currency), "; ".join([*per, *against])),
    ]
    if "daly" in totals:
        listed.append(
            ("DALYs", rounded(totals["daly"]), "; ".join([*per, f"{rounded(totals['yld'])} lived with disability"]))
        )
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
        listed.append((f"DDI, {exact(years)} years", "no funds" if index is None else f"{index:.2f}", verdict))
    return listed


def figures(summary: Mapping[str, Any]) -> list[Figure]:
    """The headline and each PML, then the rest."""
    rest = life_year_figures(summary, summary["settings"]["study"]["currency"])[2:] + fiscal_figures(summary)
    groups = (headline, pml_figures, scenario_figures, fractile_figures, people_figures, insurance_figures)
    return [figure for group in groups for figure in group(summary)] + rest


def index_figures(overall: Mapping[str, Any]) -> list[Figure]:
    """Of an index computed on its own."""
    if "highest" not in overall:
        return life_year_figures(overall) + fiscal_figures(overall)
    ratios = overall["consistency_ratio"].items()
    return usri_figures(overall, 5) + [(f"Consistency, {family}", f"{ratio:.3f}", "AHP") for family, ratio in ratios]


def figures_text(listed: list[Figure]) -> str:
    return "\n".join(f"{label:<30}{figure:>20}   {gloss}".rstrip() for label, figure, gloss in listed)


def _range(figures: Mapping[str, Any], key: str, written: Callable[[float], str]) -> str:
    return f"80% chance of {written(figures[f'{key}_p10'])} to {written(figures[f'{key}_p90'])}"


def _among(summary: Mapping[str, Any], rate: str, whole: str) -> str:
    fields = summary["inputs"]["exposure.buildings"]["fields"]
    noun = (
        "occupants, taken as residents" if whole == "residents" and fields[whole] == fields.get("occupants") else whole
    )
    among = f"among {summary[whole]:,.0f} {noun}"
    # Results of 0.1.0 have no rates.
    return among if summary.get(rate) is None else f"{rounded(summary[rate], 2)} per 100,000, {among}"


def share(part: float, whole: float) -> str:
    return f"{rounded(100 * part / whole, 2)}%" if whole else "-"
