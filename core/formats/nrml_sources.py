"""OpenQuake's source models (NRML 0.4 and 0.5), as the layer that a user would have drawn."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
from shapely.geometry import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry

from ..base import Findings, Message, Progress
from ..base.arrays import Floats, object_array
from ..inputs import Gis, Table
from ..inputs.column_use import listed
from ..seismology.recurrence import CHARACTERISTIC_WIDTH, GutenbergRichter, Listed, Recurrence, characteristic
from .file_faults import FileFaults
from .xml_tree import Element, element_fault, read_xml, reading_element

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
    """Read a source model as a layer in WGS84, with a row for each source. Raises InputError.

    The table's `content` is each row's recurrence, with the factor that scales it to earthquakes per year.
    """
    models, file = read_xml(path, progress).all("sourceModel"), FileFaults(path.name, findings)
    if len(models) != 1:
        raise file.refusal(
            "{file}: holds no source model. Choose one; for a logic tree, list its files in hazard.sources."
        )
    rows, shapes, lines, rated = [], [], [], []
    known: dict[Recurrence, Recurrence] = {}
    for source, region, linked in _sources(models[0]):
        with reading_element(file, source, "{file}, line {line}: in the source '{id}', {fault}."):
            if linked:
                raise element_fault("its group's '{name}' is not supported. Use independent sources", name=linked[0])
            if source.tag not in _KINDS:
                raise element_fault("<{tag}> is not supported. Use {kinds}", tag=source.tag, kinds=", ".join(_KINDS))
            recurrence, rate = _recurrence(source)
            rows.append(_cells(source, region))
            shapes.append(_shape(source))
            lines.append(source.line)
            rated.append((known.setdefault(recurrence, recurrence), rate))
    if (untold := len(file.errors) - _FAULTS_TOLD) > 0:
        more = Message.plural(
            "{count:,} more source cannot be read either.", "{count:,} more sources cannot be read either.", untold
        )
        file.errors[_FAULTS_TOLD:] = [f"{path.name}: " + more]
    file.stop_if_refused()
    if not rows:
        raise file.refusal("{file}: has no sources. Choose another file.")
    if sized := sum(shape.geom_type != "LineString" and row["scaling"] != "point" for row, shape in zip(rows, shapes)):
        file.warning(
            "{file}: in {sources}, the rectangular ruptures are replaced by level circles of the same area, or by "
            'points if hazard.rupture is "point". Strike and dip are not used.',
            sources=Message.plural("{count:,} area or point source", "{count:,} area or point sources", count=sized),
        )
    if unread := listed(f"<{tag}>" for tag in ("hypoList", "slipList") if models[0].all(tag)):
        file.warning("{file}: nothing reads {tags}. Each rupture's hypocentre is at its middle.", tags=unread)
    # Points lose their ids here, so the check of every layer would not see these.
    points = Counter(point.get("id") for point in models[0].all("pointSource"))
    if ids := listed(name for name, uses in points.items() if uses > 1):
        file.warning("{file}: several point sources have the id {ids}. Each one counts.", ids=ids)
    columns = {name: object_array([row.get(name) for row in rows]) for name in _COLUMNS}
    return Table(path.name, len(rows), columns, gis.shapes(shapes, "EPSG:4326"), lines, ".", content=rated)


def _sources(model: Element) -> Iterable[tuple[Element, str, list[str]]]:
    """Yield each source with its tectonic region, and with any attributes by which its group links its sources."""
    for child in model.children:
        if child.tag != "sourceGroup":
            yield child, child.get("tectonicRegion"), []
            continue
        linked = [key for key, plain in _INDEPENDENT.items() if child.get(key).lower() not in ("", plain, f"{plain}.0")]
        for source in child.children:
            yield source, source.get("tectonicRegion") or child.get("tectonicRegion"), linked


def _cells(source: Element, region: str) -> dict[str, str]:
    """Return a source's fields as text, as a user would type them: depths and widths in km, and angles in degrees."""
    scaling, known = source.text_in("magScaleRel"), ", ".join(_SCALINGS)
    if scaling not in _SCALINGS:
        raise element_fault("the magScaleRel '{name}' is not supported. Use {known}", name=scaling, known=known)
    # A model may have a million points, which would be useless as a million sources.
    name = f"points: {region}" if source.tag == "pointSource" else source.get("id")
    cells = {"id": name, "gmpe": region, "scaling": _SCALINGS[scaling]}
    if source.tag != "simpleFaultSource":
        return {**cells, "depth_km": _mix(source, "hypoDepth", "depth"), "rake": _mix(source, "nodalPlane", "rake")}
    tags = ("upperSeismoDepth", "lowerSeismoDepth", "dip", "rake", "ruptAspectRatio")
    top, bottom, dip, rake, aspect = (_number(source.text_in(tag), f"<{tag}>") for tag in tags)
    width = (bottom - top) / np.sin(np.radians(np.clip(dip, 1, 90)))
    return {**cells, **{name: f"{value:.9f}" for name, value in zip(_COLUMNS[3:], (top, rake, dip, width, aspect))}}


