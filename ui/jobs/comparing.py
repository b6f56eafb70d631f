"""The tools that set one result against another, or against a survey."""

from __future__ import annotations

from functools import partial

from ...core.base.messages import Message
from ...core.jobs.calculation import JobResult
from ...core.jobs.compare.comparison import COMPARISON, SIDES, is_money
from ...core.jobs.compare.survey import AGAINST_SURVEY
from ..output.charts.decisions import comparison_svg
from ..output.figures import Figure, short
from ..output.styles.decisions import change_style, diverging_style
from ..output.styles.layers import are_points
from .targets import rows_of
from .tool import Format, Product, Styles, Tool

_GROUP = Message("Decisions")
_MEASURES = {
    "aal": (Message("average annual loss"), "{currency} per year"),
    "loss": ("loss", "{currency}"),
    "aal_permille": (Message("loss cost"), Message("‰ of value per year")),
    "loss_ratio": (Message("loss ratio"), Message("of the value")),
    "aad": (Message("average annual deaths"), Message("deaths per year")),
    "deaths": ("deaths", "deaths"),
}
_ERRORS = (
    Message("under, by 2 or more"),
    Message("under, by 1"),
    Message("as observed"),
    Message("over, by 1"),
    Message("over, by 2 or more"),
)


def _change_styles(key: str, result: JobResult) -> Styles:
    columns, styles = result.tables[key], {}
    kind = are_points(result.shapes[key]), key == "districts"
    for name in (name for name in _MEASURES if f"{name}_change" in columns):
        title, unit = _MEASURES[name]
        unit = unit.format(currency=result.totals["currencies"]["base"]).strip()
        change, percent = f"{name}_change", f"{name}_percent"
        relative = columns[percent]
        styles[change] = (
            Message("{key}: change in {title}", key=key, title=title),
            change_style(change, columns[change], relative, unit, *kind),
        )
        if len(styles) == 1:
            styles[percent] = (
                Message("{key}: % change in {title}", key=key, title=title),
                change_style(percent, relative, relative, "%", *kind),
            )
    return styles


def _comparison_lines(result: JobResult) -> list[str]:
    return [f"{side.capitalize()}: {result.totals['names'][side]}" for side in SIDES]


def _comparison_figures(result: JobResult) -> list[Figure]:
    def told(value: float | None, figure: str, side: str) -> str:
        if value is None:
            return "absent"
        number = f"{value:,.0f}" if value >= 100 else short(value)
        return f"{number} {result.totals['currencies'][side] if is_money(figure) else ''}".strip()

    return [
        (
            row["figure"],
            Message("not compared") if row["percent"] is None else f"{row['percent']:+,.1f}%",
            " to ".join(told(row[side], row["figure"], side) for side in SIDES),
        )
        for row in rows_of(result.tables["out"])
    ]


def _error_style(result: JobResult) -> Styles:
    difference, points = result.tables["out"]["difference"], are_points(result.shapes["out"])
    qml = diverging_style("difference", difference, (-1.5, -0.5, 0.5, 1.5), _ERRORS, Message("not compared"), points)
    return {"difference": (Message("modelled category against the survey"), qml)}


def _count_lines(result: JobResult) -> list[str]:
    return [f"{'':<20}{'observed':>18}{'modelled':>18}"] + [
        f"{row['damage']:<20}"
        + "".join(f"{row[side]:>10,}{row[f'{side}_share']:>8.1%}" for side in ("observed", "modelled"))
        for row in rows_of(result.tables["counts"])
    ]


def _agreement(result: JobResult) -> list[Figure]:
    totals = result.totals
    of_all = Message(
        "of {buildings:,}; {not_surveyed:,} were not surveyed",
        buildings=totals["buildings"],
        not_surveyed=totals["not_surveyed"],
    )
    return [
        (Message("Buildings compared"), f"{totals['compared']:,}", of_all),
        (
            Message("Same category"),
            f"{totals['exact']:.1%}",
            Message("{over:.1%} over, {under:.1%} under", over=totals["over"], under=totals["under"]),
        ),
        (Message("Within one category"), f"{totals['within_one']:.1%}", ""),
        (Message("Bias"), f"{totals['bias']:+.2f}", Message("categories, modelled less observed")),
    ]


TOOLS = (
    Tool(
        "compare",
        "Compare two results",
        _GROUP,
        "Sets two folders of results side by side: options, years or cities. A change is the other's figure "
        "less the base's. Buildings and districts are paired by id, if they stand in the same place. Both "
        "results must be scenarios, or neither.",
        COMPARISON,
        (
            Product("out", "Headline figures", Format.TABLE),
            Product("buildings", "Map of the buildings", Format.LAYER, styles=partial(_change_styles, "buildings")),
            Product("districts", "Map of the districts", Format.LAYER, styles=partial(_change_styles, "districts")),
            Product("plot", "Plot of the losses", Format.CHART, draw=comparison_svg),
        ),
        _comparison_figures,
        _comparison_lines,
    ),
    Tool(
        "compare-survey",
        "Compare a scenario with a survey",
        _GROUP,
        "Compares a scenario's damage categories with those that a survey found. The survey is a table with "
        "ids, or a layer of points or polygons. Its categories are no damage, habitable, restricted access, "
        "forbidden access and demolition order, or 0 to 4. For any others, give a mapping table with the "
        "columns observed and damage.",
        AGAINST_SURVEY,
        (
            Product("out", "Over- and under-estimates", Format.LAYER, styles=_error_style),
            Product("counts", "Counts and shares", Format.TABLE),
            Product("matrix", "Confusion matrix", Format.TABLE),
        ),
        _agreement,
        _count_lines,
    ),
)
