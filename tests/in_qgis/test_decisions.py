"""The building-code and comparing tools through Processing, and the colours that QGIS gives their maps."""

import json

import processing
import pytest
from qgis.core import QgsExpressionContextUtils, QgsRenderContext, QgsVectorLayer

from support import Town, house, write_rows

pytestmark = pytest.mark.usefixtures("desktop")


def colours(layer):
    context, renderer = QgsRenderContext(), layer.renderer().clone()
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        red, _, blue, _ = renderer.symbolForFeature(feature, context).color().getRgb()
        found.append("red" if red > blue else "blue" if red < blue else "neutral" if red > 240 else "grey")
    renderer.stopRender(context)
    return found


@pytest.mark.parametrize(
    "name, more, expected",
    [
        ("optimumdesign", {"UNIT": "g"}, ["red", "red", "grey"]),
        ("risktargeted", {}, ["red", "red", "grey"]),
        ("nsr10", {"AA": 0.2, "AV": 0.2}, ["blue", "red", "grey"]),
    ],
)
def test_the_code_tools_map_their_sites(tmp_path, project, name, more, expected):
    rows = [
        {"site": peak, "lon": -75, "lat": peak / 10, "period": 0.15, "level_g": g, "rate": (g / peak) ** -3 / 475}
        for peak in (0.2, 0.8, 400)
        for g in (0.001, 0.1, 1, 20)
    ]
    parameters = {"CURVES": str(write_rows(tmp_path / "c.csv", rows)), "MAP": str(tmp_path / "m.gpkg"), **more}
    processing.runAndLoadResults(f"quakeloss:{name}", parameters)
    assert project.mapLayers() and all(colours(layer) == expected for layer in project.mapLayers().values())


def test_two_results_become_a_diverging_map(tmp_path, project):
    before, after = Town(tmp_path / "a"), Town(tmp_path / "b")
    before.out = tmp_path / "base"
    after.buildings[0]["value"] *= 2
    after.buildings[1]["value"] /= 2
    after.buildings[-1]["id"] = "new"
    for town in (before, after):
        town.run()
    parameters = {"BASE": str(before.out), "OTHER": str(after.out), "BUILDINGS": str(tmp_path / "m.gpkg")}
    processing.runAndLoadResults("quakeloss:compare", {**parameters, "PLOT": str(tmp_path / "p.svg")})
    (shown,) = project.mapLayersByName("Buildings: change in average annual loss")
    for layer in (shown, QgsVectorLayer(str(tmp_path / "m.gpkg"))):
        assert colours(layer) == ["red", "blue", *["neutral"] * 9, "grey", "grey"]


def test_a_survey_layer_with_its_own_field(tmp_path, project):
    rows = [{"id": i, "loss_ratio": 0.12, "geometry": house(i, 0)} for i in range(4)]
    records = [{"DAÑO": word, "geometry": house(i, 0)} for i, word in enumerate(("green", "yellow", "black"))]
    parameters = {
        "BUILDINGS": str(write_rows(tmp_path / "b.geojson", rows)),
        "SURVEY": QgsVectorLayer(str(write_rows(tmp_path / "s.geojson", records))),
        "SURVEY_DAMAGE": "DAÑO",
    }
    outputs = processing.run("quakeloss:comparesurvey", {**parameters, "OUTPUT": "TEMPORARY_OUTPUT"})
    assert colours(QgsVectorLayer(outputs["OUTPUT"])) == ["red", "neutral", "blue", "grey"]
    assert json.loads(outputs["TOTALS"])["exact"] == pytest.approx(1 / 3)
