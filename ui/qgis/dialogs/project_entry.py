"""The window's state, as the project keeps it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProject

_ENTRY = ("quakeloss", "window")


def remember(state: Mapping[str, Any]) -> None:
    """Store the window's state in the project, which a window that was only looked at leaves unchanged."""
    project, text = QgsProject.instance(), json.dumps(state)
    stored = project.readEntry(*_ENTRY)[0]
    if (state["inputs"] or stored) and stored != text:
        project.writeEntry(*_ENTRY, text)


def recalled() -> Any:
    """Return the state that the project holds, or None."""
    try:
        return json.loads(QgsProject.instance().readEntry(*_ENTRY)[0])
    except ValueError:
        return None
