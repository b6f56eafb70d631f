"""The algorithms that add an index to a layer or table of areas."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....core.base.arrays import Columns
from ....core.base.languages import using_language
from ....core.base.messages import translate
from ....core.base.problems import InputError
from ....core.base.progress import Progress
from ....core.formats.layer_styles import store_styles
from ....core.formats.staging import refuse_replacing, writing_to
from ....core.jobs.indices import Index, compute_index
from ....core.settings.options import Form
from ...output.figures import index_figures
from ...output.styles.layers import index_styles
from ..layers import QgisLibrary, cells_of, field_for
from ..result_layers import apply_style
from .base import Algorithm, Log, PostProcessor, Values
from .parameters import Given, advanced, field_parameter, input_parameter, name_of, option_parameter

Styles = dict[str, tuple[str, str]]


class ByArea(Algorithm):
    INDEX: Index
    TOTALS: tuple[tuple[str, str], ...] = ()  # keys of the overall figures that are outputs, with their labels

    def initAlgorithm(self, configuration: Any = None) -> None:
        index = self.INDEX
        for role in (
            index.areas,
            *index.required,
            index.joined,
            *(one for one in index.tables if one not in index.required),
        ):
            self.addParameter(input_parameter(role, role in (index.areas, *index.required)))
            for field in role.fields if role.geometry else ():
                parameter = field_parameter(role, field)
                self.addParameter(parameter if field.name == "id" else advanced(parameter))
        for option in index.options.offered():
            parameter = option_parameter(option, option.key.upper(), option.label, index.areas)
            self.addParameter(parameter if option.form is Form.COLUMN else advanced(parameter))
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", self.TITLE, QgsProcessing.SourceType.TypeVector))
        for key, label in self.TOTALS:
            self.addOutput(QgsProcessingOutputNumber(key.upper(), label))

    def work(self, parameters: Values, context: QgsProcessingContext, feedback: Log, progress: Progress) -> Values:
        index, given = self.INDEX, Given(self, parameters, context)
        inputs = given.inputs((index.areas, index.joined, *index.tables))
        options = index.options(**given.options(index.options.offered()))
        # Asking the real context for a path would also put that path among the layers to load.
        aside = QgsProcessingContext()
        aside.copyThreadSafeSettings(context)
        targets = {
            name: self.parameterAsOutputLayer(parameters, name, aside)
            for name in ("OUTPUT", "DRIVERS")
            if self.parameterDefinition(name) and parameters.get(name)
        }
        for target in targets.values():
            refuse_replacing(Path(target), [one.origin.path for one in inputs.values()])
        # Read once, so that the rows of the results are surely these features.
        origin: Any = inputs[index.areas].origin
        features = list(origin.features())
        inputs[index.areas] = replace(inputs[index.areas], origin=replace(origin, features=lambda: features))
        results = compute_index(index, inputs, options, QgisLibrary(context.transformContext()), progress)
        feedback.show_results(results.warnings, index_figures(results.answer.overall))

        source, columns = self.parameterAsSource(parameters, name_of(index.areas), context), results.answer.columns
        kept = _making_room(source.fields(), features, columns, feedback)
        outputs = {"OUTPUT": self._write("OUTPUT", parameters, context, kept, features, columns, source)}
        if "DRIVERS" in targets:
            rows = [QgsFeature() for _ in results.answer.drivers["id"]]
            outputs["DRIVERS"] = self._write("DRIVERS", parameters, context, QgsFields(), rows, results.answer.drivers)
        if results.table.shapes:
            with using_language(feedback.language):
                styles = {
                    name: (translate(title), qml)
                    for name, (title, qml) in index_styles(columns, results.table.shapes).items()
                }
            _style(outputs["OUTPUT"], list(columns), styles, context)
        return {**outputs, **{key.upper(): results.answer.overall[key] for key, _ in self.TOTALS}}

    def _write(
        self,
        name: str,
        parameters: Values,
        context: QgsProcessingContext,
        fields: QgsFields,
        features: list[QgsFeature],
        columns: Columns,
        source: Any = None,
    ) -> str:
        for column, values in columns.items():
            fields.append(field_for(column, values))
        shape = (QgsWkbTypes.Type.NoGeometry,) if source is None else (source.wkbType(), source.sourceCrs())
        sink, destination = self.parameterAsSink(parameters, name, context, fields, *shape)
        if sink is None:
            raise InputError(self.invalidSinkError(parameters, name))
        for feature, *cells in zip(features, *map(cells_of, columns.values())):
            feature.setAttributes([*feature.attributes(), *cells])
            if not sink.addFeature(feature):
                raise InputError(f"{destination}: cannot be written ({sink.lastError()}). Choose another output.")
        return destination


def _making_room(fields: QgsFields, features: list[QgsFeature], columns: Columns, feedback: Log) -> QgsFields:
    """The input's fields, renamed where a result, or a GeoPackage's own key, takes the name."""
    kept, results = QgsFields(), {name.lower() for name in columns}
    renamed = []
    taken = results | {name.lower() for name in fields.names()}
    for index, field in enumerate(fields.toList()):
        old = field.name()
        keys = (feature[index] for feature in features)
        unfit_key = old.lower() == "fid" and len({key for key in keys if type(key) is int}) < len(features)
        if old.lower() in results or unfit_key:
            while field.name().lower() in taken:
                field.setName(f"old_{field.name()}")
            taken.add(field.name().lower())
            renamed.append(f"{old} as {field.name()}")
        kept.append(field)
    if renamed:
        feedback.pushWarning(f"Some of the input's fields are kept under new names: {', '.join(renamed)}.")
    return kept


def _style(destination: str, columns: list[str], styles: Styles, context: QgsProcessingContext) -> None:
    if not styles:
        return
    path = Path(destination)
    # `qgis_process` runs no post-processor.
    if path.suffix.lower() == ".gpkg" and path.is_file():
        with writing_to(path):
            store_styles(path, QgisLibrary().layer_names(path)[0], styles)
    if context.willLoadLayerOnCompletion(destination):
        details = context.layerToLoadOnCompletionDetails(destination)
        details.setPostProcessor(PostProcessor(lambda layer, project: add_maps(layer, project, columns, styles)))


def add_maps(layer: QgsVectorLayer, project: Any, columns: list[str], styles: Styles) -> None:
    """The layer takes the first style, and a hidden copy takes each of the others."""
    # A Shapefile cuts names, but the results are still the last fields.
    stored = dict(zip(columns, layer.fields().names()[-len(columns) :]))
    node = project.layerTreeRoot().findLayer(layer.id())
    group = project.layerTreeRoot() if node is None else node.parent()
    for rank, (column, (title, qml)) in enumerate(styles.items()):
        shown = layer.clone() if rank else layer
        apply_style(shown, qml)
        shown.renderer().setClassAttribute(shown.renderer().classAttribute().replace(column, stored[column]))
        shown.setName(title[0].upper() + title[1:])
        if rank:
            position = rank if node is None else group.children().index(node) + rank
            copy = group.insertLayer(position, project.addMapLayer(shown, False))
            copy.setItemVisibilityChecked(False)
