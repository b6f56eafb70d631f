"""The grid.xml and uncertainty.xml of the USGS's ShakeMap, versions 3.5 and 4."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np

from ..base import limits
from ..base.arrays import Floats, Mask
from ..base.limits import GREATEST_MOTION_G
from ..base.messages import Message
from ..base.problems import Findings, InputError, counted, refusal
from ..base.progress import Progress
from ..inputs.cells import read_number
from ..seismology.intensity import mmi_from_pga
from ..seismology.shakemap import Grid, ShakeMap
from .xml_tree import Element, read_xml

_UNITS_IN_G = {"%g": 0.01, "pctg": 0.01, "g": 1.0}
_ZERO_G = 1e-6  # stands for a motion that was rounded to 0, and is below every curve
_OFF_NODE = 0.25  # of a cell; coordinates are written with few digits
_MMI_GAP = 2.5  # a factor of 100 in PGA is 3.1 or more
_BLOCK = 2**20
_AGAIN = Message("Download the file again.")
_SPACE = re.compile(r"\s")


@dataclass(frozen=True)
class _GridFile:
    name: str
    root: Element
    grid: Grid
    units: dict[str, str]  # by column
    layers: dict[str, Floats]

    def periods(self, prefix: str = "") -> dict[str, float]:
        """Of the columns PGA, PSA03, PSA10 and so on."""
        matches = (re.fullmatch(prefix + r"(?:PGA|PSA([0-9][0-9]))", column) for column in self.layers)
        return {match[0]: int(match[1] or 0) / 10 for match in matches if match and match[1] != "00"}

    def nodes(self, chosen: Mask) -> str:
        row, column = np.argwhere(chosen)[0]
        grid = self.grid
        lon = np.linspace(grid.west, grid.east, grid.columns)[column]
        lat = np.linspace(grid.south, grid.north, grid.rows)[row]
        return f"{self.name}, {counted(int(chosen.sum()), 'node')} (such as {lon:.4f}, {lat:.4f})"

    def checked(self, column: str, most: float, findings: Findings) -> Floats:
        values = self.layers[column]
        wrong, absent = (values < 0) | (values > most), np.isnan(values)
        if wrong.any():
            fault = Message(
                "{column} is not between 0 and {most:g} (such as {value:g})",
                column=column,
                most=most,
                value=values[wrong][0],
            )
            findings.error("{nodes}: {fault}. Check the values and their unit.", nodes=self.nodes(wrong), fault=fault)
        if absent.all():
            findings.error("{name}: {column} has no values. {again}", name=self.name, column=column, again=_AGAIN)
        elif absent.any():
            findings.warning(
                "{nodes}: {column} has no value. Nor do the cells around them.", nodes=self.nodes(absent), column=column
            )
        return np.where(wrong, np.nan, values)


def read_shakemap(path: Path, uncertainty: Path | None, findings: Findings, progress: Progress) -> ShakeMap:
    """Raises one InputError with the faults of both files. Sigmas in `uncertainty` replace the grid's own."""
    own, files = Findings(warnings=findings.warnings), []
    paths = [path, uncertainty] if uncertainty else [path]
    for index, one in enumerate(paths):
        with own.collecting():
            files.append(_grid_file(one, progress.part(index / len(paths), (index + 1) / len(paths))))
    if own.errors:
        raise InputError(*own.errors)
    main = files[0]
    if "PGA" not in main.layers:
        raise refusal(
            "{main}: has no PGA, only {layers}. Give the ShakeMap's grid.xml.",
            main=main.name,
            layers=", ".join(main.layers),
        )
    ln_medians, sigmas = _ln_medians(main, own), _sigmas(main, own)
    if uncertainty:
        _check_pair(main, files[1], own)
        sigmas |= _sigmas(files[1], own)
    with own.collecting():
        event = _only(main.name, main.root, "event")
        limits_of = {"magnitude": (-3, 10), "lon": (-360, 360), "lat": (-90, 90), "depth": (-10, 1000)}
        magnitude, lon, lat, depth_km = _numbers(main.name, event, limits_of)
    mmi = _mmi(main, ln_medians.get(0.0), own)
    if own.errors:
        raise InputError(*own.errors)
    name = event.get("event_description") or main.root.get("event_id") or path.stem
    lon = lon if abs(lon) <= 180 else (lon + 180) % 360 - 180
    return ShakeMap(name, magnitude, lon, lat, depth_km, main.grid, ln_medians, sigmas, mmi)


