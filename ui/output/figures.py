"""Results in words, shared by the command line, the dialog and the report."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, Callable

from ...core.base.messages import Message, numeral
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
    amount = Message("{value} million", value=rounded(value / 1000000.0)) if abs(value) >= 999_500 else rounded(value)
    return f"{amount} {currency}".strip()


def people(count: float) -> str:
    """A probable maximum, of which a sliver of a person means none."""
    return Message("under 0.1") if 0 < count < 0.1 else rounded(count, 2 if count < 100 else 3)


def is_scenario(summary: Mapping[str, Any]) -> bool:
    return "scenario" in summary


def earthquake_text(about: Mapping[str, Any]) -> str:
    if "magnitude" not in about:
        return str(about.get("name") or about.get("source", ""))
    place = Message(
        "{depth_km:.0f} km under {lon:.2f}°, {lat:.2f}°", depth_km=about["depth_km"], lon=about["lon"], lat=about["lat"]
    )
    return "; ".join(filter(None, [f"M {about['magnitude']:.1f}, {place}", about.get("name") or about.get("source")]))


def headline(summary: Mapping[str, Any]) -> list[Figure]:
    currency, left_out = summary["settings"]["study"]["currency"], summary.get("left_out", {}).get("buildings")
    count = Message("in {get:,.0f} buildings", get=summary.get("building_count", summary["buildings"]))
    listed = [
        (
            Message("Exposed value"),
            money(summary["exposed_value"], currency),
            count + (Message("; {left_out:,} more were left out", left_out=left_out) if left_out else ""),
        )
    ]
    deaths = (Message("not computed"), Message("the study has no casualty rates"))
    if is_scenario(summary):
        if "deaths" in summary:
            deaths = (people(summary["deaths"]), _range(summary, "deaths", people))
        spread = _range(summary, "loss", partial(money, currency=""))
        gloss = Message(
            "{share} of the value; {spread}", share=share(summary["loss"], summary["exposed_value"]), spread=spread
        )
        listed += [(Message("Loss"), money(summary["loss"], currency), gloss), (Message("Deaths"), *deaths)]
    else:
        if "aad" in summary:
            deaths = (rounded(summary["aad"]), _among(summary, "deaths_100k", "occupants"))
        gloss = Message("{aal_permille} ‰ of the value", aal_permille=rounded(summary["aal_permille"]))
        listed += [
            (Message("Average annual loss (AAL)"), money(summary["aal"], currency), gloss),
            (Message("Average annual deaths (AAD)"), *deaths),
        ]
    return listed + life_year_figures(summary, currency)[:2] + usri_figures(summary.get("usri"))


def pml_figures(summary: Mapping[str, Any]) -> list[Figure]:
    currency = summary["settings"]["study"]["currency"]
    return [
        (
            Message("PML, {years} years", years=exact(years)),
            money(loss, currency),
            Message("{share} of the value", share=share(loss, summary["exposed_value"])),
        )
        for years, loss in summary.get("pml", {}).items()
    ]


def scenario_figures(summary: Mapping[str, Any]) -> list[Figure]:
    if not is_scenario(summary):
        return []
    about, total = summary["scenario"], summary.get("building_count", summary["buildings"])
    listed = [
        (
            Message("Earthquake"),
            Message("event {event}", event=about["event"]) if "event" in about else "",
            earthquake_text(about),
        )
    ]
    counts = {name: summary[name.replace(" ", "_")] for name in damage_categories.NAMES}
    listed += [
        (name.capitalize(), f"{count:,.0f}", Message("{share} of the buildings", share=share(count, total)))
        for name, count in counts.items()
    ]
    hours = {
        "day": Message("Deaths by day"),
        "night": Message("Deaths at night"),
        "transit": Message("Deaths in transit hours"),
    }
    listed += [
        (label, people(summary[f"deaths_{hour}"]), "") for hour, label in hours.items() if f"deaths_{hour}" in summary
    ]
    if pager := summary.get("pager"):
        listed.append(
            (
                Message("Deaths by PAGER"),
                people(pager["deaths"]),
                Message("a cross-check; {range}", range=_range(pager, "deaths", people)),
            )
        )
    return listed


def people_figures(summary: Mapping[str, Any]) -> list[Figure]:
    once, currency = is_scenario(summary), summary["settings"]["study"]["currency"]
    loss, per = ("loss", "") if once else ("aal", Message(" per year"))
    listed = [
        (label + per, rounded(summary[key]), _among(summary, rate, whole))
        for key, label, rate, whole in (
            ("injured" if once else "aai", Message("Injured"), "injured_100k", "occupants"),
            ("homeless", Message("Homeless"), "homeless_100k", "residents"),
            ("jobless", Message("Jobless"), "jobless_100k", "workers"),
        )
        if key in summary
    ]
    if "damaged_area" in summary:
        listed.append(
            (
                Message("Damaged area{per}", per=per),
                f"{rounded(summary['damaged_area'])} m²",
                Message("of {floor_area:,.0f} m² of floor", floor_area=summary["floor_area"]),
            )
        )
    if summary.get(f"{loss}_m2") is not None:
        listed.append((Message("Loss per m²{per}", per=per), money(summary[f"{loss}_m2"], currency), ""))
    if "contents" in summary:
        gloss = Message("part of the loss, on {contents} of the value", contents=money(summary["contents"], currency))
        listed.append((Message("Loss of contents{per}", per=per), money(summary[f"{loss}_contents"], currency), gloss))
    return listed


def insurance_figures(summary: Mapping[str, Any]) -> list[Figure]:
    currency, (loss, per) = (
        summary["settings"]["study"]["currency"],
        ("loss", "") if is_scenario(summary) else ("aal", Message(" per year")),
    )
    if f"{loss}_net" not in summary:
        return []
    listed = [
        (
            Message("{label} loss{per}", label=label, per=per),
            money(summary[f"{loss}_{key}"], currency),
            Message("{share} of the loss", share=share(summary[f"{loss}_{key}"], summary[loss])),
        )
        for key, label in (("net", Message("Insured")), ("retained", Message("Retained")))
    ]
    for years, insured in summary.get("pml_net", {}).items():
        listed.append(
            (
                Message("Insured PML, {years} years", years=exact(years)),
                money(insured, currency),
                Message("retained: {pml_retained}", pml_retained=money(summary["pml_retained"][years], currency)),
            )
        )
    if "layer" in summary:
        listed.append((Message("The layer's loss{per}", per=per), money(summary["layer"][loss], currency), ""))
    if subsidy := summary.get("subsidy"):
        listed.append(
            (
                Message("Surcharge for the subsidy"),
                f"{subsidy['surcharge']:.1%}",
                Message("covers {buildings:,} exempt buildings", buildings=subsidy["buildings"]),
            )
        )
    return listed


def fractile_figures(summary: Mapping[str, Any]) -> list[Figure]:
    currency = summary["settings"]["study"]["currency"]
    return [
        (
            Message("AAL, fractile {key:.0%}", key=float(key)),
            money(one["aal"], currency),
            Message("over the alternatives"),
        )
        for key, one in summary.get("fractiles", {}).items()
    ]


def life_year_figures(totals: Mapping[str, Any], currency: str = "") -> list[Figure]:
    if "yll" not in totals:
        return []
    per = [] if is_scenario(totals) else [Message("a year")]
    against = [
        f"{rounded(totals[key], 2)}{unit}"
        for key, unit in (
            ("aalp_aal_percent", Message("% of the AAL")),
            ("aalp_gfcf_permille", Message(" ‰ of capital formation")),
        )
        if totals.get(key) is not None
    ]
    production = (
        (Message("Lost production (AALP)"), totals["aalp"])
        if per
        else (Message("Lost production"), totals["lost_production"])
    )
    listed = [
        (
            Message("Years of life lost (YLL)"),
            rounded(totals["yll"]),
            "; ".join([*per, Message("{yll_working} at working age", yll_working=rounded(totals["yll_working"]))]),
        ),
        (production[0], money(production[1], currency), "; ".join([*per, *against])),
    ]
    if "daly" in totals:
        listed.append(
            (
                Message("DALYs"),
                rounded(totals["daly"]),
                "; ".join([*per, Message("{yld} lived with disability", yld=rounded(totals["yld"]))]),
            )
        )
    if "yll_all" in totals:
        listed += [
            (
                Message("YLL, all hazards"),
                rounded(totals["yll_all"]),
                Message("a year, from {aad_all} deaths", aad_all=rounded(totals["aad_all"])),
            ),
            (Message("AALP, all hazards"), money(totals["aalp_all"], currency), Message("a year")),
        ]
    return listed


def usri_figures(usri: Mapping[str, Any] | None, count: int = 1) -> list[Figure]:
    return (
        [
            (
                Message("Highest total risk (USRi)")
                if count == 1
                else Message("USRi, rank {usri_rank:.0f}", usri_rank=row["usri_rank"]),
                f"{row['usri']:.3f}",
                Message(
                    "in {id}; rank {rank_range} of {areas:,} in the sweep",
                    id=row["id"],
                    rank_range=rank_range(row),
                    areas=usri["areas"],
                ),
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
        (Message("AAL against {name}", name=name), f"{rounded(totals[key])} ‰", "")
        for key, name in (
            ("aal_gdp_permille", "GDP"),
            ("aal_gfcf_permille", Message("capital formation")),
            ("aal_social_permille", Message("social spending")),
        )
        if totals.get(key) is not None
    ]
    for years, index in totals.get("ddi", {}).items():
        verdict = Message("the funds suffice") if index is not None and index <= 1 else Message("the funds fall short")
        listed.append(
            (
                Message("DDI, {years} years", years=exact(years)),
                Message("no funds") if index is None else f"{index:.2f}",
                verdict,
            )
        )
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
    return usri_figures(overall, 5) + [
        (Message("Consistency, {family}", family=family), f"{ratio:.3f}", "AHP") for family, ratio in ratios
    ]


def figures_text(listed: list[Figure]) -> str:
    return "\n".join(f"{label:<30}{figure:>20}   {gloss}".rstrip() for label, figure, gloss in listed)


def _range(figures: Mapping[str, Any], key: str, written: Callable[[float], str]) -> str:
    return Message(
        "80% chance of {written} to {written2}",
        written=written(figures[f"{key}_p10"]),
        written2=written(figures[f"{key}_p90"]),
    )


def _among(summary: Mapping[str, Any], rate: str, whole: str) -> str:
    fields = summary["inputs"]["exposure.buildings"]["fields"]
    noun = (
        Message("occupants, taken as residents")
        if whole == "residents" and fields[whole] == fields.get("occupants")
        else whole
    )
    among = Message("among {summary:,.0f} {noun}", summary=summary[whole], noun=noun)
    # Results of 0.1.0 have no rates.
    return (
        among
        if summary.get(rate) is None
        else Message("{summary} per 100,000, {among}", summary=rounded(summary[rate], 2), among=among)
    )


def share(part: float, whole: float) -> str:
    return f"{rounded(100 * part / whole, 2)}%" if whole else "-"
