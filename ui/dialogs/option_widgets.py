"""A widget for each setting that the core declares."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.gui import QgsDoubleSpinBox, QgsFieldComboBox
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from ...core.options import Form, Option, Options, list_text, parse_list


class OptionWidgets:
    """Of one group of settings. The pages lay them out."""

    def __init__(self, group: type[Options]) -> None:
        self.options = {option.key: option for option in group.offered()}
        self.widgets = {key: _widget(option) for key, option in self.options.items()}
        self._defaults = group()
        self.reset()

    def reset(self) -> None:
        self.show(self._defaults)

    def rows(self, keys: Iterable[str]) -> list[tuple[Option, QWidget]]:
        return [(self.options[key], self.widgets[key]) for key in keys]

    def show(self, values: Options) -> None:
        for key, widget in self.widgets.items():
            form, value = self.options[key].form, getattr(values, key)
            if form in (Form.NUMBER, Form.WHOLE):
                widget.setValue(widget.minimum() if value is None else value)
            elif form is Form.SWITCH:
                widget.setChecked(value)
            elif form is Form.CHOICE:
                widget.setCurrentText(value)
            elif form is Form.COLUMN:
                widget.setField(value)
            else:
                widget.setText(value if form is Form.TEXT else list_text(value))

    def values(self) -> dict[str, Any]:
        return {key: _value(self.options[key], widget) for key, widget in self.widgets.items()}


def _widget(option: Option) -> QWidget:
    if option.form in (Form.NUMBER, Form.WHOLE):
        widget = _spin_box(option)
    elif option.form is Form.CHOICE:
        widget = QComboBox()
        widget.addItems(option.choices)
    elif option.form is Form.COLUMN:
        widget = QgsFieldComboBox()
        widget.setAllowEmptyFieldName(True)
    else:
        widget = QCheckBox() if option.form is Form.SWITCH else QLineEdit()
    widget.setToolTip(option.meaning)
    return widget


def _value(option: Option, widget: Any) -> Any:
    if option.form is Form.NUMBER:
        return widget.value() if widget.value() >= option.least else None
    if option.form is Form.WHOLE:
        return round(widget.value())
    if option.form is Form.SWITCH:
        return widget.isChecked()
    if option.form is Form.CHOICE:
        return widget.currentText()
    if option.form is Form.COLUMN:
        return widget.currentField()
    return (
        widget.text().strip() or option.default if option.form is Form.TEXT else parse_list(option.form, widget.text())
    )


def _spin_box(option: Option) -> QgsDoubleSpinBox:
    """A setting that may be unset has one step below its least value to say so."""
    box = QgsDoubleSpinBox()
    step, decimals = (0.01, 3) if option.most <= 1 else (0.5, 2) if option.most <= 120 else (50, 0)
    box.setDecimals(0 if option.form is Form.WHOLE else decimals)
    box.setSingleStep(1 if option.form is Form.WHOLE else step)
    if option.most > 1e6:
        # QGIS leaves the separators out by default, and a zero too many is then easy to miss.
        locale = box.locale()
        locale.setNumberOptions(QLocale.NumberOption.DefaultNumberOptions)
        box.setLocale(locale)
        box.setGroupSeparatorShown(True)
    box.setRange(option.least - step if option.default is None else option.least, option.most)
    box.setMinimumWidth(130)  # less than its widest number would ask for
    if option.default is None:
        box.setClearValueMode(QgsDoubleSpinBox.ClearValueMode.MinimumValue, "none")
    else:
        box.setClearValue(option.default)
    return box
