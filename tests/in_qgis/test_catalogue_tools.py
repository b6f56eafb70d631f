"""From a made-up catalogue to sources, through Processing."""

import json

import processing
import pytest
from qgis.core import QgsExpression, QgsExpressionContext, QgsVectorLayer

from made_up_catalogues import rows_of_events, square
from support import write_rows

pytestmark = pytest.mark.usefixtures("desktop")


def test_a_catalogue_becomes_styled_events_and_sources(tmp_path, project):
    commented = tmp_path / "commented.csv"
    commented.write_text(
        "# A preamble\n" * 60 + "# date, lat, lon, q, mw, q\n1522-09-02 10:30:15, 36.9, -2.6, A, 6.5, B\n"
    )
    outputs = processing.run("quakeloss:catalogue", {"CATALOGUE": str(commented), "OUTPUT": "TEMPORARY_OUTPUT"})
    assert [one["time"] for one in QgsVectorLayer(outputs["OUTPUT"]).getFeatures()] == ["1522-09-02T10:30:15Z"]

    rows = [{**row, "M": row["mw"], "mw": ""} for row in rows_of_events(1, 30, 2.3)]
    table = str(tmp_path / "periods.csv")
    parameters = {"CATALOGUE": str(write_rows(tmp_path / "c.csv", rows)), "CATALOGUE_MAGNITUDE": "M"}
    parameters.update(NO_DECLUSTERING=True, OUTPUT=str(tmp_path / "events.gpkg"), COMPLETENESS=table)
    processing.runAndLoadResults("quakeloss:catalogue", parameters)
    (events,) = project.mapLayers().values()
    context, first = QgsExpressionContext(), next(events.getFeatures())
    context.setFeature(first)
    assert QgsExpression(events.renderer().classAttribute()).evaluate(context) == first["mw"] == rows[0]["M"]

    regions = str(write_rows(tmp_path / "regions.geojson", [square(id="a", MMAX=7.5)]))
    parameters = {"EVENTS": events, "REGIONS": regions, "REGIONS_MU": "MMAX", "COMPLETENESS": table, "M0": 4}
    for name in ("fitsources", "smoothsources"):
        outputs = processing.run(f"quakeloss:{name}", {**parameters, "OUTPUT": "TEMPORARY_OUTPUT"})
        layer = QgsVectorLayer(outputs["OUTPUT"])
        assert sum(one["lambda0"] for one in layer.getFeatures()) == pytest.approx(30, rel=0.1)
        assert {one["mu"] for one in layer.getFeatures()} == {7.5} and json.loads(outputs["TOTALS"])["sources"] == 1
        assert layer.renderer().classAttribute() == "lambda0"
