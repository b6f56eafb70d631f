"""The dialog's page for the holistic index."""

from __future__ import annotations

from typing import Callable

from ...core.inputs.schema import AHP_AGGRAVATING, AHP_PHYSICAL, CONTEXT, DESCRIPTORS
from .area_picker import AreaPicker
from .descriptor_editor import DescriptorEditor
from .option_widgets import OptionWidgets
from .page import IndexPage, add_options, align_labels, form_in
from .pickers import TablePicker


class UsriPage(IndexPage):
    def __init__(self, options: OptionWidgets, district_fields: Callable[[], list[str]]) -> None:
        super().__init__("Ranks the districts by physical risk, aggravated by their social conditions.", options)
        social, matrices = form_in(self.left, "Social data"), form_in(self.left, "Weights from comparisons (AHP)")
        context = AreaPicker(CONTEXT, social)
        add_options(social, options.rows(["join_on"]))
        self.editor = DescriptorEditor(lambda: [*context.columns, *district_fields()])
        self.pickers = {
            CONTEXT: context,
            DESCRIPTORS: self.editor,
            AHP_PHYSICAL: TablePicker(AHP_PHYSICAL, "Physical", matrices, "a square matrix"),
            AHP_AGGRAVATING: TablePicker(AHP_AGGRAVATING, "Aggravating", matrices, "a square matrix"),
        }
        sweep = form_in(self.left, "How firm the ranking is")
        add_options(sweep, options.rows(["trials", "spread", "worst", "seed"]))
        self.right.addWidget(self.editor)
        self.columns.setStretch(1, 2)
        align_labels([social, matrices, sweep])