def _ln_medians(file: _GridFile, findings: Findings) -> dict[float, Floats]:
    ln_medians, periods = {}, file.periods()
    for column, period in periods.items():
        in_g = _UNITS_IN_G.get(file.units[column])
        if in_g is None:
            findings.error(
                "{file}: {column} has the unit '{unit}'. Give it in {units_in_g}.",
                file=file.name,
                column=column,
                unit=file.units[column],
                units_in_g=", ".join(_UNITS_IN_G),
            )
            continue
        values = in_g * file.checked(column, GREATEST_MOTION_G / in_g, findings)
        if (zero := values == 0).any():
            findings.warning(
                "{nodes}: {column} is 0. It is taken as too weak to cause any loss.",
                nodes=file.nodes(zero),
                column=column,
            )
        ln_medians[period] = np.log(np.where(zero, _ZERO_G, values))
    if unread := [column for column in file.layers if column.startswith(("PSA", "SA")) and column not in periods]:
        findings.warning(
            "{file}: left out {unread}. A period is named as in PSA03, for 0.3 s.",
            file=file.name,
            unread=", ".join(unread),
        )
    return ln_medians


def _sigmas(file: _GridFile, findings: Findings) -> dict[float, Floats]:
    """They are in natural logs whatever the unit of the motion, even where version 3.5 labels them "pctg"."""
    sigmas = {}
    for column, period in file.periods("STD").items():
        if not file.units[column].startswith("ln") and file.units[column] not in ("", *_UNITS_IN_G):
            findings.error(
                "{file}: {column} has the unit '{unit}'. Give it as ln(g).",
                file=file.name,
                column=column,
                unit=file.units[column],
            )
        elif (file.layers[column] > 0).any():
            sigmas[period] = file.checked(column, 3, findings)
        else:
            findings.warning("{file}: {column} is nowhere above 0, so it was left out.", file=file.name, column=column)
    return sigmas


def _mmi(file: _GridFile, ln_pga: Floats | None, findings: Findings) -> Floats:
    """The file's own, which also shows whether PGA is in the unit that it claims."""
    implied = mmi_from_pga(np.full_like(file.layers["PGA"], np.nan) if ln_pga is None else ln_pga)
    if "MMI" not in file.layers:
        findings.warning("{file}: has no MMI, so any that is needed comes from its PGA.", file=file.name)
        return implied
    mmi = file.checked("MMI", 12, findings)
    felt = np.maximum(mmi, implied) >= 4
    if felt.any() and abs(gap := float(np.median((implied - mmi)[felt]))) > _MMI_GAP:
        findings.errors.append(
            f"{file.name}: read in {file.units['PGA']}, its PGA implies an MMI {abs(gap):.1f} "
            f"{'above' if gap > 0 else 'below'} its own. Correct the units of its grid_field elements."
        )
    return mmi


def _check_pair(main: _GridFile, other: _GridFile, findings: Findings) -> None:
    remedy = Message("Give the uncertainty.xml that came with {main}.", main=main.name)
    if not other.periods("STD") or "PGA" in other.layers:
        findings.error("{other}: is not a grid of standard deviations. {remedy}", other=other.name, remedy=remedy)
    if other.root.get("event_id") != main.root.get("event_id"):
        events = Message("'{get}', not '{get2}'", get=other.root.get("event_id"), get2=main.root.get("event_id"))
        findings.error(
            "{other}: is of the earthquake {events}. {remedy}", other=other.name, events=events, remedy=remedy
        )
    elif other.root.get("shakemap_version") != main.root.get("shakemap_version"):
        findings.warning("{other}: is of another version of the ShakeMap. {remedy}", other=other.name, remedy=remedy)
    if not np.allclose(astuple(other.grid), astuple(main.grid), rtol=0, atol=1e-3):
        findings.error("{other}: has another extent or spacing. {remedy}", other=other.name, remedy=remedy)


def _grid_file(path: Path, progress: Progress) -> _GridFile:
    name = path.name
    if path.suffix.lower() == ".zip":
        raise refusal("{name}: is a zip file. Unpack it, and give the XML file inside.", name=name)
    root = read_xml(path, progress.part(0, 0.3)).children[0]
    if root.tag != "shakemap_grid":
        raise refusal("{name}: is not a ShakeMap grid, but holds <{tag}>. Give its grid.xml.", name=name, tag=root.tag)
    grid, units = _grid(name, _only(name, root, "grid_specification")), _units(name, root)
    data = _only(name, root, "grid_data")
    numbers = _grid_data(name, data, len(units), progress.part(0.3, 1))
    if len(numbers) != grid.rows * grid.columns * len(units):
        raise refusal(
            "{name}, line {line}: grid_data has {count:,} numbers, where {columns:,} × {rows:,} nodes with "
            "{count2} fields need {rows2:,}. {again}",
            name=name,
            line=data.line,
            count=len(numbers),
            columns=grid.columns,
            rows=grid.rows,
            count2=len(units),
            rows2=grid.rows * grid.columns * len(units),
            again=_AGAIN,
        )
    columns = dict(zip(units, numbers.reshape(-1, len(units)).T))
    return _GridFile(name, root, grid, units, _layers(name, grid, columns))


