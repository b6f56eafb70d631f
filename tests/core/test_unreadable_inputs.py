"""Every job, with each of its inputs unreadable in each way: a refusal that names the file, and nothing written."""

import random
import shutil

import pytest

from every_job import INDICES, JOBS, STUDY_FILES, run_job, write_inputs
from quakeloss.ui.jobs import TOOLS
from support import mentions, refused

DAMAGES = {
    "missing": lambda path: path.unlink(),
    "a folder": lambda path: (path.unlink(), path.mkdir()),
    "empty": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:11]),
    "binary": lambda path: path.write_bytes(b"\0" + random.Random(1).randbytes(3000)),
    "a web page": lambda path: path.write_text("<html><body><h1>404: not found</h1></body></html>\n"),
    "no features": lambda path: path.write_text('{"type": "FeatureCollection", "features": []}'),
}
OF_STUDY = {"hazard": ("sources.geojson",), **dict.fromkeys(("run", "check", "events", "retrofit"), STUDY_FILES)}
OWN_FILES = {
    "run": ["study.toml"],
    "check": ["study.toml"],
    **{name: files.values() for name, (files, _) in JOBS.items()},
}
CASES = [
    (job, "results/summary.json" if file == "results" else file)
    for job, files in OWN_FILES.items()
    for file in dict.fromkeys([*files, *OF_STUDY.get(job, ())])
] + [("compare", "results/results.gpkg"), ("export", "results/results.gpkg")]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return write_inputs(tmp_path_factory.mktemp("jobs") / "inputs")


def test_every_job_is_listed_and_runs_on_the_sound_inputs(sound):
    assert set(JOBS) == {*TOOLS, *INDICES}
    for job in JOBS:
        assert "warnings" in run_job(job, sound)


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize(("job", "file"), CASES)
def test_refused_by_name(sound, tmp_path, job, file, damage):
    folder = shutil.copytree(sound, tmp_path / "inputs")
    DAMAGES[damage](folder / file)
    before = set(folder.rglob("*"))
    problems = refused(run_job, job, folder)
    assert mentions(problems, file.rpartition("/")[2]), problems
    assert set(folder.rglob("*")) == before


def test_hazard_with_no_source_file_that_can_be_read(town):
    town.keys.update({"hazard.sources": ["a.xml", "b.gpkg"], "hazard.weights": [0.5, 0.5]})
    problems = refused(town.tool, "hazard", map_step_deg=1)
    assert len(problems) == 2 and mentions(problems, "a.xml") and mentions(problems, "b.gpkg")