def _mix(source: Element, tag: str, attribute: str) -> str:
    """Return a distribution of depths or rakes as a mix, such as `60% 5 + 40% 10`."""
    shares: Counter[float] = Counter()
    for choice in source.all(tag):
        value, probability = (_number(choice.get(name), name) for name in (attribute, "probability"))
        shares[value] += probability  # type: ignore[assignment]
    if not shares:
        raise element_fault("there is no <{tag}>. Give one", tag=tag)
    return " + ".join(f"{100 * share:.9f}% {value:.6f}" for value, share in shares.items())


def _shape(source: Element) -> BaseGeometry:
    numbers = _numbers(source.text_in("posList") or source.text_in("pos"), Message("its geometry"))
    least = {"areaSource": 6, "simpleFaultSource": 4}.get(source.tag, 2)
    if len(numbers) % 2 or len(numbers) < least or len(source.all("posList")) > 1:
        raise element_fault("the geometry is not one list of enough longitudes and latitudes. Correct it")
    xy = numbers.reshape(-1, 2)
    if least == 6 and len(np.unique(xy, axis=0)) < 3:
        raise element_fault("the polygon has no area. Correct it")
    return Polygon(xy) if least == 6 else LineString(xy) if least == 4 else Point(xy[0])


def _recurrence(source: Element) -> tuple[Recurrence, float]:
    """Return a source's magnitude distribution, and the factor that scales it to earthquakes per year."""
    found = [child for child in source.children if child.tag.endswith("MFD")]
    if len(found) != 1:
        raise element_fault("there are {count} magnitude distributions. Give one", count=len(found))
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
        raise element_fault("<{tag}> is not supported. Give its rates as an incrementalMFD", tag=mfd.tag)
    rates = _numbers(mfd.text_in("occurRates"), "<occurRates>")
    if mfd.tag == "arbitraryMFD":
        magnitudes = _numbers(mfd.text_in("magnitudes"), "<magnitudes>")
    else:
        least, width = given("minMag", "binWidth")
        magnitudes = least + width * np.arange(len(rates))
    _check(0 < len(rates) == len(magnitudes))
    _check(0 <= rates.min() <= rates.max() < 1e9 and 0 <= magnitudes.min() <= magnitudes.max() <= 10)
    total = float(rates.sum())
    # Rounded, so that points whose rates differ only in scale are run together.
    return Listed.of(magnitudes, np.array([float(f"{share:.4g}") for share in rates / (total or 1)])), total


def _check(sound: bool) -> None:
    if not sound:
        raise element_fault("the magnitudes or their rates cannot be right. Correct them")


def _numbers(text: str, where: str) -> Floats:
    return np.array([_number(word, where) for word in text.split()])


def _number(text: str, where: str) -> float:
    with suppress(ValueError):
        if abs(float(text)) < 1e30:
            return float(text)
    raise element_fault("{where} holds '{text}'. Write a number, with a decimal point", where=where, text=text[:40])
