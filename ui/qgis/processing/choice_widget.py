"""A drop-down list for Processing's dialogs whose labels differ from its values, as QGIS's own cannot."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui
from qgis.PyQt.QtWidgets import QComboBox

from ..wording import tr


class ChoiceWidget(QgsAbstractProcessingParameterWidgetWrapper):
    """The widget of a choice in an algorithm's dialog and in a batch. Processing makes it from the metadata."""

    def __new__(cls, parameter: Any, dialog: Any, *place: int, labels: list[str]) -> Any:
        if hasattr(dialog, "childId"):  # the model designer needs QGIS's own, which also takes a model's inputs
            registry = QgsGui.processingGuiRegistry()
            return registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
        return super().__new__(cls)

    def __init__(self, parameter: Any, dialog: Any, *place: int, labels: list[str]) -> None:
        super().__init__(parameter)
        unset = [] if parameter.defaultValue() else [(tr("[Not selected]"), None)]
        self._choices = [*unset, *zip(labels, parameter.options())]

    def createWidget(self) -> QComboBox:
        """Return the list."""
        self._box = QComboBox()
        for label, value in self._choices:
            self._box.addItem(label, value)
        self._box.setToolTip(self.parameterDefinition().toolTip())
        self._box.currentIndexChanged.connect(lambda: self.widgetValueHasChanged.emit(self))
        return self._box

    def setWidgetValue(self, value: Any, context: Any) -> None:
        """Show a value, or the default in place of one that is not a choice."""
        values = [value for _, value in self._choices]
        self._box.setCurrentIndex(values.index(value if value in values else self.parameterDefinition().defaultValue()))

    def widgetValue(self) -> str | None:
        """Return the chosen value."""
        return self._choices[self._box.currentIndex()][1]
