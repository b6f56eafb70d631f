"""A result's map, atlas and QGIS project as files. Call these in the main thread; they raise InputError."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Union

from qgis.core import Qgis, QgsFeedback, QgsLayoutExporter, QgsPrintLayout

from ....core.base import OR, Message, Progress, join_texts, refusal
from ....core.formats.staging import Staging, refuse_replacing, writing_to
from ..feedback import progress_for
from .layouts import atlas_layout, city_layout
from .result_project import ResultProject, opened

File = Union[str, os.PathLike]
PRINTS, PROJECTS = (".pdf", ".png"), (".qgz",)
_MAP_DPI, _ATLAS_DPI = 300, 150
_SUCCESS = QgsLayoutExporter.ExportResult.Success
# A full disk cuts a file short, and Qt does not always say so.
_LAST_BYTES = {".pdf": b"%%EOF", ".png": b"IEND", ".qgz": b"PK\5\6"}


def export_map(folder: File, target: File, measure: str = "") -> Path:
    """Print one page, as PDF or PNG by the target's ending. `measure` is such as `aal` or `units:aal`."""
    path = checked_target(target, PRINTS)
    with opened(Path(folder)) as source:
        layout = city_layout(source, source.chosen(measure))
        with _staged(source, [path]) as hidden:
            _print(layout, hidden / path.name, _MAP_DPI)
    return path


def export_atlas(folder: File, target: File, measure: str = "", feedback: QgsFeedback | None = None) -> list[Path]:
    """Print a page for each district, and return the files. Raises Cancelled if the feedback is cancelled.

    They are one PDF or, for `atlas.png`, the pages `atlas-01-NAME.png` and so on.
    """
    path = checked_target(target, PRINTS)
    progress = Progress() if feedback is None else progress_for(feedback, lambda step: None)
    with opened(Path(folder)) as source:
        layout = atlas_layout(source, source.chosen(measure))
        atlas = layout.atlas()
        count = atlas.updateFeatures()
        if path.suffix.lower() == ".pdf":
            with _staged(source, [path]) as hidden:
                code, _ = QgsLayoutExporter.exportToPdf(atlas, str(hidden / path.name), _pdf_settings(), feedback)
                progress(1)
                _confirm(hidden / path.name, code == _SUCCESS)
            return [path]
        pages = [_page_file(path, page, count, atlas.nameForPage(page)) for page in range(count)]
        with _staged(source, pages) as hidden:
            atlas.beginRender()
            for page, file in enumerate(pages):
                progress(page / count)
                atlas.seekTo(page)
                _print(layout, hidden / file.name, _ATLAS_DPI)
            atlas.endRender()
        return pages


def export_project(folder: File, target: File) -> Path:
    """Write a QGIS project with the styled layers and both layouts. It finds the results by a relative path."""
    path = checked_target(target, PROJECTS)
    with opened(Path(folder)) as source:
        project, first = source.project, source.chosen("")
        project.setTitle(source.result.about("name"))
        # On another datum than the layers', QGIS would greet the user with a choice of transformations.
        stored = source.maps[0].layer.crs()
        project.setCrs(source.crs if stored.authid() == "EPSG:4326" else stored)
        project.viewSettings().setDefaultViewExtent(source.view(first))
        project.writeEntryBool("Paths", "/Absolute", False)
        city_layout(source, first)
        if source.districts is not None:
            atlas_layout(source, first)
        with _staged(source, [path]) as hidden:
            # Paths are relative to where it is written, so that must be beside the target.
            beside = path.parent.resolve() / f".quakeloss-{uuid.uuid4().hex}.qgz"
            try:
                if not project.write(str(beside)):
                    raise OSError(project.error())
                beside.replace(hidden / path.name)
            finally:
                beside.unlink(missing_ok=True)
            _confirm(hidden / path.name)
    return path


def checked_target(target: File, endings: Sequence[str]) -> Path:
    """Return a target as a path, or raise InputError if it is a folder or has none of the endings."""
    path = Path(target)
    with writing_to(path):
        if path.suffix.lower() not in endings or path.is_dir():
            allowed = join_texts(OR, endings)
            raise refusal("{path}: cannot be written. Name a file that ends in {endings}.", path=path, endings=allowed)
    return path


@contextmanager
def _staged(source: ResultProject, targets: Sequence[Path]) -> Iterator[Path]:
    """Yield a hidden folder, whose files take the targets' places once all are whole."""
    result, folder = source.result, targets[0].parent
    with writing_to(folder):
        for target in targets:
            # The summary has the inputs' names, and not their places.
            refuse_replacing(target, [*result.files, target if target.name in result.input_names else None])
    staging = Staging(folder, [target.name for target in targets])
    with staging.filling() as hidden:
        yield hidden
    staging.publish()


def _page_file(target: Path, page: int, count: int, district: str) -> Path:
    words = re.findall(r"[^\W_]+", district[:40])
    return target.with_name("-".join([target.stem, f"{page + 1:0{len(str(count))}}", *words]) + target.suffix)


def _print(layout: QgsPrintLayout, path: Path, dpi: int) -> None:
    exporter = QgsLayoutExporter(layout)
    if path.suffix.lower() == ".pdf":
        _confirm(path, exporter.exportToPdf(str(path), _pdf_settings()) == _SUCCESS)
    else:
        # exportToImage would have GDAL try to write a georeference into the PNG.
        _confirm(path, exporter.renderPageToImage(0, dpi=dpi).save(str(path), "PNG"))


def _pdf_settings() -> QgsLayoutExporter.PdfExportSettings:
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.dpi, settings.appendGeoreference, settings.exportMetadata = _MAP_DPI, False, False
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText  # so it can be searched
    return settings


def _confirm(path: Path, is_written: bool = True) -> None:
    """Raise OSError unless QGIS says that it wrote a file, and the file is whole."""
    if is_written:
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 64, 0))
            if _LAST_BYTES[path.suffix.lower()] in file.read():
                return
    raise OSError(Message("QGIS could not finish {file}", file=path.name))
