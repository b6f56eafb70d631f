import json
from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsVectorLayer,
)

from quakeloss import InputError
from quakeloss.core.base.progress import Progress
from quakeloss.ui.qgis.layers import QgisLibrary
from support import descriptor

pytestmark = pytest.mark.usefixtures("desktop")


@pytest.fixture
def parameters(town, add_layers):
    layers = add_layers(town)
    return {
        **{name.upper(): layers[name] for name in ("buildings", "sources", "zones")},
        "UNITS": layers["districts"],
        "FUNCTIONS": str(town.folder / "vulnerability.csv"),
        "CASUALTIES": str(town.folder / "casualties.csv"),
        "TRANSFER": str(town.folder / "transfer.csv"),
        "TRUNCATION": 3,
        "OUTPUT": "TEMPORARY_OUTPUT",
    }


def summary_of(outputs):
    return json.loads(Path(outputs["SUMMARY_FILE"]).read_text(encoding="utf-8"))


@pytest.mark.parametrize("truncation", [3, 0, None])
def test_layers_and_the_study_file_agree(town, parameters, truncation):
    town.keys["hazard.truncation"] = truncation
    expected = (town.without("hazard.truncation") if truncation is None else town).run()
    outputs = processing.run("quakeloss:risk", {**parameters, "TRUNCATION": truncation})
    assert (outputs["AAL"], outputs["AAD"]) == pytest.approx((expected["aal"], expected["aad"]))
    assert summary_of(outputs)["pml"] == pytest.approx(expected["pml"])
    assert QgsVectorLayer(outputs["UNIT_RESULTS"]).featureCount() == 2


def test_only_the_required_inputs(town, parameters):
    expected = town.without("hazard.truncation", "site.zones", "site.transfer").run()
    outputs = processing.run(
        "quakeloss:risk", {k: parameters[k] for k in ("BUILDINGS", "SOURCES", "FUNCTIONS", "OUTPUT")}
    )
    assert outputs["AAL"] == pytest.approx(expected["aal"])
    assert "AAD" not in outputs


def test_selected_features_and_chosen_fields(town, parameters):
    buildings = parameters["BUILDINGS"]
    buildings.selectByExpression("class = 'adobe'")
    selection = QgsProcessingFeatureSourceDefinition(buildings.id(), selectedFeaturesOnly=True)
    outputs = processing.run("quakeloss:risk", {**parameters, "BUILDINGS": selection, "BUILDINGS_VALUE": "occupants"})
    assert summary_of(outputs)["exposed_value"] == sum(row["occupants"] for row in town.buildings[::2])


def test_a_memory_layer_with_curved_and_invalid_footprints(parameters):
    expected = processing.run("quakeloss:risk", parameters)["AAL"]
    memory = parameters["BUILDINGS"].materialize(QgsFeatureRequest())
    curved = QgsVectorLayer("CurvePolygon?crs=EPSG:4326", "curved", "memory")
    curved.dataProvider().addAttributes(memory.fields())
    curved.updateFields()
    for index, feature in enumerate(memory.getFeatures()):
        b = feature.geometry().boundingBox()
        west, east, south, north, y = b.xMinimum(), b.xMaximum(), b.yMinimum(), b.yMaximum(), b.center().y()
        circle = f"CIRCULARSTRING({west} {y}, {east} {y}, {west} {y})"
        bow_tie = f"({west} {south}, {east} {north}, {east} {south}, {west} {north}, {west} {south})"
        feature.setGeometry(QgsGeometry.fromWkt(f"CURVEPOLYGON({circle if index else bow_tie})"))
        curved.dataProvider().addFeature(feature)
    summary = summary_of(processing.run("quakeloss:risk", {**parameters, "BUILDINGS": curved}))
    assert summary["aal"] == pytest.approx(expected, rel=1e-4)
    assert "curved, 1 feature (id b0)" in summary["warnings"][0]


def test_results_load_as_an_ordered_group_and_are_not_overwritten_while_open(town, project):
    parameters = {"STUDY": str(town.save()), "OUTPUT": str(town.out)}
    processing.runAndLoadResults("quakeloss:runstudy", parameters)
    (group,) = project.layerTreeRoot().children()
    nodes = group.findLayers()
    assert group.name() == "QuakeLoss: Made-up town"
    assert [node.isVisible() for node in nodes] == [True, *[False] * 7, True]
    assert [node.layer().renderer().classAttribute() for node in nodes[:6]] == ["aal", "aal_permille", "aad"] * 2
    with pytest.raises(QgsProcessingException, match="is open in this project"):
        processing.run("quakeloss:runstudy", parameters)


def test_bad_input_is_told_without_a_traceback(town):
    town.buildings[0]["class"] = "steel"
    with pytest.raises(QgsProcessingException, match="no curve for class 'steel'") as refusal:
        processing.run("quakeloss:checkstudy", {"STUDY": str(town.save())})
    assert "Traceback" not in str(refusal.value)


