"""Inputs that are written differently but mean the same."""

import math

import pytest

import quakeloss
import support
from support import Town, box, figures, mentions, ring


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return Town(tmp_path_factory.mktemp("clean") / "study").run()


def rename(rows, old, new):
    for row in rows:
        row[new] = row.pop(old)


def b_value(town):
    for source in town.sources:
        source["b"] = source.pop("beta") / math.log(10)


def renamed_fields(town):
    rename(town.buildings, "value", "AVALÚO")
    rename(town.zones, "zone", "ZONA")
    rename(town.districts, "id", "NOMBRE")
    town.keys.update({"exposure.fields.value": "AVALÚO", "site.fields.zone": "ZONA", "risk.fields.id": "nombre"})


def other_spellings(town):
    rename(town.buildings, "class", "CLASS")
    town.buildings[0]["CLASS"], town.buildings[1]["CLASS"] = " Adobe ", "HORMIGO\u0301N"
    town.zones[0]["zone"] = "1.0"
    town.sources[0]["gmpe"] = "Zhao2006_Crustal"


def numbers_as_text(town):
    for building in town.buildings:
        building["value"] = f"{building['value']:_.2f}".replace(".", ",").replace("_", ".")


def shuffled_rows(town):
    for rows in (town.vulnerability, town.transfer, town.buildings, town.sources):
        rows.reverse()


def multipart_source(town):
    halves = [box(-10, -30, 15, 20)["coordinates"], box(15, -30, 40, 20)["coordinates"]]
    town.sources[0]["geometry"] = {"type": "MultiPolygon", "coordinates": halves}


def heights_and_clockwise_rings(town):
    for row in town.sources + town.buildings + town.zones:
        row["geometry"]["coordinates"] = [[[x, y, -35.0] for x, y in row["geometry"]["coordinates"][0][::-1]]]


def points_for_footprints(town):
    for building in town.buildings:
        (west, south), _, (east, north), *_ = building["geometry"]["coordinates"][0]
        building["geometry"] = {"type": "Point", "coordinates": [(west + east) / 2, (south + north) / 2]}


def one_multipart_footprint(town):
    geometry = town.buildings[0]["geometry"]
    geometry.update(type="MultiPolygon", coordinates=[geometry["coordinates"]])


def fields_named_like_results(town):
    for building in town.buildings:
        building.update(fid=7, aal=1.0)


def a_source_on_another_continent(town):
    town.sources.append({**town.sources[0], "id": "far", "geometry": box(9000, 0, 9500, 500)})


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        b_value,
        renamed_fields,
        other_spellings,
        numbers_as_text,
        shuffled_rows,
        multipart_source,
        heights_and_clockwise_rings,
        points_for_footprints,
        one_multipart_footprint,
        fields_named_like_results,
        a_source_on_another_continent,
    ],
)
def test_layers(town, clean, change):
    change(town)
    summary = town.run()
    # A source drawn another way is cut into other pieces.
    assert figures(summary) == pytest.approx(figures(clean), rel=5e-4)
    assert summary["warnings"] == []


def spanish(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rewrite", "encoding"),
    [
        (str, "utf-8-sig"),
        (lambda text: text.replace(",", "\t"), "utf-16"),
        (spanish, "cp1252"),
        (lambda text: "Tabla 3, revisada\n\n" + text.replace("\n", "\r\n;;\r\n").replace(",", ";"), "utf-8"),
        (lambda text: text.upper().replace(",", " , "), "utf-8"),
    ],
)
def test_tables(town, clean, rewrite, encoding):
    study = town.save()
    for path in town.folder.glob("*.csv"):
        path.write_bytes(rewrite(path.read_text(encoding="utf-8")).encode(encoding))
    assert figures(quakeloss.run_study(study, town.out)) == pytest.approx(figures(clean), rel=1e-9)


def test_study_file_from_windows_in_a_folder_with_accents(tmp_path, clean):
    town = Town(tmp_path / "Análisis de riesgo #1")
    study = town.save()
    text = study.read_text(encoding="utf-8").replace("hazard.", "Hazard.").replace('"sources', '".\\\\sources')
    study.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert figures(quakeloss.run_study(study, town.folder / "año 2")) == figures(clean)


def test_a_footprint_and_a_zone_across_the_180_meridian(tmp_path, clean, monkeypatch):
    monkeypatch.setattr(support, "LON", 180 + 2.7 / 110.9)  # through the first footprint
    town = Town(tmp_path / "study")
    for row in town.sources + town.buildings + town.zones + town.districts:
        row["geometry"]["coordinates"] = [[[(x + 180) % 360 - 180, y] for x, y in row["geometry"]["coordinates"][0]]]
    summary = town.run()
    assert figures(summary) == pytest.approx(figures(clean), rel=2e-4)
    assert summary["warnings"] == []


def test_a_zone_that_spans_the_world(town):
    world = [[-180, -90], [180, -90], [180, 90], [-180, 90], [-180, -90]]
    town.zones = [{"zone": "soft", "geometry": {"type": "Polygon", "coordinates": [world]}}]
    town.run()
    assert {row["zone"] for row in town.layer("buildings")} == {"soft"}


def test_self_intersections_are_repaired_and_named(town):
    corners = (-10, -30), (40, 20), (40, -30), (-10, 20)
    halves = [[ring(corners[0], (15, -5), corners[3])], [ring(corners[1], (15, -5), corners[2])]]
    town.sources[0]["geometry"] = {"type": "MultiPolygon", "coordinates": halves}
    expected = town.run()
    town.sources[0]["geometry"] = {"type": "Polygon", "coordinates": [ring(*corners)]}
    outline = town.buildings[3]["geometry"]["coordinates"][0]
    outline[1], outline[2] = outline[2], outline[1]
    summary = town.run()
    assert figures(summary) == pytest.approx(figures(expected), rel=0.002)
    assert mentions(summary["warnings"], "sources.geojson", "id near", "repaired")
    assert mentions(summary["warnings"], "buildings.geojson", "id b3", "repaired")


@pytest.mark.parametrize("rows", ["buildings", "sources", "zones"])
def test_a_ring_that_is_left_open_is_closed_or_refused(town, clean, rows):
    getattr(town, rows)[1]["geometry"]["coordinates"][0].pop()
    try:
        assert figures(town.run()) == pytest.approx(figures(clean))
    except quakeloss.InputError as refusal:
        assert mentions(refusal.problems, f"{rows}.geojson, 1 feature", "unreadable")


def test_the_same_inputs_give_the_same_numbers(town, clean):
    assert town.run() == clean
