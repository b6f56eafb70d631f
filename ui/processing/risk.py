"""quakeloss:risk"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.files.input_file import InputFile
from ...core.inputs.schema import ROLES, Field, Role
from ...core.problems import InputError
from ...core.settings import NUMBERS, Settings, parse_return_periods, return_periods_text
from ...core.study import Input, Study
from ..layers import OpenLayer, file_of
from .base import Values
from .whole_run import WholeRun

_SOURCE_TYPES = {
    "polygons": QgsProcessing.SourceType.TypeVectorPolygon,
    "points": QgsProcessing.SourceType.TypeVectorPoint,
}


class Risk(WholeRun):
    ID = "risk"
    TITLE = "Earthquake risk from layers"
    HELP = (
        "Computes the average annual loss and deaths of each building and district, and the loss curve and "
        "probable maximum loss of the city, from seismic source polygons, buildings and optional soil zones.\n"
        "The vulnerability curves are a CSV file with the columns class, period, sa_g, mdr and sd. Casualty rates "
        "(class, collapse_mdr, lethality) add deaths. Soil zones need transfer functions (zone, period, factor, "
        "and rock_g for non-linear soil). Acceleration is in g, period in s, and rates are per year.\n"
        "A field that is left empty is looked for under its default name. The sources' fields and the "
        "settings are among the advanced parameters."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        for role in ROLES:
            if role.geometry:
                self._add_layer(role)
            else:
                self.addParameter(
                    QgsProcessingParameterFile(
                        _name(role), role.label, optional=not role.required, fileFilter="CSV files (*.csv *.txt)"
                    )
                )
        defaults = Settings()
        self.addParameter(QgsProcessingParameterString("NAME", "Study name", optional=True))
        self.addParameter(QgsProcessingParameterString("CURRENCY", "Currency", optional=True))
        for number in NUMBERS:
            default = getattr(defaults, number.key)
            parameter = QgsProcessingParameterNumber(
                number.key.upper(),
                number.label,
                QgsProcessingParameterNumber.Type.Double,
                default,
                optional=default is None,
                minValue=number.least,
                maxValue=number.most,
            )
            parameter.setHelp(number.meaning)
            self._add_advanced(parameter)
        periods = return_periods_text(defaults.return_periods)
        self._add_advanced(QgsProcessingParameterString("RETURN_PERIODS", "Return periods (years)", periods))
        self.add_outputs()

    def study(self, parameters: Values, context: QgsProcessingContext) -> Study:
        inputs = {role: given for role in ROLES if (given := self._input(role, parameters, context))}
        numbers: Values = {
            number.key: self.parameterAsDouble(parameters, number.key.upper(), context)
            for number in NUMBERS
            # An unset truncation would otherwise read as 0, which means the median alone.
            if self.parameterAsString(parameters, number.key.upper(), context).strip()
        }
        settings = Settings(
            name=self.parameterAsString(parameters, "NAME", context) or Settings.name,
            currency=self.parameterAsString(parameters, "CURRENCY", context),
            return_periods=parse_return_periods(self.parameterAsString(parameters, "RETURN_PERIODS", context)),
            **numbers,
        )
        return Study(settings, inputs)

    def _add_layer(self, role: Role) -> None:
        types = [_SOURCE_TYPES[kind] for kind in role.geometry]
        self.addParameter(
            QgsProcessingParameterFeatureSource(_name(role), role.label, types, optional=not role.required)
        )
        for field in role.fields:
            add = self._add_advanced if role.key == "sources" else self.addParameter
            label = f"{role.label}: {field.label} ({field.name})"
            add(QgsProcessingParameterField(_name(role, field), label, None, _name(role), optional=True))

    def _add_advanced(self, parameter: QgsProcessingParameterDefinition) -> None:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def _input(self, role: Role, parameters: Values, context: QgsProcessingContext) -> Input | None:
        name = _name(role)
        if not role.geometry:
            path = self.parameterAsFile(parameters, name, context)
            return Input(InputFile(Path(path))) if path else None
        source = self.parameterAsSource(parameters, name, context)
        if source is None:
            if self.parameterAsString(parameters, name, context):
                raise InputError(self.invalidSourceError(parameters, name))
            return None
        value = parameters[name]
        whole = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        layer = self.parameterAsVectorLayer({name: whole}, name, context)
        # Invalid polygons are repaired and named by the core, not dropped by Processing.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        origin = OpenLayer(
            source.sourceName(),
            file_of(layer) if layer else None,
            source.fields().names(),
            source.sourceCrs(),
            context.transformContext(),
            source.featureCount(),
            lambda: source.getFeatures(QgsFeatureRequest(), unchecked),
        )
        chosen = {field.name: self.parameterAsString(parameters, _name(role, field), context) for field in role.fields}
        return Input(origin, {field: (column,) for field, column in chosen.items() if column})


def _name(role: Role, field: Field | None = None) -> str:
    return (f"{role.key}_{field.name}" if field else role.key).upper()
