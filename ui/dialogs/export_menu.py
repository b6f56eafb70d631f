"""The results panel's menu of exports."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QMenu


def fill_export_menu(menu: QMenu, panel: Any) -> None:
    for chart, title in ((panel.curve, "Loss curve…"), (panel.bars, "Ranking…")):
        menu.addAction(title).triggered.connect(chart.save_action.trigger)
