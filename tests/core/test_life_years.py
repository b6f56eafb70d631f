"""Life-years against the thesis (Salgado-Gálvez 2016), the UN's life tables, and cases worked out by hand."""

import math

import pytest
from scipy import integrate

from quakeloss import run_life_years
from quakeloss.core.impact.age_bands import band_called
from support import mentions, read_rows, refused, shared, write_rows

# The thesis's tables 5-7, 5-16 and 5-18.
SPAIN = "4.65 5.28 4.95 4.53 4.84 5.34 6.61 8.39 8.57 8.04 7.65 6.76 5.59 5.10 4.29 3.47 3.11 1.86 0.75 0.17 0.02"
MEDELLIN = (
    "127,152 131,189 132,672 151,863 169,467 182,798 168,471 147,581 130,319 168,822 181,808 158,137 125,673 "
    "92,907 58,501 43,606 47,226"
)
COMUNAS = {
    **{74.98: 130369, 76.04: 111452, 75.52: 159658, 77.01: 162252, 78.47: 149751, 77.23: 193657, 73.95: 171660},
    **{76.36: 137527, 75.75: 136774, 75.83: 85505, 79.09: 122243, 78.82: 96278, 73.82: 138063, 81.69: 128839},
    **{78.58: 97470, 78.99: 196694},
}
AREA = {"id": "A", "aad": 10, "life_expectancy": 70, "gdp_per_capita": 1000}
BANDS = {"0-14": 0.3, "15-64": 0.6, "65-79": 0.08, "80+": 0.02}
# A death at 7.5 or at 40; the others are past the life expectancy.
YLL, WORKING = 10 * (0.3 * 62.5 + 0.6 * 30), 10 * 0.6 * 30


def five_year_bands(cells):
    names = [f"{5 * index} to {5 * index + 4}" for index in range(len(cells) - 1)]
    return dict(zip([*names, f"{5 * len(names)}+"], cells))


@pytest.fixture
def run(tmp_path):
    def run(*rows, **options):
        files = {
            key: write_rows(tmp_path / f"{key}.csv", options.pop(key))
            for key in ("life_table", "disabilities", "population")
            if key in options
        }
        return run_life_years(write_rows(tmp_path / "areas.csv", rows), **files, **options)

    return run


def test_colombia_s_departments():
    path = shared("cases", "colombia_departments.csv")
    result = run_life_years(path)
    assert (len(result["rows"]), result["warnings"]) == (27, [])
    for row, published in zip(result["rows"], read_rows(path)):
        # These two were printed with a rounded AAD, and Antioquia's AALP is not its own YLL × GDP.
        tolerance = 0.065 if row["id"] in ("Arauca", "Bolívar") else 0.01
        for name in ("yll", "yll_working", "aalp"):
            allowed = 0.02 if (row["id"], name) == ("Antioquia", "aalp") else tolerance
            assert row[name] == pytest.approx(float(published[name]), rel=allowed), (row["id"], name)
    meta = next(row for row in result["rows"] if row["id"] == "Meta")
    assert (meta["aalp_aal_percent"], meta["aalp_aal_rank"]) == (pytest.approx(41.42, rel=0.01), 1)


def test_spain(run):
    bands = five_year_bands([f"{share}%" for share in SPAIN.split()])
    (row,) = run({"id": "Spain", "aad": 1.44, "life_expectancy": 82.3, "gdp_per_capita": 29_863, **bands})["rows"]
    assert round(row["yll"]) == 57
    assert round(row["yll_working"]) * 29_863 == pytest.approx(1_164_656, abs=1)
    assert row["aalp"] == pytest.approx(1_164_656, rel=0.005)


@pytest.mark.parametrize(("aad", "working"), [(541, 14_493), (2187, 58_589)])
def test_medellin(run, aad, working):
    bands = five_year_bands(MEDELLIN.split())
    (row,) = run({"id": "M", "aad": aad, **bands}, life_expectancy=76.96, gdp_per_capita=11_466)["rows"]
    assert row["yll_working"] == pytest.approx(working, rel=1e-4)
    # The thesis's 21,410 counts 21 years for a band that is past the life expectancy.
    assert row["yll"] == pytest.approx(21_389 * aad / 541, rel=1e-4)
    assert row["aalp"] == pytest.approx(166_179_929 * aad / 541, rel=1e-4)


def test_medellin_s_mean_life_expectancy(run):
    bands = five_year_bands(MEDELLIN.split())
    rows = [
        {"id": people, "aad": 541 / 16, "life_expectancy": years, "population": people, **bands}
        for years, people in COMUNAS.items()
    ]
    result = run(*rows, mean_life_expectancy=True, gdp_per_capita=11_466)
    assert {round(row["life_expectancy_used"], 2) for row in result["rows"]} == {76.96}
    assert result["overall"]["yll_working"] == pytest.approx(14_493, abs=2)


