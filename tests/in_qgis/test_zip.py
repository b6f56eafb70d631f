"""The zip from `make zip`, installed in an empty profile and run through qgis_process."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import quakeloss
from support import REFERENCE_STUDIES, ROOT, assert_expected_answers, reference_study

ZIP = ROOT / "dist" / f"quakeloss-{quakeloss.__version__}.zip"
# The QGIS under test stands beside its Python, and may not be the only one on the machine.
PROGRAMS = Path(sys.executable).parent
# Debian 12's wrapper can add a flag that the program rejects.
QGIS_PROCESS = shutil.which("qgis_process.bin", path=PROGRAMS) or PROGRAMS / "qgis_process"


@pytest.fixture(scope="module")
def qgis_process(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with zipfile.ZipFile(ZIP) as archive:
        archive.extractall(home / ".local/share/QGIS/QGIS3/profiles/default/python/plugins")
    # The plugin must do without these.
    for library in ("pyproj", "pandas", "geopandas", "matplotlib", "tqdm"):
        (home / f"{library}.py").write_text("raise ImportError")
    kept = {name: value for name, value in os.environ.items() if name.startswith(("OPENBLAS", "PROJ_", "QGIS_PREFIX"))}
    variables = {"HOME": home, "PYTHONPATH": home, "PATH": f"{PROGRAMS}:/bin", "QT_QPA_PLATFORM": "offscreen"}

    def run(*arguments):
        environment = {**kept, **variables, "LANG": "C.UTF-8"}
        return subprocess.run([QGIS_PROCESS, *arguments], env=environment, capture_output=True, text=True, cwd=home)

    enabling = run("plugins", "enable", "quakeloss")
    assert enabling.returncode == 0, enabling.stderr
    return run


@pytest.mark.parametrize("name", REFERENCE_STUDIES[:3])
def test_expected_answers(qgis_process, name, tmp_path):
    study, expected = reference_study(name, tmp_path)
    process = qgis_process("run", "quakeloss:runstudy", "--", f"STUDY={study}", f"OUTPUT={tmp_path / 'out'}")
    assert process.returncode == 0, process.stderr
    assert_expected_answers(tmp_path / "out", expected)
    assert (tmp_path / "out/report.html").exists()


def test_risk_from_layers(qgis_process, town, tmp_path):
    expected = town.without("site.zones", "site.transfer", "hazard.truncation").run()
    files = {"BUILDINGS": "buildings.geojson", "SOURCES": "sources.geojson", "FUNCTIONS": "vulnerability.csv"}
    arguments = [f"{key}={town.folder / name}" for key, name in files.items()]
    process = qgis_process("run", "quakeloss:risk", "--", *arguments, "REPORT=false", f"OUTPUT={tmp_path / 'layers'}")
    assert process.returncode == 0, process.stderr
    assert json.loads((tmp_path / "layers/summary.json").read_text())["aal"] == pytest.approx(expected["aal"])
    assert not (tmp_path / "layers/report.html").exists()


def test_bad_input_fails_without_a_traceback(qgis_process, town):
    town.buildings[0]["class"] = "steel"
    process = qgis_process("run", "quakeloss:runstudy", "--", f"STUDY={town.save()}", f"OUTPUT={town.out}")
    assert process.returncode != 0
    assert "no curve for class 'steel'" in process.stderr
    assert "Traceback" not in process.stderr


def test_workers_start_while_another_thread_loads_libraries(tmp_path):
    with zipfile.ZipFile(ZIP) as archive:
        archive.extractall(tmp_path)
    program = """
import _ctypes, ctypes, threading, scipy.linalg
from quakeloss.core.base.workers import on_threads
def start():
    for _ in range(2):
        with on_threads():
            pass
worker = threading.Thread(target=start)
worker.start()
while worker.is_alive():
    _ctypes.dlclose(ctypes.CDLL("libresolv.so.2")._handle)
print("no deadlock")
"""
    process = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (process.stdout, process.stderr) == ("no deadlock\n", "")
