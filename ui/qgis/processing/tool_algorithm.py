"""An algorithm for each tool."""

from __future__ import annotations

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterVectorDestination,
    QgsProject,
)

from ....core.base.languages import using_language
from ....core.base.messages import translate
from ....core.base.problems import InputError
from ....core.base.progress import Progress
from ....core.jobs.calculation import File, FileKind
from ...jobs.running import Request, run
from ...jobs.tool import Format, Product, Tool
from ..gdal_files import RasterSettings
from ..layers import QgisLibrary, file_of, settings_of
from ..result_layers import layers_reading
from ..wording import interface_language
from .base import Algorithm, Log, PostProcessor, Values
from .by_area import add_maps
from .parameters import Given, advanced, field_parameter, file_parameter, input_parameter, option_parameter


class ToolAlgorithm(Algorithm):
    def __init__(self, tool: Tool) -> None:
        super().__init__()
        self._tool = tool
        self.ID, self.TITLE, self.HELP, self.GROUP = tool.name.replace("-", ""), tool.title, tool.help, tool.group

    def createInstance(self) -> ToolAlgorithm:
        return ToolAlgorithm(self._tool)

    def initAlgorithm(self, configuration: Any = None) -> None:
        tool, calculation = self._tool, self._tool.calculation

        def add(key: str, parameter: QgsProcessingParameterDefinition) -> None:
            self.addParameter(advanced(parameter) if key in tool.advanced else parameter)

        for file in (file for file in calculation.files if file.required):
            add(file.key, _file_parameter(file))
        for role in calculation.roles:
            add(role.key, file_parameter(role, role.required) if role.as_file else input_parameter(role, role.required))
            for field in role.fields if role.geometry and not role.as_file else ():
                add(role.key if role.key in tool.advanced else field.name, field_parameter(role, field))
        for file in (file for file in calculation.files if not file.required):
            add(file.key, _file_parameter(file))
        layer = next((role for role in calculation.roles[:1] if role.geometry and not role.as_file), None)
        for option in calculation.options.offered():
            add(option.key, option_parameter(option, option.key.upper(), option.label, layer))
        for product in tool.products:
            self.addParameter(_destination(product, product is tool.products[0]))
        self.addOutput(QgsProcessingOutputString("TOTALS", "Totals, as JSON"))

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # Asked only once, because each asking makes a new temporary file.
        wanted = [product for product in self._tool.products if parameters.get(_name(product))]
        self._paths = {product: self.parameterAsOutputLayer(parameters, _name(product), context) for product in wanted}
        # A task works in a context of its own, whose layers to load then replace these. So they are asked for again.
        asked = context.layersToLoadOnCompletion()
        self._to_load = {
            path: QgsProcessingContext.LayerDetails(asked[path]) for path in self._paths.values() if path in asked
        }
        self._styling: dict[str, Callable[[QgsMapLayer, QgsProject], None]] = {}
        self._maps: dict[str, str] = {}  # the title of each raster to show
        self._rasters: dict[Path, RasterSettings] = {}
        project = context.project()
        self._open = [path for path in self._paths.values() if project and layers_reading(project, Path(path))]
        return True

    def work(self, parameters: Values, context: QgsProcessingContext, feedback: Log, progress: Progress) -> Values:
        if self._open:
            raise InputError(f"{self._open[0]}: is open in this project. Remove its layer, or choose another file.")
        tool, calculation, given = self._tool, self._tool.calculation, Given(self, parameters, context)
        request = Request(
            given.inputs(calculation.roles),
            {
                file.key: self._path(file, parameters, context)
                for file in calculation.files
                if parameters.get(file.key.upper())
            },
            calculation.options(**given.options(calculation.options.offered())),
            {product.key: Path(path) for product, path in self._paths.items()},
        )
        request = replace(request, language=request.spoken(interface_language()))
        feedback.language = request.language
        result = run(tool, request, QgisLibrary(context.transformContext(), self._rasters), progress)
        for line in tool.lines(result):
            feedback.pushInfo(line)
        feedback.show_results(result.warnings, tool.figures(result))
        for product, path in self._paths.items():
            maps = [one for one in product.members(result, QgisLibrary()) if one.title] if product.members else []
            # One period is enough to look at; the rest stay in the folder.
            first = [one for one in maps if one.title.split(",")[0] == maps[0].title.split(",")[0]]
            self._maps.update({str(Path(path) / one.name): feedback.translate(one.title) for one in first})
            if product.styles and path in self._to_load:
                with using_language(feedback.language):
                    styles = {name: (translate(title), qml) for name, (title, qml) in product.styles(result).items()}
                self._styling[path] = partial(add_maps, columns=list(result.tables[product.key]), styles=styles)
        return {"TOTALS": json.dumps(result.totals), **{_name(product): path for product, path in self._paths.items()}}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        for path, title in self._maps.items() if context.project() else ():
            self._to_load[path] = QgsProcessingContext.LayerDetails(title, context.project())
            self._to_load[path].forceName = True
            self._styling[path] = lambda layer, project: layer.loadDefaultStyle()
        for path, details in self._to_load.items():
            if Path(path).is_file():  # a folder is no layer
                context.addLayerToLoadOnCompletion(path, details)
            if path in self._styling:
                context.layerToLoadOnCompletionDetails(path).setPostProcessor(PostProcessor(self._styling[path]))
        return {}  # keeps the outputs of the run

    def _path(self, file: File, parameters: Values, context: QgsProcessingContext) -> Path:
        if file.kind is not FileKind.RASTER:
            return Path(self.parameterAsFile(parameters, file.key.upper(), context))
        layer = self.parameterAsRasterLayer(parameters, file.key.upper(), context)
        if layer is None or (path := file_of(layer)) is None:
            raise InputError(f"{parameters[file.key.upper()]}: is not a raster file. Save it as a GeoTIFF.")
        self._rasters[path.resolve()] = settings_of(layer)
        return path


def _name(product: Product) -> str:
    return "OUTPUT" if product.key == "out" else product.key.upper()


def _file_parameter(file: File) -> QgsProcessingParameterDefinition:
    if file.kind is FileKind.RASTER:
        return QgsProcessingParameterRasterLayer(file.key.upper(), file.label, optional=not file.required)
    kinds = QgsProcessingParameterFile.Behavior
    behaviour = kinds.Folder if file.kind is FileKind.FOLDER else kinds.File
    return QgsProcessingParameterFile(file.key.upper(), file.label, behaviour, optional=not file.required)


def _destination(product: Product, is_main: bool) -> QgsProcessingParameterDefinition:
    how = {"optional": not product.required, "createByDefault": is_main}
    if product.format is Format.LAYER:
        return QgsProcessingParameterVectorDestination(_name(product), product.label, **how)
    if product.format is Format.FOLDER:
        return QgsProcessingParameterFolderDestination(_name(product), product.label, **how)
    suffix = product.format.value
    return QgsProcessingParameterFileDestination(
        _name(product), product.label, f"{suffix[1:].upper()} files (*{suffix})", **how
    )
