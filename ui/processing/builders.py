"""The algorithms that prepare a study's inputs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterVectorDestination,
    QgsProject,
    QgsRendererCategory,
    QgsSymbol,
    QgsVectorLayer,
)

from ...core.prepare.builder import Builder
from ...core.prepare.census import CENSUS
from ...core.prepare.curve_table import CURVES
from ...core.prepare.footprints import EXPOSURE
from ...core.prepare.imported import IMPORT
from ...core.problems import InputError
from ...core.progress import Progress
from ..builder_files import build_and_write
from ..figures import built_figures, rule_lines
from ..layers import QgisLibrary, file_of
from ..result_layers import layers_reading
from .base import Algorithm, PostProcessor, Values, tell
from .parameters import Given, advanced, field_parameter, file_parameter, input_parameter, option_parameter

_TARGETS = {"OUTPUT": "out", "MATCHES": "matches", "PLOT": "plot"}
_EVERYDAY_FIELDS = ("id", "storeys", "floor_area", "population", "dwellings")
_MOST_CLASSES_COLOURED = 40
_RULES_HELP = (
    "A column called 'if FIELD' is a condition: a text, a|b, pref*, empty, < 1950, 1..3, or 'is 10+' for that very "
    "text. For each result, a feature takes the first rule that fits it and gives that result. A class may be a mix, "
    "such as 60% A + 40% B, or skip. The log shows what each rule matched."
)


class Build(Algorithm):
    BUILDER: Builder
    GROUP = "Prepare the inputs"

    def initAlgorithm(self, configuration: Any = None) -> None:
        builder = self.BUILDER
        for role in builder.roles:
            as_file = builder is IMPORT
            self.addParameter(file_parameter(role, True) if as_file else input_parameter(role, role.required))
            for field in role.fields if role.geometry and not as_file else ():
                parameter = field_parameter(role, field)
                self.addParameter(parameter if field.name in _EVERYDAY_FIELDS else advanced(parameter))
        for key, label in builder.rasters:
            self.addParameter(QgsProcessingParameterRasterLayer(key.upper(), label, optional=True))
        for option in builder.options.offered():
            self.addParameter(option_parameter(option, option.key.upper(), option.label, builder.roles[0]))
        self.add_outputs()

    def add_outputs(self) -> None:
        self.addParameter(QgsProcessingParameterVectorDestination("OUTPUT", "Buildings"))
        if self.BUILDER is not IMPORT:
            self.addParameter(_file("MATCHES", "What each rule matched", "CSV files (*.csv)"))

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # Asked only once, because each asking makes a new temporary file.
        named = [name for name in _TARGETS if self.parameterDefinition(name) and parameters.get(name)]
        read = {"OUTPUT": self.parameterAsFileOutput if self.BUILDER is CURVES else self.parameterAsOutputLayer}
        self._paths = {name: read.get(name, self.parameterAsFileOutput)(parameters, name, context) for name in named}
        project = context.project()
        self._open = [path for path in self._paths.values() if project and layers_reading(project, Path(path))]
        return True

    def work(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback, progress: Progress
    ) -> Values:
        if self._open:
            raise InputError(f"{self._open[0]}: is open in this project. Remove its layer, or choose another file.")
        builder, given, rasters = self.BUILDER, Given(self, parameters, context), {}
        for key, _ in builder.rasters:
            if parameters.get(key.upper()):
                layer = self.parameterAsRasterLayer(parameters, key.upper(), context)
                if layer is None or (path := file_of(layer)) is None:
                    raise InputError(f"{parameters[key.upper()]}: is not a raster file. Save it as a GeoTIFF.")
                rasters[key] = path
        options = builder.options(**given.options(builder.options.offered()))
        targets = {_TARGETS[name]: Path(path) for name, path in self._paths.items()}
        gis = QgisLibrary(context.transformContext())
        result = build_and_write(builder, given.inputs(builder.roles), rasters, options, targets, gis, progress)
        for line in rule_lines(result.get("rules", [])):
            feedback.pushInfo(line)
        tell(feedback, result["warnings"], built_figures(result["totals"]))
        if builder is not CURVES and context.willLoadLayerOnCompletion(self._paths["OUTPUT"]):
            context.layerToLoadOnCompletionDetails(self._paths["OUTPUT"]).setPostProcessor(PostProcessor(_by_class))
        return dict(self._paths)


class FromFootprints(Build):
    ID = "exposure"
    TITLE = "Buildings from footprints"
    HELP = (
        "Gives each footprint its class, value and people, by a rule table. The results that a rule can give are "
        "storeys, use, class, cost_m2, contents_m2 and m2_per_person. The value is the floor area times the cost per "
        "m². With districts and their population, each district's total is kept exactly.\n" + _RULES_HELP
    )
    BUILDER = EXPOSURE


class FromCensus(Build):
    ID = "census"
    TITLE = "Buildings from a census"
    HELP = (
        "Spreads each census area's population and dwellings over a population raster or grid, and keeps its totals. "
        "A second raster, or a field day_population, gives the people by day. Fields of the areas, or rules, give "
        "class, m2_per_dwelling, cost_m2, contents_m2 and dwellings_per_building.\n" + _RULES_HELP
    )
    BUILDER = CENSUS


class FromOpenQuake(Build):
    ID = "importexposure"
    TITLE = "Buildings from OpenQuake"
    HELP = "Turns OpenQuake's exposure, XML or CSV, into a layer of points with each asset's whole value and people."
    BUILDER = IMPORT


class Curves(Build):
    ID = "curves"
    TITLE = "Tabulate and plot curves"
    HELP = (
        "Writes vulnerability in any form as the plain table that a run would use, and plots it. The curves may be "
        "points, lognormal or discrete fragility with consequences, drift parameters, relativities, NRML, ESRM20's or "
        "Hazus's files, or library:hazus, library:esrm20 or library:capitals."
    )
    BUILDER = CURVES

    def add_outputs(self) -> None:
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Table of curves", "CSV files (*.csv)"))
        self.addParameter(_file("PLOT", "Plot", "SVG files (*.svg)"))


def _file(name: str, label: str, kinds: str) -> QgsProcessingParameterFileDestination:
    return QgsProcessingParameterFileDestination(name, label, kinds, optional=True, createByDefault=False)


def _by_class(layer: QgsVectorLayer, project: QgsProject) -> None:
    names = layer.uniqueValues(layer.fields().indexOf("class"), _MOST_CLASSES_COLOURED + 1)
    if len(names) <= _MOST_CLASSES_COLOURED:
        categories = []
        for name in sorted(names, key=str):
            symbol = QgsSymbol.defaultSymbol(layer.geometryType())
            symbol.symbolLayer(0).setStrokeColor(symbol.color())
            categories.append(QgsRendererCategory(name, symbol, name if isinstance(name, str) else "no class"))
        layer.setRenderer(QgsCategorizedSymbolRenderer("class", categories))
