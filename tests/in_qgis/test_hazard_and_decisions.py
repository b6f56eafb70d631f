"""Hazard, scenarios, insurance and retrofits through Processing, against the same from Python."""

import json

import processing
import pytest
from qgis.core import QgsApplication, QgsRasterLayer, QgsVectorLayer

from support import LAT, LON, curve, read_rows, write_rows

pytestmark = pytest.mark.usefixtures("desktop")


def test_hazard_at_a_layer_s_points_and_on_a_map(town, tmp_path, project):
    sites = QgsVectorLayer(str(town.save().parent / "buildings.geojson"))
    given = {"STUDY": str(town.save()), "SITES": sites, "SITES_SITE": "id", "PERIODS": "0", "MAP_STEP_DEG": 0.5}
    processing.runAndLoadResults("quakeloss:hazard", {**given, "OUTPUT": str(town.out)})
    town.tool("hazard", sites=town.folder / "buildings.geojson", periods=[0], fields={"site": "id"}, out=tmp_path / "b")
    assert read_rows(town.out / "spectra.csv") == read_rows(tmp_path / "b/spectra.csv")
    maps = {layer.name(): layer for layer in project.mapLayers().values() if isinstance(layer, QgsRasterLayer)}
    assert sorted(maps) == ["PGA, 2,475 years", "PGA, 475 years"]
    assert all(layer.renderer().type() == "singlebandpseudocolor" for layer in maps.values())


def test_the_event_set_is_a_layer_that_adds_up(town, tmp_path):
    town.keys["risk.accuracy"] = "draft"
    outputs = processing.run("quakeloss:events", {"STUDY": str(town.save()), "OUTPUT": str(tmp_path / "events.gpkg")})
    total = sum(event["rate"] * event["loss"] for event in QgsVectorLayer(outputs["OUTPUT"]).getFeatures())
    assert total == pytest.approx(town.run()["aal"], rel=0.01)


def test_an_insured_scenario_from_layers(town, tmp_path):
    quake = {"lon": LON, "lat": LAT, "depth_km": 10, "magnitude": 6.5, "gmpe": "zhao2006_crustal"}
    town.without("site.zones", "site.transfer", "hazard.truncation", "hazard.sources")
    town.keys.update({"insurance.deductible": 0.05, **{f"hazard.scenario.{key}": one for key, one in quake.items()}})
    expected = town.run()
    given = {"BUILDINGS": str(town.folder / "buildings.geojson"), "FUNCTIONS": str(town.folder / "vulnerability.csv")}
    given.update({"INSURANCE_DEDUCTIBLE": 0.05, **{f"SCENARIO_{key.upper()}": one for key, one in quake.items()}})
    processing.run("quakeloss:risk", {**given, "OUTPUT": str(tmp_path / "layers")})
    found = json.loads((tmp_path / "layers/summary.json").read_text(encoding="utf-8"))
    assert (found["loss"], found["loss_net"]) == pytest.approx((expected["loss"], expected["loss_net"]))


def test_a_retrofit_within_a_budget(town, tmp_path, project):
    town.vulnerability += curve("tied", 0.2, 1.2)
    town.casualties.append({"class": "tied", "collapse_mdr": 0.5, "lethality": 0.06})
    table = write_rows(tmp_path / "retrofits.csv", [{"class": "adobe", "to": "tied", "cost_share": 0.2}])
    expected = town.tool("retrofit", retrofits=table, budget=40_000)["totals"]
    given = {"STUDY": str(town.save()), "RETROFITS": str(table), "BUDGET": 40_000, "OUTPUT": str(tmp_path / "r.gpkg")}
    totals = json.loads(processing.runAndLoadResults("quakeloss:retrofit", given)["TOTALS"])
    assert 0 < totals["buildings"] == expected["buildings"] < 6 and totals["npv"] == pytest.approx(expected["npv"])
    assert project.mapLayersByName("Buildings to treat")


def test_every_algorithm_has_help():
    algorithms = QgsApplication.processingRegistry().providerById("quakeloss").algorithms()
    assert algorithms and all(len(one.shortHelpString()) > 40 for one in algorithms)
