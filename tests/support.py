"""A small made-up study that tests alter, and access to the shared reference material."""

import csv
import importlib.util
import json
import math
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate

import quakeloss

ROOT = Path(__file__).parents[1]
LON, LAT = -75.0, 5.0
RATE = 0.1
trapezoid = getattr(integrate, "trapezoid", None) or integrate.trapz
HAS_GEOPANDAS = "qgis" not in sys.modules and bool(importlib.util.find_spec("geopandas"))
PYTHON_WITH_GEOPANDAS = sys.executable if HAS_GEOPANDAS else ROOT / ".venv/bin/python"
ESRI_WGS84 = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)


def shared(*parts):
    path = ROOT.parent.joinpath("shared", *parts)
    if not path.exists():
        pytest.skip(f"the reference material ../shared/{'/'.join(parts)} is absent")
    return path


MADE_UP_CITIES = {
    "city": [],
    "city on the 180° meridian, in degrees": ["--centre", "180", "-17", "--crs", "EPSG:4326"],
    "city on the 180° meridian, in UTM": ["--centre", "180", "-17", "--crs", "EPSG:32760"],
    "city on the 180° meridian, in Mercator": ["--centre", "180", "-17", "--crs", "EPSG:3857"],
    "city at 60° N": ["--centre", "10", "60", "--crs", "EPSG:32632"],
}
REFERENCE_STUDIES = ["chiquinquira", "cali", *MADE_UP_CITIES]


def reference_study(name, scratch):
    """A study file and the folder of its independent answers."""
    if name not in MADE_UP_CITIES:
        return shared("studies", name, "study.toml"), shared("studies", name, "expected")
    script = shared("city", "make_city.py")
    subprocess.run([PYTHON_WITH_GEOPANDAS, script, scratch / "city", *MADE_UP_CITIES[name]], check=True)
    return scratch / "city" / "study.toml", shared("city", "expected-2000")


def assert_expected_answers(out, expected):
    check = subprocess.run([sys.executable, shared("check.py"), out, expected], capture_output=True, text=True)
    assert check.returncode == 0, check.stdout + check.stderr


def ring(*corners):
    """From km east and north of the town, roughly."""
    points = [[LON + x / 110.9, LAT + y / 110.6] for x, y in corners]
    return [*points, points[0]]


def box(west, south, east, north):
    return {"type": "Polygon", "coordinates": [ring((west, south), (east, south), (east, north), (west, north))]}


def house(x, y):
    return box(x - 0.005, y - 0.005, x + 0.005, y + 0.005)


def point(x, y):
    return {"type": "Point", "coordinates": ring((x, y))[0]}


def trace(*corners):
    return {"type": "LineString", "coordinates": ring(*corners)[:-1]}


def curve(name, period, half_loss):
    rows = []
    for step in range(30):
        sa = round(0.04 * 1.2**step, 5)
        mdr = round(min(1 - 0.5 ** ((sa / half_loss) ** 2.3), 0.999), 7)
        sd = round(0.4 * math.sqrt(mdr * (1 - mdr)) * mdr**0.2, 7)
        rows.append({"class": name, "period": period, "sa_g": sa, "mdr": mdr, "sd": sd})
    return rows


