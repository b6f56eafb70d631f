"""The tool that weighs retrofits."""

from __future__ import annotations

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
    discount = f"over {exact(years)} years, discounted at {short(100 * totals['settings']['discount_rate'])}%"
    listed = [
        ("Buildings treated", f"{totals['buildings']:,}", f"of {totals['eligible']:,} that can be"),
        ("Cost", money(totals["cost"], currency), ""),
        (
            "AAL avoided",
            money(totals["aal_avoided"], currency),
            f"a year; {share(totals['aal_avoided'], rows['aal']['before'])} of the AAL",
        ),
    ]
    listed += [
        (label, rounded(years * totals[key]), f"in {exact(years)} years; {rounded(totals[key])} a year")
        for key, label in (("aad_avoided", "Deaths avoided"), ("yll_avoided", "Life-years saved"))
        if key in totals
    ]
    listed += [
        ("Benefit-cost ratio", "-" if totals["bcr"] is None else f"{totals['bcr']:.2f}", discount),
        ("Net present value", money(totals["npv"], currency), discount),
    ]
    return listed + [
        (
            f"PML, {exact(name[4:])} years",
            money(row["after"], currency),
            f"from {money(row['before'], currency)}",
        )
        for name, row in rows.items()
        if name.startswith("pml")
    ]


def benefit_chart(result: JobResult) -> str:
    curve, settings, currency = result.tables["benefits"], result.totals["settings"], result.totals["currency"]
    scale, unit = (1e-6, f"million {currency}") if curve["cost"][-1] > 2e6 else (1.0, currency)
    key, factor, title = (
        f"{MEASURES[settings['rank_by']]}_avoided",
        settings["years"],
        f"{settings['rank_by'].capitalize()} saved in {short(settings['years'])} years",
    )
    if settings["rank_by"] == "money":
        key, factor, title = "benefit", scale, f"Benefit today ({unit.strip()})".replace(" ()", "")
    spent = [curve["cost"][:1] + scale * result.totals["cost"], curve["cost"][:1] + factor * result.totals[key]]
    series = [
        Series(f"The best {settings['treat']} first", scale * curve["cost"], factor * curve[key]),
        Series("This plan", spent[0], spent[1], dots=True),
    ]
    across = Axis.up_to(f"Budget ({unit.strip()})".replace(" ()", ""), scale * curve["cost"][-1])
    return line_chart("Benefit against budget", across, Axis.up_to(title, factor * curve[key].max()), series)


def _building_styles(result: JobResult) -> Styles:
    columns, points = result.tables["out"], are_points(result.shapes["out"])
    status = category_style(columns, "status", points, "buildings to treat", _STATUS_COLOURS, result.totals["currency"])
    return {**status, **layer_styles(columns, result.totals["currency"], points, False)}


TOOLS = (
    Tool(
        "retrofit",
        "Retrofit: what to treat first",
        "Decisions",
        "Replaces classes at a cost, and compares the risk before and after. The retrofits are a table of class, to, "
        "and cost_m2 or cost_share. With a budget, the buildings or districts that save the most for their cost are "
        "treated first. It gives the AAL, PML, deaths and life-years avoided, the benefit-cost ratio and the net "
        "present value.",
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
