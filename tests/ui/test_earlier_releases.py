"""What users stored with an earlier release."""

import pytest

import quakeloss
from support import gpkg_rows, read_rows, read_summary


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
    assert after["quakeloss_version"] != before["quakeloss_version"] and not after["warnings"]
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
