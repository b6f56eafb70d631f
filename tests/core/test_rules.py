"""From footprints to buildings with a rule table."""

import math
import shutil

import pytest

from support import (
    box,
    build_exposure,
    gpkg_rows,
    mentions,
    read_rows,
    refused,
    shared,
    write_rows,
)

# The ellipsoid's two radii of curvature at 5° N, and the km that support.box takes a degree to be.
M2_PER_BOX_KM2 = (6_335_922 * math.pi / 180 / 110.6) * (6_378_299 * math.cos(math.radians(5)) * math.pi / 180 / 110.9)
AREA = 200e-6 * M2_PER_BOX_KM2
ALL = {"class": "adobe", "cost_m2": 100}


@pytest.fixture
def build(tmp_path):
    def run(features, rules, **more):
        rows = [{"id": n, "geometry": box(n / 10, 0, n / 10 + 0.02, 0.01), **one} for n, one in enumerate(features)]
        footprints, out = write_rows(tmp_path / "footprints.geojson", rows), tmp_path / "built.gpkg"
        result = build_exposure(footprints, write_rows(tmp_path / "rules.csv", rules), out, **more)
        return gpkg_rows(out, "quakeloss_exposure"), result

    return run


def test_each_result_comes_from_the_first_rule_that_gives_it(build, tmp_path):
    features = [
        {"PISOS": "2", "year": "1930-01-01", "value": "kept"},
        {"PISOS": "10+", "year": "2001-06-01"},
        {"PISOS": None, "year": None},
        {"PISOS": "1", "year": "1999-01-01", "state": "Ruin"},
    ]
    rules = [
        {"if state": "ruin", "class": "skip"},
        {"if PISOS": "is 10+", "storeys": 12},
        {"if PISOS": "empty", "storeys": 1},
        {"if year": "< 1950 | empty", "class": "70% adobe + 30% brick", "cost_m2": 300},
        {"if storeys": ">= 8", "class": "tower", "m2_per_person": 0},
        {"if state": "new", "class": "never"},
        {"class": "brick", "cost_m2": 500, "contents_m2": 50, "m2_per_person": 25},
    ]
    rows, result = build(features, rules, fields={"storeys": "PISOS"}, matches=tmp_path / "matches.csv")
    assert [row["class"] for row in rows] == ["70% adobe + 30% brick", "tower", "70% adobe + 30% brick"]
    assert [row["value"] / AREA for row in rows] == pytest.approx([600, 6000, 300], rel=1e-5)
    assert [row["contents"] / AREA for row in rows] == pytest.approx([100, 600, 50], rel=1e-5)
    assert [row["occupants"] / AREA for row in rows] == pytest.approx([2 / 25, 0, 1 / 25], rel=1e-5)
    assert (rows[0]["old_value"], rows[1]["rules"]) == ("kept", "line 3, line 6, line 8")
    assert [(rule["fits"], rule["used_for"]) for rule in result["matches"]] == [
        *[(1, 1)] * 3,
        (2, 2),
        (1, 1),
        (0, 0),
        (4, 4),
    ]
    assert read_rows(tmp_path / "matches.csv")[1]["when"] == "PISOS is 10+"
    assert result["totals"]["skipped"] == 1 and mentions(result["warnings"], "line 7", "fits no feature")


