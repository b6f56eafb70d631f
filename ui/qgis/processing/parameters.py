"""Processing parameters for the inputs and settings that the core declares, and their values back."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ....core.base.problems import InputError
from ....core.formats.input_file import origin_named
from ....core.formats.library import offered_for
from ....core.formats.reading import Input
from ....core.inputs.schema import BUILDINGS, Field, Role
from ....core.settings.options import LISTS, Form, Option, list_text, parse_list
from ..layers import TABLE_FILTER, OpenLayer, file_of
from .base import Values

_SOURCE_TYPES = {
    "polygons": QgsProcessing.SourceType.TypeVectorPolygon,
    "lines": QgsProcessing.SourceType.TypeVectorLine,
    "points": QgsProcessing.SourceType.TypeVectorPoint,
}


def name_of(role: Role, field: Field | None = None) -> str:
    return (f"{role.key}_{field.name}" if field else role.key).upper()


def advanced(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def file_parameter(role: Role, required: bool) -> QgsProcessingParameterFile:
    parameter = QgsProcessingParameterFile(name_of(role), role.label, optional=not required, fileFilter=TABLE_FILTER)
    columns, library = ", ".join(field.name for field in role.fields), " or ".join(offered_for(role))
    parameter.setHelp(
        f"A file, or the name of a table in the project, with columns such as {columns}."
        + (library and f" Or type {library}.")
    )
    return parameter


def input_parameter(role: Role, required: bool) -> QgsProcessingParameterDefinition:
    if not role.geometry:
        return file_parameter(role, required)
    types = [_SOURCE_TYPES[kind] for kind in role.geometry]
    types = [QgsProcessing.SourceType.TypeVector] if role.layer_or_table else types
    return QgsProcessingParameterFeatureSource(name_of(role), role.label, types, optional=not required)


def field_parameter(role: Role, field: Field) -> QgsProcessingParameterField:
    label = f"{role.label}: {field.label} ({field.name})"
    return QgsProcessingParameterField(name_of(role, field), label, None, name_of(role), optional=True)


def option_parameter(option: Option, name: str, label: str, areas: Role | None) -> QgsProcessingParameterDefinition:
    if option.form in (Form.NUMBER, Form.WHOLE):
        kinds = QgsProcessingParameterNumber.Type
        kind = kinds.Double if option.form is Form.NUMBER else kinds.Integer
        unset = option.default is None
        parameter = QgsProcessingParameterNumber(name, label, kind, option.default, unset, option.least, option.most)
    elif option.form is Form.SWITCH:
        parameter = QgsProcessingParameterBoolean(name, label, option.default)
    elif option.form is Form.CHOICE:
        choices = list(option.choices)
        parameter = QgsProcessingParameterEnum(
            name, label, choices, defaultValue=option.default, usesStaticStrings=True
        )
    elif option.form is Form.COLUMN and areas:
        parameter = QgsProcessingParameterField(name, label, None, name_of(areas), optional=True)
    elif option.form is Form.BUILDING_COLUMN:
        parameter = QgsProcessingParameterField(name, label, None, name_of(BUILDINGS), optional=True)
    elif option.form is Form.YEARS:
        parameter = QgsProcessingParameterString(name, label, list_text(option.default))
    else:
        default = list_text(option.default) if option.form is Form.NUMBERS else None
        parameter = QgsProcessingParameterString(name, label, default, optional=True)
    parameter.setHelp(option.meaning)
    return parameter


class Given:
    """The values that one call of an algorithm was given."""

    def __init__(self, algorithm: QgsProcessingAlgorithm, parameters: Values, context: QgsProcessingContext) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context

    def inputs(self, roles: Iterable[Role]) -> dict[Role, Input]:
        return {role: given for role in roles if (given := self._input(role))}

    def options(self, options: Iterable[Option], prefix: str = "") -> Values:
        """Those that are set. An unset truncation, for one, would otherwise read as 0."""
        names = {option: f"{prefix}{option.key}".upper() for option in options}
        return {option.key: self._option(option, name) for option, name in names.items() if self._text(name).strip()}

    def _option(self, option: Option, name: str) -> Any:
        if option.form in LISTS:
            return parse_list(option.form, self._text(name))
        read = {
            Form.NUMBER: self._algorithm.parameterAsDouble,
            Form.WHOLE: self._algorithm.parameterAsInt,
            Form.SWITCH: self._algorithm.parameterAsBoolean,
        }.get(option.form, self._algorithm.parameterAsString)
        return read(self._parameters, name, self._context)

    def _text(self, name: str) -> str:
        return self._algorithm.parameterAsString(self._parameters, name, self._context)

    def _input(self, role: Role) -> Input | None:
        algorithm, parameters, context, name = self._algorithm, self._parameters, self._context, name_of(role)
        if isinstance(algorithm.parameterDefinition(name), QgsProcessingParameterFile):
            text, project = algorithm.parameterAsFile(parameters, name, context), context.project()
            if not (text and project and (project.mapLayer(text) or project.mapLayersByName(text))):
                return Input(origin_named(text)) if text else None
        source = algorithm.parameterAsSource(parameters, name, context)
        if source is None:
            if self._text(name):
                raise InputError(algorithm.invalidSourceError(parameters, name))
            return None
        value = parameters[name]
        whole = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        layer = algorithm.parameterAsVectorLayer({name: whole}, name, context)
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
        chosen = {field.name: self._text(name_of(role, field)) for field in role.fields}
        return Input(origin, {field: (column,) for field, column in chosen.items() if column})
