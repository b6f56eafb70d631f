"""Between the window's state and a study file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from qgis.core import (
    QgsFillSymbol,
    QgsProject,
    QgsProviderRegistry,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....core.base.problems import Findings, InputError, suggestion
from ....core.formats.csv_table import write_csv
from ....core.formats.input_file import InputFile, TypedTable
from ....core.formats.library import LibraryFile
from ....core.formats.reading import Input
from ....core.formats.staging import Staging, refuse_replacing
from ....core.inputs.cells import column_key
from ....core.inputs.schema import BUILDINGS, SOURCES, UNITS, ZONES, Role
from ....core.study.reader import read_study
from ....core.study.writer import study_text
from ..layers import OpenLayer, QgisLibrary
from ..result_layers import layers_reading
from .descriptor_editor import DescriptorEditor, descriptors_state
from .hazard_step import kind_of
from .pickers import LayerPicker, State, read_now
from .study_form import StudyForm

_FILLS = {
    BUILDINGS: {"color": "#737373", "outline_style": "no"},
    UNITS: {"style": "no", "outline_color": "#525252"},
    ZONES: {"color": "#f3ecd9", "outline_color": "#c9b98f"},
    SOURCES: {"style": "no", "outline_color": "#bd0026", "outline_style": "dash"},
}
_NOT_LAYERS = (".xml", ".csv", ".txt", ".tsv", ".xlsx", ".ods")


def open_study(path: Path, form: StudyForm) -> None:
    """Its layers join the project. Raises InputError, and then leaves the window as it was."""
    study = read_study(path)
    form.hazard.make_room([role.path for role in study.inputs])
    problems = [
        f"{path.name}: the window has no place for {role.path}. Run this study with the algorithm 'Run a study file'."
        for role in study.inputs
        if role not in form.pickers
    ]
    if study.findings.errors or problems:
        raise InputError(*study.findings.errors, *problems)
    group, inputs, fresh = None, {}, list[QgsVectorLayer]()
    for role in sorted(study.inputs, key=lambda role: [*_FILLS, role].index(role)):
        inputs[role.path] = _state(role, study.inputs[role], form.pickers[role], fresh)
    project = QgsProject.instance()
    for layer in fresh:
        if not project.count():
            project.setCrs(layer.crs())
        group = group if group is not None else project.layerTreeRoot().insertGroup(0, study.settings.name)
        group.addLayer(project.addMapLayer(layer, False))
    groups = {name: getattr(study.settings, name) if name else study.settings for name in form.options}
    options = {name: form.options[name].state_of(values) for name, values in groups.items()}
    form.restore({"hazard": kind_of(study.inputs, study.settings.scenario), "inputs": inputs, "options": options})
    lost = [
        f"{path.name}: {form.options[name].options[key].path} is '{value}', but there is no such field. Choose one."
        for name, state in options.items()
        for key, value in state.items()
        if value and key.endswith(("_field", "join_on")) and key not in form.options[name].state()
    ]
    if lost:
        raise InputError(*lost)


def save_study(path: Path, form: StudyForm) -> None:
    """Typed descriptors go to a file beside it. Raises InputError."""
    study, typed, inputs = form.study(), {}, {}
    refuse_replacing(path, study.paths)
    for role, given in study.inputs.items():
        origin = given.origin
        if isinstance(origin, TypedTable):
            typed[f"{path.stem}_{role.key}.csv"] = origin.columns
            origin = InputFile(path.with_name(f"{path.stem}_{role.key}.csv"))
        inputs[role] = Input(_file_behind(origin) if isinstance(origin, OpenLayer) else origin, given.fields)
    text, staging = study_text(study.settings, inputs, path.parent), Staging(path.parent, [path.name, *typed])
    with staging.filling() as staged:
        (staged / path.name).write_text(text, encoding="utf-8")
        for name, columns in typed.items():
            write_csv(staged / name, columns)
    staging.publish()


def _state(role: Role, given: Input, picker: object, fresh: list[QgsVectorLayer]) -> State:
    origin = given.origin
    if isinstance(origin, LibraryFile):
        return {"file": origin.name}
    if not isinstance(origin, InputFile):
        raise TypeError("a study file names only files")
    text = f"{origin.path.resolve()}" + (f"|layername={origin.layer}" if origin.layer else "")
    if isinstance(picker, DescriptorEditor):
        return descriptors_state(text)
    own = {field.name: given.fields[field.name] for field in role.fields if field.name in given.fields}
    if not isinstance(picker, LayerPicker) or origin.path.suffix.lower() in _NOT_LAYERS:
        columns = picker.columns_of(text) if isinstance(picker, LayerPicker) else None
        if columns is None and any(len(names) > 1 for names in own.values()):
            # A later input of a section may have either the section's name for a field, or its default one.
            columns = list(read_now(role, text, Findings()).columns)
        return {"file": text, "fields": _chosen(own, columns, origin.path.name)}
    layer = _loaded(origin, role, fresh)
    return {"layer": layer.id(), "fields": _chosen(own, layer.fields().names(), origin.path.name)}


def _chosen(choices: Mapping[str, Sequence[str]], columns: list[str] | None, name: str) -> dict[str, str]:
    if columns is None:
        return {field: next(iter(names), "") for field, names in choices.items()}
    by_key, chosen = {column_key(column): column for column in columns}, {}
    for field, names in choices.items():
        chosen[field] = next((by_key[column_key(one)] for one in names if column_key(one) in by_key), "")
        if names and not chosen[field] and field not in names:
            raise InputError(
                f"{name}: has no field '{names[0]}'. Correct the study file.{suggestion(names[0], columns)}"
            )
    return chosen


def _loaded(origin: InputFile, role: Role, fresh: list[QgsVectorLayer]) -> QgsVectorLayer:
    names = (
        QgisLibrary().layer_names(origin.path, with_geometry=not role.layer_or_table) if origin.path.exists() else []
    )
    names = [name for name in names if name != "layer_styles" and origin.layer.lower() in ("", name.lower())]
    if len(names) != 1:
        raise InputError(f"{origin.path}: is missing, or has no one layer for {role.path}. Correct the study file.")
    for layer in layers_reading(QgsProject.instance(), origin.path):
        if isinstance(layer, QgsVectorLayer) and _layer_name(layer) in ("", names[0]) and not layer.subsetString():
            return layer
    layer = QgsVectorLayer(f"{origin.path.resolve()}|layername={names[0]}", names[0], "ogr")
    if role in _FILLS and layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(_FILLS[role])))
    fresh.append(layer)
    return layer


def _layer_name(layer: QgsVectorLayer) -> str:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("layerName") or ""


def _file_behind(origin: OpenLayer) -> InputFile:
    """A study file names files, and would not see what only the project knows of a layer."""
    layer = QgsProject.instance().mapLayer(origin.layer_id)
    own_fields = layer.fields().count() == layer.dataProvider().fields().count()
    as_on_disk = (
        own_fields and not (layer.subsetString() or layer.isModified()) and layer.crs() == layer.dataProvider().crs()
    )
    if origin.path is None or layer.providerType() != "ogr" or not as_on_disk:
        raise InputError(
            f"{origin.name}: is not a plain file, or has a filter, joins, unsaved edits or another CRS, which a study "
            "file cannot hold. Export it (Save Features As), and choose the new layer."
        )
    return InputFile(origin.path, _layer_name(layer))
