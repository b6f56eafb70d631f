import io
import sys

import geopandas
import pyogrio
import pytest

import quakeloss
from quakeloss.ui.cli import main
from support import mentions


def test_run_prints_the_results_and_where_the_map_is(town, capsys):
    assert main(["run", str(town.save()), "--out", str(town.out), "--no-report"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert mentions(lines, "Average annual loss", "USD")
    assert mentions(lines, str(town.out / "results.gpkg"))
    assert "report.html" not in town.written()


def test_a_terminal_gets_a_progress_bar(town, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    main(["run", str(town.save()), "--out", str(town.out)])
    assert "  0% " in sys.stderr.getvalue()


@pytest.mark.parametrize("command", [["check"], ["run", "--out", "out"]])
def test_bad_input_exits_with_2(town, capsys, monkeypatch, command):
    town.buildings[0]["class"], town.buildings[2]["id"] = "steel", "b1"
    monkeypatch.chdir(town.save().parent)
    assert main([*command, "study.toml"]) == 2
    lines = capsys.readouterr().err.splitlines()
    assert mentions(lines, "error: buildings.geojson", "'steel'")
    assert mentions(lines, "warning:", "repeated")


def test_check_writes_nothing(town, capsys):
    study = town.save()
    before = set(town.folder.parent.rglob("*"))
    assert main(["check", str(study)]) == 0
    assert "0 warnings" in capsys.readouterr().out
    assert set(town.folder.parent.rglob("*")) == before


def test_each_layer_in_its_own_format_and_crs(town):
    expected = town.run()
    for key, name, crs in (
        ("exposure.buildings", "buildings.shp", "EPSG:9377"),
        ("site.zones", "zones.gpkg", "EPSG:3857"),
        ("hazard.sources", "sources.gpkg", "EPSG:32618"),
    ):
        geopandas.read_file(town.folder / town.keys[key]).to_crs(crs).to_file(town.folder / name)
        town.keys[key] = name
    summary = town.run()
    assert summary["aal"] == pytest.approx(expected["aal"], rel=1e-5)
    assert summary["inputs"]["exposure.buildings"]["hash_of"] == "features"
    results = geopandas.read_file(town.out / "results.gpkg", layer="buildings")
    assert results.crs.to_epsg() == 9377
    assert results.geometry.geom_equals(geopandas.read_file(town.folder / "buildings.shp").geometry).all()


def test_an_id_that_is_the_geopackage_s_primary_key(town):
    town.keys["exposure.buildings"] = "buildings.gpkg"
    town.save()
    frame = geopandas.read_file(town.folder / "buildings.geojson").assign(id=range(100, 112))
    frame.to_file(town.folder / "buildings.gpkg", FID="id")
    assert pyogrio.read_info(town.folder / "buildings.gpkg")["fid_column"] == "id"
    town.run()
    assert [row["id"] for row in town.layer("buildings")] == list(range(100, 112))


def test_the_example_is_a_clean_study_and_replaces_nothing(tmp_path):
    assert main(["example", "--out", str(tmp_path)]) == 0
    summary = quakeloss.run_study(tmp_path / "study.toml", tmp_path / "results")
    assert (summary["buildings"], summary["warnings"]) == (17_000, [])
    assert "made up" in summary["settings"]["study"]["name"]
    assert main(["example", "--out", str(tmp_path)]) == 2
