"""The tools that prepare a study's buildings and curves."""

from __future__ import annotations

from ...core.base.messages import Message
from ...core.base.problems import counted
from ...core.jobs.calculation import JobResult
from ...core.jobs.prepare.census import CENSUS
from ...core.jobs.prepare.curve_table import CURVES
from ...core.jobs.prepare.footprints import EXPOSURE
from ...core.jobs.prepare.imported import IMPORT
from ...core.jobs.prepare.rules import NO_RULE
from ..output.charts.vulnerability import MOST_CURVES, curves_svg
from ..output.figures import Figure
from ..output.styles.layers import are_points, category_style
from .targets import rows_of
from .tool import Format, Product, Styles, Tool, plain_figures

_GROUP = Message("Prepare the inputs")
_RULES = (
    "\nA column called 'if FIELD' is a condition: a text, a|b, pref*, empty, < 1950, 1..3, or 'is 10+' for that very "
    "text. For each result, a feature takes the first rule that fits it and gives that result. A class may be a mix, "
    "such as 60% A + 40% B, or skip. The log shows what each rule matched."
)
_LABELS = {
    "Floor area": Message("Floor area (m²)"),
    "Day population": Message("People by day"),
    "Skipped": Message("Skipped by the rules"),
}
_PER_RULE = ("use", "class", "cost_m2", "contents_m2", "m2_per_person", "m2_per_dwelling", "dwellings_per_building")


def _by_class(result: JobResult) -> Styles:
    return category_style(result.tables["out"], "class", are_points(result.shapes["out"]))


def _figures(result: JobResult) -> list[Figure]:
    return [(_LABELS.get(label, label), *rest) for label, *rest in plain_figures(result)]  # type: ignore[misc]


def _rule_lines(result: JobResult) -> list[str]:
    return [
        Message("{fits:>9,}  no rule: {when} → {gives}", fits=rule["fits"], when=rule["when"], gives=rule["gives"])
        if rule["rule"] == NO_RULE
        else f"{rule['used_for']:>9,}  {rule['rule']}: {rule['when']} → {rule['gives']}"
        for rule in rows_of(result.tables["matches"])
    ]


def _class_lines(result: JobResult) -> list[str]:
    names = list(dict.fromkeys(result.tables["out"]["class"]))
    return [*names, f"A plot shows the first {counted(MOST_CURVES, 'class', 'classes')}."][
        : len(names) + (len(names) > MOST_CURVES)
    ]


_BUILDINGS = Product("out", "Buildings", Format.LAYER, required=True, styles=_by_class)
_MATCHES = Product("matches", "What each rule matched", Format.TABLE)
TOOLS = (
    Tool(
        "exposure",
        "Buildings from footprints",
        _GROUP,
        Message(
            "Gives each footprint its class, value and people, by a rule table. The results that a rule can give "
            "are storeys, use, class, cost_m2, contents_m2 and m2_per_person. The value is the floor area times "
            "the cost per m². With districts and their population, each district's total is kept exactly."
        )
        + _RULES,
        EXPOSURE,
        (_BUILDINGS, _MATCHES),
        _figures,
        _rule_lines,
        _PER_RULE,
    ),
    Tool(
        "census",
        "Buildings from a census",
        _GROUP,
        Message(
            "Spreads each census area's population and dwellings over a population raster or grid, and keeps its "
            "totals. A second raster, or a field day_population, gives the people by day. Fields of the areas, or "
            "rules, give class, m2_per_dwelling, cost_m2, contents_m2 and dwellings_per_building."
        )
        + _RULES,
        CENSUS,
        (_BUILDINGS, _MATCHES),
        _figures,
        _rule_lines,
        (*_PER_RULE, "day_population", "indoors_night", "indoors_day"),
    ),
    Tool(
        "import-exposure",
        "Buildings from OpenQuake",
        _GROUP,
        "Turns OpenQuake's exposure, XML or CSV, into a layer of points. Each has its asset's whole value and people.",
        IMPORT,
        (_BUILDINGS,),
        _figures,
    ),
    Tool(
        "curves",
        "Tabulate and plot curves",
        _GROUP,
        "Lists, tabulates or plots vulnerability curves in any form, as a run would use them. They may be "
        "points, lognormal or discrete fragility with consequences, drift parameters, relativities, NRML, "
        "ESRM20's or Hazus's files, or library:hazus, library:esrm20 or library:capitals.",
        CURVES,
        (
            Product("out", "Table of curves", Format.TABLE),
            Product("plot", "Plot", Format.CHART, draw=lambda result: curves_svg(result.tables["out"])),
        ),
        lines=_class_lines,
    ),
)
