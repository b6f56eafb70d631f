"""The job that prints maps. It needs QGIS, and so has an algorithm but no command."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterFileDestination, QgsProcessingParameterString

from ....core.base import Findings, Message, Progress, refusal, translate
from ....core.jobs.calculation import Calculation, File, FileKind
from ...jobs.job import EXPORTING, Job, Request
from ..printing.maps import PRINTS, PROJECTS, checked_target, export_atlas, export_map, export_project
from ..wording import said, tr
from .algorithm import JobAlgorithm
from .parameters import Given, Values, file_filter

_OUTPUTS = {
    "MAP": (Message("Map"), file_filter(*PRINTS), PRINTS),
    "ATLAS": (Message("District atlas"), file_filter(*PRINTS), PRINTS),
    "PROJECT": (Message("QGIS project"), Message("QGIS projects (*.qgz)"), PROJECTS),
}
EXPORT_MAPS = Job(
    "export-maps",
    "Export a map, an atlas or a project",
    EXPORTING,
    "Prints a folder of results as an A4 map, or as an atlas with a page for each district, to PDF or PNG. It can "
    "also save a QGIS project with the styled layers and both layouts, which stay open to change.\n"
    "The measure is a mapped column, such as aal, aal_permille, aad or usri. units:aal maps the districts in place "
    "of the buildings. Without one, it is the loss or a scenario's damage, by district if the buildings are points.",
    Calculation(files=(File("results", "Results folder", FileKind.FOLDER, required=True),)),
    products=(),
    outputs=(),
)


class ExportMaps(JobAlgorithm):
    """The algorithm of `EXPORT_MAPS`."""

    def flags(self) -> Any:
        """Return the flags, which keep it in the main thread, where layouts belong."""
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def add_products(self) -> None:
        """Add the measure to map, and the three files."""
        self.add(QgsProcessingParameterString("MEASURE", tr("Measure, such as aal or units:aal"), optional=True))
        for name, (label, kinds, _) in _OUTPUTS.items():
            self.add(QgsProcessingParameterFileDestination(name, said(label), said(kinds), None, True, name == "MAP"))

    def work(self, request: Request, given: Given, progress: Progress) -> Values:
        """Write the files that are asked for, and return their paths."""
        folder, measure, targets, findings = (
            given.value("File", "RESULTS"),
            given.value("String", "MEASURE"),
            {},
            Findings(),
        )
        for name in filter(given.parameters.get, _OUTPUTS):
            with findings.collecting():
                targets[name] = checked_target(given.value("FileOutput", name), _OUTPUTS[name][2])
        if findings.errors:
            raise findings.refusal()
        if not targets:
            raise refusal("Nothing is asked for. Name a file for the map, the atlas or the project.")
        if len({path.resolve() for path in targets.values()}) < len(targets):
            raise refusal(
                "{path}: is named for both the map and the atlas. Give each its own file.", path=targets["MAP"]
            )
        # The atlas first, since it alone can be cancelled or lack its districts.
        if "ATLAS" in targets:
            pages = export_atlas(folder, targets["ATLAS"], measure, given.feedback)
            given.feedback.pushInfo("\n".join(translate(Message("Wrote {path}", path=page)) for page in pages))
            targets["ATLAS"] = pages[0]
        if "MAP" in targets:
            export_map(folder, targets["MAP"], measure)
        if "PROJECT" in targets:
            export_project(folder, targets["PROJECT"])
        return {name: str(path) for name, path in targets.items()}
