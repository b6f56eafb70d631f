"""The dialog's pages for people, life-years and public finances."""

from __future__ import annotations

from ...core.impact.fiscal import FLOWS
from ...core.impact.options import FUNDS
from ...core.inputs.schema import DISABILITIES, FINANCES, LIFE_TABLE, OCCUPANCY, PEOPLE_FIELDS, POPULATION
from .area_picker import AreaPicker
from .option_widgets import OptionWidgets
from .page import IndexPage, Page, add_options, align_labels, form_in, hint
from .pickers import LayerPicker, TablePicker

PEOPLE_SETTINGS = ("occupancy", "hour", "day_hours", "night_hours", "transit_hours", "unusable_mdr")


class PeoplePage(Page):
    def __init__(self, buildings: LayerPicker, settings: OptionWidgets) -> None:
        super().__init__("Deaths and injured come from the occupants and the casualty rates. The rest is optional.")
        fields, displaced = form_in(self.left, "The buildings' fields"), form_in(self.left, "Homeless and jobless")
        for field in PEOPLE_FIELDS:
            fields.addRow(field.label, buildings.field_boxes[field.name])
        add_options(displaced, settings.rows(PEOPLE_SETTINGS[-1:]))
        displaced.addRow(hint("Without residents, workers or a table of uses, the occupants are taken as residents."))
        indoors = form_in(self.right, "People indoors")
        add_options(indoors, settings.rows(PEOPLE_SETTINGS[:1]))
        self.pickers = {OCCUPANCY: TablePicker(OCCUPANCY, "or by use and hour", indoors)}
        add_options(indoors, settings.rows(PEOPLE_SETTINGS[1:-1]))
        indoors.addRow(hint("The table gives each use's share indoors. The hours weight their mean."))
        align_labels([fields, displaced])


class LifeYearsPage(IndexPage):
    def __init__(self, options: OptionWidgets) -> None:
        super().__init__("Turns the deaths into years of life lost (YLL) and lost production (AALP).", options)
        people = form_in(self.left, "Population by age")
        population = AreaPicker(POPULATION, people)
        add_options(people, options.rows(["join_on", "other_deaths"]))
        people.addRow(
            hint(
                "One row per district, or one for the whole city, with a field for each age band: 0-4, 5-9 … 80+. "
                "The bands hold shares or numbers of people."
            )
        )
        years = form_in(self.right, "In place of each district's life expectancy")
        add_options(years, options.rows(["life_expectancy", "mean_life_expectancy"]))
        life_table = TablePicker(LIFE_TABLE, "Life table", years, "age, sex, and ex or mx")
        add_options(years, options.rows(["female_share"]))
        production, injured = form_in(self.right, "Production"), form_in(self.right, "The injured, for DALYs")
        add_options(production, options.rows(["gdp_per_capita", "employment_rate", "discount_rate"]))
        disabilities = TablePicker(DISABILITIES, "Disabilities", injured)
        self.pickers = {POPULATION: population, LIFE_TABLE: life_table, DISABILITIES: disabilities}
        align_labels([years, production, injured])


class FiscalPage(IndexPage):
    def __init__(self, options: OptionWidgets) -> None:
        super().__init__("Compares the losses with the means to bear them, all in the study's currency.", options)
        flows = form_in(self.left, "The city's economy, per year")
        funds = form_in(self.left, "Funds at hand, for the disaster deficit index")
        add_options(flows, options.rows(FLOWS))
        add_options(funds, options.rows([*FUNDS, "public_share"]))
        districts = form_in(self.right, "The same by district, to rank them")
        self.pickers = {FINANCES: AreaPicker(FINANCES, districts)}
        add_options(districts, options.rows(["join_on"]))
        districts.addRow(hint(f"Funds are read from a field called funds, or from {', '.join(FUNDS)}."))
        align_labels([flows, funds])
