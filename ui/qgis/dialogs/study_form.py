"""The pages that together describe a study, and their state."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....core.inputs import schema
from ....core.inputs.schema import Role
from ....core.settings.options import Form
from ....core.settings.study import RISK_GROUPS, Settings
from ....core.study.running import Study
from ...language import Translate, interface_language, translator
from ..layers import file_of
from . import steps
from .hazard_step import HazardStep
from .option_widgets import OptionWidgets
from .page import Page
from .pickers import LayerPicker, State

_GUESSED_LAYERS = (schema.SOURCES, schema.BUILDINGS, schema.ZONES, schema.UNITS)
_GUESSED_TABLES = (schema.FUNCTIONS, schema.CASUALTIES, schema.TRANSFER)


def new_study() -> State:
    return {"options": {"": {"rupture": "circle", "language": interface_language()}}}


class StudyForm(QObject):
    requested = pyqtSignal(str)  # an action of the window, or an algorithm, by name

    def __init__(self) -> None:
        super().__init__()
        self.settings = OptionWidgets(Settings)
        self.options = {"": self.settings, **{name: OptionWidgets(group) for name, group in RISK_GROUPS.items()}}
        self.pickers: dict[Role, Any] = {}
        self.step_of: dict[Role, str] = {}
        self.hazard = HazardStep(self)
        self.pages: dict[str, Page] = {}
        for title, make in {"Hazard": lambda form: self.hazard, **steps.STEPS}.items():
            self.pages[title] = make(self)
            self.step_of.update({role: title for role in self.pickers if role not in self.step_of})
        for role, form in ((schema.UNITS, Form.COLUMN), (schema.BUILDINGS, Form.BUILDING_COLUMN)):
            for widgets in self.options.values():
                self.pickers[role].layer_box.layerChanged.connect(
                    lambda layer, one=widgets, kind=form: one.offer_fields(kind, layer)
                )
        for page in self.pages.values():
            page.finish()
        self.restore(new_study())

    def study(self) -> Study:
        """Raises InputError."""
        values = {name: widgets.values() for name, widgets in self.options.items()}
        values["scenario"] = {key: one for key, one in values["scenario"].items() if key in self.hazard.scenario_keys}
        groups: dict[str, Any] = {name: group(**values[name]) for name, group in RISK_GROUPS.items()}
        chosen = {role: picker.input() for role, picker in self.pickers.items() if self.hazard.uses(role)}
        return Study(Settings(**values[""], **groups), {role: given for role, given in chosen.items() if given})

    def language(self) -> str:
        """Return the code of the study's language, which is that of its messages and figures."""
        return self.settings.widgets["language"].currentData()

    def translator(self, keep: Iterable[str] = ()) -> Translate:
        """Into the study's language, which is that of its messages and figures."""
        own = (self.settings.widgets[key].text() for key in ("name", "currency"))
        return translator(self.settings.widgets["language"].currentData(), [*own, *keep])

    def state(self) -> State:
        return {
            "hazard": self.hazard.kind.currentData(),
            "inputs": {role.path: state for role, picker in self.pickers.items() if (state := picker.state())},
            "options": {name: state for name, widgets in self.options.items() if (state := widgets.state())},
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self.hazard.make_room(state.get("inputs", {}))
        for role, picker in self.pickers.items():
            picker.restore(state.get("inputs", {}).get(role.path, {}))
        for name, widgets in self.options.items():
            widgets.restore(state.get("options", {}).get(name, {}))
        self.hazard.kind.setCurrentIndex(max(self.hazard.kind.findData(state.get("hazard")), 0))

    def clear(self, *sections: str) -> None:
        for picker in (picker for role, picker in self.pickers.items() if role.section in sections):
            picker.restore({})
        for section in sections:
            self.options[section].restore({})

    def is_filled(self, step: str) -> bool:
        """With an input, or with any setting of a group that is optional."""
        groups = (widgets for name, widgets in self.options.items() if name)
        own = [one for one in groups if self.pages[step].isAncestorOf(next(iter(one.widgets.values())))]
        return any(
            one.state() for one in (*own, *(self.pickers[role] for role, at in self.step_of.items() if at == step))
        )

    def chosen_layers(self) -> list[QgsVectorLayer]:
        pickers = (picker for picker in self.pickers.values() if isinstance(picker, LayerPicker))
        return [picker.layer for picker in pickers if picker.layer is not None]

    def guess(self) -> None:
        """Pick layers from the project, and tables from the folder of the buildings."""
        for role in (role for role in _GUESSED_LAYERS if not self.pickers[role].state()):
            self.pickers[role].guess_layer(self.chosen_layers(), needed=role in _GUESSED_LAYERS[:2])
        buildings = self.pickers[schema.BUILDINGS].layer
        if buildings is not None and (path := file_of(buildings)):
            for role in _GUESSED_TABLES[: None if self.pickers[schema.ZONES].state() else -1]:
                self.pickers[role].guess_file(path.parent)
