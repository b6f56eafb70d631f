"""Write a made-up country as a study: towns and farms over 1,000 × 1,000 km. No value in it is real."""

import argparse
from pathlib import Path

import geopandas
import numpy as np
import pandas
import shapely

CRS = "+proj=laea +lon_0=-74 +lat_0=4 +datum=WGS84"
SIDE = 1_000_000
STUDY = """\
study = { name = "Made-up country", currency = "USD" }
hazard = { sources = "sources.gpkg", truncation = 3 }
site = { zones = "zones.gpkg", transfer = "transfer.csv" }
exposure = { buildings = "buildings.gpkg" }
vulnerability = { functions = "vulnerability.csv", casualties = "casualties.csv" }
risk = { units = "districts.gpkg" }
"""


def cells(random, count, side):
    frame = shapely.box(-side / 2, -side / 2, side / 2, side / 2)
    seeds = shapely.multipoints(random.uniform(-side / 2, side / 2, (count, 2)))
    return shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=frame)), frame)


def sources(random, count):
    """Shallow ones that cover the land, and a tenth as many deep ones beneath them."""
    deep = np.arange(count) < count // 10
    shapes = np.concatenate([cells(random, part.sum(), 1.3 * SIDE) for part in (deep, ~deep)])
    return {
        "id": [f"S{number}" for number in range(count)],
        "lambda0": random.uniform(0.01, 0.1, count),
        "b": random.uniform(0.8, 1.1, count),
        "m0": 5.0,
        "mu": random.uniform(6.5, 7.5, count) + 0.5 * deep,
        "depth_km": np.where(deep, 90, random.uniform(8, 25, count)),
        "gmpe": np.where(deep, "zhao2006_slab", "zhao2006_crustal"),
        "geometry": shapes,
    }


def buildings(random, count, classes, towns, rural):
    """The towns' sizes and the classes' shares both fall as one over their rank."""
    town, kind = (random.choice(n, count, p=(w := 1 / np.arange(1, n + 1)) / w.sum()) for n in (towns, classes))
    spread = 5000 / np.sqrt(town + 1)
    xy = random.uniform(-0.48, 0.48, (towns, 2))[town] * SIDE + random.normal(size=(count, 2)) * spread[:, None]
    farms = random.random(count) < rural
    xy[farms] = random.uniform(-0.5, 0.5, (farms.sum(), 2)) * SIDE
    return {
        "id": np.arange(count),
        "class": [f"C{number}" for number in kind],
        "value": np.round(random.lognormal(11, 0.8, count)),
        "occupants": random.integers(1, 9, count),
        "geometry": shapely.points(xy),
    }


def curves(random, classes):
    sa = np.geomspace(0.02, 8, 40)
    for number in range(classes):
        mdr = np.minimum(1 - 0.5 ** ((sa / random.uniform(0.5, 1.8)) ** 2.4), 0.999) * (sa > sa[0])
        sd = 0.4 * np.sqrt(mdr * (1 - mdr)) * mdr**0.2
        period = random.choice([0, 0.3, 0.6, 1])
        yield pandas.DataFrame({"class": f"C{number}", "period": period, "sa_g": sa, "mdr": mdr, "sd": sd})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    for name, default in {"buildings": 1_000_000, "classes": 200, "sources": 200, "towns": 300, "rural": 0.1}.items():
        parser.add_argument(f"--{name}", type=type(default), default=default)
    given, random = parser.parse_args(), np.random.default_rng(1)
    layers = {
        "sources": sources(random, given.sources),
        "buildings": buildings(random, given.buildings, given.classes, given.towns, given.rural),
        "zones": {"zone": [f"Z{number % 3}" for number in range(90)], "geometry": cells(random, 90, 1.1 * SIDE)},
        "districts": {"id": [f"D{number}" for number in range(32)], "geometry": cells(random, 32, 1.1 * SIDE)},
    }
    names = [f"C{number}" for number in range(given.classes)]
    tables = {
        "vulnerability": pandas.concat(curves(random, given.classes)),
        "casualties": pandas.DataFrame({"class": names, "collapse_mdr": 0.5, "lethality": 0.08}),
        "transfer": pandas.DataFrame({"zone": ["Z0", "Z1", "Z2"], "period": 0, "factor": [1, 1.3, 1.8]}),
    }
    given.out.mkdir(parents=True, exist_ok=True)
    for name, columns in layers.items():
        geopandas.GeoDataFrame(columns, crs=CRS).to_file(given.out / f"{name}.gpkg")
    for name, table in tables.items():
        table.to_csv(given.out / f"{name}.csv", index=False)
    (given.out / "study.toml").write_text(STUDY)


if __name__ == "__main__":
    main()
