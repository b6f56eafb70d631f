"""What all of the algorithms share."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFile,
)
from qgis.PyQt.QtGui import QIcon

from ...core.files.study_file import read_study
from ...core.problems import InputError
from ...core.progress import Cancelled, Progress
from ...core.study import Study
from ..feedback import progress_for
from ..icon import icon

Values = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    ID: str
    TITLE: str
    HELP: str

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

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
            warn(feedback, error.warnings)
            message = str(error)
        # Raised outside the handler, so that QGIS shows no chain of tracebacks.
        raise QgsProcessingException(message)

    def add_study_parameter(self) -> None:
        self.addParameter(QgsProcessingParameterFile("STUDY", "Study file", fileFilter="Study files (*.toml)"))

    def study_from_file(self, parameters: Values, context: QgsProcessingContext) -> Study:
        return read_study(Path(self.parameterAsFile(parameters, "STUDY", context)))


def warn(feedback: QgsProcessingFeedback, warnings: list[str]) -> None:
    for warning in warnings:
        feedback.pushWarning(warning)
