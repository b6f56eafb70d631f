"""A page for any tool, which works on the window's own study where it needs one."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsFileWidget

from ....core.base.languages import using_language
from ....core.base.messages import Message, translate
from ....core.jobs.calculation import STUDY, FileKind, JobResult
from ....core.study.running import Study
from ...jobs.running import Request
from ...jobs.tool import Format, Tool
from ..layers import QgisLibrary
from ..result_layers import apply_style, layers_reading
from .chart_view import ChartView
from .messages import Messages
from .option_widgets import OptionWidgets
from .page import Page
from .pickers import LayerPicker, TablePicker

_OWN = "quakeloss/tool"


class ToolPage(Page):
    def __init__(self, tool: Tool, language: Callable[[], str]) -> None:
        super().__init__(tool.help)
        calculation, self.tool, self._language = tool.calculation, tool, language
        self.answer, self.chart = Messages(language), ChartView(follows_chart=True)
        self.answer.setMinimumHeight(250)
        self.chart.setMaximumWidth(560)
        main, more = self.add_section(tool.title), self.add_section("More", advanced=True)
        self.files = {file.key: QgsFileWidget() for file in calculation.files if file is not STUDY}
        for file in (file for file in calculation.files if file is not STUDY):
            modes = QgsFileWidget.StorageMode
            self.files[file.key].setStorageMode(modes.GetDirectory if file.kind is FileKind.FOLDER else modes.GetFile)
            main.add_row(file.label, self.files[file.key])
        self.pickers: dict[str, Any] = {}
        for role in calculation.roles:
            section = more if role.key in tool.advanced else main
            if role.geometry and not role.as_file:
                as_file = "Such as a CSV file." if role.layer_or_table or "points" in role.geometry else ""
                self.pickers[role.key] = LayerPicker(role, section, role.label, as_file).add_fields(more)
            else:
                self.pickers[role.key] = TablePicker(role, section)
        self.options = OptionWidgets(calculation.options, on_layers=False)
        for key in self.options.widgets:
            (more if key in tool.advanced else main).add_options(self.options.rows(key))
        more.box.setVisible(more.box.layout().count() > 0)
        for widget in (self.answer, self.chart):
            self.add(widget)
            widget.hide()

    @property
    def needs_study(self) -> bool:
        return STUDY in self.tool.calculation.files

    def request(self, folder: Path, study: Study | None, language: str) -> Request:
        """Everything that its inputs can give goes to a folder of its own. Raises InputError."""
        chosen = {picker.role: picker.input() for picker in self.pickers.values()}
        files = {key: Path(box.filePath().strip()) for key, box in self.files.items() if box.filePath().strip()}
        options = self.tool.calculation.options(**self.options.values())
        return Request(
            {role: one for role, one in chosen.items() if one},
            files,
            options,
            self._targets(folder),
            study,
            lenient=True,
            language=language,
        )

    def close_earlier_layers(self, folder: Path) -> None:
        project = QgsProject.instance()
        layers = [layer for path in self._targets(folder).values() for layer in layers_reading(project, path)]
        project.removeMapLayers([layer.id() for layer in layers])
        for group in project.layerTreeRoot().findGroups():
            if group.customProperty(_OWN) and not group.children():
                project.layerTreeRoot().removeChildNode(group)

    def show_result(self, result: JobResult, folder: Path) -> None:
        targets = {key: path for key, path in self._targets(folder).items() if key in result.written}
        figures = self.tool.figures(result)
        self.answer.tell(
            Message("The files are in {folder}.", folder=folder / self.tool.name),
            warnings=result.warnings,
            figures=figures,
        )
        charts = [
            one for path in targets.values() for one in (path, *sorted(path.glob("*.svg"))) if one.suffix == ".svg"
        ]
        self.chart.show_svg(charts[-1].read_text(encoding="utf-8") if charts else "")
        self.answer.show()
        self.chart.setVisible(bool(charts))
        self.widget().layout().activate()
        self.ensureWidgetVisible(self.answer)
        with using_language(self._language()):
            self._add_layers(result, targets)

    def _targets(self, folder: Path) -> dict[str, Path]:
        names = {one: self.tool.name if one.key == "out" else one.key for one in self.tool.products}
        own = folder / self.tool.name
        return {
            one.key: own if one.format is Format.FOLDER else own / (name + one.format.value)
            for one, name in names.items()
        }

    def _add_layers(self, result: JobResult, targets: dict[str, Path]) -> None:
        layers: list[Any] = []
        for product in (product for product in self.tool.products if product.key in targets):
            path = targets[product.key]
            for title, qml in product.styles(result).values() if product.styles else ():
                layers.append(QgsVectorLayer(str(path), f"{translate(product.label)}: {translate(title)}", "ogr"))
                apply_style(layers[-1], qml)
            maps = [one for one in product.members(result, QgisLibrary()) if one.title] if product.members else []
            layers += [QgsRasterLayer(str(path / one.name), translate(one.title)) for one in maps]
        if layers:
            project = QgsProject.instance()
            group = project.layerTreeRoot().insertGroup(0, translate(self.tool.title))
            group.setCustomProperty(_OWN, True)
            for index, layer in enumerate(layers):
                node = group.addLayer(project.addMapLayer(layer, False))
                node.setItemVisibilityChecked(not index)
                node.setExpanded(not index)
