"""What a run writes, and that nothing is lost when it cannot."""

import errno
import hashlib
import json
import shutil
from pathlib import Path

import pytest

import quakeloss
from quakeloss.ui.jobs import run as outputs
from support import mentions


def test_the_summary_records_the_version_settings_and_inputs(town):
    summary = town.run()
    assert summary == json.loads((town.out / "summary.json").read_text(encoding="utf-8"))
    assert (summary["format_version"], summary["quakeloss_version"]) == (1, quakeloss.__version__)
    expected = {"vs30": 800, "truncation": 3, "max_distance_km": 300, "rupture": "point"}
    assert summary["settings"]["hazard"].items() >= expected.items()
    assert list(summary["pml"]) == ["50", "100", "250", "500", "1000", "2500"]
    assert all(0 < error < 0.02 for error in summary["numerical_error"].values())
    recorded = {record["name"]: record["sha256"] for record in summary["inputs"].values()}
    assert recorded == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in town.folder.iterdir()}


def test_each_group_s_curve_passes_through_its_pml(town):
    town.run()
    curves = town.table("loss_curves")
    for group in ("unit", "class", "zone", "source"):
        for row in town.table(f"by_{group}"):
            points = [point for point in curves if (point["by"], point["id"]) == (group, row["id"])]
            assert len(points) == 53
            for point in points:
                assert (float(point["loss"]) < float(row["pml_250"])) == (float(point["rate"]) > 1 / 250)


def test_deaths_are_absent_without_casualty_rates(town):
    for building in town.buildings:
        del building["occupants"]
    summary = town.without("vulnerability.casualties").run()
    for record in (summary, town.layer("buildings")[0], town.layer("units")[0], town.table("by_class")[0]):
        assert "aal" in record
        assert "aad" not in record


def test_a_second_run_leaves_nothing_stale(town):
    first = town.run()
    (town.out / "notes.txt").write_text("mine")
    (town.out / ".quakeloss-unfinished-killed").mkdir()
    for building in town.buildings:
        building["value"] *= 2
    second = town.without("risk.units").run(report=False)
    assert second["aal"] == pytest.approx(2 * first["aal"])
    assert {"notes.txt", "by_class.csv"} <= set(town.written())
    assert not {"report.html", "by_unit.csv", ".quakeloss-unfinished-killed"} & set(town.written())


@pytest.mark.slow
@pytest.mark.parametrize("moment", [0.1, 0.5, 0.9, 1.0])
def test_a_cancelled_run_leaves_earlier_results_whole(town, moment):
    town.run()
    before = town.written()
    town.buildings.pop()

    def cancel(done, step):
        if done >= moment:
            raise quakeloss.Cancelled

    with pytest.raises(quakeloss.Cancelled):
        town.run(progress=cancel)
    assert town.written() == before


@pytest.mark.parametrize("failing", ["writing", "replacing"])
def test_a_full_disk_or_a_locked_file_leaves_earlier_results_whole(town, monkeypatch, failing):
    town.run()
    before, replace = town.written(), Path.replace
    town.buildings.pop()

    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    def replace_all_but_the_new_map(path, target):
        return full() if path.name == "results.gpkg" and path.parent.name.endswith("new") else replace(path, target)

    if failing == "writing":
        monkeypatch.setattr(outputs, "write_csv", full)
    else:
        monkeypatch.setattr(Path, "replace", replace_all_but_the_new_map)
    with pytest.raises(quakeloss.InputError, match="No space left"):
        town.run()
    assert town.written() == before


def test_an_output_never_replaces_an_input(town):
    town.run()
    before = town.written()
    town.keys["exposure.buildings"] = "../out/results.gpkg|layername=buildings"
    with pytest.raises(quakeloss.InputError, match="is an input"):
        town.run()
    assert town.written() == before


def test_results_can_be_the_exposure_of_another_run(town):
    first = town.run()
    shutil.copy(town.out / "results.gpkg", town.folder / "both.gpkg")
    town.keys.update({"exposure.buildings": "both.gpkg|layername=buildings", "risk.units": "both.gpkg|layername=units"})
    assert town.run()["aal"] == pytest.approx(first["aal"])
    town.keys["risk.units"] = "both.gpkg"
    with pytest.raises(quakeloss.InputError) as refusal:
        town.run()
    assert mentions(refusal.value.problems, "layers are", "buildings", "units")


def test_someone_else_s_report_is_not_replaced(town):
    town.out.mkdir()
    (town.out / "report.html").write_text("mine")
    with pytest.raises(quakeloss.InputError, match="would be lost"):
        town.run()
    assert town.written() == {"report.html": b"mine"}


def test_progress_only_moves_forward(town):
    shares = []
    town.run(progress=lambda done, step: shares.append(round(done, 9)))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_users_text_stays_text(town):
    text = "=1+1'); <script>\"&"
    town.districts[0]["id"] = town.buildings[0]["id"] = town.buildings[1]["id"] = text
    town.keys.update({"study.name": text, "study.currency": text})
    town.run()
    assert town.table("by_unit")[0]["id"] == f"'{text}"
    assert town.layer("units")[0]["id"] == text
