"""Made-up earthquakes whose parameters are known."""

import numpy as np

from support import LAT, LON, tool, write_rows

END = 2020
PERIODS = {4.0: 1990, 5.0: 1960, 6.0: 1850}
catalogue = tool("catalogue", "catalogue", "out")
fit_sources, smooth_sources = (tool(name, "events", "out") for name in ("fit-sources", "smooth-sources"))


def draw(random, lambda0, beta, mu=7.5, step=0.1, scale=(0.0, 1.0)):
    """Years and Mw, for lambda0 above Mw 4. They are rounded on a scale M, with Mw = scale[0] + scale[1] M."""
    lowest, tail = 3.5, np.exp(-beta * (mu - 3.5))
    count = random.poisson(lambda0 * (1 - tail) / (np.exp(-beta * 0.5) - tail) * (END - 1850))
    true = lowest - np.log(1 - random.random(count) * (1 - tail)) / beta
    years = random.uniform(1850, END, count)
    # Each class is seen from a little below its edge, and earlier events only now and then.
    starts = np.array([END, *PERIODS.values()])[np.searchsorted(np.array([*PERIODS]) - 0.3, true)]
    seen = (years >= starts) | (random.random(count) < 0.1)
    return years[seen], scale[0] + scale[1] * step * np.round((true[seen] - scale[0]) / scale[1] / step)


def rows_of_events(seed, lambda0, beta, west=LON, depth=12.0):
    """In a square of 0.4° north-east of `west` and the town's latitude."""
    random = np.random.default_rng(seed)
    return [
        {
            "year": round(year, 5),
            "mw": round(mw, 1),
            "lon": round(west + random.uniform(0.01, 0.39), 4),
            "lat": round(LAT + random.uniform(0.01, 0.39), 4),
            "depth": depth,
        }
        for year, mw in zip(*(column.tolist() for column in draw(random, lambda0, beta)))
    ]


def square(west=LON, **fields):
    corners = [[west + x, LAT + y] for x, y in ((0, 0), (0.4, 0), (0.4, 0.4), (0, 0.4), (0, 0))]
    corners = [[lon - 360 * (lon > 180), lat] for lon, lat in corners]
    return {**fields, "geometry": {"type": "Polygon", "coordinates": [corners]}}


def prepared(folder, rows):
    """The layer of these events, and the true completeness table."""
    catalogue(write_rows(folder / "catalogue.csv", rows), folder / "events.gpkg", no_declustering=True)
    periods = [{"mw": mw, "start_year": year, "end_year": END} for mw, year in PERIODS.items()]
    return folder / "events.gpkg", write_rows(folder / "periods.csv", periods)
