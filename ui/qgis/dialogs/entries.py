"""The widgets that hold a study's settings and inputs, apart from the pages that show them."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....core.base.messages import Message, Template
from ....core.inputs.schema import Role
from ....core.settings.study import RISK_GROUPS, Settings
from .option_widgets import OptionWidgets
from .page import Section
from .pickers import LayerPicker, TablePicker


class Entries(QObject):
    """The widgets of every group of settings, and a picker for each input that a page has added."""

    requested = pyqtSignal(str)  # an action of the window, or an algorithm, by name

    def __init__(self) -> None:
        super().__init__()
        self.settings = OptionWidgets(Settings)
        self.options = {"": self.settings, **{name: OptionWidgets(group) for name, group in RISK_GROUPS.items()}}
        self.pickers: dict[Role, Any] = {}

    def pick_table(self, role: Role, section: Section, meaning: Template, label: Template = "") -> None:
        """Add a row that chooses a table to a section. Its label is by default the input's."""
        self.pickers[role] = TablePicker(role, section, Message(label), Message(meaning))

    def pick_layer(self, role: Role, section: Section, file_meaning: Template = "", label: str = "") -> LayerPicker:
        """Add a `LayerPicker` to a section and return it. Its fields are still to be added."""
        self.pickers[role] = LayerPicker(role, section, label, Message(file_meaning))
        return self.pickers[role]

    def clear(self, *groups: str) -> None:
        """Empty the inputs of some sections of the study, such as "usri", and reset their settings."""
        for picker in (picker for role, picker in self.pickers.items() if role.section in groups):
            picker.restore({})
        for group in groups:
            self.options[group].restore({})
