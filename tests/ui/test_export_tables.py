import zipfile
from xml.etree import ElementTree

import pytest

import quakeloss
from damage import survives
from quakeloss.ui.output.workbook import xlsx
from support import mentions, read_rows, refused, tool

export = tool("export", "results", "out")
SCENARIO = {"lon": -75.0, "lat": 5.1, "depth_km": 10, "magnitude": 6.5, "gmpe": "zhao2006_crustal"}


def workbook(folder):
    """As GDAL reads it."""
    sheets = quakeloss._gis().sheets(folder / "results.xlsx")
    return {title: [list(row) for row in rows.values()] for title, rows in sheets.items()}


def as_scenario(town):
    town.without("hazard.sources").keys.update({f"hazard.scenario.{key}": one for key, one in SCENARIO.items()})


def test_the_workbook_has_every_table_and_the_same_numbers(town, tmp_path):
    town.keys.update({"insurance.deductible": 0.02, "risk.group_by": ["class"], "exposure.skip_invalid": True})
    town.buildings[3]["value"] = -1
    summary = town.run(report=False)
    assert export(town.out, tmp_path / "x")["warnings"] == []
    sheets = workbook(tmp_path / "x")
    assert len(sheets) == len(list(town.out.glob("*.csv"))) + len(["Summary", "Warnings", "Buildings", "Settings"])
    figures = {row[0]: row[1] for row in sheets["Summary"]}
    assert float(figures["Probable maximum loss, 500 years (USD)"]) == pytest.approx(summary["pml"]["500"])
    for header, *rows in (sheets["Districts"], sheets["Buildings"], sheets["Classes"]):
        column = header.index("Average annual loss (USD)")
        assert sum(float(row[column]) for row in rows) == pytest.approx(summary["aal"])
    for file, count in (("buildings", 11), ("districts", 2)):
        rows = read_rows(tmp_path / f"x/{file}.csv")
        assert (len(rows), sum(float(row["aal"]) for row in rows)) == (count, pytest.approx(summary["aal"]))


def test_text_stays_text_and_numbers_are_numbers(town, tmp_path):
    town.districts[0]["id"], town.districts[1]["id"], town.keys["study.name"] = "=1+1", "007", "<b>&_x0041_\x01"
    town.run(report=False)
    export(town.out, tmp_path / "x")
    assert [row[0] for row in workbook(tmp_path / "x")["Districts"][1:3]] == ["=1+1", "007"]
    assert [row["id"] for row in read_rows(tmp_path / "x/districts.csv")] == ["'=1+1", "007"]
    with zipfile.ZipFile(tmp_path / "x/results.xlsx") as archive:
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}
    assert not any(part.findall(".//{*}f") for part in parts.values())
    assert "<b>&_x005F_x0041__x0001_" in parts["xl/worksheets/sheet1.xml"].itertext()
    first, *others = parts["xl/worksheets/sheet3.xml"].findall(".//{*}row")[2]
    assert (first.get("t"), {cell.get("t") for cell in others}) == ("inlineStr", {None})


def test_rows_past_the_limit_go_on_in_further_sheets(tmp_path, town, monkeypatch):
    as_scenario(town)
    town.run(report=False)
    monkeypatch.setattr(xlsx, "MOST_ROWS", 5)
    assert mentions(export(town.out, tmp_path / "x")["warnings"], "'Buildings' has 12 rows", "'Buildings (2)'")
    sheets = workbook(tmp_path / "x")
    ids = [row[0] for title in ("Buildings", "Buildings (2)", "Buildings (3)") for row in sheets[title][1:]]
    assert ids == [one["id"] for one in town.buildings]


def test_an_input_is_never_replaced(town):
    town.run(report=False)
    (town.folder / "buildings.csv").write_text("mine")
    assert mentions(refused(export, town.out, town.folder), "buildings.csv", "would be lost")
    before = town.written()
    for _ in range(2):
        export(town.out, town.out)
    assert before.items() <= town.written().items()


def test_missing_files_are_told(town, tmp_path):
    town.run(report=False)
    (town.out / "by_zone.csv").unlink()
    assert mentions(export(town.out, tmp_path / "x")["warnings"], "by_zone.csv", "missing")
    (town.out / "results.gpkg").write_text("not a database")
    assert mentions(refused(export, town.out, tmp_path / "x"), "results.gpkg", "Run the study again")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["summary.json", "by_unit.csv"])
def test_damaged_results(town, tmp_path, name):
    as_scenario(town)
    town.run(report=False)
    survives(town.out / name, lambda: export(town.out, tmp_path / "x"))


def test_titles_of_sheets_keep_to_excel_s_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 1)
    long = "Curvas de excedencia de pérdidas [a/b]"
    xlsx.write_workbook(tmp_path / "w.xlsx", [xlsx.Sheet(long, ["x"], [[1], [2]]), xlsx.Sheet("a/b?", ["x"], [[3]])])
    titles = list(quakeloss._gis().sheets(tmp_path / "w.xlsx"))
    assert titles == ["Curvas de excedencia de pérdida", "Curvas de excedencia de pér (2)", "a-b-"]
