"""The whole chain against a direct sum that shares nothing with the engine but the ground-motion equations."""

import numpy as np
import pyproj
import pytest
import shapely
from scipy import stats
from shapely.geometry import shape

from quakeloss.core.hazard.ground_motion import MODELS
from quakeloss.core.hazard.ground_motion.model import Earthquakes
from support import box, house, ring

GEOD = pyproj.Geod(ellps="WGS84")


def epicentres(geometry, count=36):
    """The centroids and area shares of a regular mesh over the source, on an equal-area map."""
    centre = shape(geometry).centroid
    project = pyproj.Proj(proj="laea", lon_0=centre.x, lat_0=centre.y, ellps="WGS84")
    polygon = shapely.transform(shape(geometry), lambda xy: np.column_stack(project(*xy.T)))
    west, south, east, north = polygon.bounds
    x, y = np.meshgrid(np.linspace(west, east, count + 1), np.linspace(south, north, count + 1))
    cells = shapely.intersection(shapely.box(x[:-1, :-1], y[:-1, :-1], x[1:, 1:], y[1:, 1:]).ravel(), polygon)
    cells = cells[shapely.area(cells) > 0]
    lon, lat = project(*shapely.get_coordinates(shapely.centroid(cells)).T, inverse=True)
    return lon, lat, shapely.area(cells) / polygon.area


def soil_factor(town, zone, period, rock):
    rows = [row for row in town.transfer if row["zone"] == zone]
    periods = sorted({row["period"] for row in rows})
    factor = 0
    for unit, one in zip(np.eye(len(periods)), periods):
        weight = np.interp(np.log(max(period, 0.01)), np.log(np.maximum(periods, 0.01)), unit)
        levels = np.array([(row.get("rock_g", 0), row["factor"]) for row in rows if row["period"] == one])
        factor = factor + weight * np.interp(rock, *levels.T)
    return factor


def ratios(town, source, name, zone, magnitudes, distances):
    """Mean, variance, and the chances of collapse and of a loss of 20%, by distance and magnitude."""
    period, sa, mdr, sd = np.array(
        [[row[key] for key in ("period", "sa_g", "mdr", "sd")] for row in town.vulnerability if row["class"] == name]
    ).T
    cut = town.keys.get("hazard.truncation", 6)
    edges = np.linspace(-cut, cut, 242)
    weights = np.diff(stats.truncnorm.cdf(edges, -cut, cut)) if cut else np.full(241, 1 / 241)
    vs30 = town.keys.get("hazard.vs30", 800)
    quakes = Earthquakes.points(magnitudes, distances[:, None], source["depth_km"], source.get("rake", 0), vs30)
    ln_median, sigma = MODELS[source["gmpe"]].predict(period[0], quakes)
    rock = np.exp(ln_median[..., None] + sigma[..., None] * (edges[1:] + edges[:-1]) / 2)
    motion = rock * soil_factor(town, zone, period[0], rock)
    mean, spread = (np.interp(motion, sa, column, left=0) for column in (mdr, sd))
    (rates,) = (row for row in town.casualties if row["class"] == name)
    levels = np.geomspace(sa[0], sa[-1], 2000)
    loss = beta(np.interp(levels, sa, mdr), np.interp(levels, sa, sd) ** 2)
    states = [np.interp(motion, levels, loss.sf(ratio), left=0) @ weights for ratio in (rates["collapse_mdr"], 0.2)]
    return mean @ weights, np.maximum((mean**2 + spread**2) @ weights - (mean @ weights) ** 2, 0), *states


def beta(mean, variance):
    size = mean * (1 - mean) / variance - 1
    return stats.beta(mean * size, (1 - mean) * size)


def holder(areas, key, point):
    return next(area[key] for area in areas if shape(area["geometry"]).covers(point))


