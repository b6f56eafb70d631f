"""The plugin's icon."""

from qgis.PyQt.QtGui import QIcon

from ...core.base.resources import RESOURCES


def icon() -> QIcon:
    return QIcon(str(RESOURCES / "icon.svg"))