@pytest.mark.parametrize("country", ["Colombia", "Ecuador", "Spain"])
def test_life_expectancy_from_the_un_s_death_rates(run, country):
    def rows(name):
        return [row for row in read_rows(shared("data", "life-tables", f"{name}.tsv"), "\t") if row["name"] == country]

    rates = {sex: rows(f"mx{sex}") for sex in "FM"}
    for period in (f"{year}-{year + 5}" for year in range(1950, 2020, 5)):
        table = [{"age": row["age"], "sex": sex, "mx": row[period]} for sex in "FM" for row in rates[sex]]
        areas = [{**AREA, **BANDS, "id": sex, "female_share": share} for sex, share in (("F", 1), ("M", 0))]
        for row in run(*areas, life_table=table)["rows"]:
            assert row["life_expectancy_used"] == pytest.approx(float(rows(f"e0{row['id']}")[0][period]), abs=0.3)


def test_years_left_at_each_age_match_the_integral_of_survival(run):
    ages = [0, 1, *range(5, 101, 5)]
    rates = {age: 0.0005 * math.exp(0.07 * age) for age in ages}

    def survival(age):
        ends = [*ages[1:], math.inf]
        return math.exp(-sum(rates[start] * max(min(age, end) - start, 0) for start, end in zip(ages, ends)))

    def left(age):
        return integrate.quad(survival, age, 160, points=[one for one in ages if one > age], limit=200)[0] / survival(
            age
        )

    (row,) = run({**AREA, **BANDS}, life_table=[{"age": age, "mx": rate} for age, rate in rates.items()])["rows"]
    assert row["yll"] == pytest.approx(10 * (0.3 * left(7.5) + 0.6 * left(40) + 0.08 * left(72.5) + 0.02 * left(82.5)))
    assert row["yll_working"] == pytest.approx(10 * 0.6 * left(40))


@pytest.mark.parametrize("words", [("female", "male"), ("F", "M"), ("M", "H"), ("Mujeres", "Hombres")])
def test_a_published_life_table_by_sex(run, words):
    table = [
        {"age": age, "sex": sex, "ex": at_birth - 0.8 * age}
        for sex, at_birth in zip(words, (85, 75))
        for age in range(0, 91, 10)
    ]
    bands = {"female 0-14": 100, "female 15-64": 500, "female 65+": 0, "0-14 men": 0, "15-64 men": 400, "65+ men": 0}
    (row,) = run({**AREA, **bands}, life_table=table)["rows"]
    assert (row["yll"], row["yll_working"]) == pytest.approx((79 + 5 * 53 + 4 * 43, 5 * 53 + 4 * 43))
    result = run({**AREA, **BANDS}, life_table=table)
    assert result["rows"][0]["yll_working"] == pytest.approx(6 * 48)
    assert mentions(result["warnings"], "half of each band")
    assert mentions(result["warnings"], "'life_expectancy' is not used")


@pytest.mark.parametrize("scale", [1, 0.985, 100, 101.9, 201, 5e6])
def test_shares_percentages_and_counts_agree(run, scale):
    (row,) = run({**AREA, **{band: share * scale for band, share in BANDS.items()}})["rows"]
    assert (row["yll"], row["yll_working"], row["aalp"]) == pytest.approx((YLL, WORKING, 1000 * WORKING))


@pytest.mark.parametrize("width", [1, 2, 4, 10, 20, 40])
def test_an_even_population_gives_one_answer_in_bands_of_any_width(run, width):
    bands = {f"{start}-{start + width - 1}": 100 * width for start in range(0, 80, width)}
    (row,) = run({**AREA, "life_expectancy": 80, **bands, "80+": 0})["rows"]
    assert (row["yll"], row["yll_working"]) == pytest.approx((10 * 40, 10 * 50 / 80 * 40))


@pytest.mark.parametrize(
    ("name", "band"),
    [
        *((name, (20, 25)) for name in ("20-24", "20 – 24", "20 to 24", "De 20 a 24 años", "age_20_24", "20_24")),
        *((name, (80, None)) for name in ("80+", "80 y más", "80 and over", "80plus")),
        ("7", (7, 8)),
        ("<1", (0, 1)),
        *((name, None) for name in ("2015", "2015-2020", "pml_50", "24-20", "aad", "500")),
    ],
)
def test_the_names_of_bands(name, band):
    found = band_called(name)
    assert (found and (found.start, found.end)) == band


def test_employment_discounting_and_ratios(run):
    area = {**AREA, **BANDS, "aal": 2e6, "gfcf": 5e7}
    (row,) = run(area, employment_rate=0.6, discount_rate=0.03)["rows"]
    young, grown = (integrate.quad(lambda year: math.exp(-0.03 * year), 0, years)[0] for years in (62.5, 30))
    assert (row["yll"], row["aalp"]) == pytest.approx((3 * young + 6 * grown, 6 * grown * 1000 * 0.6))
    assert (row["aalp_aal_percent"], row["aalp_gfcf_permille"]) == pytest.approx((row["aalp"] / 2e4, row["aalp"] / 5e4))
    assert run({**area, "employment_rate": 0.5})["rows"][0]["aalp"] == pytest.approx(500 * WORKING)


