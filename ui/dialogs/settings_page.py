"""The dialog's page of settings."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from ...core.settings import NUMBERS, Number, Settings, parse_return_periods, return_periods_text


class SettingsPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.name, self.currency, self.return_periods = QLineEdit(), QLineEdit(), QLineEdit()
        self.numbers = {number.key: _spin_box(number) for number in NUMBERS}
        rows = [
            ("Study name", self.name, "For the titles of the maps and the report."),
            ("Currency", self.currency, "The unit of the buildings' values, such as USD or EUR."),
            *((number.label, self.numbers[number.key], number.meaning) for number in NUMBERS),
            ("Return periods (years)", self.return_periods, "At which the probable maximum loss is given."),
        ]
        grid = QGridLayout(self)
        grid.setSpacing(12)
        for index, (label, widget, meaning) in enumerate(rows):
            hint = QLabel(meaning)
            hint.setWordWrap(True)
            for column, cell in enumerate((QLabel(label), widget, hint)):
                grid.addWidget(cell, index, column)
        grid.setColumnStretch(1, 2)
        grid.setColumnStretch(2, 3)
        grid.setRowStretch(len(rows), 1)
        self.show_settings(Settings())

    def show_settings(self, settings: Settings) -> None:
        self.name.setText(settings.name)
        self.currency.setText(settings.currency)
        self.return_periods.setText(return_periods_text(settings.return_periods))
        for key, box in self.numbers.items():
            value = getattr(settings, key)
            box.setValue(box.minimum() if value is None else value)

    def settings(self) -> Settings:
        numbers: dict[str, Any] = {key: box.value() for key, box in self.numbers.items() if box.value() >= 0}
        return Settings(
            name=self.name.text().strip() or Settings.name,
            currency=self.currency.text().strip(),
            return_periods=parse_return_periods(self.return_periods.text()),
            **numbers,
        )


def _spin_box(number: Number) -> QgsDoubleSpinBox:
    """A setting that may be unset has one step below its least value to say so."""
    box, default = QgsDoubleSpinBox(), getattr(Settings, number.key)
    step, decimals = (0.05, 2) if number.most <= 1 else (0.5, 1) if number.most <= 100 else (50, 0)
    box.setDecimals(decimals)
    box.setSingleStep(step)
    box.setRange(number.least - step if default is None else number.least, number.most)
    if default is None:
        box.setClearValueMode(QgsDoubleSpinBox.ClearValueMode.MinimumValue, "none")
    else:
        box.setClearValue(default)
    return box
