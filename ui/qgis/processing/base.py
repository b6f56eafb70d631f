"""What all of the algorithms share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProject,
)
from qgis.PyQt.QtGui import QIcon

from ....core.base.messages import Message, translate
from ....core.base.problems import InputError, translated_error
from ....core.base.progress import Cancelled, Progress
from ....core.study.running import Study
from ...jobs.language import language_of, study_in
from ...output.figures import Figure
from ..crs_cache import clear_crs_cache
from ..feedback import progress_for
from ..icon import icon
from ..wording import interface_language, said

Values = dict[str, Any]
# QGIS takes over a post-processor's C++ half, but its Python half dies without a reference.
_waiting: list[PostProcessor] = []


class Log:
    """Processing's log, in the language of the job."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.own = feedback
        self.language = interface_language()

    def translate(self, text: str) -> str:
        return translate(text, self.language)

    def pushInfo(self, text: str) -> None:
        self.own.pushInfo(self.translate(text))

    def pushWarning(self, text: str) -> None:
        self.own.pushWarning(self.translate(text))

    def show_step(self, text: str) -> None:
        self.own.setProgressText(self.translate(text))

    def show_results(self, warnings: Iterable[str], figures: Iterable[Figure] = ()) -> None:
        for warning in warnings:
            self.pushWarning(warning)
        for label, figure, gloss in (map(self.translate, row) for row in figures):
            self.own.pushInfo(f"{label}: {figure}" + (f" ({gloss})" if gloss else ""))


class Algorithm(QgsProcessingAlgorithm):
    ID: str
    TITLE: str
    HELP: str
    GROUP = ""

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return _shown(self.TITLE)

    def shortHelpString(self) -> str:
        return _shown(self.HELP)

    def group(self) -> str:
        return _shown(self.GROUP)

    def groupId(self) -> str:
        return self.GROUP.lower().partition(" ")[0]

    def icon(self) -> QIcon:
        return icon()

    def createInstance(self) -> Algorithm:
        return type(self)()

    def addParameter(self, parameter: QgsProcessingParameterDefinition, createOutput: bool = True) -> bool:
        parameter.setDescription(_shown(parameter.description()))
        parameter.setHelp(_shown(parameter.help()))
        return bool(super().addParameter(parameter, createOutput))

    def addOutput(self, output: QgsProcessingOutputDefinition) -> bool:
        output.setDescription(_shown(output.description()))
        return bool(super().addOutput(output))

    def work(self, parameters: Values, context: QgsProcessingContext, feedback: Log, progress: Progress) -> Values:
        raise NotImplementedError

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        self._log = log = Log(feedback)
        try:
            return self.work(parameters, context, log, progress_for(feedback, log.show_step))
        except Cancelled:
            message = log.translate(Message("Cancelled. Earlier results are unchanged."))
        except InputError as error:
            log.show_results(error.warnings)
            message = str(translated_error(error, log.language))
        finally:
            clear_crs_cache()
        # Raised outside the handler, so that QGIS shows no chain of tracebacks.
        raise QgsProcessingException(message)

    def add_study_parameter(self) -> None:
        self.addParameter(QgsProcessingParameterFile("STUDY", "Study file", fileFilter="Study files (*.toml)"))

    def study_from_file(self, parameters: Values, context: QgsProcessingContext) -> Study:
        study = study_in(Path(self.parameterAsFile(parameters, "STUDY", context)))
        self._log.language = language_of(study)
        return study


class PostProcessor(QgsProcessingLayerPostProcessorInterface):
    """Acts on an output once it is in the project."""

    def __init__(self, action: Callable[[QgsMapLayer, QgsProject], None]) -> None:
        super().__init__()
        self._action = action
        _waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._action(layer, context.project())


def _shown(text: str) -> str:
    return said(Message(str(text)))
