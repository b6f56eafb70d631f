"""The dialog's pages, which together describe a study."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QTabWidget, QWidget

from ...core.inputs.schema import BUILDINGS, OCCUPANCY, UNITS, Role
from ...core.settings import RISK_GROUPS, Settings
from ...core.study import Study
from .curves_page import CurvesPage
from .groups_page import GroupsPage
from .inputs_page import InputsPage
from .option_widgets import OptionWidgets
from .page import IndexPage, explained_options
from .pickers import LayerBox
from .society_pages import PEOPLE_SETTINGS, FiscalPage, LifeYearsPage, PeoplePage
from .usri_page import UsriPage


class StudyTabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.inputs, self.settings = InputsPage(), OptionWidgets(Settings)
        self.options = {section: OptionWidgets(group) for section, group in RISK_GROUPS.items()}
        society = {
            "People": PeoplePage(self.inputs.layers[BUILDINGS], self.settings),
            "Life-years": LifeYearsPage(self.options["life_years"]),
            "USRi": UsriPage(self.options["usri"], self._district_fields),
            "Fiscal": FiscalPage(self.options["fiscal"]),
        }
        self.curves, self.groups = (
            CurvesPage(self.inputs.layers[BUILDINGS], self.inputs.pickers),
            GroupsPage(self.settings),
        )
        self.pickers = {
            role: one for page in (self.inputs, self.curves, *society.values()) for role, one in page.pickers.items()
        }
        settings = QWidget()
        others = [key for key in self.settings.options if key not in (*PEOPLE_SETTINGS, "group_by")]
        settings.setLayout(explained_options(self.settings.rows(others)))
        self.pages = {
            "Inputs": self.inputs,
            "Curves": self.curves,
            **society,
            "Groups": self.groups,
            "Settings": settings,
        }
        for title, page in self.pages.items():
            self.addTab(page, title)
        self.inputs.layers[UNITS].layer_box.layerChanged.connect(self._offer_district_fields)
        self.inputs.layers[BUILDINGS].layer_box.layerChanged.connect(self._drop_example)
        self._showing_example = False

    def study(self) -> Study:
        """Raises InputError."""
        groups: dict[str, Any] = {name: RISK_GROUPS[name](**one.values()) for name, one in self.options.items()}
        chosen = {
            role: picker.input()
            for role, picker in {**self.inputs.layers, **self.groups.layers, **self.pickers}.items()
        }
        return Study(Settings(**self.settings.values(), **groups), {role: one for role, one in chosen.items() if one})

    def show_example(self, study: Study, layers: Mapping[Role, QgsVectorLayer]) -> None:
        """Raises InputError."""
        for role, picker in self.inputs.layers.items():
            picker.layer_box.setLayer(layers[role])
        for role, picker in self.pickers.items():
            picker.show_file(study.inputs[role].origin.path if role in study.inputs else None)
        self.settings.show(study.settings)
        for section, widgets in self.options.items():
            widgets.show(getattr(study.settings, section))
        self._showing_example = True

    def release(self) -> None:
        for box in self.findChildren(LayerBox):
            box.release()

    def _drop_example(self) -> None:
        """Its made-up people and money, on pages out of sight, must not pass into a real city's run."""
        if self._showing_example:
            self._showing_example = False
            self.pickers[OCCUPANCY].show_file(None)
            for page in self.findChildren(IndexPage):
                page.clear()

    def _district_fields(self) -> list[str]:
        layer = self.inputs.layers[UNITS].layer
        return [] if layer is None else layer.fields().names()

    def _offer_district_fields(self, layer: QgsVectorLayer | None) -> None:
        for widgets in self.options.values():
            widgets.widgets["join_on"].setLayer(layer)
            widgets.widgets["join_on"].setField("")
