"""The `quakeloss` Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ...jobs import TOOLS
from ..icon import icon
from .check_study import CheckStudy
from .example import Example
from .export_maps import ExportMaps
from .fiscal import Fiscal
from .life_years import LifeYears
from .risk import Risk
from .run_study import RunStudy
from .tool_algorithm import ToolAlgorithm
from .usri import Usri


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "quakeloss"

    def name(self) -> str:
        return "QuakeLoss"

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in (Risk, RunStudy, CheckStudy, LifeYears, Usri, Fiscal, ExportMaps, Example):
            self.addAlgorithm(algorithm())
        for tool in TOOLS.values():
            self.addAlgorithm(ToolAlgorithm(tool))