@pytest.mark.parametrize(
    ("condition", "fitting"),
    [
        ("1..3", "1 2,5 3"),
        ("> 2,5", "3 7"),
        ("<=1", "1"),
        ("3.0 | CASA", "3 casa"),
        ("cas*", "casa caseta"),
        ("not cas* | empty", "1 2,5 3 7 4-7"),
        ("is 4-7", "4-7"),
        ("*", "1 2,5 3 7 4-7 casa caseta"),
    ],
)
def test_conditions(build, condition, fitting):
    cells = ["1", "2,5", "3", "7", "4-7", "casa", "caseta", None]
    rows, _ = build([{"x": cell, "storeys": 1} for cell in cells], [{"if x": condition, "class": "yes"}, ALL])
    assert [row["x"] for row in rows if row["class"] == "yes"] == fitting.split()


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"if x": ">7", "class": "a"}, ["line 2", "also the text", "is >7"]),
        ({"if x": "1-3", "class": "a"}, ["range or a text"]),
        ({"if x": "< 1.000", "class": "a"}, ["two ways"]),
        ({"if x": "5..2", "class": "a"}, ["falls"]),
        ({"if y": "1", "class": "a"}, ["tests 'y'", "no such field"]),
        ({"if floor_area": "> 1", "storeys": 2}, ["tests 'floor_area'"]),
        ({"x": "1", "class": "a"}, ["column 'x'", "'if FIELD'"]),
        ({"class": "50% a + 40% b"}, ["add up to 90%"]),
        ({"if x": "1"}, ["gives nothing"]),
        ({"cost_m2": -1}, ["'cost_m2'"]),
        ({"m2_per_person": 0.04}, ["not people per m²"]),
    ],
)
def test_unclear_rules_are_refused(build, tmp_path, rule, words):
    problems = refused(build, [{"x": ">7", "storeys": 1}, {"x": "2", "storeys": 1}], [rule, ALL])
    assert mentions(problems, *words), problems
    assert not (tmp_path / "built.gpkg").exists()


def test_what_no_rule_serves_is_listed_and_left_empty(build):
    features = [{"storeys": cell, "use": "home"} for cell in ("0", "two", "two", "1")] + [
        {"storeys": "1", "use": "barn"}
    ]
    rows, result = build(features, [{"if use": "home", "class": "a"}, {"cost_m2": 1}])
    assert [(row["class"], row["value"] is None) for row in rows] == [*[("a", True)] * 3, ("a", False), (None, False)]
    gaps = {(rule["when"], rule["gives"], rule["fits"]) for rule in result["matches"] if rule["rule"] == "(none)"}
    assert gaps == {("storeys two", "no storeys", 2), ("storeys 0", "no storeys", 1), ("use barn", "no class", 1)}
    assert result["totals"]["incomplete"] == 4 and mentions(result["warnings"], "3 features", "storeys two (2)")


def test_districts_totals_are_kept_exactly(build, tmp_path):
    limits = {"W": (-1, 0.15), "E": (0.15, 0.35), "far": (5, 6)}
    districts = [{"NAME": name, "geometry": box(west, -1, east, 1)} for name, (west, east) in limits.items()]
    census = [{"id": "e", "POB": "1.234,0"}, {"id": "W", "POB": "100"}]
    rows, result = build(
        [{"storeys": storeys} for storeys in (1, 3, 2, 2, 9)],
        [{"if district": "E", "if id": 3, "m2_per_person": 0}, {**ALL, "m2_per_person": 30}],
        districts=write_rows(tmp_path / "districts.geojson", districts),
        totals=write_rows(tmp_path / "census.csv", census),
        fields={"districts_id": "NAME", "totals_population": "POB"},
    )
    assert [row["occupants"] for row in rows] == pytest.approx([25, 75, 1234, 0, 0], rel=1e-9)
    assert mentions(result["warnings"], "id 4", "no people")


def test_the_output_replaces_only_its_own_earlier_self(build, town, tmp_path):
    build([{"storeys": 1}], [ALL])
    rows, _ = build([{"storeys": 2}], [ALL])
    assert rows[0]["storeys"] == 2
    built, rules = tmp_path / "built.gpkg", tmp_path / "rules.csv"
    assert mentions(refused(build_exposure, built, rules, built), "is an input")
    town.run()
    assert mentions(refused(build_exposure, built, rules, town.out / "results.gpkg"), "other layers")


