"""quakeloss:risk"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext

from ....core.inputs.schema import FURTHER_ROLES, IMPACT_ROLES, PEOPLE_FIELDS, ROLES, SOURCES, STOCK_FIELDS, UNITS
from ....core.settings.study import RISK_GROUPS, Settings
from ....core.study.running import Study
from ..wording import interface_language
from .base import Values
from .parameters import Given, advanced, field_parameter, input_parameter, option_parameter
from .whole_run import WholeRun

_SECTION_TITLES = {
    "life_years": "Life-years",
    "usri": "USRi",
    "fiscal": "Fiscal",
    "insurance": "Insurance",
    "scenario": "Scenario",
}


class Risk(WholeRun):
    ID = "risk"
    TITLE = "Earthquake risk from layers"
    HELP = (
        "Computes the average annual loss and deaths of each building and district, and the loss curve and "
        "probable maximum loss of the city, from seismic source polygons, buildings and optional soil zones.\n"
        "The vulnerability curves are a table with the columns class, period, sa_g, mdr and sd; or fragility, NRML, "
        "or one of library:hazus, library:esrm20 and library:capitals. Casualty rates "
        "(class, collapse_mdr, lethality, and optionally injury) add deaths and injured. Soil zones need transfer "
        "functions (zone, period, factor, and rock_g for non-linear soil). Acceleration is in g, period in s, and "
        "rates are per year.\n"
        "A field that is left empty is looked for under its default name. The sources' fields, the settings, and "
        "the inputs for life-years, USRi and the fiscal indices are among the advanced parameters."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        further = (*FURTHER_ROLES, *IMPACT_ROLES)
        for role in ROLES:
            parameter = input_parameter(role, role.required)
            self.addParameter(advanced(parameter) if role in further else parameter)
            for field in role.fields if role.geometry else ():
                parameter = field_parameter(role, field)
                hidden = role in (SOURCES, *further) or field in (*PEOPLE_FIELDS, *STOCK_FIELDS)
                self.addParameter(advanced(parameter) if hidden else parameter)
        for option in Settings.offered():
            parameter = option_parameter(option, option.key.upper(), option.label, UNITS)
            if option.key == "language":
                parameter.setDefaultValue(interface_language())
            self.addParameter(parameter if option.section == "study" else advanced(parameter))
        for section, group in RISK_GROUPS.items():
            for option in group.offered():
                name, label = f"{section}_{option.key}".upper(), f"{_SECTION_TITLES[section]}: {option.label}"
                self.addParameter(advanced(option_parameter(option, name, label, UNITS)))
        self.add_outputs()

    def study(self, parameters: Values, context: QgsProcessingContext) -> Study:
        given = Given(self, parameters, context)
        groups: Values = {
            section: group(**given.options(group.offered(), f"{section}_")) for section, group in RISK_GROUPS.items()
        }
        return Study(Settings(**given.options(Settings.offered()), **groups), given.inputs(ROLES))
