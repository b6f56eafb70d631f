"""Killed jobs, jobs that share a folder, full disks, and folders that cannot be written."""

import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import quakeloss
from quakeloss.core.formats.sql import open_to_read
from quakeloss.core.formats.staging import Staging
from support import ROOT, mentions, point, read_summary, refused, write_rows

NAMES = ("record.json", "a.csv", "b.csv", "only_new.csv")
# Replaces a folder's files, and dies without any tidying at one of the renames.
KILLED_JOB = f"""
import os, sys, types
from pathlib import Path
sys.modules["quakeloss"] = types.ModuleType("quakeloss")
sys.modules["quakeloss"].__path__ = [{str(ROOT)!r}]
from quakeloss.core.formats.staging import Staging
left = [int(sys.argv[2])]
def die(event, _):
    left[0] -= event == "os.rename"
    if not left[0]:
        os._exit(9)
staging = Staging(Path(sys.argv[1]), sys.argv[3:])
for name in sys.argv[3:]:
    (staging.folder / name).write_text("new")
sys.addaudithook(die)
staging.publish()
"""


def kill_at(rename, folder, *names):
    command = [sys.executable, "-B", "-c", KILLED_JOB, str(folder), str(rename), *names]
    assert subprocess.run(command).returncode == 9


def contents(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("rename", range(1, 8))
def test_the_next_job_puts_back_what_a_killed_one_was_replacing(tmp_path, rename):
    for name in NAMES[:3]:
        (tmp_path / name).write_text("old")
    kill_at(rename, tmp_path, *NAMES)
    Staging(tmp_path, ["other.csv"]).discard()
    assert contents(tmp_path) == dict.fromkeys(NAMES[:3], "old")


def test_results_run_again_and_export_after_a_kill(town):
    town.run()
    before = town.written()
    kill_at(3, town.out, "summary.json", "results.gpkg", "report.html")
    quakeloss.run_tool("export", results=town.out)
    assert town.written() == before
    kill_at(5, town.out, "summary.json", "results.gpkg", "report.html")
    assert town.run()["aal"] == read_summary(town.out)["aal"] and town.written().keys() == before.keys()


def test_a_folder_as_a_killed_run_of_0_2_0_left_it(town):
    town.run()
    names, hidden = town.written().keys(), town.out / ".quakeloss-unfinished-abc"
    hidden.mkdir()
    shutil.copytree(town.out, town.folder / "new").replace(f"{hidden}-new")
    for name in ("summary.json", "results.gpkg"):
        (town.out / name).replace(hidden / name)
    town.run()
    assert town.written().keys() == names


def test_two_jobs_in_one_folder(town):
    sites, outcomes = write_rows(town.folder.parent / "sites.geojson", [{"site": "a", "geometry": point(0, 0)}]), []

    def meanwhile(done, step):
        if not outcomes:
            outcomes.append(town.tool("hazard", sites=sites, periods=[0], out=town.out))
            outcomes.append(refused(town.run))

    town.run(progress=meanwhile)
    assert mentions(outcomes[1], "summary.json", "another QuakeLoss job", f"process {os.getpid()}")
    assert {"summary.json", "hazard_curves.csv"} <= set(town.written())
    assert not [name for name in town.written() if name.startswith(".")]


def test_a_folder_that_may_not_be_written_is_tried_once(town, monkeypatch):
    """Windows says that access is denied, and yet that the folder is writable."""
    town.save()
    town.out.mkdir()
    tries, opening = [], Path.open

    def deny(path, mode="r", *more, **options):
        if path.parent != town.out or "r" in mode:
            return opening(path, mode, *more, **options)
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "open", deny)
    monkeypatch.setattr("tempfile.mkdtemp", None)
    assert mentions(refused(town.run), "cannot be written", "Access is denied") and len(tries) == 1


def test_a_raster_that_does_not_fit_is_an_error(tmp_path):
    resource = pytest.importorskip("resource")
    gis, values = quakeloss._gis(), np.random.default_rng(1).random((80, 80))
    gis.write_raster(tmp_path / "whole.tif", values, -2, 38, 0.01)
    assert gis.raster(tmp_path / "whole.tif").read(0, 0, 80, 80) == pytest.approx(values)
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(OSError, match="too large"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (8192, before[1]))
        try:
            gis.write_raster(tmp_path / "cut.tif", values, -2, 38, 0.01)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_results_are_opened_by_path(town, monkeypatch):
    """The URI of a Windows network share names its server, which SQLite refuses."""
    town.run(report=False)
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server{path.as_posix()}")
    assert quakeloss.run_tool("export", results=town.out)["totals"]["rows"]["Buildings"] == 12
    with closing(open_to_read(town.out / "results.gpkg")) as database, pytest.raises(Exception, match="readonly"):
        database.execute("DELETE FROM layer_styles")