class BruteForce:
    def __init__(self, town):
        self.town = town
        points = [shape(building["geometry"]).centroid for building in town.buildings]
        self.zone = np.array([holder(town.zones, "zone", point) for point in points])
        self.unit = np.array([holder(town.districts, "id", point) for point in points])
        self.value, people, self.classes = (
            np.array([building[key] for building in town.buildings]) for key in ("value", "occupants", "class")
        )
        rates, moments, owners = [], [], []
        for source in town.sources:
            edges = np.linspace(source["m0"], source["mu"], round((source["mu"] - source["m0"]) / 0.05) + 1)
            above = np.exp(-source["beta"] * edges)
            lon, lat, share = epicentres(source["geometry"])
            rates.append(np.outer(share, source["lambda0"] * -np.diff(above) / (above[0] - above[-1])).ravel())
            km = np.array([GEOD.inv(lon, lat, lon * 0 + p.x, lat * 0 + p.y)[2] / 1000 for p in points])
            axis = np.geomspace(km.min() + 3, km.max() + 3, 150) - 3
            kinds = list(zip(self.classes, self.zone))
            tables = {kind: ratios(town, source, *kind, (edges[1:] + edges[:-1]) / 2, axis) for kind in set(kinds)}
            counted = km <= town.keys.get("hazard.max_distance_km", 300)
            moments.append(
                [
                    [np.array([np.interp(d, axis, m) * keep for m in table.T]).T.ravel() for table in tables[kind]]
                    for kind, d, keep in zip(kinds, km, counted)
                ]
            )
            owners += [source["id"]] * len(rates[-1])
        self.rate, self.source = np.concatenate(rates), np.array(owners)
        mean, variance, self.collapse, self.unusable = np.concatenate(moments, axis=2).transpose(1, 2, 0)
        self.mean, self.sd, self.indoors = mean * self.value, np.sqrt(variance) * self.value, people * 0.6
        self.deaths = self.collapse * self.victims("lethality")

    def victims(self, rate):
        """Of each building, should it collapse."""
        by_class = {row["class"]: row[rate] for row in self.town.casualties}
        return self.indoors * [by_class[name] for name in self.classes]

    def pml(self, years, near, *where):
        return self.maximum(years, near, self.value, self.mean, self.sd, *where)

    def most_victims(self, years, near, rate, *where):
        chance, victims = np.clip(self.collapse, 0, 1), self.victims(rate)
        return self.maximum(
            years, near, self.indoors, chance * victims, np.sqrt(chance * (1 - chance)) * victims, *where
        )

    def maximum(self, years, near, exposed, mean, sd, buildings=slice(None), events=slice(None)):
        """Between `near` and a point of the curve 3% away, which must lie on either side of it."""
        own = np.log(years * self.exceeded(near, exposed, mean, sd, buildings, events))
        step = 0.03 * np.sign(own)
        other = np.log(years * self.exceeded(near * (1 + step), exposed, mean, sd, buildings, events))
        assert own * other < 0
        return near * (1 + step * own / (own - other))

    def rate_of(self, loss, buildings):
        return self.exceeded(loss, self.value, self.mean, self.sd, buildings, slice(None))

    def exceeded(self, amount, exposed, mean, sd, buildings, events):
        rho, total = self.town.keys.get("risk.correlation", 0.3), exposed[buildings].sum()
        mean, sd = mean[events][:, buildings].sum(axis=1) / total, sd[events][:, buildings] / total
        variance = (1 - rho) * (sd**2).sum(axis=1) + rho * sd.sum(axis=1) ** 2
        felt = mean > 1e-9
        # scipy's cdf is several times quicker than its sf.
        return (1 - beta(mean[felt], variance[felt]).cdf(amount / total)) @ self.rate[events][felt]


def nonlinear_soil(town):
    town.transfer = [
        {**row, "rock_g": rock, "factor": row["factor"] * softening}
        for row in town.transfer
        for rock, softening in ((0.02, 1.2), (0.3, 0.9), (1.0, 0.25))  # the soil motion even falls
    ]


def shallow_fault_through_town(town):
    sliver = {"type": "Polygon", "coordinates": [ring((-14, -0.4), (14, 1.0), (14, 1.6), (-14, 0.2))]}
    town.sources = [{**town.sources[0], "depth_km": 2, "gmpe": "sadigh1997", "rake": 90, "geometry": sliver}]


