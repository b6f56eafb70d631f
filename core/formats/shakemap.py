"""The grid.xml and uncertainty.xml of the USGS's ShakeMap, versions 3.5 and 4."""

from __future__ import annotations

import re
from array import array
from collections.abc import Mapping
from dataclasses import astuple
from pathlib import Path

import numpy as np

from ..base import Findings, InputError, Message, Progress, Template, limits, numeral
from ..base.arrays import Floats, Mask
from ..base.limits import GREATEST_MOTION_G
from ..inputs import read_number
from ..seismology.intensity import mmi_from_pga
from ..seismology.shakemap import Grid, ShakeMap
from .file_faults import FileFaults
from .xml_tree import Element, read_xml

_UNITS_IN_G = {"%g": 0.01, "pctg": 0.01, "g": 1.0}
_ZERO_G = 1e-6  # stands for a motion that was rounded to 0, and is below every curve
_OFF_NODE = 0.25  # of a cell; coordinates are written with few digits
_MMI_GAP = 2.5  # a factor of 100 in PGA is 3.1 or more
_BLOCK = 2**20
_SPACE = re.compile(r"\s")


class _GridFile(FileFaults):
    """One of a ShakeMap's two files. Each layer is a field of its data, in its unit, with shape (rows, columns)."""

    def __init__(self, path: Path, findings: Findings, progress: Progress) -> None:
        """Read the file. Raises InputError."""
        super().__init__(path.name, findings)
        self.errors = findings.errors  # told together with the other file's
        if path.suffix.lower() == ".zip":
            raise self.refusal("{file}: is a zip file. Unpack it, and give the XML file inside.")
        self.root = read_xml(path, progress.part(0, 0.3)).children[0]
        if (tag := self.root.tag) != "shakemap_grid":
            raise self.refusal("{file}: is not a ShakeMap grid, but holds <{tag}>. Give its grid.xml.", tag=tag)
        self.grid, self.units = self._read_grid(), self._read_units()
        self.layers = self._on_grid(self._read_columns(progress.part(0.3, 1)))

    def only(self, tag: str) -> Element:
        """Return the one element with a tag. Raises InputError."""
        found = self.root.all(tag)
        if (n := len(found)) != 1:
            raise self._damaged("{file}: has {n} <{tag}> elements, where a ShakeMap grid has one.", n=n, tag=tag)
        return found[0]

    def numbers(self, element: Element, ranges: Mapping[str, tuple[int, int]]) -> list[float]:
        """Return some attributes of an element as numbers, each within its range. Raises InputError."""
        numbers = {key: read_number(element.get(key), ".") for key in ranges}
        faults = FileFaults(self.name)
        for key, (least, most) in ranges.items():
            if not least <= numbers[key] <= most:
                values = {"line": element.line, "key": key, "text": element.get(key)[:40]}
                values |= {"least": f"{least:,}", "most": f"{most:,}"}
                faults.error("{file}, line {line}: {key} is '{text}'. Give a number from {least} to {most}.", **values)
        faults.stop_if_refused()
        return list(numbers.values())

    def periods(self, prefix: str = "") -> dict[str, float]:
        """Return the period in s of each column called PGA, PSA03, PSA10 and so on after the prefix."""
        matches = (re.fullmatch(prefix + r"(?:PGA|PSA([0-9][0-9]))", column) for column in self.layers)
        return {match[0]: int(match[1] or 0) / 10 for match in matches if match and match[1] != "00"}

    def at_nodes(self, chosen: Mask, fault: Template, /, **values: object) -> str:
        """Return a message that counts some nodes, says where the first is, and ends with `fault`."""
        (row, column), grid = np.argwhere(chosen)[0], self.grid
        lon = np.linspace(grid.west, grid.east, grid.columns)[column]
        lat = np.linspace(grid.south, grid.north, grid.rows)[row]
        nodes = Message.plural("{count:,} node", "{count:,} nodes", count=int(chosen.sum()))
        place = Message("{file}, {nodes} (such as {lon:.4f}, {lat:.4f})", file=self.name, nodes=nodes, lon=lon, lat=lat)
        return place + ": " + Message(fault, **values)

    def checked(self, name: str, most: float) -> Floats:
        """Return a layer with NaN for the values that are not from 0 to `most`, and note those and the missing ones."""
        values = self.layers[name]
        wrong, absent = (values < 0) | (values > most), np.isnan(values)
        if wrong.any():
            found = {"name": name, "most": most, "value": values[wrong][0]}
            fault = self.at_nodes(wrong, "{name} is not between 0 and {most:g} (such as {value:g}).", **found)
            self.error(fault + " " + Message("Check the values and their unit."))
        if absent.all():
            self.error("{file}: {name} has no values. Download the file again.", name=name)
        elif absent.any():
            self.warning(self.at_nodes(absent, "{name} has no value. Nor do the cells around them.", name=name))
        return np.where(wrong, np.nan, values)

    def _read_grid(self) -> Grid:
        element = self.only("grid_specification")
        ranges = {"lon_min": (-360, 360), "lat_min": (-90, 90), "lon_max": (-360, 540), "lat_max": (-90, 90)}
        counts = dict.fromkeys(("nlon", "nlat"), (2, limits.ROWS))
        west, south, east, north, columns, rows = self.numbers(element, ranges | counts)
        east += 360 if east < west else 0
        if not (1e-6 < east - west < 360 and north - south > 1e-6) or columns % 1 or rows % 1:
            raise self._damaged("{file}, line {line}: the extent or the counts describe no grid.", line=element.line)
        turns = 360 * np.floor((west + 180) / 360)
        return Grid(float(west - turns), south, float(east - turns), north, int(columns), int(rows))

    def _read_units(self) -> dict[str, str]:
        """Return each column's unit, in the columns' order."""
        fields = self.root.all("grid_field")
        by_index = {field.get("index"): field for field in fields}
        ordered = [by_index[str(index)] for index in range(1, len(fields) + 1) if str(index) in by_index]
        units = {field.get("name").upper(): field.get("units").lower() for field in ordered}
        if len(units) != len(fields) or not {"LON", "LAT"} <= set(units):
            raise self._damaged(
                "{file}: its grid_field elements must be numbered from 1, with distinct names that include LON and LAT."
            )
        return units

    def _read_columns(self, progress: Progress) -> dict[str, Floats]:
        """Return the columns of <grid_data> by name, each with shape (nodes,)."""
        data, grid, width = self.only("grid_data"), self.grid, len(self.units)
        text, start, numbers = data.text, 0, array("d")
        while start < len(text):
            progress(start / len(text))
            space = _SPACE.search(text, start + _BLOCK)
            stop = space.start() if space else len(text)
            try:
                for word in text[start:stop].split():
                    numbers.append(float(word))
            except ValueError:
                at = {"row": len(numbers) // width + 1, "word": word[:40]}
                raise self._damaged("{file}, row {row:,} of grid_data: '{word}' is not a number.", **at) from None
            start = stop
        if len(numbers) != (needed := grid.rows * grid.columns * width):
            raise self._damaged(
                "{file}, line {line}: grid_data has {count:,} numbers, where {nodes} nodes with {fields} fields need "
                "{needed:,}.",
                line=data.line,
                count=len(numbers),
                nodes=numeral(f"{grid.columns:,} × {grid.rows:,}"),
                fields=width,
                needed=needed,
            )
        return dict(zip(self.units, np.frombuffer(numbers).reshape(-1, width).T))

    def _on_grid(self, columns: dict[str, Floats]) -> dict[str, Floats]:
        """Return each column as a grid. A row is placed by its own coordinates, so the rows' order does not matter."""
        grid, lonlat = self.grid, np.column_stack([columns.pop("LON"), columns.pop("LAT")])
        position = np.column_stack(grid.position(np.where(np.abs(lonlat) <= 720, lonlat, np.nan)))
        nearest: Floats = np.round(np.where(np.isnan(position), 0, position))
        node = np.clip(nearest, 0, np.array([grid.rows, grid.columns]) - 1).astype(np.int64)
        order = np.unique(node[:, 0] * grid.columns + node[:, 1], return_index=True)[1]
        placed = np.zeros(len(node), dtype=bool)
        placed[order] = True
        if len(astray := np.flatnonzero(~(placed & (np.abs(position - node) <= _OFF_NODE).all(axis=1)))):
            lon, lat = lonlat[astray[0]]
            raise self._damaged(
                "{file}, {rows} of grid_data (such as {first}): repeated, or not on a node of the grid_specification.",
                rows=Message.plural("{count:,} row", "{count:,} rows", count=len(astray)),
                first=Message("row {row:,}, at {lon:g}, {lat:g}", row=astray[0] + 1, lon=lon, lat=lat),
            )
        return {column: values[order].reshape(grid.rows, grid.columns) for column, values in columns.items()}

    def _damaged(self, template: Template, /, **values: object) -> InputError:
        """Return an error for a file that no ShakeMap would be, which ends with the advice to download it again."""
        return InputError(Message(template, file=self.name, **values) + " " + Message("Download the file again."))


def read_shakemap(path: Path, uncertainty: Path | None, findings: Findings, progress: Progress) -> ShakeMap:
    """Read a ShakeMap, with its motions in ln g. Sigmas in `uncertainty` replace the grid's own.

    Raises one InputError with the faults of both files.
    """
    faults, files = Findings(warnings=findings.warnings), []
    paths = [path, uncertainty] if uncertainty else [path]
    for index, file in enumerate(paths):
        with faults.collecting():
            files.append(_GridFile(file, faults, progress.part(index / len(paths), (index + 1) / len(paths))))
    if faults.errors:
        raise InputError(*faults.errors)
    main = files[0]
    if "PGA" not in main.layers:
        raise main.refusal("{file}: has no PGA, only {ims}. Give the ShakeMap's grid.xml.", ims=", ".join(main.layers))
    ln_medians, sigmas = _ln_medians(main), _sigmas(main)
    if uncertainty:
        _check_pair(main, files[1])
        sigmas |= _sigmas(files[1])
    with faults.collecting():
        event = main.only("event")
        ranges = {"magnitude": (-3, 10), "lon": (-360, 360), "lat": (-90, 90), "depth": (-10, 1000)}
        magnitude, lon, lat, depth_km = main.numbers(event, ranges)
    mmi = _mmi(main, ln_medians.get(0.0))
    main.stop_if_refused()
    name = event.get("event_description") or main.root.get("event_id") or path.stem
    lon = lon if abs(lon) <= 180 else (lon + 180) % 360 - 180
    return ShakeMap(name, magnitude, lon, lat, depth_km, main.grid, ln_medians, sigmas, mmi)


def _ln_medians(file: _GridFile) -> dict[float, Floats]:
    """Return the grid of the median motion in ln g, by period in s."""
    ln_medians, periods = {}, file.periods()
    for name, period in periods.items():
        unit, known = file.units[name], ", ".join(_UNITS_IN_G)
        if unit not in _UNITS_IN_G:
            file.error("{file}: {name} has the unit '{unit}'. Give it in {known}.", name=name, unit=unit, known=known)
            continue
        values = _UNITS_IN_G[unit] * file.checked(name, GREATEST_MOTION_G / _UNITS_IN_G[unit])
        if (zero := values == 0).any():
            file.warning(file.at_nodes(zero, "{name} is 0. It is taken as too weak to cause any loss.", name=name))
        ln_medians[period] = np.log(np.where(zero, _ZERO_G, values))
    if unread := [column for column in file.layers if column.startswith(("PSA", "SA")) and column not in periods]:
        file.warning("{file}: left out {columns}. A period is named as in PSA03, for 0.3 s.", columns=", ".join(unread))
    return ln_medians


def _sigmas(file: _GridFile) -> dict[float, Floats]:
    """Return the grids of the standard deviation of ln motion, by period in s.

    They are in natural logs whatever the unit of the motion, even where version 3.5 labels them "pctg".
    """
    sigmas = {}
    for column, period in file.periods("STD").items():
        if not (unit := file.units[column]).startswith("ln") and unit not in ("", *_UNITS_IN_G):
            file.error("{file}: {column} has the unit '{unit}'. Give it as ln(g).", column=column, unit=unit)
        elif (file.layers[column] > 0).any():
            sigmas[period] = file.checked(column, 3)
        else:
            file.warning("{file}: {column} is nowhere above 0, so it was left out.", column=column)
    return sigmas


def _mmi(file: _GridFile, ln_pga: Floats | None) -> Floats:
    """Return the file's grid of MMI, or else the one that its PGA implies. A gap between the two shows a wrong unit."""
    implied = mmi_from_pga(np.full_like(file.layers["PGA"], np.nan) if ln_pga is None else ln_pga)
    if "MMI" not in file.layers:
        file.warning("{file}: has no MMI, so any that is needed comes from its PGA.")
        return implied
    mmi = file.checked("MMI", 12)
    felt = np.maximum(mmi, implied) >= 4
    if felt.any() and abs(gap := float(np.median((implied - mmi)[felt]))) > _MMI_GAP:
        values = {"unit": file.units["PGA"], "gap": abs(gap)}
        above = Message("read in {unit}, its PGA implies an MMI {gap:.1f} above its own", **values)
        below = Message("read in {unit}, its PGA implies an MMI {gap:.1f} below its own", **values)
        file.error("{file}: {fault}. Correct the units of its grid_field elements.", fault=above if gap > 0 else below)
    return mmi


def _check_pair(main: _GridFile, other: _GridFile) -> None:
    """Check that a file of uncertainty belongs with the main one."""
    remedy = Message("Give the uncertainty.xml that came with {main}.", main=main.name)
    if not other.periods("STD") or "PGA" in other.layers:
        other.error("{file}: is not a grid of standard deviations. {remedy}", remedy=remedy)
    ids = {"found": other.root.get("event_id"), "wanted": main.root.get("event_id")}
    if ids["found"] != ids["wanted"]:
        other.error("{file}: is of the earthquake '{found}', not '{wanted}'. {remedy}", **ids, remedy=remedy)
    elif other.root.get("shakemap_version") != main.root.get("shakemap_version"):
        other.warning("{file}: is of another version of the ShakeMap. {remedy}", remedy=remedy)
    if not np.allclose(astuple(other.grid), astuple(main.grid), rtol=0, atol=1e-3):
        other.error("{file}: has another extent or spacing. {remedy}", remedy=remedy)
