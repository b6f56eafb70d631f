"""Life-years, USRi and the fiscal indices as parts of one run."""

import json

import pytest

import quakeloss
from support import box, descriptor, house, mentions

BANDS = {"0-14": 0.3, "15-64": 0.6, "65-79": 0.08, "80+": 0.02}
# Years lost per death at a life expectancy of 70 and of 60.
YEARS = {"S": 0.3 * 62.5 + 0.6 * 30, "N": 0.3 * 52.5 + 0.6 * 20}


@pytest.fixture
def population(town):
    rows = [
        {"id": name, "life_expectancy": years, "flood": flood} for name, years, flood in (("N", 60, 2), ("S", 70, 1))
    ]
    return town.add("life_years.population", [{**row, "gdp_per_capita": 1000, **BANDS} for row in rows])


@pytest.fixture
def social(town, population):
    physical = [descriptor("aal_permille", "physical", 0, 60, 0.5), descriptor("YLL", "physical", 0, "auto", 0.5)]
    others = [descriptor("poverty", "fragility", 0, 40, 0.5), descriptor("beds", "resilience", 0, 4, 0.5)]
    town.add("usri.descriptors", physical + others)
    for district, beds in zip(town.districts, (1, 2)):
        district["beds"] = beds
    return town.add("usri.context", [{"id": "N", "poverty": 10}, {"id": "S", "poverty": 40}])


def test_each_building_loses_its_own_district_s_years(town, population):
    town.keys.update({"fiscal.gfcf": 5e6, "life_years.other_deaths": ["flood"]})
    summary = town.run()
    for row in town.layer("buildings"):
        assert row["yll"] == pytest.approx(row["aad"] * YEARS[row["unit"]])
    south, north = town.layer("units")
    assert summary["yll"] == pytest.approx(south["aad"] * YEARS["S"] + north["aad"] * YEARS["N"])
    assert summary["aalp"] == pytest.approx(1000 * (south["aad"] * 18 + north["aad"] * 12))
    assert sum(float(row["yll"]) for row in town.table("by_class")) == pytest.approx(summary["yll"])
    assert summary["aalp_aal_percent"] == pytest.approx(100 * summary["aalp"] / summary["aal"])
    assert summary["aalp_gfcf_permille"] == pytest.approx(summary["aalp"] / 5e3)
    assert summary["yll_all"] == pytest.approx(summary["yll"] + YEARS["S"] + 2 * YEARS["N"])
    assert north["aad_all"] == pytest.approx(north["aad"] + 2)
    assert (summary["warnings"], summary["settings"]["life_years"]["discount_rate"]) == ([], 0)


@pytest.mark.parametrize("districts", [True, False])
def test_one_row_serves_the_whole_city(town, population, districts):
    population[:] = [{**population[1], "id": "the town"}]
    town.casualties = [{**row, "injury": 0.3} for row in town.casualties]
    town.add("life_years.disabilities", [{"share": 1, "weight": 0.25, "years": 2}])
    town.keys["life_years.other_deaths"] = ["flood"]
    summary = (town if districts else town.without("risk.units")).run()
    assert summary["daly"] == pytest.approx(summary["aad"] * YEARS["S"] + summary["aai"] / 2)
    assert summary["aad_all"] == pytest.approx(summary["aad"] + 1)


def test_districts_that_share_a_row_count_its_other_deaths_once(town, population):
    for district in town.districts:
        district["region"] = "S"
    town.keys.update({"life_years.join_on": "region", "life_years.other_deaths": ["flood"]})
    summary = town.run()
    assert summary["yll_all"] == pytest.approx((summary["aad"] + 1) * YEARS["S"])
    assert "aad_all" not in town.layer("units")[0]


def test_a_building_outside_the_districts_takes_their_mean(town, population, social):
    town.buildings[0]["geometry"] = house(-3.5, 0)
    summary, units = town.run(), town.layer("units")
    mean = sum(row["occupants"] * YEARS[row["id"]] for row in units) / sum(row["occupants"] for row in units)
    assert summary["outside_units"]["yll"] == pytest.approx(summary["outside_units"]["aad"] * mean)
    assert mentions(summary["warnings"], "id b0", "districts' mean")
    assert town.table("by_unit")[-1]["usri"] == ""


def test_usri_from_the_run_s_results_a_table_and_the_districts_own_field(town, social):
    def score(u):
        return 2 * u**2 if u < 0.5 else 1 - 2 * (1 - u) ** 2

    town.districts.append({"id": "park", "beds": None, "geometry": box(4, 0, 5, 1)})
    summary = town.run()
    *units, park = town.layer("units")
    for row, f in zip(units, (0.5 + 0.5 * 0.875, 0.5 * 0.125 + 0.25)):
        rf = (score(row["aal_permille"] / 60) + score(row["yll"] / max(unit["yll"] for unit in units))) / 2
        assert (row["rf"], row["f"], row["usri"]) == pytest.approx((rf, f, rf * (1 + f)))
    assert (park["usri"], park["usri_rank"], summary["usri"]["areas"], summary["warnings"]) == (None, None, 2, [])
    assert summary["usri"]["highest"][0]["usri"] == max(row["usri"] for row in units)
    assert len(town.table("usri_drivers")) == 8
    assert "(from the data)" in (town.out / "report.html").read_text(encoding="utf-8")


