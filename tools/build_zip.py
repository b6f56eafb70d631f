"""Build the plugin's zip: `build_zip.py FOLDER`."""

from __future__ import annotations

import configparser
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CONTENTS = ("__init__.py", "plugin.py", "metadata.txt", "README.md", "LICENSE", "core", "ui", "resources")
# The command line and its reader need libraries that must never be imported inside QGIS.
LEFT_OUT = ("ui/cli.py", "core/files/geopandas_gis.py")
TOMLI = "2.2.1"  # reads the study file where QGIS has Python 3.9 or 3.10


def tomli_wheel() -> Path:
    """The pure-Python wheel, downloaded once."""
    wheel = ROOT / "build" / "wheels" / f"tomli-{TOMLI}-py3-none-any.whl"
    if not wheel.exists():
        pure = ["--only-binary", ":all:", "--platform", "any", "--implementation", "py"]
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--dest", str(wheel.parent)]
        subprocess.run([*pip, *pure, f"tomli=={TOMLI}"], check=True)
    return wheel


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    target = folder / f"quakeloss-{metadata['general']['version']}.zip"
    wheel_path = tomli_wheel()
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive, zipfile.ZipFile(wheel_path) as wheel:
        for path in sorted(path for name in CONTENTS for path in (ROOT / name, *(ROOT / name).rglob("*"))):
            name = path.relative_to(ROOT).as_posix()
            if path.is_file() and "__pycache__" not in name and name not in LEFT_OUT:
                archive.write(path, f"quakeloss/{name}")
        archive.writestr("quakeloss/_vendor/__init__.py", "")
        for name in wheel.namelist():
            if name.endswith((".py", "LICENSE")):
                archive.writestr(f"quakeloss/_vendor/tomli/{Path(name).name}", wheel.read(name))
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1])))
