"""The agencies' files: their names for the fields, and ISC-GEM's commented header."""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...base import Findings, Message, Progress, refusal
from ...formats.cell_grid import columns_of, header_score
from ...formats.csv_table import read_csv
from ...formats.input_file import InputFile, Origin
from ...formats.reading import Input
from ...formats.text import read_text
from ...inputs import Field, Gis, Role, Table, column_key
from ..calculation import Calculation, JobResult

# Each field's label, and its other headers in the order in which they are tried.
_FIELDS = {
    "id": (Message("Identifier"), "eventid event_id event evento"),
    "magnitude": (Message("Magnitude"), "mag mag. magnitud mw"),
    "mag_type": (Message("Magnitude type"), "magtype magnitudetype magnitude_type mag._type tipo_mag. tipo_magnitud"),
    "depth_km": (Message("Depth (km)"), "depth depth(km) depth_(km) depth/km prof._(km) profundidad profundidad_(km)"),
    "lon": (Message("Longitude"), "longitude longitud long lng"),
    "lat": (Message("Latitude"), "latitude latitud"),
    "date": (Message("Date"), "fecha #date #_date"),
    "time": (Message("Time, or date and time"), "utc_time hora_utc hora datetime origin_time"),
    "year": (Message("Year"), "año decimal_year"),
    "month": (Message("Month"), "mes"),
    "day": (Message("Day"), "día dia"),
    "hour": (Message("Hour"), ""),
    "minute": (Message("Minute"), "minuto"),
    "second": (Message("Second"), "segundo"),
    "event_type": (Message("Event type"), "type"),
}
_DECLARED = tuple(Field(name, label, name == "magnitude") for name, (label, _) in _FIELDS.items())
CATALOGUE = Role("", "catalogue", "Catalogue", _DECLARED, required=True, geometry=("points",), layer_or_table=True)
_HEADERS = {name: (name, *others.split()) for name, (_, others) in _FIELDS.items()}
_TEXT_SUFFIXES = (".csv", ".txt", ".tsv")


class CatalogueCalculation(Calculation):
    """A calculation that reads its catalogue as the agencies write it."""

    def run(self, inputs: Mapping[Role, Input], *others: Any, **named: Any) -> JobResult:
        """Run as any calculation does, but try the agencies' headers for the catalogue's fields."""
        if given := inputs.get(CATALOGUE):
            headers = {**_HEADERS, **given.fields}
            inputs = {**inputs, CATALOGUE: Input(_AsPublished(given.origin, headers["magnitude"]), headers)}
        return super().run(inputs, *others, **named)


@dataclass(frozen=True)
class _AsPublished:
    """The origin of a catalogue, which reads a text file itself if its header may be among comments."""

    origin: Origin
    magnitude_headers: Collection[str]

    @property
    def path(self) -> Path | None:
        return self.origin.path

    def read(self, role: Role, columns: Collection[str], gis: Gis, findings: Findings, progress: Progress) -> Table:
        path = self.path
        if not (path and path.suffix.lower() in _TEXT_SUFFIXES and path.is_file()):
            return self.origin.read(role, columns, gis, findings, progress)
        if not isinstance(self.origin, InputFile):
            # A layer keeps its filter and selection, unless QGIS took a comment or a title for its header.
            table = self.origin.read(role, columns, gis, findings, progress)
            if set(map(column_key, table.columns)) & set(map(column_key, self.magnitude_headers)):
                return table
        return _commented_table(path, columns, findings) or read_csv(path, columns, findings)


def _commented_table(path: Path, expected: Collection[str], findings: Findings) -> Table | None:
    """Read a file whose header is one of many comments, and repeats some names. Return None for any other."""
    lines = dict(enumerate(read_text(path, Message("CSV file"), findings).split("\n"), 1))
    comments = {number: line.lstrip("#") for number, line in lines.items() if line.startswith("#")}
    keys = set(map(column_key, expected))
    scores = {number: header_score(line.split(","), keys)[0] for number, line in comments.items()}
    if max(scores.values(), default=0) < 4:  # a date, two coordinates and a magnitude
        return None
    first, header, uses = max(scores, key=scores.__getitem__), [], Counter[str]()
    for name in map(column_key, comments[first].split(",")):
        uses[name] += 1
        header.append(f"{name}_{uses[name]}" if name and uses[name] > 1 else name)
    try:
        rows = {n: next(csv.reader([line]), []) for n, line in lines.items() if n > first and n not in comments}
    except csv.Error as error:
        raise refusal(
            "{file}: is not valid CSV ({error}). Check its quotes, or save it again.", file=path.name, error=error
        ) from error
    columns, numbers = columns_of(path.name, {first: header, **rows})
    return Table(path.name, len(numbers), columns, lines=numbers, decimal_mark=".")


def with_nan_as_empty(table: Table, names: Collection[str]) -> Table:
    """Return a table in which some columns' text "nan", which hmtk writes for a value that it lacks, is empty."""
    columns = dict(table.columns)
    for name in (name for name in names if columns[name].dtype == object):
        columns[name] = columns[name].copy()
        columns[name][[isinstance(cell, str) and cell.strip().lower() == "nan" for cell in columns[name]]] = None
    return replace(table, columns=columns)
