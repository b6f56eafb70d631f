"""quakeloss:example"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputFile,
    QgsProcessingParameterFolderDestination,
)

from ....core.base.progress import Progress
from ....core.jobs.example.files import write_study
from ..layers import QgisLibrary
from .base import Algorithm, Log, Values


class Example(Algorithm):
    ID = "example"
    TITLE = "Write the example study"
    HELP = "Writes a made-up town of 17,000 buildings as a complete study, to try QuakeLoss on or to use as a template."

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Study folder"))
        self.addOutput(QgsProcessingOutputFile("STUDY", "Study file"))

    def work(self, parameters: Values, context: QgsProcessingContext, feedback: Log, progress: Progress) -> Values:
        folder = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context))
        return {"OUTPUT": str(folder), "STUDY": str(write_study(folder, QgisLibrary()))}