def european_models(town):
    town.sources[0].update(gmpe="ambraseys2005", rake=-90, depth_km=25)
    town.sources[1].update(gmpe="cauzzi_faccioli2008", depth_km=8)
    town.keys["hazard.vs30"] = 500


def hollow_source(town):
    town.sources[0]["geometry"] = box(-30, -30, 30, 30)
    town.sources[0]["geometry"]["coordinates"].append(ring((-12, -9), (-2, 14), (15, -6)))


def compact_source_off_town(town):
    town.sources = [{**town.sources[0], "depth_km": 6, "geometry": box(14, 3, 17, 6)}]


def source_cut_by_the_distance_limit(town):
    town.sources = [{**town.sources[1], "lambda0": 2.0}]
    town.keys["hazard.max_distance_km"] = 60


def scattered_villages(town):
    for index, building in enumerate(town.buildings):
        building["geometry"] = house(-55 + 10.3 * index, -40 + 27.1 * index % 80)
    for area, extent in zip(town.zones + town.districts, [(-60, -60, 0, 60), (0, -60, 60, 60)] * 2):
        area["geometry"] = box(*extent)


VARIATIONS = {
    "as it is": lambda town: None,
    "untruncated": lambda town: town.without("hazard.truncation"),
    "median motion": lambda town: town.keys.update({"hazard.truncation": 0}),
    "independent losses": lambda town: town.keys.update({"risk.correlation": 0}),
    "losses in step": lambda town: town.keys.update({"risk.correlation": 1}),
    **{
        change.__name__: change
        for change in (
            nonlinear_soil,
            shallow_fault_through_town,
            european_models,
            hollow_source,
            compact_source_off_town,
            source_cut_by_the_distance_limit,
            scattered_villages,
        )
    },
}


@pytest.mark.parametrize("variation", VARIATIONS)
def test_city_and_buildings(town, variation):
    VARIATIONS[variation](town)
    summary, right = town.run(), BruteForce(town)
    assert summary["aal"] == pytest.approx(right.rate @ right.mean.sum(axis=1), rel=0.005)
    assert summary["aad"] == pytest.approx(right.rate @ right.deaths.sum(axis=1), rel=0.01)
    buildings = town.layer("buildings")
    assert [row["aal"] for row in buildings] == pytest.approx(right.rate @ right.mean, rel=0.01)
    # With the median motion alone, some buildings have under a millionth of the deaths, all from the last bin.
    negligible = 1e-6 * summary["aad"]
    assert [row["aad"] for row in buildings] == pytest.approx(right.rate @ right.deaths, rel=0.02, abs=negligible)
    for years in (100, 2500):
        assert summary["pml"][str(years)] == pytest.approx(right.pml(years, summary["pml"][str(years)]), rel=0.01)
    assert summary["pmd"]["2500"] == pytest.approx(
        right.most_victims(2500, summary["pmd"]["2500"], "lethality"), rel=0.02
    )
    people = [building["occupants"] for building in town.buildings]
    assert summary["homeless"] == pytest.approx(right.rate @ right.unusable @ people, rel=0.01)


