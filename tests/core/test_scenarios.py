"""One earthquake: typed, or from a ShakeMap."""

import math

import numpy as np
import pytest
from scipy import stats

import support
from quakeloss.core.base.geodesy import distances_km, positions
from quakeloss.core.hazard.ground_motion import MODELS
from quakeloss.core.hazard.ground_motion.model import Earthquakes
from quakeloss.core.vulnerability.pager import pager_country
from support import Town, descriptor, mentions, point, refused, rock_town, shared, tool, write_rows

EPICENTRE = {"lon": -74.9, "lat": 5.05, "depth_km": 12, "magnitude": 6.4, "gmpe": "zhao2006_crustal"}


def typed(town, **more):
    town.keys.update({f"hazard.scenario.{key}": value for key, value in {**EPICENTRE, **more}.items()})
    return town.without("hazard.sources")


def direct(town, building, zone):
    """A building's mean and variance of the loss ratio, and its chance of collapse."""
    period, sa, mdr, sd = np.array(
        [
            [row[key] for key in ("period", "sa_g", "mdr", "sd")]
            for row in town.vulnerability
            if row["class"] == building["class"]
        ]
    ).T
    centre = np.mean(building["geometry"]["coordinates"][0][:4], axis=0)
    km = distances_km(positions(*centre[:, None]), positions(np.array([-74.9]), np.array([5.05])))[0]
    ln_median, sigma = MODELS["zhao2006_crustal"].predict(
        period[0], Earthquakes.points(np.array([6.4]), km, 12, 0, 800)
    )
    factors = [row["factor"] for row in town.transfer if row["zone"] == zone]
    factor = np.interp(math.log(period[0]), np.log([0.01, 0.5, 1]), factors)
    motion = factor * np.exp(ln_median + sigma * stats.truncnorm.ppf((np.arange(4000) + 0.5) / 4000, -3, 3))
    mean, spread = np.interp(motion, sa, mdr, left=1e-12), np.interp(motion, sa, sd, left=1e-9)
    size = mean * (1 - mean) / spread**2 - 1
    collapse = stats.beta.sf({"adobe": 0.5}.get(building["class"], 0.6), mean * size, (1 - mean) * size)
    return mean.mean(), (mean**2 + spread**2).mean() - mean.mean() ** 2, collapse.mean()


def test_a_typed_earthquake_agrees_with_a_direct_sum(town):
    summary, rows = typed(town).run(), town.layer("buildings")
    mean, variance, collapse = np.array([direct(town, one, row["zone"]) for one, row in zip(town.buildings, rows)]).T
    value, people = (np.array([one[key] for one in town.buildings]) for key in ("value", "occupants"))
    sd = value * np.sqrt(variance)
    assert [row["loss"] for row in rows] == pytest.approx(mean * value, rel=2e-3)
    assert [row["loss_sd"] for row in rows] == pytest.approx(sd, rel=2e-3)
    assert [row["deaths"] for row in rows] == pytest.approx(0.6 * people * collapse * np.tile([0.06, 0.1], 6), rel=5e-3)
    total, spread = mean @ value, math.sqrt(0.7 * (sd**2).sum() + 0.3 * sd.sum() ** 2)
    assert (summary["loss"], summary["loss_sd"]) == pytest.approx((total, spread), rel=2e-3)
    size = total * (value.sum() - total) / spread**2 - 1
    loss = stats.beta(size * total / value.sum(), size * (1 - total / value.sum()), scale=value.sum())
    assert [summary[f"loss_p{one}"] for one in (10, 50, 90)] == pytest.approx(loss.ppf([0.1, 0.5, 0.9]), rel=0.01)
    assert not {"aal", "aad", "pml"} & {*summary, *rows[0], *town.layer("units")[0], *summary["outside_units"]}
    names = ("no damage", "habitable", "restricted access", "forbidden access", "demolition order")
    assert [row["damage"] for row in rows] == [names[index] for index in np.digitize(mean, [0.04, 0.1, 0.16, 0.5])]
    assert sum(row["forbidden_access"] for row in town.layer("units")) == [row["damage"] for row in rows].count(
        names[3]
    )
    assert sum(row["loss"] for row in town.layer("units")) == pytest.approx(summary["loss"])


