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
LEFT_OUT = ("ui/cli/", "ui/jobs/cluster.py", "core/formats/geopandas_gis.py", "core/formats/rasterio_grid.py")
VENDORED = {
    "tomli": "2.2.1",  # reads the study file where QGIS has Python 3.9 or 3.10
    "tomli_w": "1.2.0",
    "threadpoolctl": "3.7.0",
}


def pure_wheel(library: str) -> Path:
    """Downloaded once."""
    wheel = ROOT / "build" / "wheels" / f"{library}-{VENDORED[library]}-py3-none-any.whl"
    if not wheel.exists():
        pure = ["--only-binary", ":all:", "--platform", "any", "--implementation", "py"]
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--dest", str(wheel.parent)]
        subprocess.run([*pip, *pure, f"{library}=={VENDORED[library]}"], check=True)
    return wheel


def _without_command(source: bytes) -> bytes:
    """threadpoolctl ends in a command line, whose exec() would fail the plugin repository's scan."""
    return source.partition(b"\ndef _main():")[0]


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    target = folder / f"quakeloss-{metadata['general']['version']}.zip"
    wheels = {library: pure_wheel(library) for library in VENDORED}
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(path for name in CONTENTS for path in (ROOT / name, *(ROOT / name).rglob("*"))):
            name = path.relative_to(ROOT).as_posix()
            if path.is_file() and "__pycache__" not in name and not name.startswith(LEFT_OUT):
                archive.write(path, f"quakeloss/{name}")
        archive.writestr("quakeloss/_vendor/__init__.py", "")
        for library, wheel_path in wheels.items():
            with zipfile.ZipFile(wheel_path) as wheel:
                for name in (name for name in wheel.namelist() if name.endswith((".py", "LICENSE"))):
                    file = "__init__.py" if name == f"{library}.py" else Path(name).name
                    archive.writestr(f"quakeloss/_vendor/{library}/{file}", _without_command(wheel.read(name)))
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1])))