def test_districts_classes_zones_and_sources(town):
    town.casualties[0]["injury"], town.casualties[1]["injury"] = 0.4, 0.15
    workers = [float(index % 3) for index in range(12)]
    for building, count in zip(town.buildings, workers):
        building["workers"] = count
    town.run()
    right = BruteForce(town)
    everything = slice(None)
    for table, labels in {
        "unit": right.unit,
        "class": right.classes,
        "zone": right.zone,
        "source": right.source,
    }.items():
        rows = town.table(f"by_{table}")
        assert sorted(row["id"] for row in rows) == sorted(set(labels))
        for row in rows:
            chosen = labels == row["id"]
            buildings, events = (everything, chosen) if table == "source" else (chosen, everything)
            aal, aad = (right.rate[events] @ loss[events][:, buildings].sum(1) for loss in (right.mean, right.deaths))
            assert float(row["aal"]) == pytest.approx(aal, rel=0.005)
            assert float(row["aal_permille"]) == pytest.approx(1000 * aal / right.value[buildings].sum(), rel=0.005)
            assert float(row["aad"]) == pytest.approx(aad, rel=0.01)
            assert float(row["pml_500"]) == pytest.approx(
                right.pml(500, float(row["pml_500"]), buildings, events), rel=0.01
            )
            for name, state, people in (
                ("aai", right.collapse, right.victims("injury")),
                ("jobless", right.unusable, workers),
            ):
                annual = (right.rate[events] @ state[events] * people)[buildings].sum()
                assert float(row[name]) == pytest.approx(annual, rel=0.01)
            for name, rate in (("pmd_1000", "lethality"), ("pmi_1000", "injury")):
                assert float(row[name]) == pytest.approx(
                    right.most_victims(1000, float(row[name]), rate, buildings, events), rel=0.02
                )


def country(town):
    """Five towns along 1,000 km, with sources under some and between others."""
    places = [(-500, -40), (-330, 10), (0, 0), (160, 60), (500, 250)]
    town.buildings = [
        {**building, "id": f"{building['id']}-{x}", "geometry": house(x + 1.3 * index, y + 2.1 * index % 7)}
        for x, y in places
        for index, building in enumerate(town.buildings[:5])
    ]
    for area, extent in zip(town.zones + town.districts, [(-600, -300, 3, 300), (3, -300, 600, 300)] * 2):
        area["geometry"] = box(*extent)
    shallow, deep = town.sources
    town.sources = [
        {**deep, "id": "west", "mu": 8.0, "geometry": box(-480, -70, -350, 50)},
        {**deep, "id": "middle", "mu": 8.0, "geometry": box(20, -30, 140, 90)},
        {**shallow, "id": "capital", "lambda0": 0.02, "geometry": box(-25, -20, 25, 30)},
        {**shallow, "id": "east", "lambda0": 0.02, "geometry": box(480, 230, 530, 280)},
    ]


def test_a_country(town):
    country(town)
    summary, right = town.run(), BruteForce(town)
    assert summary["aal"] == pytest.approx(right.rate @ right.mean.sum(axis=1), rel=0.003)
    assert [row["aal"] for row in town.layer("buildings")] == pytest.approx(right.rate @ right.mean, rel=0.01)
    for years in (50, 2500):
        loss = summary["pml"][str(years)]
        assert loss == pytest.approx(right.pml(years, loss), rel=0.003)
    for row in town.table("by_unit"):
        loss = float(row["pml_500"])
        assert loss == pytest.approx(right.pml(500, loss, right.unit == row["id"]), rel=0.01)


def test_an_earthquake_between_two_distant_towns_is_one_event(town):
    country(town)
    town.sources, town.buildings = town.sources[:1], town.buildings[:10]
    town.run()
    right, towns = BruteForce(town), (slice(0, 5), slice(5, 10))
    row = next(row for row in town.table("loss_curve") if float(row["loss_ratio"]) == pytest.approx(1e-4))
    whole, *apart = (right.rate_of(float(row["loss"]), buildings) for buildings in (slice(None), *towns))
    assert float(row["rate"]) == pytest.approx(whole, rel=0.005)
    assert sum(apart) > 1.1 * whole


@pytest.mark.parametrize(
    "change", [shallow_fault_through_town, compact_source_off_town, source_cut_by_the_distance_limit]
)
def test_the_reported_error_covers_the_true_one(town, change):
    change(town)
    right = BruteForce(town)
    for summary in (town.run(accuracy="draft"), town.run()):
        true = {
            "aal": abs(summary["aal"] / (right.rate @ right.mean.sum(axis=1)) - 1),
            "pml": max(abs(loss / right.pml(int(years), loss) - 1) for years, loss in summary["pml"].items()),
        }
        for key, error in true.items():
            assert error < max(2 * summary["numerical_error"][key], 0.003)
