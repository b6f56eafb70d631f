import subprocess

import pytest
from qgis.core import QgsVectorLayer

from support import ROOT


@pytest.mark.parametrize("name", ["buildings", "units"])
def test_the_command_line_s_geopackage_opens_styled(town, name):
    subprocess.run([ROOT / ".venv/bin/quakeloss", "run", town.save(), "--out", town.out], check=True)
    layer = QgsVectorLayer(f"{town.out / 'results.gpkg'}|layername={name}")
    assert layer.crs().authid() == "EPSG:4326"
    assert layer.renderer().classAttribute() == "aal"
    assert layer.renderer().ranges()[0].label().endswith("USD per year")
