"""The pages after the hazard, in the order of the work."""

from __future__ import annotations

from functools import partial
from typing import Callable

from ....core.base.messages import Message
from ....core.impact.fiscal import FLOWS
from ....core.inputs import schema
from ....core.inputs.schema import BUILDINGS
from ....core.settings.impact import FUNDS
from ..wording import tr
from .curve_browser import CurveBrowser
from .descriptor_editor import DescriptorEditor
from .entries import Entries
from .option_widgets import OptionWidgets
from .page import Page, button, hint

HAZARD, RUN = Message("Hazard"), Message("Run")
_BY_AREA, _LAYER_OR_TABLE = Message("One row for each district."), Message("Layer or table")


def _optional_page(form: Entries, group: str, purpose: str) -> tuple[Page, OptionWidgets]:
    """Return the page for an optional group of settings, with a button that clears it, and that group's widgets."""
    page = Page(purpose)
    button("Clear page", partial(form.clear, group), page.top)
    return page, form.options[group]


def _soil(form: Entries) -> Page:
    page = Page(tr("Optional. Without soil, every building stands on the reference rock."))
    zones, speed = page.add_section("Soil zones"), page.add_section("Or each building's Vs30")
    form.pick_layer(schema.ZONES, zones).add_fields(zones)
    meaning = Message("The factor on the rock's motion, by zone and period (s).")
    form.pick_table(schema.TRANSFER, zones, meaning, "Transfer functions")
    speed.add_options(form.settings.rows("vs30_field"))
    form.pick_table(schema.VS30_RASTER, speed, "In m/s, in place of a field.")
    return page


def _buildings(form: Entries) -> Page:
    page = Page(tr("What stands in the city, and the districts to report it by."))
    section = page.add_section("Buildings")
    picker = form.pick_layer(BUILDINGS, section, "OpenQuake's exposure, or a table with lon and lat.")
    picker.add_fields(section, "id", "class", "value", "floor_area")
    section.add_options(form.settings.rows("currency"))
    actions = section.button_row()
    button("Make them from footprints…", partial(form.requested.emit, "exposure"), actions)
    button("Make them from a census…", partial(form.requested.emit, "census"), actions)
    districts = page.add_section("Districts (optional)")
    form.pick_layer(schema.UNITS, districts).add_fields(districts)
    more = page.add_section("Contents, mappings and faulty buildings", advanced=True)
    picker.add_fields(more, "contents", "building_count")
    form.pick_table(schema.MAPPING, more, "From the buildings' classes to those of the curves.")
    more.add_options(form.settings.rows("skip_invalid"))
    groups = page.add_section("More ways to sum the results", advanced=True)
    groups.add_options(form.settings.rows("group_by"))
    for role in schema.FURTHER_UNITS:
        form.pick_layer(role, groups, label=role.label).add_fields(groups)
    return page


def _vulnerability(form: Entries) -> Page:
    purpose = tr("How each class is damaged, and whom that harms. The button beside each box offers published curves.")
    page = Page(purpose)
    main, more = page.add_section("Curves"), page.add_section("Consequences and contents", advanced=True)
    form.pick_table(schema.FUNCTIONS, main, "Loss ratio against acceleration (g), or fragility.", "Damage curves")
    form.pick_table(schema.CASUALTIES, main, "Optional. Without them there are no deaths.")
    form.pick_table(schema.CONSEQUENCES, more, "For fragility: each damage state's loss ratio.")
    form.pick_table(schema.CONTENTS, more, "In any of the forms of the damage curves.")
    form.pick_table(schema.REFERENCE, more, "For relativities, in place of the published one.")
    page.add_section("Compare curves").add_wide(CurveBrowser(form.pickers))
    return page


def _people(form: Entries) -> Page:
    page, buildings = Page(tr("Who is inside when the earthquake comes.")), form.pickers[BUILDINGS]
    main = page.add_section("Occupants")
    buildings.add_fields(main, "occupants")
    main.add_options(form.settings.rows("occupancy"))
    displaced = page.add_section("Homeless and jobless (optional)")
    buildings.add_fields(displaced, "residents", "workers")
    displaced.add_options(form.settings.rows("unusable_mdr"))
    hours = page.add_section("By use and hour", advanced=True)
    buildings.add_fields(hours, "use")
    form.pick_table(schema.OCCUPANCY, hours, "Each use's share indoors by day, at night and in transit.")
    buildings.add_fields(hours)
    hours.add_options(form.settings.rows("hour", "day_hours", "night_hours", "transit_hours"))
    return page


