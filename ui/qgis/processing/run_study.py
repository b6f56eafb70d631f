"""quakeloss:runstudy"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterEnum

from ....core.settings.resolution import ACCURACIES
from ....core.study.running import Study
from .base import Values
from .whole_run import WholeRun


class RunStudy(WholeRun):
    ID = "runstudy"
    TITLE = "Run a study file"
    HELP = (
        "Runs the study that a TOML file describes, and writes the same folder as the command 'quakeloss run': "
        "summary.json, the styled layers in results.gpkg, CSV tables and report.html."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_study_parameter()
        label = "Accuracy (the study's own, if not set)"
        self.addParameter(
            QgsProcessingParameterEnum("ACCURACY", label, list(ACCURACIES), optional=True, usesStaticStrings=True)
        )
        self.add_outputs()

    def study(self, parameters: Values, context: QgsProcessingContext) -> Study:
        accuracy = self.parameterAsString(parameters, "ACCURACY", context)
        return self.study_from_file(parameters, context).at_accuracy(accuracy or None)
