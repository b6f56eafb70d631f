"""The algorithm of an index, whose output is the user's own features with further fields, in any format."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsFields, QgsProcessingContext, QgsProcessingParameterFeatureSink, QgsWkbTypes

from ....core.base import InputError, Message, Progress, join_texts, refusal
from ....core.base.arrays import Columns
from ....core.formats.layer_styles import store_styles
from ....core.formats.staging import refuse_replacing, writing_to
from ....core.inputs import Field
from ....core.settings.options import Form, Option
from ...jobs.job import Request
from ...jobs.running import run
from ...output.styles.layers import index_styles
from ..layers import cells_of, field_for
from ..wording import said
from .algorithm import JobAlgorithm, PostProcessor, styling
from .parameters import SOURCE, Given, Values, name_of


class ByArea(JobAlgorithm):
    """The algorithm of a job whose calculation is an `Index`. It writes to Processing's feature sinks."""

    def is_advanced(self, declared: Any, field: Field | None = None) -> bool:
        """Return whether something is hidden at first, as every field and setting is but those of the join."""
        if isinstance(declared, Option):
            return declared.form is not Form.COLUMN
        return field is not None and field.name != "id"

    def add_products(self) -> None:
        """Add a feature sink for each product."""
        for product in self.job.products:
            name, label, main = name_of(product), said(product.label), product.required
            self.add(QgsProcessingParameterFeatureSink(name, label, SOURCE.TypeVector, None, not main, main))

    def prepareAlgorithm(self, parameters: Values, context: QgsProcessingContext, feedback: Any) -> bool:
        """Do nothing, since a sink finds its own path and asks for its own layer."""
        return True

    def work(self, request: Request, given: Given, progress: Progress) -> Values:
        """Compute the index, fill the sinks and return the algorithm's outputs."""
        areas, context = self.job.calculation.roles[0], given.context
        # Asking the real context for a path would also put that path among the layers to load.
        aside = QgsProcessingContext()
        aside.copyThreadSafeSettings(context)
        wanted = [name for name in map(name_of, self.job.products) if given.parameters.get(name)]
        for name in wanted:
            target = Path(self.parameterAsOutputLayer(given.parameters, name, aside))
            refuse_replacing(target, [source.origin.path for source in request.inputs.values()])
        # Read once, so that the rows of the results are surely these features.
        origin: Any = request.inputs[areas].origin
        features = list(origin.features())
        held = replace(request.inputs[areas], origin=replace(origin, features=lambda: features))
        result = run(self.job, replace(request, inputs={**request.inputs, areas: held}), given.gis, progress)
        outputs, source = self.tell(result, given.feedback), given.value("Source", name_of(areas))
        columns = {name: values for name, values in result.tables["out"].items() if name != "id"}
        kept = self._making_room(source.fields(), features, columns, given)
        outputs["OUTPUT"] = out = self._write("OUTPUT", given, kept, features, columns, source)
        if "DRIVERS" in wanted:
            drivers = result.tables["drivers"]
            outputs["DRIVERS"] = self._write(
                "DRIVERS", given, QgsFields(), [QgsFeature() for _ in drivers["id"]], drivers
            )
        if styles := result.shapes and index_styles(columns, result.shapes["out"]):
            # `qgis_process` runs no post-processor.
            if (path := Path(out)).suffix.lower() == ".gpkg" and path.is_file():
                with writing_to(path):
                    store_styles(path, given.gis.layer_names(path)[0], styles)
            if context.willLoadLayerOnCompletion(out):
                context.layerToLoadOnCompletionDetails(out).setPostProcessor(PostProcessor(styling(columns, styles)))
        return outputs

    def _write(
        self, name: str, given: Given, fields: QgsFields, features: list[Any], columns: Columns, source: Any = None
    ) -> str:
        for column, values in columns.items():
            fields.append(field_for(column, values))
        shape = (QgsWkbTypes.Type.NoGeometry,) if source is None else (source.wkbType(), source.sourceCrs())
        sink, path = given.value("Sink", name, fields, *shape)
        if sink is None:
            raise InputError(self.invalidSinkError(given.parameters, name))
        for feature, *cells in zip(features, *map(cells_of, columns.values())):
            feature.setAttributes([*feature.attributes(), *cells])
            if not sink.addFeature(feature):
                why = sink.lastError()
                raise refusal("{path}: cannot be written ({why}). Choose another output.", path=path, why=why)
        return path

    def _making_room(self, fields: QgsFields, features: list[QgsFeature], columns: Columns, given: Given) -> QgsFields:
        """Return the input's fields, renamed where a result, or a GeoPackage's own key, takes the name."""
        kept, results, renamed = QgsFields(), {name.lower() for name in columns}, []
        taken = results | {name.lower() for name in fields.names()}
        for index, field in enumerate(fields.toList()):
            old, keys = field.name(), (feature[index] for feature in features)
            unfit_key = old.lower() == "fid" and len({key for key in keys if type(key) is int}) < len(features)
            if old.lower() in results or unfit_key:
                while field.name().lower() in taken:
                    field.setName(f"old_{field.name()}")
                taken.add(field.name().lower())
                renamed.append(Message("{old} as {new}", old=old, new=field.name()))
            kept.append(field)
        if names := join_texts(", ", renamed):
            warning = Message("Some of the input's fields are kept under new names: {names}.", names=names)
            self.warn(given.feedback, [warning])
        return kept