def test_other_hazards_add_up_only_when_named(run):
    area = {**AREA, **BANDS, "aad_flood": 4, "landslides": 1, "aad_100k": 99}
    result = run(area, other_deaths=["aad_flood", "Landslides"])
    (row,) = result["rows"]
    assert (row["yll"], row["aad_all"], row["yll_all"], row["aalp_all"]) == pytest.approx(
        (YLL, 15, 1.5 * YLL, 1500 * WORKING)
    )
    assert [mentions([warning], "'aad_100k' is not counted") for warning in result["warnings"]] == [True]


def test_years_lived_with_disability(run):
    kinds = [{"share": 0.9, "weight": 0.1, "years": 0.5}, {"share": 0.1, "weight": 0.4, "years": "Life"}]
    (row,) = run({**AREA, **BANDS, "aai": 30}, disabilities=kinds)["rows"]
    yld = 30 * (0.9 * 0.1 * 0.5 + 0.1 * 0.4 * YLL / 10)
    assert (row["yld"], row["daly"]) == pytest.approx((yld, yld + YLL))
    kinds[0]["share"] = 0.5
    assert mentions(refused(run, {**AREA, **BANDS, "aai": 30}, disabilities=kinds), "disabilities.csv", "add up to 0.6")
    assert mentions(refused(run, {**AREA, **BANDS}, disabilities=kinds), "no field 'aai'")


@pytest.mark.parametrize(
    ("bands", "words"),
    [
        ({**BANDS, "0-14": 0.2}, ["id A on line 2", "do not add up", "0.9"]),
        ({band: 150 * share for band, share in BANDS.items()}, ["id A", "150"]),
        (dict.fromkeys(BANDS, 0), ["id A", "do not add up"]),
        ({**BANDS, "65-79": ""}, ["id A", "'65-79' is empty"]),
        ({**BANDS, "65-79": -0.08, "80+": 0.18}, ["id A", "'65-79'", "0 or more"]),
        ({"0-9": 0.3, "15-64": 0.6, "65+": 0.1}, ["'0-9' and '15-64'", "gap, from age 10 to 14"]),
        ({"0-15": 0.3, "15-64": 0.6, "65+": 0.1}, ["'0-15' and '15-64' overlap"]),
        ({**BANDS, "85+": 0}, ["'80+' and '85+' overlap"]),
        ({"5-14": 300, "15-64": 600, "65+": 100}, ["gap", "under 5"]),
        ({"0-14": 300, "15-64": 600}, ["gap", "from 65 on"]),
        ({f"women {band}": share for band, share in BANDS.items()}, ["'women 0-14'", "both sexes"]),
        ({}, ["no age bands"]),
    ],
)
def test_bad_age_bands_are_named(run, bands, words):
    assert mentions(refused(run, {**AREA, **bands}), "areas.csv", *words)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({"aad": ""}, {}, ["id A", "'aad' is empty"]),
        ({"life_expectancy": 0}, {}, ["id A", "between 20 and 120"]),
        ({"gdp_per_capita": ""}, {}, ["id A", "'gdp_per_capita' is empty"]),
        ({}, {"discount_rate": 3}, ["discount_rate", "0 to 0.5"]),
        ({}, {"other_deaths": ["flood"]}, ["no field 'flood'"]),
        ({}, {"mean_life_expectancy": True}, ["no field 'population'"]),
        ({}, {"mean_life_expectancy": True, "life_expectancy": 80}, ["Choose one"]),
        ({}, {"fields": {"gfcf": "FBCF"}}, ["no field 'FBCF'"]),
        ({}, {"life_table": [{"age": age, "mx": 2} for age in range(0, 90, 5)]}, ["life_table.csv", "0.5 years"]),
        ({}, {"life_table": [{"age": age, "mx": 0.01} for age in (0, 5, 30)]}, ["line 4", "ends early"]),
        ({}, {"life_table": [{"age": age, "mx": 0.01} for age in [*range(0, 90, 5), 5]]}, ["line 20", "repeated"]),
        ({}, {"life_table": [{"age": 0, "sex": "F", "ex": 80}]}, ["'sex' holds F"]),
    ],
)
def test_bad_input(run, change, options, words):
    assert mentions(refused(run, {**AREA, **BANDS, **change}, **options), *words)


def test_a_wide_open_band_gets_a_warning(run):
    assert mentions(run({**AREA, "0-14": 30, "15-59": 55, "60+": 15})["warnings"], "'60+'", "62.5 years")


def test_a_population_table_is_joined_by_id(run):
    people = [{"Comuna": name, "life_expectancy": years, **BANDS} for name, years in (("b", 40), (" a", 70), ("c", ""))]
    areas, options = [{"id": name, "aad": 10} for name in "AB"], {"gdp_per_capita": 1, "fields": {"id": "comuna"}}
    result = run(*areas, population=people, **options)
    assert [row["yll"] for row in result["rows"]] == pytest.approx([YLL, 3 * 32.5])
    assert mentions(result["warnings"], "id c on line 4", "not used")
    assert mentions(refused(run, *areas, population=people[1:], **options), "id B", "population.csv has no row")
