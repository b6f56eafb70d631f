"""A study's inputs: where each comes from, how it is read, and its fingerprint."""

from __future__ import annotations

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ..arrays import Columns, batches
from ..inputs.schema import Role
from ..inputs.table import Gis, Table
from ..problems import Findings, InputError, suggestion
from ..progress import Progress
from .csv_table import read_csv

_TEXT_TABLES = {".csv", ".txt", ".tsv"}
_CELLS_PER_HASH = 50_000
_SELF_CONTAINED = {*_TEXT_TABLES, ".toml", ".gpkg", ".geojson", ".json", ".fgb"}


class Origin(Protocol):
    @property
    def path(self) -> Path | None:
        """The file behind it, which no output may overwrite."""

    def read(self, role: Role, columns: Collection[str], gis: Gis, findings: Findings, progress: Progress) -> Table:
        """`columns` are the names that will be looked for."""

    def record(self, table: Table, progress: Progress) -> dict[str, str]:
        """What the results say about this input."""


@dataclass(frozen=True)
class InputFile:
    path: Path
    layer: str = ""

    @classmethod
    def parse(cls, text: str, folder: Path) -> InputFile:
        """From `file` or `file|layername=x`, relative to the folder."""
        name, _, option = text.partition("|")
        key, _, layer = option.partition("=")
        if option and (key.strip().lower() != "layername" or "|" in layer):
            raise InputError(f"'{text}': only '|layername=' may follow a path. Save the subset as its own layer.")
        return cls(folder / name.strip().replace("\\", "/"), layer.strip())

    def read(self, role: Role, columns: Collection[str], gis: Gis, findings: Findings, progress: Progress) -> Table:
        if not self.path.exists():
            siblings = (path.name for path in self.path.parent.glob("*"))
            raise InputError(
                f"{self.path}: does not exist. Correct the path of {role.path}.{suggestion(self.path.name, siblings)}"
            )
        if self.path.suffix.lower() == ".xml":
            raise InputError(f"{self._name}: NRML cannot be read yet. Give {role.path} as a {_form(role)}.")
        if not role.geometry or (role.layer_or_table and self.path.suffix.lower() in _TEXT_TABLES):
            return read_csv(self.path, columns, findings)
        return gis.read(self.path, self._layer_in(gis.layer_names(self.path), role), self._name, progress)

    def record(self, table: Table, progress: Progress) -> dict[str, str]:
        # Edits to an open GeoPackage may still sit in its write-ahead log.
        log = Path(f"{self.path}-wal")
        pending = log.exists() and log.stat().st_size > 0
        whole = not table.shapes or (self.path.suffix.lower() in _SELF_CONTAINED and not pending)
        return file_record(self.path, self._name) if whole else features_record(table, progress)

    @property
    def _name(self) -> str:
        return f"{self.path.name}|layername={self.layer}" if self.layer else self.path.name

    def _layer_in(self, layers: list[str], role: Role) -> str:
        if not layers:
            raise InputError(
                f"{self._name}: cannot be opened as a {_form(role)}. Check that the file is whole and has geometry."
            )
        chosen = [name for name in layers if name.lower() == self.layer.lower() or not self.layer]
        if len(chosen) != 1:
            raise InputError(
                f"{self._name}: the file's layers are {', '.join(layers)}. "
                f"Name one of them, as in '{self.path.name}|layername={layers[0]}'."
            )
        return chosen[0]


@dataclass(frozen=True)
class TypedTable:
    """Rows typed in a dialog."""

    name: str
    columns: Columns
    path: None = None

    def read(self, role: Role, columns: Collection[str], gis: Gis, findings: Findings, progress: Progress) -> Table:
        return Table(self.name, len(next(iter(self.columns.values()))), self.columns)

    def record(self, table: Table, progress: Progress) -> dict[str, str]:
        return features_record(table, progress)


def file_record(path: Path, name: str) -> dict[str, str]:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(2**20):
            digest.update(block)
    return {"name": name, "hash_of": "file", "sha256": digest.hexdigest()}


def features_record(table: Table, progress: Progress) -> dict[str, str]:
    """For data that are not one whole file, such as a Shapefile or a filtered layer."""
    digest = hashlib.sha256()
    for name, column in table.columns.items():
        # The text of (name, cells), in parts, because one call on a whole column would freeze QGIS's window.
        digest.update(f"({name!r}, [".encode())
        for batch in batches(table.size, _CELLS_PER_HASH):
            progress(0)
            digest.update((", " * bool(batch.start) + repr(column[batch].tolist())[1:-1]).encode())
        digest.update(b"])")
    if table.shapes:
        digest.update(table.shapes.crs.encode())
        for batch in batches(table.size, _CELLS_PER_HASH):
            digest.update(b"".join(table.shapes.wkb[batch]))
    return {"name": table.name, "hash_of": "features", "sha256": digest.hexdigest()}


def _form(role: Role) -> str:
    if role.layer_or_table:
        return "CSV file or a layer"
    return f"layer of {' or '.join(role.geometry)}" if role.geometry else "CSV file"
