"""Putting the example town in the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFillSymbol, QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer

from ...core.example.files import STUDY_FILE, write_study
from ...core.files.study_file import read_study
from ...core.inputs.schema import BUILDINGS, SOURCES, UNITS, ZONES, Role
from ...core.problems import InputError
from ...core.study import Study
from ..layers import QgisLibrary
from ..result_layers import layers_reading

_SYMBOLS = {
    BUILDINGS: {"color": "#737373", "outline_style": "no"},
    UNITS: {"style": "no", "outline_color": "#525252"},
    ZONES: {"color": "#f3ecd9", "outline_color": "#c9b98f"},
    SOURCES: {"style": "no", "outline_color": "#bd0026", "outline_style": "dash"},
}


def load_example(folder: Path) -> tuple[Study, dict[Role, QgsVectorLayer]]:
    """Files and layers from an earlier time are used again, with any changes that the user made."""
    if not (folder / STUDY_FILE).exists():
        write_study(folder, QgisLibrary())
    study, project = read_study(folder / STUDY_FILE), QgsProject.instance()
    paths = {role: given.origin.path for role, given in study.inputs.items()}
    layers, group = {}, None
    for role, symbol in _SYMBOLS.items():
        path = paths.get(role)
        if path is None or not path.exists() or study.findings.errors:
            raise InputError(f"{folder}: the example is no longer whole. Move or delete the folder to get a new one.")
        if loaded := layers_reading(project, path):
            layers[role] = loaded[0]
        else:
            layers[role] = QgsVectorLayer(str(path), f"{role.label} (made up)", "ogr")
            layers[role].setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(symbol)))
            if not project.count():
                project.setCrs(layers[role].crs())
            if group is None:
                group = project.layerTreeRoot().insertGroup(0, study.settings.name)
            group.addLayer(project.addMapLayer(layers[role], False))
    return study, layers
