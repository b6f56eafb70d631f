"""What users stored with an earlier release."""

import shutil

import numpy as np
import pytest

import quakeloss
from support import ROOT, gpkg_rows, read_rows, read_summary


def keys(tree, *above):
    if not isinstance(tree, dict):
        return {above}
    return {above}.union(*(keys(branch, *above, key) for key, branch in tree.items()))


def contents(folder):
    """Every file, column and key of a result."""
    columns = {(path.name, name) for path in folder.glob("*.csv") for name in read_rows(path)[0]}
    fields = {(one, name) for one in ("buildings", "units") for name in gpkg_rows(folder / "results.gpkg", one)[0]}
    return {path.name for path in folder.iterdir()} | columns | fields | keys(read_summary(folder))


def test_the_study_runs_over_its_results_and_gives_all_that_it_gave(stored):
    out = stored / "results"
    before, held = read_summary(out), contents(out)
    after = quakeloss.run_study(stored / "study/study.toml", out)
    assert after["quakeloss_version"] != before["quakeloss_version"]
    assert [warning for warning in after["warnings"] if "taken as alternatives" not in warning] == []
    assert held <= contents(out)
    for key in ("buildings", "exposed_value", "occupants", "aal", "aal_permille", "aad", "pml"):
        assert after[key] == pytest.approx(before[key], rel=0.003)


def test_the_results_compare_with_new_ones(stored):
    quakeloss.run_study(stored / "study/study.toml", stored / "new", report=False)
    quakeloss.run_tool("compare", base=stored / "results", other=stored / "new", buildings=stored / "change.gpkg")
    changes = gpkg_rows(stored / "change.gpkg", "quakeloss_compare")
    assert [row["found_in"] for row in changes] == ["both"] * read_summary(stored / "results")["buildings"]
    assert max(abs(row["aal_percent"]) for row in changes) < 0.5


def test_the_results_export(stored):
    quakeloss.run_tool("export", results=stored / "results", out=stored / "export")
    for name in ("buildings", "districts"):
        exported = sum(float(row["aal"]) for row in read_rows(stored / "export" / f"{name}.csv"))
        assert exported == pytest.approx(read_summary(stored / "results")["aal"])


def test_hazard_maps_are_computed_again_over_those_of_0_2_0(tmp_path):
    stored = shutil.copytree(ROOT / "tests/stored/0.2.0", tmp_path / "stored")

    def maps():
        files = sorted((stored / "hazard").glob("*.tif"))
        return np.array([quakeloss._gis().raster(path).read(0, 0, 4, 4) for path in files])

    before, asked = maps(), {"map_step_deg": 0.1, "map_extent": [-75.2, 4.8, -74.8, 5.2], "periods": [0]}
    quakeloss.run_tool(
        "hazard", study=stored / "study/study.toml", out=stored / "hazard", return_periods=[475], **asked
    )
    assert len(before) == 4 and maps() == pytest.approx(before, rel=1e-3)
