"""The jobs that compute one index on its own, for areas whose risk is already known."""

from __future__ import annotations

from ...core.base import Message, Template
from ...core.jobs.calculation import JobResult
from ...core.jobs.indices import FISCAL, LIFE_YEARS, USRI, Index
from ...core.settings.impact import FUNDS
from ..output.figures import index_figures
from ..output.styles.layers import Styles, index_styles
from .job import Command, Format, Job, Output, Product, Request, argument, flag


def _styles(result: JobResult) -> Styles:
    return index_styles(result.tables["out"], result.shapes["out"]) if result.shapes else {}


def _printed(request: Request, result: JobResult, figures: str) -> list[str]:
    count, path = len(result.tables["out"]["id"]), request.targets["out"]
    return [figures, Message.plural("Wrote {count:,} area: {path}", "Wrote {count:,} areas: {path}", count, path=path)]


def _index_job(name: str, title: Template, summary: Template, help: Template, index: Index, *outputs: Output) -> Job:
    _, joined, *tables = index.roles
    products = [Product("out", title, Format.TABLE_OR_LAYER, required=True, styles=_styles)]
    arguments = [
        argument("input", "CSV", "one row per area; a layer will do too"),
        argument("--out", "CSV", "the file to write; a .gpkg gets styled maps", required=True),
    ]
    for role in tables:
        meaning = role.noun + ": " + ", ".join(field.name for field in role.fields)
        arguments.append(argument(flag(role.key), "CSV", meaning, required=index.needs(role)))
    arguments.append(argument(flag(joined.key), "CSV", Message("{noun}, to join to the areas", noun=joined.noun)))
    if index is USRI:
        products.append(Product("drivers", "Drivers of USRi", Format.TABLE))
        arguments.append(argument("--drivers", "CSV", "also write a row for each area and descriptor"))
    return Job(
        name,
        title,
        "",
        help,
        index,
        tuple(products),
        lambda result: index_figures(result.totals),
        outputs=outputs,
        command=Command(summary, arguments, _printed),
    )


JOBS = (
    _index_job(
        "life-years",
        "Life-years and lost production",
        "turn average annual deaths into life-years and lost production",
        "Adds the years of life lost (yll), those lost by people of working age (yll_working) and the lost "
        "production (aalp), all per year, to areas whose average annual deaths (aad) are known.\n"
        "The areas, or a population table that is joined to them, need life_expectancy, gdp_per_capita, and one "
        "field per age band, named like 0-4, 5-9 … 80+. The bands hold shares or numbers of people.\n"
        "A life table (age, sex, and ex or mx) replaces the life expectancy. Disabilities (share, weight, years) "
        "and a field of annual injured (aai) add DALYs. Fields aal and gfcf add the ratios to them.\n"
        "A field that is left empty is looked for under its default name.",
        LIFE_YEARS,
        Output("yll", "Years of life lost"),
        Output("yll_working", "At working age"),
        Output("aalp", "Lost production"),
    ),
    _index_job(
        "usri",
        "Holistic risk index (USRi)",
        "compute the holistic index USRi, with ranks and drivers",
        "Adds the physical risk (rf), the aggravating coefficient (f) and USRi = rf × (1 + f) to areas, with their "
        "ranks, what drives them, and how firm the ranking is.\n"
        "The descriptors are a CSV file with the columns name, group (physical, fragility or resilience), min, max "
        "and weight. Each name is a field of the areas or of the social data. A limit of 'auto' comes from the data. "
        "The physical weights add up to 1, and so do the others together; an AHP matrix can give them instead.\n"
        "Social data in polygons go to the areas that they hold. A table is joined by its id.",
        USRI,
    ),
    _index_job(
        "fiscal",
        "Fiscal indices",
        "compare losses with funds, GDP and spending",
        Message(
            "Adds the disaster deficit index (DDI) and the annual loss against GDP, capital formation and social "
            "spending to areas, with their ranks.\n"
            "The DDI is each PML (fields such as pml_500) over the funds at hand: the sum of {funds}, or one field "
            "called funds. Above 1 they fall short. The ratios need aal, and any of gdp, gfcf and social_spending.\n"
            "All sums must be in one currency and one unit. They may come from a table that is joined to the areas.",
            funds=", ".join(FUNDS),
        ),
        FISCAL,
    ),
)
