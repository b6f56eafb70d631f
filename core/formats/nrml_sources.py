"""OpenQuake's source models (NRML 0.4 and 0.5), as the layer that a user would have drawn."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from shapely.geometry import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry

from ..base.arrays import Floats, object_array
from ..base.messages import Message
from ..base.problems import Findings, InputError, counted, refusal
from ..base.progress import Progress
from ..inputs.column_use import listed
from ..inputs.table import Gis, Table
from ..seismology.recurrence import CHARACTERISTIC_WIDTH, GutenbergRichter, Listed, Recurrence, characteristic
from .xml_tree import Element, read_xml

_KINDS = ("areaSource", "pointSource", "simpleFaultSource")
_SCALINGS = {
    "WC1994": "wc1994",
    "PeerMSR": "peer",
    "PointMSR": "point",
    "StrasserInterface": "strasser_interface",
    "StrasserIntraslab": "strasser_slab",
}
_INDEPENDENT = {"src_interdep": "indep", "rup_interdep": "indep", "cluster": "false", "grp_probability": "1"}
_FAULTS_TOLD = 20
_COLUMNS = ("id", "gmpe", "scaling", "depth_km", "rake", "dip", "width_km", "aspect")


def read_nrml_sources(path: Path, gis: Gis, findings: Findings, progress: Progress) -> Table:
    """The table's content is each row's recurrence, with a factor on its rates."""
    models = read_xml(path, progress).all("sourceModel")
    if len(models) != 1:
        raise refusal(
            "{file}: holds no source model. Choose one; for a logic tree, list its files in hazard.sources.",
            file=path.name,
        )
    rows, shapes, lines, rated, faults = [], [], [], [], []
    known: dict[Recurrence, Recurrence] = {}
    for source, region, group_fault in _sources(models[0]):
        try:
            if group_fault or source.tag not in _KINDS:
                raise ValueError(
                    group_fault
                    or Message("<{tag}> is not supported. Use {kinds}", tag=source.tag, kinds=", ".join(_KINDS))
                )
            with np.errstate(all="ignore"):
                recurrence, rate = _recurrence(source)
            cells, shape = _cells(source, region), _shape(source)
        except (ValueError, OverflowError) as error:
            faults.append(
                Message(
                    "{file}, line {line}: in the source '{get}', {error}.",
                    file=path.name,
                    line=source.line,
                    get=source.get("id"),
                    error=error,
                )
            )
            continue
        rows.append(cells)
        shapes.append(shape)
        lines.append(source.line)
        rated.append((known.setdefault(recurrence, recurrence), rate))
    if faults or not rows:
        more = [f"{path.name}: {counted(len(faults) - _FAULTS_TOLD, 'more source')} cannot be read either."]
        raise InputError(
            *faults[:_FAULTS_TOLD] or [Message("{file}: has no sources. Choose another file.", file=path.name)],
            *more * (len(faults) > _FAULTS_TOLD),
        )
    sized = Counter(shape.geom_type != "LineString" and row["scaling"] != "point" for row, shape in zip(rows, shapes))[
        True
    ]
    if sized:
        findings.warnings.append(
            f"{path.name}: in {counted(sized, 'area or point source')}, the rectangular ruptures are replaced by level "
            'circles of the same area, or by points if hazard.rupture is "point". Strike and dip are not used.'
        )
    if unread := [f"<{tag}>" for tag in ("hypoList", "slipList") if models[0].all(tag)]:
        findings.warning(
            "{file}: nothing reads {unread}. Each rupture's hypocentre is at its middle.",
            file=path.name,
            unread=listed(unread),
        )
    # Points lose their ids here, so the check of every layer would not see these.
    points = Counter(one.get("id") for one in models[0].all("pointSource"))
    if repeated := [name for name, uses in points.items() if uses > 1]:
        findings.warning(
            "{file}: several point sources have the id {repeated}. Each one counts.",
            file=path.name,
            repeated=listed(repeated),
        )
    columns = {name: object_array([row.get(name) for row in rows]) for name in _COLUMNS}
    return Table(path.name, len(rows), columns, gis.shapes(shapes, "EPSG:4326"), lines, ".", content=rated)


def _sources(model: Element) -> Iterable[tuple[Element, str, str]]:
    """Each with its tectonic region, and with why its group is not supported."""
    for child in model.children:
        if child.tag != "sourceGroup":
            yield child, child.get("tectonicRegion"), ""
            continue
        linked = [
            name for name, plain in _INDEPENDENT.items() if child.get(name).lower() not in ("", plain, f"{plain}.0")
        ]
        fault = (
            Message("its group's '{linked}' is not supported. Use independent sources", linked=linked[0])
            if linked
            else ""
        )
        for source in child.children:
            yield source, source.get("tectonicRegion") or child.get("tectonicRegion"), fault


def _cells(source: Element, region: str) -> dict[str, str]:
    scaling = source.text_in("magScaleRel")
    if scaling not in _SCALINGS:
        raise ValueError(f"the magScaleRel '{scaling}' is not supported. Use {', '.join(_SCALINGS)}")
    # A model may have a million points, which would be useless as a million sources.
    name = Message("points: {region}", region=region) if source.tag == "pointSource" else source.get("id")
    cells = {"id": name, "gmpe": region, "scaling": _SCALINGS[scaling]}
    if source.tag != "simpleFaultSource":
        return {**cells, "depth_km": _mix(source, "hypoDepth", "depth"), "rake": _mix(source, "nodalPlane", "rake")}
    tags = ("upperSeismoDepth", "lowerSeismoDepth", "dip", "rake", "ruptAspectRatio")
    top, bottom, dip, rake, aspect = (_number(source.text_in(tag), f"<{tag}>") for tag in tags)
    width = (bottom - top) / np.sin(np.radians(np.clip(dip, 1, 90)))
    return {**cells, **{name: f"{value:.9f}" for name, value in zip(_COLUMNS[3:], (top, rake, dip, width, aspect))}}


def _mix(source: Element, tag: str, attribute: str) -> str:
    shares: Counter[float] = Counter()
    for one in source.all(tag):
        shares[_number(one.get(attribute), attribute)] += _number(one.get("probability"), "probability")  # type: ignore[assignment]
    if not shares:
        raise ValueError(f"there is no <{tag}>. Give one")
    return " + ".join(f"{100 * share:.9f}% {value:.6f}" for value, share in shares.items())


def _shape(source: Element) -> BaseGeometry:
    numbers = _numbers(source.text_in("posList") or source.text_in("pos"), Message("its geometry"))
    least = {"areaSource": 6, "simpleFaultSource": 4}.get(source.tag, 2)
    if len(numbers) % 2 or len(numbers) < least or len(source.all("posList")) > 1:
        raise ValueError("the geometry is not one list of enough longitudes and latitudes. Correct it")
    xy = numbers.reshape(-1, 2)
    if least == 6 and len(np.unique(xy, axis=0)) < 3:
        raise ValueError("the polygon has no area. Correct it")
    return Polygon(xy) if least == 6 else LineString(xy) if least == 4 else Point(xy[0])


def _recurrence(source: Element) -> tuple[Recurrence, float]:
    found = [child for child in source.children if child.tag.endswith("MFD")]
    if len(found) != 1:
        raise ValueError(f"there are {len(found)} magnitude distributions. Give one")
    (mfd,) = found

    def given(*names: str) -> list[float]:
        return [_number(mfd.get(name), name) for name in names]

    if mfd.tag == "truncGutenbergRichterMFD":
        a, b, least, most = given("aValue", "bValue", "minMag", "maxMag")
        _check(0 <= least < most <= 10 and 0 < b <= 4 and a < 20)
        return GutenbergRichter(1.0, b * np.log(10), least, most), 10 ** (a - b * least) - 10 ** (a - b * most)
    if mfd.tag == "YoungsCoppersmithMFD":
        b, least, middle = given("bValue", "minMag", "characteristicMag")
        _check(0 <= least <= middle - CHARACTERISTIC_WIDTH / 2 <= 10 and 0 < b <= 4)
        shape = characteristic(1.0, b * np.log(10), least, middle + CHARACTERISTIC_WIDTH / 2)
        magnitude, share = np.array(shape.magnitude), np.array(shape.rate)
        if mfd.get("characteristicRate"):
            rate = given("characteristicRate")[0] / share[magnitude > middle - CHARACTERISTIC_WIDTH / 2].sum()
        else:
            rate = given("totalMomentRate")[0] / (share @ 10 ** (1.5 * magnitude + 9.05))  # N m
        _check(0 <= rate < 1e9)
        return shape, float(rate)
    if mfd.tag not in ("incrementalMFD", "arbitraryMFD"):
        raise ValueError(f"<{mfd.tag}> is not supported. Give its rates as an incrementalMFD")
    rates = _numbers(mfd.text_in("occurRates"), "<occurRates>")
    if mfd.tag == "arbitraryMFD":
        magnitudes = _numbers(mfd.text_in("magnitudes"), "<magnitudes>")
    else:
        least, width = given("minMag", "binWidth")
        magnitudes = least + width * np.arange(len(rates))
    _check(
        0 < len(rates) == len(magnitudes)
        and 0 <= rates.min() <= rates.max() < 1e9
        and 0 <= magnitudes.min() <= magnitudes.max() <= 10
    )
    total = float(rates.sum())
    # Rounded, so that points whose rates differ only in scale are run together.
    return Listed.of(magnitudes, np.array([float(f"{share:.4g}") for share in rates / (total or 1)])), total


def _check(sound: bool) -> None:
    if not sound:
        raise ValueError("the magnitudes or their rates cannot be right. Correct them")


def _numbers(text: str, where: str) -> Floats:
    return np.array([_number(word, where) for word in text.split()])


def _number(text: str, where: str) -> float:
    try:
        if abs(float(text)) < 1e30:
            return float(text)
    except ValueError:
        pass
    raise ValueError(f"{where} holds '{text[:40]}'. Write a number, with a decimal point")
