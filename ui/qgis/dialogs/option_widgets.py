"""A widget for each setting that the core declares."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox, QgsFieldComboBox
from qgis.PyQt.QtCore import QEvent, QLocale, QObject, Qt
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QWidget

from ....core.settings.options import LISTS, Form, Option, Options, list_text, parse_list
from .page import choice_box

_NUMBERS, _COLUMNS = (Form.NUMBER, Form.WHOLE), (Form.COLUMN, Form.BUILDING_COLUMN)
_LANGUAGES = {"en": "English", "es": "Español"}


class OptionWidgets:
    """Of one group of settings. The pages lay them out."""

    def __init__(self, group: type[Options], on_layers: bool = True) -> None:
        """Unless they are `on_layers`, the names of fields are typed."""
        self.group, self.options = group, {option.key: option for option in group.offered()}
        self.widgets = {key: _widget(option, on_layers) for key, option in self.options.items()}
        self._exact: dict[str, tuple[Any, Any]] = {}  # what a box shows, and the number that it was given
        self.restore({})

    def rows(self, *keys: str) -> list[tuple[Option, QWidget]]:
        """Without keys, those that no page has yet."""
        chosen = keys or [key for key, widget in self.widgets.items() if widget.parent() is None]
        return [(self.options[key], self.widgets[key]) for key in chosen]

    def offer_fields(self, form: Form, layer: QgsVectorLayer | None) -> None:
        for widget in (self.widgets[key] for key, option in self.options.items() if option.form is form):
            widget.setLayer(layer)
            widget.setField("")

    def state(self) -> dict[str, Any]:
        """What differs from the defaults, with lists as they are typed."""
        entries = {key: self._entry(key) for key in self.widgets}
        return {
            key: entry
            for key, entry in entries.items()
            if entry != _as_entry(self.options[key], self.options[key].default)
        }

    def restore(self, state: Mapping[str, Any], keys: Iterable[str] = ()) -> None:
        for key in keys or self.widgets:
            option, widget = self.options[key], self.widgets[key]
            entry = state.get(key, _as_entry(option, option.default))
            with suppress(TypeError):  # a project's stored state may have been edited
                _show(option, widget, entry)
                if option.form in _NUMBERS:
                    self._exact[key] = (widget.value(), entry)

    def state_of(self, values: Options) -> dict[str, Any]:
        return {key: _as_entry(option, getattr(values, key)) for key, option in self.options.items()}

    def values(self) -> dict[str, Any]:
        """Raises InputError."""
        entries = self.state().items()
        return {
            key: parse_list(self.options[key].form, one) if self.options[key].form in LISTS else one
            for key, one in entries
        }

    def _entry(self, key: str) -> Any:
        option, widget = self.options[key], self.widgets[key]
        if option.form in _NUMBERS:
            shown, given = self._exact.get(key, (None, None))
            number = round(widget.value()) if option.form is Form.WHOLE else widget.value()
            return given if widget.value() == shown else number if number >= option.least else None
        if isinstance(widget, QCheckBox):
            return widget.isChecked()
        if isinstance(widget, QLineEdit):
            return widget.text().strip() or (option.default if option.form is Form.TEXT else "")
        return widget.currentData() if option.form is Form.CHOICE else widget.currentField()


class _WheelGuard(QObject):
    """Scrolling a page must not change the settings that pass under the pointer."""

    def eventFilter(self, widget: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Wheel and not widget.hasFocus():
            event.ignore()
            return True
        return False


def guard_from_wheel(widget: QWidget) -> None:
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_WheelGuard(widget))


def _as_entry(option: Option, value: Any) -> Any:
    return list_text(value) if option.form in LISTS else value


def _show(option: Option, widget: Any, entry: Any) -> None:
    if option.form in _NUMBERS:
        widget.setValue(widget.minimum() if entry is None else entry)
    elif isinstance(widget, QCheckBox):
        widget.setChecked(entry)
    elif isinstance(widget, QLineEdit):
        widget.setText(entry)
        widget.setCursorPosition(0)
    elif option.form is Form.CHOICE:
        widget.setCurrentIndex(max(widget.findData(entry), 0))
    else:
        names = widget.layer().fields().names() if widget.layer() is not None else []
        widget.setField(next((name for name in names if name.lower() == str(entry).lower()), ""))


def _widget(option: Option, on_layers: bool) -> QWidget:
    if option.form in _NUMBERS:
        return _spin_box(option)
    if option.form is Form.CHOICE:
        return choice_box((_LANGUAGES.get(choice, choice), choice) for choice in option.choices)
    if option.form in _COLUMNS and on_layers:
        box = QgsFieldComboBox()
        box.setAllowEmptyFieldName(True)
        return box
    return QCheckBox() if option.form is Form.SWITCH else QLineEdit()


def _spin_box(option: Option) -> QgsDoubleSpinBox:
    """A setting that may be unset has one step below its least value to say so."""
    box = QgsDoubleSpinBox()
    step, decimals = (0.01, 3) if option.most <= 1 else (0.5, 2) if option.most <= 120 else (10, 0)
    step, decimals = (0.1, 4) if "(°)" in option.label else (step, decimals)
    box.setDecimals(0 if option.form is Form.WHOLE else decimals)
    box.setSingleStep(1 if option.form is Form.WHOLE else step)
    if option.most > 1e6:
        # QGIS leaves the separators out by default, and a zero too many is then easy to miss.
        locale = box.locale()
        locale.setNumberOptions(QLocale.NumberOption.DefaultNumberOptions)
        box.setLocale(locale)
        box.setGroupSeparatorShown(True)
    box.setRange(option.least - step if option.default is None else option.least, option.most)
    if option.default is None:
        box.setClearValueMode(QgsDoubleSpinBox.ClearValueMode.MinimumValue, "not set")
    else:
        box.setClearValue(option.default)
    return box
