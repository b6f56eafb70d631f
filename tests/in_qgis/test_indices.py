"""The algorithms that add an index to a layer."""

import processing
import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsVectorLayer

from support import box, descriptor, write_rows

pytestmark = pytest.mark.usefixtures("desktop")
BANDS = {"0-14": 0.3, "15-64": 0.6, "65-79": 0.08, "80+": 0.02}
YEARS = 0.3 * 62.5 + 0.6 * 30


@pytest.fixture
def areas(tmp_path, project):
    rows = [
        {"name": name, "fid": "same", "muertes": deaths, "yll": "mine", "aal": 10 * deaths, "pml_500": 300 * deaths}
        | {"geometry": box(index, 0, index + 1, 1)}
        for index, (name, deaths) in enumerate((("A", 1), ("B", 2), ("C", 3)))
    ]
    return project.addMapLayer(QgsVectorLayer(str(write_rows(tmp_path / "areas.geojson", rows)), "areas"))


@pytest.fixture
def life_years(areas, tmp_path):
    people = write_rows(tmp_path / "people.csv", [{"id": name, "life_expectancy": 70, **BANDS} for name in "CBA"])
    return {
        "INPUT": areas,
        "INPUT_ID": "name",
        "INPUT_AAD": "muertes",
        "POPULATION": str(people),
        "GDP_PER_CAPITA": 100,
    }


@pytest.fixture
def usri(areas, tmp_path):
    halves = [{"poverty": 10, "geometry": box(-1, -1, 2, 2)}, {"poverty": 30, "geometry": box(2, -1, 4, 2)}]
    in_degrees = str(write_rows(tmp_path / "social.geojson", halves))
    social = processing.run(
        "native:reprojectlayer", {"INPUT": in_degrees, "TARGET_CRS": "EPSG:32618", "OUTPUT": "memory:"}
    )
    rows = [descriptor("muertes", "physical", 0, 4, 1), descriptor("poverty", "fragility", 0, 40, 1)]
    descriptors = str(write_rows(tmp_path / "descriptors.csv", rows))
    return {"INPUT": areas, "INPUT_ID": "name", "CONTEXT": social["OUTPUT"], "DESCRIPTORS": descriptors}


def column(layer, name):
    layer = QgsVectorLayer(layer) if isinstance(layer, str) else layer
    return [feature[name] for feature in layer.getFeatures()]


@pytest.mark.parametrize("output", ["out.gpkg", "out.shp", "out.geojson"])
def test_life_years_are_added_and_the_input_s_fields_are_kept(life_years, tmp_path, output):
    outputs = processing.run("quakeloss:lifeyears", {**life_years, "OUTPUT": str(tmp_path / output)})
    assert column(outputs["OUTPUT"], "yll") == pytest.approx([YEARS, 2 * YEARS, 3 * YEARS])
    assert (column(outputs["OUTPUT"], "old_yll"), column(outputs["OUTPUT"], "old_fid")) == (["mine"] * 3, ["same"] * 3)
    assert (outputs["YLL"], outputs["AALP"]) == pytest.approx((6 * YEARS, 6 * 18 * 100))


def test_a_table_without_shapes(tmp_path):
    table = write_rows(tmp_path / "t.csv", [{"id": "A", "aad": 2, "life_expectancy": 70, "gdp_per_capita": 1, **BANDS}])
    outputs = processing.runAndLoadResults("quakeloss:lifeyears", {"INPUT": str(table), "OUTPUT": "TEMPORARY_OUTPUT"})
    assert outputs["YLL"] == pytest.approx(2 * YEARS)


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "out.gpkg"])
def test_usri_loads_as_three_styled_maps(usri, project, tmp_path, output):
    target = output if output.isupper() else str(tmp_path / output)
    feedback = QgsProcessingFeedback()
    processing.runAndLoadResults("quakeloss:usri", {**usri, "OUTPUT": target}, feedback=feedback)
    assert "not correctly generated" not in feedback.textLog()
    nodes = [node for node in project.layerTreeRoot().findLayers() if node.name() != "areas"]
    assert [node.layer().renderer().classAttribute() for node in nodes] == ["usri", "rf", "f"]
    assert [node.isVisible() for node in nodes] == [True, False, False]
    for node in nodes:
        assert column(node.layer(), "usri") == pytest.approx([0.125 * 1.125, 0.5 * 1.125, 0.875 * 1.875])


def test_the_geopackage_keeps_its_styles_and_the_drivers_are_a_table(usri, tmp_path):
    for _ in range(2):
        outputs = processing.run("quakeloss:usri", {**usri, "OUTPUT": str(tmp_path / "out.gpkg"), "DRIVERS": "memory:"})
    layer = QgsVectorLayer(outputs["OUTPUT"])
    assert (layer.renderer().classAttribute(), layer.listStylesInDatabase()[0]) == ("usri", 3)
    assert column(outputs["DRIVERS"], "score") == pytest.approx([0.125, 0.125, 0.5, 0.125, 0.875, 0.875])


def test_fiscal_maps_of_a_shapefile_follow_its_short_names(areas, project, tmp_path):
    money = write_rows(tmp_path / "money.csv", [{"id": name, "gdp": 1000, "funds": 600} for name in "ABC"])
    parameters = {"INPUT": areas, "JOIN_ON": "name", "FINANCES": str(money), "OUTPUT": str(tmp_path / "out.shp")}
    processing.runAndLoadResults("quakeloss:fiscal", parameters)
    layers = [node.layer() for node in project.layerTreeRoot().findLayers() if node.name() != "areas"]
    assert [column(layer, layer.renderer().classAttribute()) for layer in layers] == [[10, 20, 30], [0.5, 1, 1.5]]


def test_a_refusal_loses_nothing(life_years, areas, tmp_path):
    before = (tmp_path / "areas.geojson").read_bytes()
    with pytest.raises(QgsProcessingException, match="is an input"):
        processing.run("quakeloss:lifeyears", {**life_years, "OUTPUT": areas.source()})
    (tmp_path / "out.gpkg").write_text("earlier")
    with pytest.raises(QgsProcessingException, match="no field 'aad'"):
        processing.run("quakeloss:lifeyears", {**life_years, "INPUT_AAD": None, "OUTPUT": str(tmp_path / "out.gpkg")})
    assert ((tmp_path / "areas.geojson").read_bytes(), (tmp_path / "out.gpkg").read_text()) == (before, "earlier")