def test_hours_pager_and_usri(town):
    rock_town(town, [(0, 0.6, 0)])
    for building in town.buildings:
        building.update(use="home", residents=1000, geometry=point(0, 0.5 if building["value"] > 70_000 else -0.5))
    town.add("exposure.occupancy_by_use", [{"use": "home", "day": 0.2, "night": 1, "transit": 0.5}])
    town.add(
        "usri.descriptors", [descriptor("deaths", "physical", 0, 2, 1), descriptor("homeless", "fragility", 0, 1e5, 1)]
    )
    summary = typed(town, lon=-75, lat=5, country="co").run()
    everyone = 0.06 * summary["occupants"]
    assert [summary[f"deaths_{hour}"] for hour in ("day", "night", "transit")] == pytest.approx(
        everyone * np.array([0.2, 1, 0.5]), rel=1e-5
    )
    pga = MODELS["zhao2006_crustal"].predict(0, Earthquakes.points(np.array([6.4]), np.array([0.5]), 12, 0, 800))[0][0]
    mmi, colombia = round(-1.6 + 3.7 * math.log10(980.665 * math.exp(pga))), pager_country("CO")
    assert summary["pager"]["deaths"] == pytest.approx(
        12_000 * stats.norm.cdf(math.log(mmi / colombia.theta) / colombia.beta)
    )
    for row in town.layer("units"):
        share = row["deaths"] / 2
        assert row["rf"] == pytest.approx(2 * share**2 if share < 0.5 else 1 - 2 * (1 - share) ** 2)


def test_a_scenario_is_compared_with_a_survey_and_with_another(town, tmp_path):
    first = typed(town).run()
    survey = write_rows(
        tmp_path / "survey.csv", [{"id": row["id"], "damage": row["damage"]} for row in town.layer("buildings")]
    )
    result = tool("compare-survey", "buildings", "survey")(f"{town.out}/results.gpkg|layername=buildings", survey)
    assert result["totals"]["exact"] == 1
    town.keys["hazard.scenario.magnitude"], before, town.out = 7, town.out, tmp_path / "larger"
    second = town.run()
    row = next(row for row in tool("compare", "base", "other")(before, town.out)["out"] if row["figure"] == "loss")
    assert row["change"] == pytest.approx(second["loss"] - first["loss"])


@pytest.fixture
def under(tmp_path, monkeypatch):
    """A town on a node of a ShakeMap, with that node's own row."""

    def place(name, column, period):
        path = shared("data", "shakemaps", name, "grid.xml")
        text = path.read_text()
        names = [line.split('name="')[1].split('"')[0] for line in text.splitlines() if "<grid_field" in line]
        rows = [
            dict(zip(names, map(float, line.split())))
            for line in text.split("<grid_data>")[1].split("<")[0].strip().splitlines()
        ]
        node = max(rows, key=lambda row: row["PGA"])
        monkeypatch.setattr(support, "LON", node["LON"])
        monkeypatch.setattr(support, "LAT", node["LAT"])
        town = Town(tmp_path / "town")
        rock_town(town, [(1e-6, 0, 0), (10, 1, 0)])
        town.buildings = [
            {**town.buildings[0], "geometry": point(0, 0)},
            {**town.buildings[1], "geometry": point(900, 0)},
        ]
        for row in town.vulnerability:
            row["period"] = period
        town.without("hazard.sources").keys["hazard.shakemap"] = str(path)
        return town, node.get(column, 0) / 100

    return place


@pytest.mark.parametrize(
    ("name", "column", "period"), [("greece_1988", "PSA03", 0.3), ("inasafe_20131105060809", "PGA", 0)]
)
def test_a_shakemap_s_loss_has_the_right_units(under, name, column, period):
    town, sa_g = under(name, column, period)
    town.keys["hazard.truncation"] = 0
    summary = town.run()
    assert summary["loss"] == pytest.approx(town.buildings[0]["value"] * sa_g / 10, rel=5e-3)
    assert mentions(summary["warnings"], "id b1", "off grid.xml", "100,000")


def test_a_shakemap_s_uncertainty_raises_the_mean(under):
    town, _ = under("greece_1988", "PSA03", 0.5)
    median = town.run()
    town.keys["hazard.shakemap_uncertainty"] = town.keys["hazard.shakemap"].replace("grid.xml", "uncertainty.xml")
    summary = town.run()
    # For a loss in proportion to a lognormal motion, the two moments give the same sigma.
    assert summary["loss"] / median["loss"] == pytest.approx(
        math.hypot(1, summary["loss_sd"] / summary["loss"]), rel=5e-3
    )
    assert summary["loss"] > 1.1 * median["loss"] and mentions(median["warnings"], "no uncertainty")


def test_a_shakemap_without_spectral_columns_refuses_a_class_that_needs_them(under):
    town, _ = under("inasafe_20131105060809", "", 0.3)
    assert mentions(town.problems(), "class 'adobe'", "0.3 s", "grid.xml has only PGA")


def test_scenarios_that_will_not_do(town):
    typed(town, lon=5.05, lat=-74.9)
    assert mentions(town.problems(), "no source is within 300 km", "latitude -74.90")
    town.without("hazard.scenario.magnitude")
    assert mentions(refused(town.run), "has no magnitude")
    town.keys["hazard.scenario.return_period"] = 500
    assert mentions(refused(town.run), "needs sources or footprints")