def run_on_rock(town, built, lon, lat):
    ring = [[lon + x, lat + y] for x, y in ((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5))]
    town.sources = [{**town.sources[0], "geometry": {"type": "Polygon", "coordinates": [ring]}}]
    town.without("site.zones", "site.transfer", "risk.units").keys["exposure.buildings"] = str(built)
    town.keys.update({"vulnerability.functions": "library:capitals", "vulnerability.casualties": "library:capitals"})
    summary = town.run()
    assert summary["aal"] > 0 and summary["aad"] > 0 and summary["aal_m2"] > 0
    return summary


# The classes, costs and densities in the three rule tables below are made up.
BY_HEIGHT = [
    {"if storeys": "< 2", "class": "50% URM/1 + 50% CM/1"},
    {"if storeys": "< 4", "class": "CM/2-3"},
    {"if storeys": "< 8", "class": "RC/4-7"},
    {"class": "RC/8-14", "cost_m2": 400, "m2_per_person": 30},
]


@pytest.mark.slow
def test_chiquinquira_s_cadastre(town, tmp_path):
    footprints = shared("data", "footprints-chiquinquira", "U_Construccion.shp")
    rules = write_rows(tmp_path / "rules.csv", [{"if NUMERO_PIS": 0, "storeys": 1}, *BY_HEIGHT])
    result = build_exposure(footprints, rules, tmp_path / "b.gpkg", fields={"storeys": "NUMERO_PIS"})
    assert result["totals"]["incomplete"] == 0
    # From GeographicLib's areas, through pyproj. On the national grid it is 0.14% less.
    assert result["totals"]["floor_area"] == pytest.approx(1_436_906.03, rel=1e-6)
    assert run_on_rock(town, tmp_path / "b.gpkg", -73.8, 5.6)["buildings"] == 10_128


def test_the_spanish_cadastre_s_gml(town, tmp_path):
    name = "A.ES.SDGC.BU.40146.building.gml"
    footprints = shutil.copy(shared("data", "footprints-spain-catastro-sample", name), tmp_path)
    rules = [
        {"if conditionOfConstruction": "ruin", "class": "skip"},
        {"if currentUse": "not 1_residential", "m2_per_person": 0},
        {"if beginning": "< 1950", "class": "adobe/1"},
        *BY_HEIGHT,
    ]
    fields = {"floor_area": "value", "id": "reference"}
    result = build_exposure(footprints, write_rows(tmp_path / "r.csv", rules), tmp_path / "b.gpkg", fields=fields)
    rows = gpkg_rows(tmp_path / "b.gpkg", "quakeloss_exposure")
    assert len(rows) + result["totals"]["skipped"] == 246 and result["totals"]["incomplete"] == 0, result["warnings"]
    assert all(row["value"] == 400 * row["old_value"] for row in rows)
    assert all((row["class"] == "adobe/1") == ((row["beginning"] or "2000") < "1950") for row in rows)
    assert run_on_rock(town, tmp_path / "b.gpkg", -4.5, 41.1)["exposed_value"] == result["totals"]["value"]


@pytest.mark.slow
def test_jakarta_s_storeys_need_visible_rules(town, tmp_path):
    folder = shared("data", "footprints-jakarta-osm")
    arguments = (folder / "jakarta_buildings.gpkg", tmp_path / "rules.csv", tmp_path / "b.gpkg")
    write_rows(arguments[1], BY_HEIGHT)
    result = build_exposure(*arguments, fields={"storeys": "LEVELS"})
    assert mentions(result["warnings"], "LEVELS empty (6,480); LEVELS 10+ (141); LEVELS 4-7 (41); LEVELS >7 (8)")
    storeys = {"is 10+": 12, "is 4-7": 5, "is >7": 9, "empty | 0 | fix me | Tarihuniyah": 1}
    write_rows(arguments[1], [*({"if LEVELS": text, "storeys": count} for text, count in storeys.items()), *BY_HEIGHT])
    result = build_exposure(*arguments, fields={"storeys": "LEVELS"})
    assert [rule["used_for"] for rule in result["matches"][:4]] == [141, 41, 8, 6484]
    assert run_on_rock(town, arguments[2], 106.8, -6.2)["buildings"] == 7689
