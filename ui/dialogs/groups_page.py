"""The dialog's page for further ways to sum the results."""

from __future__ import annotations

from ...core.inputs.schema import FURTHER_UNITS
from .option_widgets import OptionWidgets
from .page import Page, add_options, form_in, hint
from .pickers import LayerPicker


class GroupsPage(Page):
    def __init__(self, settings: OptionWidgets) -> None:
        super().__init__("Optional. Each layer or field gets its own totals, curves and PML, and takes one more pass.")
        self.layers = {role: LayerPicker(role, form_in(self.left, role.label)) for role in FURTHER_UNITS}
        self.left.addStretch()
        fields = form_in(self.right, "Fields of the buildings")
        add_options(fields, settings.rows(["group_by"]))
        fields.addRow(hint("Their names, with commas between them. The results are in by_group.csv."))
        self.right.addStretch()