def test_a_cut_off_shapefile_is_not_taken_for_a_smaller_city(parameters, tmp_path):
    path = tmp_path / "cut.shp"
    processing.run("native:savefeatures", {"INPUT": parameters["BUILDINGS"], "OUTPUT": str(path)})
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes()[:-100])
    with pytest.raises(QgsProcessingException, match="only 11 of its 12 features"):
        processing.run("quakeloss:risk", {**parameters, "BUILDINGS": str(path)})


def test_a_filtered_layer(parameters):
    parameters["BUILDINGS"].setSubsetString("occupants > 4")
    assert summary_of(processing.run("quakeloss:risk", parameters))["buildings"] == 4


def test_cancelling_writes_nothing(town):
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda percent: percent > 50 and feedback.cancel())
    with pytest.raises(QgsProcessingException):
        processing.run("quakeloss:runstudy", {"STUDY": str(town.save()), "OUTPUT": str(town.out)}, feedback=feedback)
    assert not town.out.exists()


def test_the_example_passes_its_check(tmp_path):
    study = processing.run("quakeloss:example", {"OUTPUT": str(tmp_path)})["STUDY"]
    assert processing.run("quakeloss:checkstudy", {"STUDY": study}) == {"WARNING_COUNT": 0}


@pytest.mark.parametrize("algorithm", ["quakeloss:risk", "quakeloss:runstudy"])
def test_in_a_model(town, parameters, project, algorithm):
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("adobe at risk")

    def add(name, algorithm, values):
        child = QgsProcessingModelChildAlgorithm(algorithm)
        child.setChildId(name)
        for key, value in values.items():
            value = value.id() if isinstance(value, QgsVectorLayer) else value
            child.addParameterSources(key, [value if isinstance(value, source) else source.fromStaticValue(value)])
        if name == "adobe":
            output = QgsProcessingModelOutput("kept")
            output.setChildId(name)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"kept": output})
        model.addChildAlgorithm(child)

    del parameters["OUTPUT"]
    add("risk", algorithm, parameters if algorithm == "quakeloss:risk" else {"STUDY": str(town.save())})
    buildings = source.fromChildOutput("risk", "BUILDING_RESULTS")
    add("adobe", "native:extractbyattribute", {"INPUT": buildings, "FIELD": "class", "OPERATOR": 0, "VALUE": "adobe"})
    model.updateDestinationParameters()
    context = QgsProcessingContext()
    context.setProject(project)
    kept = processing.run(model, {"adobe:kept": "memory:"}, context=context)["adobe:kept"]
    town.run()
    assert sum(feature["aal"] for feature in kept.getFeatures()) == pytest.approx(
        float(town.table("by_class")[0]["aal"])
    )


def test_a_layer_that_does_not_open_is_not_called_empty(town):
    town.save()
    with pytest.raises(InputError, match="cannot be read"):
        QgisLibrary().read(town.folder / "buildings.geojson", "absent", "buildings", Progress())


def test_the_indices_from_layers_agree_with_the_study_file(town, parameters):
    people = [{"id": name, "life_expectancy": 70, "0-39": 60, "40-79": 38, "80+": 2} for name in "NS"]
    town.add("life_years.population", people)
    town.add("usri.context", [{"id": "N", "poverty": 10}, {"id": "S", "poverty": 30}])
    town.add("usri.descriptors", [descriptor("yll", "physical", 0, 1, 1), descriptor("poverty", "fragility", 0, 40, 1)])
    settings = {
        "life_years.gdp_per_capita": 900,
        "life_years.mean_life_expectancy": False,
        "usri.worst": 1,
        "fiscal.aid": 5e4,
    }
    town.keys.update(settings)
    expected = town.run()
    files = {name.upper(): str(town.folder / f"{name}.csv") for name in ("population", "context", "descriptors")}
    numbers = {key.replace(".", "_").upper(): value for key, value in settings.items()}
    outputs = processing.run("quakeloss:risk", {**parameters, **files, **numbers})
    summary = summary_of(outputs)
    assert (outputs["YLL"], summary["aalp"]) == pytest.approx((expected["yll"], expected["aalp"]))
    assert summary["ddi"] == pytest.approx(expected["ddi"])
    assert summary["usri"]["highest"][0] == pytest.approx(expected["usri"]["highest"][0])


def test_the_hour_is_chosen_by_name(parameters):
    with pytest.raises(QgsProcessingException, match="The hour is 'night'"):
        processing.run("quakeloss:risk", {**parameters, "HOUR": "night"})


def test_accuracy_and_threads(parameters, town):
    town.keys["risk.accuracy"] = "draft"
    study = {"STUDY": str(town.save()), "OUTPUT": "TEMPORARY_OUTPUT", "LOAD": False}
    runs = [
        processing.run("quakeloss:runstudy", study),
        processing.run("quakeloss:runstudy", {**study, "ACCURACY": "fine", "THREADS": 1}),
        processing.run("quakeloss:risk", {**parameters, "ACCURACY": "fine", "THREADS": 3}),
    ]
    assert [summary_of(run)["settings"]["risk"]["accuracy"] for run in runs] == ["draft", "fine", "fine"]
    assert runs[0]["AAL"] != runs[1]["AAL"] == runs[2]["AAL"]
