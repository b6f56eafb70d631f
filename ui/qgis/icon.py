"""The plugin's icon."""

from qgis.PyQt.QtGui import QIcon

from ...core.base.resources import RESOURCES


def icon() -> QIcon:
    """Return the icon of the toolbar's button, the window and the Processing provider."""
    return QIcon(str(RESOURCES / "icon.svg"))