def write_rows(path, rows):
    """As GeoJSON or CSV, by the path's ending."""
    if path.suffix == ".geojson":
        features = [
            {
                "type": "Feature",
                "geometry": row["geometry"],
                "properties": {key: value for key, value in row.items() if key != "geometry"},
            }
            for row in rows
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return path
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
        writer.writeheader()
        writer.writerows(rows)
    return path


def read_rows(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def read_summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def refused(function, *arguments, **options):
    with pytest.raises(quakeloss.InputError) as refusal:
        function(*arguments, **options)
    return refusal.value.problems


def tool(name, *order):
    """A tool as a function, which takes these arguments by position."""
    return lambda *values, **more: quakeloss.run_tool(name, **dict(zip(order, values)), **more)


build_exposure, tabulate_curves = tool("exposure", "footprints", "rules", "out"), tool("curves", "functions", "out")


def descriptor(name, group, least, most, weight):
    return {"name": name, "group": group, "min": least, "max": most, "weight": weight}


class Town:
    """Rows of plain dictionaries, written as GeoJSON and CSV when the study is saved."""

    LAYERS = ("sources", "buildings", "zones", "districts")
    TABLES = ("vulnerability", "casualties", "transfer")

    def __init__(self, folder):
        self.folder, self.out = folder, folder.parent / "out"
        rates = {"lambda0": 0.2, "beta": 2.0, "m0": 5.0, "mu": 7.0}
        self.sources = [
            {"id": "near", **rates, "depth_km": 15, "gmpe": "zhao2006_crustal", "geometry": box(-10, -30, 40, 20)},
            {"id": "deep", **rates, "depth_km": 80, "gmpe": "zhao2006_slab", "geometry": box(-90, -50, -20, 60)},
        ]
        self.buildings = [
            {
                "id": f"b{i}",
                "class": ("adobe", "hormigón")[i % 2],
                "value": 10_000.0 * (3 + i * 7 % 11),
                "occupants": 2.0 + i % 5,
                "geometry": house(-2.7 + 0.47 * i, -2 + 1.37 * i % 4),
            }
            for i in range(12)
        ]
        self.zones = [{"zone": "1", "geometry": box(-3, -3, 0, 3)}, {"zone": "soft", "geometry": box(0, -3, 3, 3)}]
        self.districts = [{"id": "S", "geometry": box(-3, -3, 3, 0)}, {"id": "N", "geometry": box(-3, 0, 3, 3)}]
        self.vulnerability = curve("adobe", 0.2, 0.6) + curve("hormigón", 0.75, 0.7)
        self.casualties = [
            {"class": "adobe", "collapse_mdr": 0.5, "lethality": 0.06},
            {"class": "hormigón", "collapse_mdr": 0.6, "lethality": 0.1},
        ]
        factors = {"1": (1.1, 1.2, 1.1), "soft": (1.5, 2.0, 1.6)}
        self.transfer = [
            {"zone": zone, "period": period, "factor": factor}
            for zone, row in factors.items()
            for period, factor in zip((0.0, 0.5, 1.0), row)
        ]
        self.further = {}
        self.keys = {
            "study.name": "Made-up town",
            "study.currency": "USD",
            "hazard.sources": "sources.geojson",
            "hazard.truncation": 3,
            "site.zones": "zones.geojson",
            "site.transfer": "transfer.csv",
            "exposure.buildings": "buildings.geojson",
            "vulnerability.functions": "vulnerability.csv",
            "vulnerability.casualties": "casualties.csv",
            "risk.units": "districts.geojson",
        }

    def add(self, key, rows, suffix=".csv"):
        """An optional input, whose rows stay open to change."""
        self.keys[key] = key.split(".")[1] + suffix
        self.further[self.keys[key]] = rows
        return rows

    def without(self, *keys):
        for key in keys:
            del self.keys[key]
        return self

    def save(self):
        self.folder.mkdir(exist_ok=True)
        for name in self.LAYERS:
            write_rows(self.folder / f"{name}.geojson", getattr(self, name))
        for name in self.TABLES:
            write_rows(self.folder / f"{name}.csv", getattr(self, name))
        for name, rows in self.further.items():
            write_rows(self.folder / name, rows)
        lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in self.keys.items()]
        (self.folder / "study.toml").write_text("".join(lines), encoding="utf-8")
        return self.folder / "study.toml"

    def run(self, **options):
        # A town this small is quicker on one thread. test_accuracy_and_threads shows that the results are the same.
        if not options.keys() & {"threads", "scheduler", "progress"}:
            options["threads"] = 1
        return quakeloss.run_study(self.save(), self.out, **options)

    def tool(self, name, **arguments):
        return quakeloss.run_tool(name, study=self.save(), **arguments)

    def problems(self):
        with pytest.raises(quakeloss.InputError) as refusal:
            self.run()
        assert not self.out.exists()
        return refusal.value.problems

    def layer(self, name):
        return gpkg_rows(self.out / "results.gpkg", name)

    def table(self, name):
        return read_rows(self.out / f"{name}.csv")

    def written(self):
        return {path.name: path.read_bytes() if path.is_file() else None for path in self.out.iterdir()}


def rock_town(town, rows):
    """One class on rock, one source. `rows` are sa_g, mdr and sd."""
    town.without("site.zones", "site.transfer", "hazard.truncation")
    town.sources = [{**town.sources[0], "lambda0": RATE}]
    town.vulnerability = [{"class": "adobe", "period": 0, "sa_g": sa, "mdr": mdr, "sd": sd} for sa, mdr, sd in rows]
    for building in town.buildings:
        building["class"] = "adobe"
    return np.array([building["value"] for building in town.buildings])


def figures(summary):
    return [summary["aal"], summary["aad"], *summary["pml"].values()]


def gpkg_rows(path, layer):
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(f"select * from {layer}")]


def convert(source, target, crs=None, **options):
    """Another format or CRS, by the GDAL that this Python has. The options are the layer's."""
    if not HAS_GEOPANDAS:
        from osgeo import gdal

        creation = [f"{key}={value}" for key, value in options.items()]
        assert gdal.VectorTranslate(
            str(target), str(source), dstSRS=crs, layerName=target.stem, layerCreationOptions=creation
        )
    else:
        import pyogrio

        frame = pyogrio.read_dataframe(source)
        pyogrio.write_dataframe(frame.to_crs(crs) if crs else frame, target, encoding=options.get("ENCODING"))
    return target


def shapefile_without_encoding(source, target, encoding, crs=None):
    """Of the town's buildings, whose only accent is in a class."""
    convert(source, target, crs, ENCODING="UTF-8").with_suffix(".cpg").unlink()
    table = target.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace("hormigón".encode(), "hormigón".encode(encoding).ljust(9)))
    return target


def write_raster(path, rows, west=LON, north=LAT, size=0.01):
    """An ESRI grid in degrees, in which -9 is no data."""
    head = f"ncols {len(rows[0])}\nnrows {len(rows)}\nxllcorner {west}\nyllcorner {north - size * len(rows)}\n"
    body = "\n".join(" ".join(map(str, row)) for row in rows)
    path.write_text(f"{head}cellsize {size}\nNODATA_value -9\n{body}\n")
    path.with_suffix(".prj").write_text(ESRI_WGS84)
    return path


def mentions(messages, *words):
    """Whether one message holds all of the words."""
    return any(all(word in message for word in words) for message in messages)