def _layers(name: str, grid: Grid, columns: dict[str, Floats]) -> dict[str, Floats]:
    """Each row is placed by its own coordinates, so their order does not matter."""
    lonlat = np.column_stack([columns.pop("LON"), columns.pop("LAT")])
    position = np.column_stack(grid.position(np.where(np.abs(lonlat) <= 720, lonlat, np.nan)))
    nearest: Floats = np.round(np.where(np.isnan(position), 0, position))
    node = np.clip(nearest, 0, np.array([grid.rows, grid.columns]) - 1).astype(np.int64)
    order = np.unique(node[:, 0] * grid.columns + node[:, 1], return_index=True)[1]
    placed = np.zeros(len(node), dtype=bool)
    placed[order] = True
    if len(astray := np.flatnonzero(~(placed & (np.abs(position - node) <= _OFF_NODE).all(axis=1)))):
        lon, lat = lonlat[astray[0]]
        raise InputError(
            f"{name}, {counted(len(astray), 'row')} of grid_data (such as row {astray[0] + 1:,}, at {lon:g}, {lat:g}): "
            f"repeated, or not on a node of the grid_specification. {_AGAIN}"
        )
    return {column: values[order].reshape(grid.rows, grid.columns) for column, values in columns.items()}


def _grid(name: str, element: Element) -> Grid:
    ranges = {"lon_min": (-360, 360), "lat_min": (-90, 90), "lon_max": (-360, 540), "lat_max": (-90, 90)}
    counts = dict.fromkeys(("nlon", "nlat"), (2, limits.ROWS))
    west, south, east, north, columns, rows = _numbers(name, element, ranges | counts)
    east += 360 if east < west else 0
    if not (1e-6 < east - west < 360 and north - south > 1e-6) or columns % 1 or rows % 1:
        raise refusal(
            "{name}, line {line}: the extent or the counts describe no grid. {again}",
            name=name,
            line=element.line,
            again=_AGAIN,
        )
    turns = 360 * np.floor((west + 180) / 360)
    return Grid(float(west - turns), south, float(east - turns), north, int(columns), int(rows))


def _units(name: str, root: Element) -> dict[str, str]:
    """By column, in the columns' order."""
    fields = root.all("grid_field")
    by_index = {field.get("index"): field for field in fields}
    ordered = [by_index[str(index)] for index in range(1, len(fields) + 1) if str(index) in by_index]
    units = {field.get("name").upper(): field.get("units").lower() for field in ordered}
    if len(units) != len(fields) or not {"LON", "LAT"} <= set(units):
        raise InputError(
            Message(
                "{name}: its grid_field elements must be numbered from 1, with distinct names that include LON and "
                "LAT. ",
                name=name,
            )
            + _AGAIN
        )
    return units


def _grid_data(name: str, element: Element, width: int, progress: Progress) -> Floats:
    text, start, blocks = element.text, 0, [np.zeros(0)]
    while start < len(text):
        progress(start / len(text))
        space = _SPACE.search(text, start + _BLOCK)
        stop = space.start() if space else len(text)
        numbers: list[float] = []
        try:
            for word in text[start:stop].split():
                numbers.append(float(word))
        except ValueError:
            row = (sum(map(len, blocks)) + len(numbers)) // width + 1
            raise refusal(
                "{name}, row {row:,} of grid_data: '{word}' is not a number. {again}",
                name=name,
                row=row,
                word=word[:40],
                again=_AGAIN,
            ) from None
        blocks.append(np.array(numbers))
        start = stop
    return np.concatenate(blocks)


def _only(name: str, root: Element, tag: str) -> Element:
    found = root.all(tag)
    if len(found) != 1:
        raise refusal(
            "{name}: has {count} <{tag}> elements, where a ShakeMap grid has one. {again}",
            name=name,
            count=len(found),
            tag=tag,
            again=_AGAIN,
        )
    return found[0]


def _numbers(name: str, element: Element, ranges: Mapping[str, tuple[int, int]]) -> list[float]:
    numbers = {key: read_number(element.get(key), ".") for key in ranges}
    problems = [
        Message(
            "{name}, line {line}: {key} is '{get}'. Give a number from {least} to {most}.",
            name=name,
            line=element.line,
            key=key,
            get=element.get(key)[:40],
            least=f"{least:,}",
            most=f"{most:,}",
        )
        for key, (least, most) in ranges.items()
        if not least <= numbers[key] <= most
    ]
    if problems:
        raise InputError(*problems)
    return list(numbers.values())