def _life_years(form: Entries) -> Page:
    purpose = Message("Optional. Turns the deaths into years of life lost (YLL) and lost production (AALP).")
    page, options = _optional_page(form, "life_years", purpose)
    people = page.add_section("Population by age")
    meaning = Message("One row for each district, or one for the city, with a field for each age band: 0-4, 5-9 … 80+.")
    form.pick_layer(schema.POPULATION, people, meaning, _LAYER_OR_TABLE).add_fields(people)
    people.add_options(options.rows("join_on"))
    more = page.add_section("Life tables, production and disability", advanced=True)
    form.pick_table(schema.LIFE_TABLE, more, "A table of age, sex, and ex or mx.")
    form.pick_table(schema.DISABILITIES, more, "Of the injured, for DALYs.")
    more.add_options(options.rows())
    return page


def _usri(form: Entries) -> Page:
    purpose = Message("Optional. Ranks the districts by physical risk, aggravated by their social conditions.")
    page, options = _optional_page(form, "usri", purpose)
    social = page.add_section("Social data")
    context = form.pick_layer(schema.CONTEXT, social, _BY_AREA, _LAYER_OR_TABLE).add_fields(social)
    social.add_options(options.rows("join_on"))
    boxes = (context.field_boxes["id"], form.pickers[schema.UNITS].field_boxes["id"])
    editor = form.pickers[schema.DESCRIPTORS] = DescriptorEditor(
        lambda: [name for box in boxes if box.layer() is not None for name in box.layer().fields().names()]
    )
    page.add(editor)
    more = page.add_section("Weights from comparisons, and the firmness of the ranking", advanced=True)
    for role in (schema.AHP_PHYSICAL, schema.AHP_AGGRAVATING):
        form.pick_table(role, more, "A square matrix of pairwise comparisons.")
    more.add_options(options.rows())
    return page


def _finances(form: Entries) -> Page:
    purpose = Message("Optional. Compares the losses with the means to bear them, in the study's currency.")
    page, options = _optional_page(form, "fiscal", purpose)
    page.add_section("The city's economy, per year").add_options(options.rows(*FLOWS))
    page.add_section("Funds at hand, for the disaster deficit index").add_options(options.rows(*FUNDS, "public_share"))
    districts = page.add_section("The same by district, to rank them", advanced=True)
    form.pick_layer(schema.FINANCES, districts, _BY_AREA, _LAYER_OR_TABLE).add_fields(districts)
    districts.add_options(options.rows())
    districts.add_wide(hint("Funds are read from a field called funds, or from {fields}.", fields=", ".join(FUNDS)))
    return page


def _insurance(form: Entries) -> Page:
    purpose = Message("Optional. Splits the loss between the insurer and the owners, and gives the pure premiums.")
    page, options = _optional_page(form, "insurance", purpose)
    page.add_section("Terms for every building").add_options(options.rows("deductible", "limit", "share"))
    by_building = page.add_section("Terms by building", advanced=True)
    by_building.add_options(options.rows("deductible_field", "limit_field", "share_field"))
    layer = page.add_section("A layer over the portfolio", advanced=True)
    layer.add_options(options.rows("layer_attachment", "layer_limit"))
    page.add_section("Cross-subsidy", advanced=True).add_options(options.rows())
    return page


def _run(form: Entries) -> Page:
    page = Page(tr("Name the study, and press Run."))
    page.add_section("Study").add_options(form.settings.rows("name", "language"))
    page.add_section("Return periods, correlation and accuracy", advanced=True).add_options(form.settings.rows())
    return page


STEPS: dict[str, Callable[[Entries], Page]] = {
    Message("Soil"): _soil,
    Message("Buildings"): _buildings,
    Message("Vulnerability"): _vulnerability,
    Message("People"): _people,
    Message("Life-years"): _life_years,
    Message("USRi"): _usri,
    Message("Finances"): _finances,
    Message("Insurance"): _insurance,
    RUN: _run,
}
