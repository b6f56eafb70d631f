"""The tool that weighs retrofits."""

from __future__ import annotations

from ...core.base.messages import Message
from ...core.jobs.calculation import JobResult
from ...core.jobs.retrofit import MEASURES, RETROFIT
from ..output.charts.line_chart import Axis, Series, line_chart
from ..output.figures import Figure, exact, money, rounded, share, short
from ..output.styles.layers import are_points, category_style, layer_styles
from .targets import rows_of
from .tool import Format, Product, Styles, Tool

_STATUS_COLOURS = {"treated": "#d7301f", "left for later": "#fdcc8a", "not eligible": "#d9d9d9"}


def retrofit_figures(result: JobResult) -> list[Figure]:
    totals, currency, years = result.totals, result.totals["currency"], result.totals["settings"]["years"]
    rows = {row["figure"]: row for row in rows_of(result.tables["comparison"])}
    discount = Message(
        "over {years} years, discounted at {discount_rate}%",
        years=exact(years),
        discount_rate=short(100 * totals["settings"]["discount_rate"]),
    )
    listed = [
        (
            Message("Buildings treated"),
            f"{totals['buildings']:,}",
            Message("of {eligible:,} that can be", eligible=totals["eligible"]),
        ),
        (Message("Cost"), money(totals["cost"], currency), ""),
        (
            Message("AAL avoided"),
            money(totals["aal_avoided"], currency),
            Message("a year; {share} of the AAL", share=share(totals["aal_avoided"], rows["aal"]["before"])),
        ),
    ]
    listed += [
        (
            label,
            rounded(years * totals[key]),
            Message("in {years} years; {total} a year", years=exact(years), total=rounded(totals[key])),
        )
        for key, label in (("aad_avoided", Message("Deaths avoided")), ("yll_avoided", Message("Life-years saved")))
        if key in totals
    ]
    listed += [
        (Message("Benefit-cost ratio"), "-" if totals["bcr"] is None else f"{totals['bcr']:.2f}", discount),
        (Message("Net present value"), money(totals["npv"], currency), discount),
    ]
    return listed + [
        (
            Message("PML, {name} years", name=exact(name[4:])),
            money(row["after"], currency),
            Message("from {before}", before=money(row["before"], currency)),
        )
        for name, row in rows.items()
        if name.startswith("pml")
    ]


def benefit_chart(result: JobResult) -> str:
    curve, settings, currency = result.tables["benefits"], result.totals["settings"], result.totals["currency"]
    scale, unit = (
        (1e-6, Message("million {currency}", currency=currency)) if curve["cost"][-1] > 2e6 else (1.0, currency)
    )
    key, factor, title = (
        f"{MEASURES[settings['rank_by']]}_avoided",
        settings["years"],
        Message(
            "{rank_by} saved in {years} years", rank_by=settings["rank_by"].capitalize(), years=short(settings["years"])
        ),
    )
    if settings["rank_by"] == "money":
        key, factor, title = "benefit", scale, f"Benefit today ({unit.strip()})".replace(" ()", "")
    spent = [curve["cost"][:1] + scale * result.totals["cost"], curve["cost"][:1] + factor * result.totals[key]]
    series = [
        Series(Message("The best {treat} first", treat=settings["treat"]), scale * curve["cost"], factor * curve[key]),
        Series(Message("This plan"), spent[0], spent[1], dots=True),
    ]
    across = Axis.up_to(f"Budget ({unit.strip()})".replace(" ()", ""), scale * curve["cost"][-1])
    return line_chart(Message("Benefit against budget"), across, Axis.up_to(title, factor * curve[key].max()), series)


def _building_styles(result: JobResult) -> Styles:
    columns, points = result.tables["out"], are_points(result.shapes["out"])
    status = category_style(
        columns, "status", points, Message("buildings to treat"), _STATUS_COLOURS, result.totals["currency"]
    )
    return {**status, **layer_styles(columns, result.totals["currency"], points, False)}


TOOLS = (
    Tool(
        "retrofit",
        "Retrofit: what to treat first",
        "Decisions",
        "Replaces classes at a cost, and compares the risk before and after. The retrofits are a table of "
        "class, to, and cost_m2 or cost_share. With a budget, the buildings or districts that save the most "
        "for their cost are treated first. It gives the AAL, PML, deaths and life-years avoided, the "
        "benefit-cost ratio and the net present value.",
        RETROFIT,
        (
            Product("out", "Retrofit by building", Format.LAYER, required=True, styles=_building_styles),
            Product(
                "districts",
                "Retrofit by district",
                Format.LAYER,
                styles=lambda result: layer_styles(result.tables["districts"], result.totals["currency"], False, True),
            ),
            Product("comparison", "Before and after", Format.TABLE),
            Product("benefits", "Benefit against budget", Format.TABLE),
            Product("plot", "Plot of benefit against budget", Format.CHART, draw=benefit_chart),
        ),
        retrofit_figures,
        advanced=("selection", "area", "count_production"),
    ),
)
