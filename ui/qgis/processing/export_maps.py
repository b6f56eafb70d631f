"""quakeloss:exportmaps"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from ....core.base.problems import Findings, InputError
from ....core.base.progress import Progress
from ..printing.maps import PRINTS, PROJECTS, checked_target, export_atlas, export_map, export_project
from .base import Algorithm, Log, Values

_PRINT_FILTER = "PDF files (*.pdf);;PNG files (*.png)"
_OUTPUTS = {
    "MAP": ("Map", _PRINT_FILTER, PRINTS),
    "ATLAS": ("District atlas", _PRINT_FILTER, PRINTS),
    "PROJECT": ("QGIS project", "QGIS projects (*.qgz)", PROJECTS),
}


class ExportMaps(Algorithm):
    ID = "exportmaps"
    TITLE = "Export a map, an atlas or a project"
    GROUP = "Export"
    HELP = (
        "Prints a folder of results as an A4 map, or as an atlas with a page for each district, to PDF or PNG. It can "
        "also save a QGIS project with the styled layers and both layouts, which stay open to change.\n"
        "The measure is a mapped column, such as aal, aal_permille, aad or usri. units:aal maps the districts in place "
        "of the buildings. Without one, it is the loss or a scenario's damage, by district if the buildings are points."
    )

    def flags(self) -> Any:
        # Layouts belong to the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def initAlgorithm(self, configuration: Any = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("RESULTS", "Results folder", folder))
        self.addParameter(QgsProcessingParameterString("MEASURE", "Measure, such as aal or units:aal", optional=True))
        for name, (label, kinds, _) in _OUTPUTS.items():
            self.addParameter(
                QgsProcessingParameterFileDestination(name, label, kinds, optional=True, createByDefault=name == "MAP")
            )

    def work(self, parameters: Values, context: QgsProcessingContext, feedback: Log, progress: Progress) -> Values:
        folder, targets = self.parameterAsFile(parameters, "RESULTS", context), self._targets(parameters, context)
        measure = self.parameterAsString(parameters, "MEASURE", context)
        # The atlas first, since it alone can be cancelled or lack its districts.
        if "ATLAS" in targets:
            pages = export_atlas(folder, targets["ATLAS"], measure, feedback.own)
            feedback.pushInfo("\n".join(f"Wrote {page}" for page in pages))
            targets["ATLAS"] = pages[0]
        if "MAP" in targets:
            export_map(folder, targets["MAP"], measure)
        if "PROJECT" in targets:
            export_project(folder, targets["PROJECT"])
        return {name: str(path) for name, path in targets.items()}

    def _targets(self, parameters: Values, context: QgsProcessingContext) -> dict[str, Path]:
        targets, findings = {}, Findings()
        for name in (name for name in _OUTPUTS if parameters.get(name)):
            with findings.collecting():
                targets[name] = checked_target(self.parameterAsFileOutput(parameters, name, context), _OUTPUTS[name][2])
        if findings.errors:
            raise findings.refusal()
        if not targets:
            raise InputError("Nothing is asked for. Name a file for the map, the atlas or the project.")
        if len({path.resolve() for path in targets.values()}) < len(targets):
            raise InputError(f"{targets['MAP']}: is named for both the map and the atlas. Give each its own file.")
        return targets
