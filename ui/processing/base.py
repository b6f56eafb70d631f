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
    QgsProcessingParameterFile,
    QgsProject,
)
from qgis.PyQt.QtGui import QIcon

from ...core.files.study_file import read_study
from ...core.problems import InputError
from ...core.progress import Cancelled, Progress
from ...core.study import Study
from ..feedback import progress_for
from ..figures import Figure
from ..icon import icon

Values = dict[str, Any]
# QGIS takes over a post-processor's C++ half, but its Python half dies without a reference.
_waiting: list[PostProcessor] = []


class Algorithm(QgsProcessingAlgorithm):
    ID: str
    TITLE: str
    HELP: str
    GROUP = ""

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

    def group(self) -> str:
        return self.GROUP

    def groupId(self) -> str:
        return self.GROUP.lower().partition(" ")[0]

    def icon(self) -> QIcon:
        return icon()

    def createInstance(self) -> Algorithm:
        return type(self)()

    def work(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback, progress: Progress
    ) -> Values:
        raise NotImplementedError

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        try:
            return self.work(parameters, context, feedback, progress_for(feedback, feedback.setProgressText))
        except Cancelled:
            message = "Cancelled. Earlier results are unchanged."
        except InputError as error:
            tell(feedback, error.warnings)
            message = str(error)
        # Raised outside the handler, so that QGIS shows no chain of tracebacks.
        raise QgsProcessingException(message)

    def add_study_parameter(self) -> None:
        self.addParameter(QgsProcessingParameterFile("STUDY", "Study file", fileFilter="Study files (*.toml)"))

    def study_from_file(self, parameters: Values, context: QgsProcessingContext) -> Study:
        return read_study(Path(self.parameterAsFile(parameters, "STUDY", context)))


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


def tell(feedback: QgsProcessingFeedback, warnings: list[str], figures: Iterable[Figure] = ()) -> None:
    for warning in warnings:
        feedback.pushWarning(warning)
    for label, figure, gloss in figures:
        feedback.pushInfo(f"{label}: {figure}" + (f" ({gloss})" if gloss else ""))