def test_a_rate_among_nobody_gives_no_usri(town, social):
    town.further["descriptors.csv"][1]["name"] = "deaths_100k"
    for building in town.buildings:
        building["occupants"] *= building["geometry"]["coordinates"][0][0][1] > 5
    summary = town.run()
    assert [row["usri"] is None for row in town.layer("units")] == [True, False]
    assert mentions(summary["warnings"], "id S", "no USRi")


def test_fiscal_indices(town):
    town.keys.update({"fiscal.gdp": 2e6, "fiscal.reserves": 1e5, "fiscal.aid": 3e5, "fiscal.public_share": 0.5})
    town.add("fiscal.finances", [{"id": "N", "gdp": 1e9, "funds": 1e3}, {"id": "S", "gdp": 1e6, "funds": 1e6}])
    summary = town.run()
    assert summary["ddi"] == pytest.approx({years: loss / 8e5 for years, loss in summary["pml"].items()})
    assert summary["aal_gdp_permille"] == pytest.approx(summary["aal"] / 2e3)
    south, north = town.layer("units")
    assert (north["ddi_500"], south["aal_gdp_permille"]) == pytest.approx((north["pml_500"] / 2e3, south["aal"] / 1e3))
    assert (north["ddi_500_rank"], south["aal_gdp_rank"]) == (1, 1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda town: town.further["context.csv"].pop(), ["id S", "context.csv has no row"]),
        (lambda town: town.further["population.csv"].pop(), ["id S", "population.csv has no row"]),
        (lambda town: town.further["population.csv"][0].update({"80+": 0.2}), ["id N", "do not add up"]),
        (lambda town: town.further["descriptors.csv"][0].update(name="aai"), ["'aai'", "run's results are"]),
        (lambda town: town.districts[0].update(beds=None), ["id S", "'beds' is empty"]),
        (lambda town: town.without("risk.units"), ["usri.descriptors", "risk.units"]),
        (lambda town: town.without("vulnerability.casualties"), ["life_years.population", "casualty rates"]),
        (lambda town: town.add("life_years.disabilities", [{"share": 1, "weight": 0, "years": 1}]), ["'injury'"]),
        (lambda town: town.keys.update({"usri.trails": 5}), ["mean 'usri.trials'"]),
        (lambda town: town.keys.update({"fiscal.gdp": "1e9"}), ["fiscal.gdp", "a number"]),
    ],
)
def test_check_finds_it_before_anything_is_computed(town, social, change, words):
    change(town)
    with pytest.raises(quakeloss.InputError) as refusal:
        quakeloss.check_study(town.save())
    assert mentions(refusal.value.problems, *words)


def test_a_setting_without_its_table_gets_a_warning(town):
    town.keys["life_years.life_expectancy"] = 80
    assert mentions(quakeloss.check_study(town.save()), "life_years.life_expectancy has no effect")


def test_users_text_stays_text(town, social):
    text = "=<script>\"'&"
    town.further["descriptors.csv"][2]["name"] = text
    for district, row, people in zip(town.districts[::-1], social, town.further["population.csv"]):
        district["id"] = row["id"] = people["id"] = text + row["id"]
        row[text] = row.pop("poverty")
    town.run()
    assert "<script" not in (town.out / "report.html").read_text(encoding="utf-8")
    assert town.table("usri_drivers")[2]["name"] == f"'{text}"
    assert town.layer("units")[0][f"part_{text}"] > 0


def test_only_a_result_s_own_files_are_replaced(town, social):
    town.run()
    keys = {key: town.keys.pop(key) for key in ("usri.descriptors", "usri.context")}
    town.run()
    assert "usri_drivers.csv" not in town.written()
    (town.out / "usri_drivers.csv").write_text("mine")
    town.run()
    town.keys.update(keys)
    with pytest.raises(quakeloss.InputError, match="would be lost"):
        town.run()
    assert town.written()["usri_drivers.csv"] == b"mine"


def test_a_result_of_version_0_1_is_replaced_and_its_columns_keep_their_places(town, social):
    town.out.mkdir()
    (town.out / "summary.json").write_text(json.dumps({"format_version": 1, "quakeloss_version": "0.1.0"}))
    (town.out / "by_unit.csv").write_text("old")
    town.run()
    first = "id buildings value occupants aal aal_permille aad pml_50 pml_100 pml_250 pml_500 pml_1000 pml_2500"
    assert " ".join(town.table("by_unit")[0]).startswith(first)
    assert " id class zone unit value occupants aal aal_permille aad " in " ".join(town.layer("buildings")[0])
