"""The outputs of the algorithms that run a whole study."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer

from ....core.base.problems import InputError
from ....core.base.progress import Progress
from ....core.base.workers import MOST_THREADS, on_threads
from ....core.inputs.schema import UNITS
from ....core.results.files import GEOPACKAGE, REPORT, SUMMARY
from ....core.study.running import Study
from ...jobs.language import language_of
from ...jobs.run import run_and_publish
from ...output.figures import figures
from ..layers import QgisLibrary
from ..result_layers import ResultGroup, layers_reading, result_layers, zoom_to
from .base import Algorithm, Log, PostProcessor, Values
from .parameters import advanced


def _place(group: ResultGroup, layer: QgsMapLayer, project: QgsProject) -> None:
    group.place(layer, project)
    if qgis.utils.iface is not None:
        # Later, once an empty project has taken the layers' CRS.
        QTimer.singleShot(0, partial(_bring_into_view, layer.id()))


def _bring_into_view(layer_id: str) -> None:
    if (layer := QgsProject.instance().mapLayer(layer_id)) is not None:
        zoom_to(qgis.utils.iface.mapCanvas(), layer, unless_in_view=True)


class WholeRun(Algorithm):
    def study(self, parameters: Values, context: QgsProcessingContext) -> Study:
        raise NotImplementedError

    def add_outputs(self) -> None:
        self.addParameter(QgsProcessingParameterBoolean("REPORT", "Write the report", defaultValue=True))
        self.addParameter(QgsProcessingParameterBoolean("LOAD", "Add the maps to the project", defaultValue=True))
        threads = QgsProcessingParameterNumber(
            "THREADS", "Threads (one for each core, if not set)", optional=True, minValue=1, maxValue=MOST_THREADS
        )
        self.addParameter(advanced(threads))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Results folder"))
        self.addOutput(QgsProcessingOutputVectorLayer("BUILDING_RESULTS", "Risk by building"))
        self.addOutput(QgsProcessingOutputVectorLayer("UNIT_RESULTS", "Risk by district"))
        self.addOutput(QgsProcessingOutputNumber("AAL", "Average annual loss"))
        self.addOutput(QgsProcessingOutputNumber("AAD", "Average annual deaths"))
        self.addOutput(QgsProcessingOutputNumber("YLL", "Years of life lost per year"))
        self.addOutput(QgsProcessingOutputNumber("LOSS", "Loss in the scenario"))
        self.addOutput(QgsProcessingOutputNumber("DEATHS", "Deaths in the scenario"))
        self.addOutput(QgsProcessingOutputFile("SUMMARY_FILE", "Summary"))
        self.addOutput(QgsProcessingOutputHtml("REPORT_FILE", "Report"))

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # Asked only once, because each asking makes a new temporary folder.
        self._folder = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        self._load = self.parameterAsBoolean(parameters, "LOAD", context)
        # The project may be looked at only here, in the main thread.
        self._is_open = bool(context.project() and layers_reading(context.project(), self._folder / GEOPACKAGE))
        return True

    def work(self, parameters: Values, context: QgsProcessingContext, feedback: Log, progress: Progress) -> Values:
        if self._is_open:
            raise InputError(
                f"{self._folder / GEOPACKAGE}: is open in this project, which would go on showing the old numbers. "
                "Remove its layers, or choose another folder."
            )
        study, folder = self.study(parameters, context), self._folder
        feedback.language = language_of(study)
        report = self.parameterAsBoolean(parameters, "REPORT", context)
        with on_threads(self.parameterAsInt(parameters, "THREADS", context) or None) as workers:
            summary = run_and_publish(study, folder, report, QgisLibrary(context.transformContext()), workers, progress)
        feedback.show_results(summary["warnings"], figures(summary))
        self._study_name = study.settings.name
        outputs = {
            "OUTPUT": str(folder),
            "BUILDING_RESULTS": f"{folder / GEOPACKAGE}|layername=buildings",
            "UNIT_RESULTS": f"{folder / GEOPACKAGE}|layername=units" if UNITS in study.inputs else None,
            "AAL": summary.get("aal"),
            "LOSS": summary.get("loss"),
            "DEATHS": summary.get("deaths"),
            "AAD": summary.get("aad"),
            "YLL": summary.get("yll"),
            "SUMMARY_FILE": str(folder / SUMMARY),
            "REPORT_FILE": str(folder / REPORT) if report else None,
        }
        return {name: value for name, value in outputs.items() if value is not None}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        if self._load and context.project():
            group = ResultGroup(self._study_name)
            for layer in result_layers(self._folder / GEOPACKAGE, self._log.translate):
                context.temporaryLayerStore().addMapLayer(layer)
                details = QgsProcessingContext.LayerDetails(layer.name(), context.project())
                details.forceName = True
                context.addLayerToLoadOnCompletion(layer.id(), details)
                context.layerToLoadOnCompletionDetails(layer.id()).setPostProcessor(
                    PostProcessor(partial(_place, group))
                )
        return {}  # keeps the outputs of the run
