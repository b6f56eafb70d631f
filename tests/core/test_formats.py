"""The same study in other file formats, encodings and coordinate systems."""

import sqlite3
from contextlib import closing

import pytest

import quakeloss
from quakeloss.core.base import limits
from quakeloss.core.base.arrays import object_array
from quakeloss.core.formats.csv_table import typed_table
from quakeloss.core.formats.layer_repairs import with_digits_mended
from quakeloss.core.inputs import Table, text_of
from support import Town, convert, figures, mentions, refused, shapefile_without_encoding, write_rows
from workbooks import write_workbook

TABLES = {
    "vulnerability": "vulnerability.functions",
    "casualties": "vulnerability.casualties",
    "transfer": "site.transfer",
}
LAYERS = {
    "sources": "hazard.sources",
    "buildings": "exposure.buildings",
    "zones": "site.zones",
    "districts": "risk.units",
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return figures(Town(tmp_path_factory.mktemp("clean") / "study").run())


def sheet(rows):
    return [
        ["Tabla 1. Datos del estudio"],
        [],
        [name.title() for name in rows[0]],
        *(list(row.values()) for row in rows),
    ]


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_tables_in_one_workbook(town, clean, suffix):
    town.save()
    town.transfer[1]["factor"] = "1,20"
    town.transfer[2]["factor"] = "1,1"
    write_workbook(town.folder / f"año{suffix}", {name: sheet(getattr(town, name)) for name in TABLES})
    town.keys.update({key: f"año{suffix}|layername={name}" for name, key in TABLES.items()})
    town.keys["site.transfer"] = f"año{suffix}"
    summary = town.run()
    assert figures(summary) == pytest.approx(clean, rel=1e-9) and mentions(
        summary["warnings"], "only the sheet 'transfer'"
    )

    town.casualties[1]["lethality"] = 10
    write_workbook(town.folder / f"año{suffix}", {name: sheet(getattr(town, name)) for name in TABLES})
    assert mentions(refused(town.run), "layername=casualties", "row 5", "'Lethality'")


@pytest.mark.parametrize("suffix", [".gpkg", ".dbf"])
def test_tables_as_layers(town, clean, suffix):
    town.save()
    for name in ("vulnerability", "transfer"):
        town.keys[TABLES[name]] = convert(
            town.folder / f"{name}.csv", town.folder / f"{name}{suffix}", ENCODING="UTF-8"
        ).name
    assert figures(town.run()) == pytest.approx(clean, rel=1e-9)


def test_a_study_as_excel_saves_it_in_spain(town, clean):
    def spanish(cell):
        return (
            cell
            if isinstance(cell, str)
            else f"{cell:_.10f}".rstrip("0").rstrip(".").replace(".", ",").replace("_", ".")
        )

    for building in town.buildings:
        corners = building.pop("geometry")["coordinates"][0][:4]
        building["longitud"], building["latitud"] = (sum(axis) / 4 for axis in zip(*corners))
    rows = {name: getattr(town, name) for name in (*TABLES, "buildings")}
    town.buildings, town.keys["exposure.buildings"] = Town(town.folder).buildings, "buildings.csv"
    study = town.save()
    for name, own in rows.items():
        lines = [";".join(map(spanish, cells)) + ";" * (len(own[0]) - max(len(cells), 1)) for cells in sheet(own)]
        (town.folder / f"{name}.csv").write_bytes("\r\n".join([*lines, ";;"]).encode("cp1252"))
    assert b";30.000;" in (town.folder / "buildings.csv").read_bytes()
    assert figures(quakeloss.run_study(study, town.out)) == pytest.approx(clean, rel=1e-6)


def test_each_layer_in_its_own_crs_and_format(town, clean):
    town.save()
    forms = (("EPSG:4686", ".gpkg"), ("EPSG:3116", ".shp"), ("EPSG:3857", ".shp"), ("EPSG:32618", ".fgb"))
    for (name, key), (crs, suffix) in zip(LAYERS.items(), forms):
        town.keys[key] = convert(
            town.folder / f"{name}.geojson", town.folder / f"{name}{suffix}", crs, ENCODING="UTF-8"
        ).name
    prj = town.folder / "buildings.prj"
    prj.write_text(prj.read_text().replace(prj.read_text().split('"')[1], "Sin_codigo"))
    assert figures(town.run()) == pytest.approx(clean, rel=1e-5)


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-8"])
def test_a_dbf_that_does_not_say_its_encoding(town, clean, encoding):
    town.save()
    town.keys["exposure.buildings"] = "b.shp"
    shapefile_without_encoding(town.folder / "buildings.geojson", town.folder / "b.shp", encoding)
    summary = town.run()
    assert figures(summary) == pytest.approx(clean, rel=1e-9) and town.layer("buildings")[1]["class"] == "hormigón"
    assert mentions(summary["warnings"], "Windows-1252") == (encoding != "UTF-8")


def test_no_crs_and_swapped_coordinates_give_the_extent(town):
    town.save()
    town.keys["exposure.buildings"] = convert(
        town.folder / "buildings.geojson", town.folder / "b.shp", ENCODING="UTF-8"
    ).name
    (town.folder / "b.prj").unlink()
    assert mentions(town.problems(), "b.shp", "no coordinate reference system", "x -75.02", "y 4.98")
    town.add(
        "exposure.buildings", [{"id": "x", "class": "adobe", "value": 1, "occupants": 1, "lon": -6.2, "lat": 106.8}]
    )
    assert mentions(town.problems(), "id x", "swapped", "y 106.8 to 106.8")


LAUGHS = b'<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><nrml>&b;</nrml>'


@pytest.mark.parametrize(
    ("key", "name", "content", "words"),
    [
        ("vulnerability.functions", "v.xml", LAUGHS, ["entities"]),
        ("exposure.buildings", "e.xml", LAUGHS, ["entities"]),
        ("exposure.buildings", "e.gml", LAUGHS, ["entities"]),
        ("exposure.buildings", "e.gml", b"<a><b>", ["not valid XML"]),
        ("vulnerability.functions", "v.xml", b"<a>" * 100_000, ["nesting", "limit is 32"]),
        ("vulnerability.functions", "v.xml", b"<nrml/>", ["no vulnerability"]),
        ("vulnerability.functions", "v.xlsx", b"PK\3\4 cut", ["not a whole workbook"]),
        ("vulnerability.functions", "v.xls", b"old", ["xlsx or CSV"]),
        ("vulnerability.functions", "v.csv", ",".join(map(str, range(20_000))).encode(), ["columns", "limit"]),
        ("vulnerability.casualties", "h.json", b"[" * 100_000, ["not Hazus's"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_or_outsized_files(town, key, name, content, words):
    town.save()
    (town.folder / name).write_bytes(content)
    town.keys[key] = name
    assert mentions(town.problems(), name, *words)


@pytest.mark.parametrize(
    "text", ["#" * 300_000, "a" + ".a" * 50_000 + " = 1", "a = " + "[" * 50_000, "a = " + "9" * 5000], ids=len
)
def test_outsized_study_files(tmp_path, text):
    (tmp_path / "study.toml").write_text(text)
    assert mentions(refused(quakeloss.check_study, tmp_path / "study.toml"), "study.toml")


def test_a_layer_past_the_limit_is_refused_before_it_is_read(town):
    town.save()
    path = convert(town.folder / "buildings.geojson", town.folder / "b.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("update gpkg_ogr_contents set feature_count = ?", [limits.ROWS + 1])
    town.keys["exposure.buildings"] = path.name
    assert mentions(town.problems(), "b.gpkg", "100,000,001 features")


def test_only_digits_that_qgis_took_for_boolean_are_mended(tmp_path):
    path = write_rows(tmp_path / "t.csv", [{"zone": 1, "listed": "yes"}, {"zone": 0, "listed": "no"}])
    cells = object_array([False, None, True])  # filtered and edited in QGIS
    layer = Table("t", 3, {"zone": cells, "listed": cells}, as_typed=lambda: typed_table(path, ["zone", "listed"]))
    mended = {name: list(map(text_of, column)) for name, column in with_digits_mended(layer).columns.items()}
    assert mended == {"zone": ["0", "", "1"], "listed": ["False", "", "True"]}
