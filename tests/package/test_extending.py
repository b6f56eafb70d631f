"""The four additions that docs/architecture.md shows, made in a copy of the package."""

import math
import os
import re
import shutil
import subprocess
import sys

import pytest

from support import ROOT, gpkg_rows, read_rows, read_summary

pytestmark = pytest.mark.xdist_group("extending")  # so that one worker makes the copy
PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
ADDITIONS = dict(re.findall(r"^`([\w/.]+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL | re.MULTILINE))


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python with the copy as its quakeloss, and returns what it prints."""
    copy = tmp_path_factory.mktemp("extended") / "quakeloss"
    unneeded = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "out", "tests", "docs")
    shutil.copytree(ROOT, copy, ignore=unneeded)
    for name, text in ADDITIONS.items():
        path = copy / name
        if path.exists():
            before, end, after = path.read_text(encoding="utf-8").partition("    # A retrofit.")
            text = before + text + end + after
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")

    def run(*arguments):
        path = {**os.environ, "PYTHONPATH": str(copy.parent)}
        return subprocess.check_output([sys.executable, *map(str, arguments)], env=path, cwd=copy.parent, text=True)

    run(copy / "tools/pybabel.py", "compile", "-f", "-D", "quakeloss", "-d", copy / "resources/locale", "-l", "pt")
    return run


def command(python, *arguments):
    return python("-c", "import sys; from quakeloss.ui.cli import main; sys.exit(main())", *arguments)


def test_a_model_gives_its_equation(python):
    code = """
import numpy as np
from quakeloss.core.hazard.ground_motion import MODELS, model
quake = model.Earthquakes.points(np.array([7.0]), np.array([8.0]), 10, 0, 760)
print(*(np.ravel(part)[0] for part in MODELS["madeup2026"].predict(0, quake)))
"""
    assert list(map(float, python("-c", code).split())) == pytest.approx([0.8 + 0.6 - 1.1 * math.log(10), 0.6])


def test_a_job_is_a_command(python, town):
    folder = town.save().parent
    command(python, "class-totals", folder / "buildings.geojson", "--out", folder / "totals.csv")
    assert {row["class"]: float(row["value"]) for row in read_rows(folder / "totals.csv")} == {
        name: sum(building["value"] for building in town.buildings if building["class"] == name)
        for name in ("adobe", "hormigón")
    }


def test_a_run_takes_the_model_the_column_and_the_language(python, town):
    town.sources[0]["gmpe"] = "madeup2026"
    town.keys["study.language"] = "pt"
    printed = command(python, "run", town.save(), "--out", town.out)
    assert re.search(r"Perda média anual \(PMA\) +\d+\.\d{3} ", printed)
    report = (town.out / "report.html").read_text(encoding="utf-8")
    assert '<html lang="pt"' in report and "madeup2026" in report
    summary = read_summary(town.out)
    for row in (summary, *gpkg_rows(town.out / "results.gpkg", "units"), *read_rows(town.out / "by_class.csv")):
        assert float(row["aal_person"]) == pytest.approx(float(row["aal"]) / float(row["occupants"]))
