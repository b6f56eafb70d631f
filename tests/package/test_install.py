"""The package in a clean virtual environment: from `pip install .`, from a wheel and from git."""

import configparser
import re
import shutil
import subprocess
import sys

import pytest

import quakeloss
from support import REFERENCE_STUDIES, ROOT, assert_expected_answers, reference_study

pytestmark = pytest.mark.xdist_group("install")  # so that one worker makes the environment


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("install")
    litter = shutil.ignore_patterns(".*", "build", "dist", "out", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, scratch / "checkout", ignore=litter)
    subprocess.run([sys.executable, "-m", "venv", scratch / "venv"], check=True)
    install = [scratch / "venv/bin/pip", "install", "--quiet", "--no-compile", "."]
    subprocess.run(install, cwd=scratch / "checkout", check=True)
    (scratch / "checkout").rename(scratch / "moved")
    return scratch / "venv"


@pytest.mark.parametrize("name", REFERENCE_STUDIES[:3])
def test_expected_answers(venv, name, tmp_path):
    study, expected = reference_study(name, tmp_path)
    subprocess.run([venv / "bin/quakeloss", "run", study, "--out", "out"], cwd=tmp_path, check=True)
    assert_expected_answers(tmp_path / "out", expected)


def test_every_module_is_installed(venv):
    (package,) = venv.glob("lib/*/site-packages/quakeloss")
    wanted = {path.relative_to(ROOT) for folder in ("core", "ui") for path in (ROOT / folder).rglob("*.py")}
    assert wanted <= {path.relative_to(package) for path in package.rglob("*.py")}


def test_the_script_in_the_docs(venv, tmp_path):
    (script,) = re.findall("```python\n(.*?)```", (ROOT / "docs/running.md").read_text(encoding="utf-8"), re.DOTALL)[:1]
    printed = subprocess.check_output([venv / "bin/python", "-c", script], cwd=tmp_path, text=True)
    aal, pml = map(float, printed.split())
    assert 0 < aal < pml


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_other_ways_to_install_run_the_example(venv, tmp_path, way):
    source, pip = tmp_path / "source", [venv / "bin/pip", "--quiet"]
    shutil.copytree(venv.parent / "moved", source, ignore=shutil.ignore_patterns("build", "*.egg-info"))
    if way == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source], check=True)
    else:
        author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
        for step in (["init", "--quiet"], ["add", "."], [*author, "commit", "--quiet", "--message", "Test"]):
            subprocess.run(["git", *step], cwd=source, check=True)
    package = next(tmp_path.glob("*.whl")) if way == "wheel" else f"git+{source.as_uri()}"
    subprocess.run([*pip, "install", "--no-deps", "--force-reinstall", package], check=True)
    shutil.rmtree(source)
    subprocess.run([venv / "bin/quakeloss", "example", "--out", "town"], cwd=tmp_path, check=True)
    study = tmp_path / "town/study.toml"
    study.write_text(study.read_text(encoding="utf-8").replace("[study]", '[study]\nlanguage = "es"'), encoding="utf-8")
    subprocess.run(
        [venv / "bin/quakeloss", "run", study, "--accuracy", "draft", "--out", "out"], cwd=tmp_path, check=True
    )
    assert "Pérdida anual esperada" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_the_plugin_and_the_package_have_one_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    assert metadata["general"]["version"] == quakeloss.__version__
