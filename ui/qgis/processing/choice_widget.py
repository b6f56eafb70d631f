"""Translated labels for a choice in Processing's dialogs, which otherwise show its values."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from qgis.gui import QgsGui, QgsProcessingGui
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QComboBox, QWidget


class ChoiceWidget:
    """A maker of QGIS's own wrapper for a choice, relabelled. Processing takes only a class from the metadata.

    A wrapper written in Python will not do: QGIS 3.22 crashes as it deletes its widget.
    """

    def __new__(cls, parameter: Any, dialog: Any, *place: int, labels: list[str]) -> Any:
        registry = QgsGui.processingGuiRegistry()
        if hasattr(dialog, "childId"):  # the model designer
            wrapper = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
        else:
            wrapper = registry.createParameterWidgetWrapper(parameter, QgsProcessingGui.WidgetType.Standard)
        wrapper.setDialog(dialog)
        # Later, once the dialog has asked for the widget.
        QTimer.singleShot(0, partial(_relabel, wrapper, dict(zip(parameter.options(), labels))))
        return wrapper


def _relabel(wrapper: Any, labels: dict[str, str]) -> None:
    with suppress(RuntimeError):  # the dialog has gone already
        boxes = wrapper.findChildren(QComboBox) if isinstance(wrapper, QWidget) else [wrapper.wrappedWidget()]
        for box in (box for box in boxes if isinstance(box, QComboBox)):
            for index in range(box.count()):
                box.setItemText(index, labels.get(box.itemText(index), box.itemText(index)))
