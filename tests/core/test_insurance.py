"""Insurance, the whole year's curve, and retrofits."""

import numpy as np
import pytest
from scipy import stats

from support import RATE, box, curve, gpkg_rows, mentions, refused, rock_town, write_rows

LOSS = stats.beta(0.2 * (0.16 / 0.15**2 - 1), 0.8 * (0.16 / 0.15**2 - 1))


def paid(deductible, limit):
    return LOSS.expect(
        lambda loss: min(max(loss - deductible, 0), limit), points=[deductible, min(deductible + limit, 1)]
    )


def test_payments_are_those_of_the_beta(town):
    values = rock_town(town, [(0, 0.2, 0.15)])
    for index, building in enumerate(town.buildings):
        building.update(DED=(0.05, 0.3, None)[index % 3], poor=int(index < 4))
    terms = {
        "deductible": 0.1,
        "deductible_field": "ded",
        "limit": 0.4,
        "share": 0.8,
        "exempt_field": "poor",
        "participation": 0.5,
    }
    town.keys.update({f"insurance.{key}": value for key, value in terms.items()})
    summary, rows = town.run(), town.layer("buildings")
    net = RATE * 0.8 * values * np.tile([paid(one, 0.4) for one in (0.05, 0.3, 0.1)], 4)
    assert [row["aal_net"] for row in rows] == pytest.approx(net, rel=1e-4)
    assert summary["aal_net"] + summary["aal_retained"] == pytest.approx(summary["aal"], rel=1e-6)
    surcharge = net[:4].sum() / (0.5 * net[4:].sum())
    assert summary["subsidy"]["surcharge"] == pytest.approx(surcharge, rel=1e-4)
    assert [row["premium"] for row in rows] == pytest.approx([0] * 4 + list(net[4:] * (1 + surcharge)), rel=1e-4)


def test_insured_and_retained_curves_and_a_layer(town):
    value = rock_town(town, [(0, 0.2, 0.15)]).sum()
    terms = {"deductible": 0.1, "limit": 0.4, "share": 0.8, "layer_attachment": 50_000, "layer_limit": 100_000}
    town.keys.update(
        {f"insurance.{key}": one for key, one in terms.items()} | {"risk.correlation": 1, "risk.return_periods": [100]}
    )
    summary, losses = town.run(), LOSS.ppf((np.arange(200_000) + 0.5) / 200_000)
    payments = 0.8 * np.clip(losses - 0.1, 0, 0.4)

    def beta(sample, most):
        mean, size = sample.mean() / most, sample.mean() * (most - sample.mean()) / sample.var() - 1
        return stats.beta(mean * size, (1 - mean) * size, scale=most * value)

    insured = beta(payments, 0.32)
    assert summary["pml_net"]["100"] == pytest.approx(insured.isf(0.1), rel=1e-3)
    assert summary["pml_retained"]["100"] == pytest.approx(beta(losses - payments, 1).isf(0.1), rel=1e-3)
    layer = np.clip(insured.ppf((np.arange(20_000) + 0.5) / 20_000) - 50_000, 0, 100_000)
    assert summary["layer"] == {"aal": pytest.approx(RATE * layer.mean(), rel=1e-3), "pml": {"100": 100_000}}


