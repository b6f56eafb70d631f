"""quakeloss:usri"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSink

from ....core.jobs.indices import USRI
from .by_area import ByArea


class Usri(ByArea):
    ID = "usri"
    TITLE = "Holistic risk index (USRi)"
    HELP = (
        "Adds the physical risk (rf), the aggravating coefficient (f) and USRi = rf × (1 + f) to areas, with their "
        "ranks, what drives them, and how firm the ranking is.\n"
        "The descriptors are a CSV file with the columns name, group (physical, fragility or resilience), min, max "
        "and weight. Each name is a field of the areas or of the social data. A limit of 'auto' comes from the data. "
        "The physical weights add up to 1, and so do the others together; an AHP matrix can give them instead.\n"
        "Social data in polygons go to the areas that they hold. A table is joined by its id."
    )
    INDEX = USRI

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm()
        table = QgsProcessing.SourceType.TypeVector
        self.addParameter(QgsProcessingParameterFeatureSink("DRIVERS", "Drivers of USRi", table, None, True, False))
