"""The pages after the hazard, in the order of the work."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Callable

from qgis.PyQt.QtWidgets import QHBoxLayout

from ....core.impact.fiscal import FLOWS
from ....core.inputs import schema
from ....core.inputs.schema import BUILDINGS, Role
from ....core.settings.impact import FUNDS
from .curve_browser import CurveBrowser
from .descriptor_editor import DescriptorEditor
from .page import Page, Section, button, hint
from .pickers import LayerPicker, TablePicker

if TYPE_CHECKING:
    from .study_form import StudyForm

_BY_AREA = "One row for each district."


def _table(form: StudyForm, role: Role, section: Section, meaning: str, label: str = "") -> None:
    form.pickers[role] = TablePicker(role, section, label, meaning)


def _layer(form: StudyForm, role: Role, section: Section, label: str = "Layer", file_meaning: str = "") -> LayerPicker:
    picker = form.pickers[role] = LayerPicker(role, section, label, file_meaning)
    return picker


def _optional(form: StudyForm, purpose: str, group: str) -> Page:
    page = Page(purpose)
    button("Clear page", partial(form.clear, group), page.top)
    return page


def _soil(form: StudyForm) -> Page:
    page = Page("Optional. Without soil, every building stands on the reference rock.")
    zones = page.section("Soil zones")
    _layer(form, schema.ZONES, zones).add_fields(zones)
    _table(
        form, schema.TRANSFER, zones, "The factor on the rock's motion, by zone and period (s).", "Transfer functions"
    )
    speed = page.section("Or each building's Vs30")
    speed.add_options(form.settings.rows("vs30_field"))
    _table(form, schema.VS30_RASTER, speed, "In m/s, in place of a field.")
    return page


def _buildings(form: StudyForm) -> Page:
    page = Page("What stands in the city, and the districts to report it by.")
    section, actions = page.section("Buildings"), QHBoxLayout()
    picker = _layer(form, BUILDINGS, section, file_meaning="OpenQuake's exposure, or a table with lon and lat.")
    picker.add_fields(section, "id", "class", "value", "floor_area")
    section.add_options(form.settings.rows("currency"))
    for label, name in (("Make them from footprints…", "exposure"), ("Make them from a census…", "census")):
        button(label, partial(form.requested.emit, name), actions)
    actions.addStretch()
    section.add_wide(actions)
    districts = page.section("Districts (optional)")
    _layer(form, schema.UNITS, districts).add_fields(districts)
    more = page.section("Contents, mappings and faulty buildings", advanced=True)
    picker.add_fields(more, "contents", "building_count")
    _table(form, schema.MAPPING, more, "From the buildings' classes to those of the curves.")
    more.add_options(form.settings.rows("skip_invalid"))
    groups = page.section("More ways to sum the results", advanced=True)
    groups.add_options(form.settings.rows("group_by"))
    for role in schema.FURTHER_UNITS:
        _layer(form, role, groups, role.label).add_fields(groups)
    return page


def _vulnerability(form: StudyForm) -> Page:
    page = Page("How each class is damaged, and whom that harms. The button beside each box offers published curves.")
    main, more = page.section("Curves"), page.section("Consequences and contents", advanced=True)
    _table(form, schema.FUNCTIONS, main, "Loss ratio against acceleration (g), or fragility.", "Damage curves")
    _table(form, schema.CASUALTIES, main, "Optional. Without them there are no deaths.")
    _table(form, schema.CONSEQUENCES, more, "For fragility: each damage state's loss ratio.")
    _table(form, schema.CONTENTS, more, "In any of the forms of the damage curves.")
    _table(form, schema.REFERENCE, more, "For relativities, in place of the published one.")
    page.section("Compare curves").add_wide(CurveBrowser(form.pickers))
    return page


def _people(form: StudyForm) -> Page:
    page, buildings = Page("Who is inside when the earthquake comes."), form.pickers[BUILDINGS]
    main = page.section("Occupants")
    buildings.add_fields(main, "occupants")
    main.add_options(form.settings.rows("occupancy"))
    displaced = page.section("Homeless and jobless (optional)")
    buildings.add_fields(displaced, "residents", "workers")
    displaced.add_options(form.settings.rows("unusable_mdr"))
    hours = page.section("By use and hour", advanced=True)
    buildings.add_fields(hours, "use")
    _table(form, schema.OCCUPANCY, hours, "Each use's share indoors by day, at night and in transit.")
    buildings.add_fields(hours)
    hours.add_options(form.settings.rows("hour", "day_hours", "night_hours", "transit_hours"))
    return page


def _life_years(form: StudyForm) -> Page:
    page = _optional(
        form, "Optional. Turns the deaths into years of life lost (YLL) and lost production (AALP).", "life_years"
    )
    options, people = form.options["life_years"], page.section("Population by age")
    meaning = "One row for each district, or one for the city, with a field for each age band: 0-4, 5-9 … 80+."
    _layer(form, schema.POPULATION, people, "Layer or table", meaning).add_fields(people)
    people.add_options(options.rows("join_on"))
    more = page.section("Life tables, production and disability", advanced=True)
    _table(form, schema.LIFE_TABLE, more, "A table of age, sex, and ex or mx.")
    _table(form, schema.DISABILITIES, more, "Of the injured, for DALYs.")
    more.add_options(options.rows())
    return page


def _usri(form: StudyForm) -> Page:
    page = _optional(
        form, "Optional. Ranks the districts by physical risk, aggravated by their social conditions.", "usri"
    )
    options, social = form.options["usri"], page.section("Social data")
    context = _layer(form, schema.CONTEXT, social, "Layer or table", _BY_AREA).add_fields(social)
    social.add_options(options.rows("join_on"))
    boxes = (context.field_boxes["id"], form.pickers[schema.UNITS].field_boxes["id"])
    editor = form.pickers[schema.DESCRIPTORS] = DescriptorEditor(
        lambda: [name for box in boxes if box.layer() is not None for name in box.layer().fields().names()]
    )
    page.add(editor)
    more = page.section("Weights from comparisons, and the firmness of the ranking", advanced=True)
    for role in (schema.AHP_PHYSICAL, schema.AHP_AGGRAVATING):
        _table(form, role, more, "A square matrix of pairwise comparisons.")
    more.add_options(options.rows())
    return page


def _finances(form: StudyForm) -> Page:
    page = _optional(
        form, "Optional. Compares the losses with the means to bear them, in the study's currency.", "fiscal"
    )
    options = form.options["fiscal"]
    page.section("The city's economy, per year").add_options(options.rows(*FLOWS))
    page.section("Funds at hand, for the disaster deficit index").add_options(options.rows(*FUNDS, "public_share"))
    districts = page.section("The same by district, to rank them", advanced=True)
    _layer(form, schema.FINANCES, districts, "Layer or table", _BY_AREA).add_fields(districts)
    districts.add_options(options.rows())
    districts.add_wide(hint(f"Funds are read from a field called funds, or from {', '.join(FUNDS)}."))
    return page


def _insurance(form: StudyForm) -> Page:
    page = _optional(
        form, "Optional. Splits the loss between the insurer and the owners, and gives the pure premiums.", "insurance"
    )
    options = form.options["insurance"]
    page.section("Terms for every building").add_options(options.rows("deductible", "limit", "share"))
    page.section("Terms by building", advanced=True).add_options(
        options.rows("deductible_field", "limit_field", "share_field")
    )
    page.section("A layer over the portfolio", advanced=True).add_options(
        options.rows("layer_attachment", "layer_limit")
    )
    page.section("Cross-subsidy", advanced=True).add_options(options.rows())
    return page


def _run(form: StudyForm) -> Page:
    page = Page("Name the study, and press Run.")
    page.section("Study").add_options(form.settings.rows("name", "language"))
    page.section("Return periods, correlation and accuracy", advanced=True).add_options(form.settings.rows())
    return page


STEPS: dict[str, Callable[[StudyForm], Page]] = {
    "Soil": _soil,
    "Buildings": _buildings,
    "Vulnerability": _vulnerability,
    "People": _people,
    "Life-years": _life_years,
    "USRi": _usri,
    "Finances": _finances,
    "Insurance": _insurance,
    "Run": _run,
}
