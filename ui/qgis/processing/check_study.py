"""quakeloss:checkstudy"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingOutputNumber

from ....core.base.progress import Progress
from ....core.study.running import check
from ..layers import QgisLibrary
from .base import Algorithm, Log, Values


class CheckStudy(Algorithm):
    ID = "checkstudy"
    TITLE = "Check a study file"
    HELP = "Lists every problem in a study's inputs at once, and fails if any would stop a run. Computes no losses."

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_study_parameter()
        self.addOutput(QgsProcessingOutputNumber("WARNING_COUNT", "Number of warnings"))

    def work(self, parameters: Values, context: QgsProcessingContext, feedback: Log, progress: Progress) -> Values:
        warnings = check(self.study_from_file(parameters, context), QgisLibrary(context.transformContext()), progress)
        feedback.show_results(warnings)
        return {"WARNING_COUNT": len(warnings)}