def test_real_curves_keep_the_sum_and_no_terms_pay_everything(town):
    plain = town.run()
    town.keys["insurance.deductible"] = 0
    summary = town.run()
    assert summary["aal_net"] == pytest.approx(plain["aal"], rel=1e-5) and summary["pml_net"] == pytest.approx(
        plain["pml"], rel=1e-3
    )
    town.keys.update({"insurance.deductible": 0.03, "insurance.limit": 0.5})
    summary = town.run()
    assert summary["aal_net"] < 0.8 * summary["aal"] and summary["pml"] == pytest.approx(plain["pml"], rel=1e-5)
    for row in (*town.layer("buildings"), *town.layer("units")):
        assert row["aal_net"] + row["aal_retained"] == pytest.approx(row["aal"], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("busier", [1, 30])
def test_the_whole_year_agrees_with_simulated_years(town, tmp_path, busier):
    for source in town.sources:
        source["lambda0"] *= busier
    town.keys.update({"risk.accuracy": "draft", "risk.return_periods": [20, 200]})
    summary, curve_rows = town.run(), town.table("loss_curve")
    town.tool("events", out=tmp_path / "events.gpkg")
    events, value = gpkg_rows(tmp_path / "events.gpkg", "quakeloss_events"), summary["exposed_value"]
    rate, mean, sd = (np.array([one[key] for one in events]) for key in ("rate", "loss", "loss_sd"))
    draw, years = np.random.default_rng(7), 2_000_000 // busier**0.7
    chosen = np.repeat(np.arange(len(rate)), draw.poisson(rate * years))
    size = np.maximum(mean * (value - mean) / sd**2 - 1, 1e-3)[chosen]
    losses = value * draw.beta(size * mean[chosen] / value, size * (1 - mean[chosen] / value))
    sums = np.bincount(draw.integers(years, size=len(losses)), losses, int(years))
    for row in curve_rows:
        assert float(row["aep"]) >= float(row["oep"]) == pytest.approx(1 - np.exp(-float(row["rate"])), abs=1e-9)
        assert float(row["chance_in_horizon"]) == pytest.approx(1 - np.exp(-50 * float(row["rate"])), abs=1e-9)
        if (simulated := (sums > float(row["loss"])).mean()) > 5000 / years and float(row["loss_ratio"]) > 1e-4:
            assert float(row["aep"]) == pytest.approx(simulated, rel=0.04)
    for period in (20, 200):
        assert summary["pml_year"][str(period)] == pytest.approx(np.quantile(sums, np.exp(-1 / period)), rel=0.02)
        assert summary["tail_mean"][str(period)] == pytest.approx(
            np.sort(losses)[-int(years / period) :].mean(), rel=0.02
        )


@pytest.fixture
def retrofit(town, tmp_path):
    town.vulnerability += curve("tied", 0.2, 1.0)
    town.casualties.append({"class": "tied", "collapse_mdr": 0.5, "lethality": 0.05})
    town.add(
        "life_years.population",
        [{"id": "city", "life_expectancy": 80, "gdp_per_capita": 1e4, "0-39": 0.5, "40-79": 0.5}],
    )

    def run(rows=({"class": "adobe", "to": "tied", "cost_share": 0.1},), **more):
        result = town.tool(
            "retrofit",
            retrofits=write_rows(tmp_path / "r.csv", rows),
            out=tmp_path / "r.gpkg",
            plot=tmp_path / "r.svg",
            **more,
        )
        return (
            result,
            {row["figure"]: row for row in result["comparison"]},
            gpkg_rows(tmp_path / "r.gpkg", "quakeloss_retrofit"),
        )

    return run


@pytest.mark.slow
@pytest.mark.parametrize("rank_by", ["money", "life-years"])
def test_a_budget_buys_the_best_and_gives_what_a_run_of_that_city_gives(town, retrofit, rank_by):
    before, old = town.run(), town.layer("buildings")
    result, figures, rows = retrofit(budget=15_000, rank_by=rank_by, discount_rate=0.05, years=30)
    for building in town.buildings[::2]:
        building["class"] = "tied"
    town.run()
    key, new = {"money": "aal", "life-years": "yll"}[rank_by], town.layer("buildings")
    ratios = {a["id"]: (a[key] - b[key]) / (0.1 * a["value"]) for a, b in zip(old[::2], new[::2])}
    ranked = sorted((row for row in rows if row["rank"]), key=lambda row: row["rank"])
    assert [row["id"] for row in ranked] == sorted(ratios, key=ratios.get, reverse=True)
    totals, untreated = result["totals"], [row["cost"] for row in ranked if row["status"] != "treated"]
    assert ranked[0]["status"] == "treated" and 15_000 - min(untreated) < totals["cost"] <= 15_000

    for building, row in zip(town.buildings, rows):
        building["class"] = "tied" if row["status"] == "treated" else row["class"]
    after = town.run()
    for name, wanted in (
        ("aal", after["aal"]),
        ("aad", after["aad"]),
        ("yll", after["yll"]),
        ("pml_500", after["pml"]["500"]),
    ):
        assert figures[name]["after"] == pytest.approx(wanted, rel=1e-4)
    benefit = (before["aal"] - after["aal"]) * sum(1.05**-year for year in range(1, 31))
    assert (totals["bcr"], totals["npv"]) == pytest.approx(
        (benefit / totals["cost"], benefit - totals["cost"]), rel=1e-4
    )
    assert totals["yll_avoided"] == pytest.approx(before["yll"] - after["yll"], rel=1e-4)
    assert result["benefits"][-1]["buildings"] == 6


@pytest.mark.parametrize(
    "nothing",
    [
        {"budget": 0},
        {"rows": [{"class": "adobe", "to": "adobe", "cost_share": 0}]},
        {"rows": [{"class": "wood", "to": "tied", "cost_share": 1}]},
    ],
)
def test_retrofitting_nothing_changes_nothing(retrofit, nothing):
    result, figures, _ = retrofit(**nothing)
    assert all(row["before"] == row["after"] > 0 for row in figures.values())
    assert (result["totals"]["cost"], result["totals"]["aal_avoided"]) == (0, 0)


def test_selections_mixes_and_whole_districts(town, retrofit, tmp_path):
    town.buildings[1]["class"] = "25% adobe + 75% hormigón"
    ids = write_rows(tmp_path / "ids.csv", [{"id": name} for name in ("b0", "b1", "b3", "b10")])
    west = write_rows(tmp_path / "west.geojson", [{"id": 1, "geometry": box(-3, -3, 0, 3)}])
    _, _, rows = retrofit(selection=ids, area=west)
    assert [(row["id"], row["cost"]) for row in rows if row["status"] == "treated"] == [("b0", 3000), ("b1", 2500)]
    retrofit(treat="districts", budget=30_000, districts=tmp_path / "d.gpkg")
    districts = gpkg_rows(tmp_path / "d.gpkg", "quakeloss_retrofit")
    assert sorted(row["rank"] for row in districts) == [1, 2] and sorted(row["treated"] > 0 for row in districts) == [
        False,
        True,
    ]
    assert mentions(
        refused(retrofit, [{"class": "adobe", "to": "steel", "cost_share": 0.1}]), "After the retrofits", "'steel'"
    )
    assert mentions(refused(retrofit, [{"class": "adobe", "to": "tied", "cost_m2": 9}]), "no floor_area")
