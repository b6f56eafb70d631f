from qgis.core import QgsFeature, QgsGeometry, QgsRectangle, QgsVectorLayer, edit

import quakeloss
from quakeloss.core.base.progress import Progress
from quakeloss.ui.qgis import layers
from support import mentions, refused


def test_results_can_be_searched_by_place_and_edited(tmp_path):
    quakeloss.run_study(quakeloss.write_example(tmp_path / "town"), tmp_path / "out", report=False, accuracy="draft")
    layer = QgsVectorLayer(f"{tmp_path / 'out/results.gpkg'}|layername=buildings")
    window, count = layer.extent(), layer.featureCount()
    window.scale(0.3)
    inside = {one.id() for one in layer.getFeatures() if window.contains(one.geometry().boundingBox())}
    assert 50 < len(inside) < count == len(list(layer.getFeatures()))
    assert inside <= {one.id() for one in layer.getFeatures(window)}
    far, added = QgsRectangle(0, 0, 5, 5), QgsFeature(layer.fields())
    added.setGeometry(QgsGeometry.fromRect(far))
    with edit(layer):
        layer.addFeature(added)
    assert (len(list(layer.getFeatures(far))), layer.featureCount()) == (1, count + 1)


def test_a_field_keeps_its_kind_across_stretches_of_nulls(town, monkeypatch):
    monkeypatch.setattr(layers, "_FEATURES_PER_REPORT", 5)
    for index, building in enumerate(town.buildings):
        building.update(note="old" if index > 6 else None, year=1950 if index < 6 else None)
    columns = layers.QgisLibrary().read(town.save().parent / "buildings.geojson", "buildings", "", Progress()).columns
    assert columns["note"].tolist() == [None] * 7 + ["old"] * 5
    assert str(columns["year"][5:7].tolist()) == "[1950.0, nan]"


def test_a_scheduler_is_refused_inside_qgis(town):
    assert mentions(refused(town.run, scheduler="any"), "inside QGIS")
