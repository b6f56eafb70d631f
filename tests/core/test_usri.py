"""USRi against a case worked out by hand, a published AHP matrix, and its properties."""

import itertools

import numpy as np
import pytest

from quakeloss import run_usri
from quakeloss.core.impact.ahp import RANDOM_INDEX
from support import box, descriptor, mentions, read_rows, refused, write_rows

# Saaty 2008, "Decision making with the analytic hierarchy process", table 2: the upper triangle and its priorities.
DRINKS = {
    "coffee": ("1 9 5 2 1 1 1/2", 0.177),
    "wine": ("1 1/3 1/9 1/9 1/9 1/9", 0.019),
    "tea": ("1 1/3 1/4 1/3 1/9", 0.042),
    "beer": ("1 1/2 1 1/3", 0.116),
    "sodas": ("1 2 1/2", 0.190),
    "milk": ("1 1/3", 0.129),
    "water": ("1", 0.327),
}


class Case:
    def __init__(self, folder):
        self.folder = folder
        self.areas = [
            {"id": "A", "loss": 25, "deaths": 8, "poverty": 40, "beds": 1},
            {"id": "B", "loss": 75, "deaths": 12, "poverty": 5, "beds": 3},
            {"id": "C", "loss": 0, "deaths": 5, "poverty": 25, "beds": 4},
        ]
        self.descriptors = [
            descriptor("loss", "physical", 0, 100, 0.6),
            descriptor("deaths", "physical", 0, 10, 0.4),
            descriptor("poverty", "fragility", 10, 50, 0.7),
            descriptor("beds", "resilience", 0, 4, 0.3),
        ]

    def run(self, **options):
        for key in {"context", "ahp_physical", "ahp_aggravating"} & set(options):
            options[key] = self.write(key, options[key])
        return run_usri(self.write("areas", self.areas), self.write("descriptors", self.descriptors), **options)

    def column(self, name, **options):
        return [row[name] for row in self.run(**options)["rows"]]

    def write(self, name, rows):
        return write_rows(self.folder / f"{name}.{'geojson' if 'geometry' in rows[0] else 'csv'}", rows)


@pytest.fixture
def case(tmp_path):
    return Case(tmp_path)


# Scores: loss 0.125, 0.875, 0; deaths 0.92, 1, 0.5; poverty 0.875, 0, 0.28125; beds 0.875, 0.125, 0.
RF, F = [0.443, 0.925, 0.2], [0.875, 0.0375, 0.196875]
USRI = [0.830625, 0.9596875, 0.239375]


def test_a_case_worked_out_by_hand(case, tmp_path):
    result = case.run(drivers=tmp_path / "drivers.csv")
    assert result["warnings"] == []
    expected = {
        **{"rf": RF, "f": F, "usri": USRI, "rf_rank": [2, 1, 3], "f_rank": [1, 3, 2], "usri_rank": [2, 1, 3]},
        **{"rf_driver": ["deaths", "loss", "deaths"], "f_driver": ["poverty", "beds", "poverty"]},
        **{"part_loss": [0.075, 0.525, 0], "part_beds": [0.443 * 0.2625, 0.925 * 0.0375, 0], "limits": ["typed"] * 3},
    }
    for name, column in expected.items():
        assert [row[name] for row in result["rows"]] == pytest.approx(column), name
    drivers = read_rows(tmp_path / "drivers.csv")
    assert [float(row["score"]) for row in drivers[:4]] == pytest.approx([0.125, 0.92, 0.875, 0.875])
    assert [sum(float(row["part"]) for row in drivers if row["id"] == name) for name in "ABC"] == pytest.approx(USRI)


@pytest.mark.parametrize("seed", range(10))
def test_usri_never_falls_when_harm_or_fragility_rises_or_resilience_falls(case, seed):
    random = np.random.default_rng(seed)
    groups = ["physical", "fragility", "resilience", *random.choice(["physical", "fragility", "resilience"], 4)]
    physical, weights = np.array(groups) == "physical", random.uniform(0, 1, 7)
    weights /= np.where(physical, weights[physical].sum(), weights[~physical].sum())
    low, span = random.uniform(-50, 50, 7), 10 ** random.uniform(-2, 4, 7)
    names = [f"d{index}" for index in range(7)]
    case.descriptors = [descriptor(*row) for row in zip(names, groups, low, low + span, weights)]
    before = low + span * random.uniform(-0.3, 1.3, (210, 7))
    worse = np.tile(np.eye(7), (30, 1)) * np.where(np.array(groups) == "resilience", -1, 1)
    after = before + worse * span * random.exponential(0.2, (210, 1))
    case.areas = [{"id": index, **dict(zip(names, row))} for index, row in enumerate([*before, *after])]
    first, second = np.reshape(case.column("usri", trials=1), (2, -1))
    assert (second >= first).all()
    assert (second > first).mean() > 0.3
    assert 0 <= first.min() <= second.max() <= 2 + 1e-12


def matrix(names, upper):
    return [
        {"": name, **dict(zip(names, [""] * index + row.split()))}
        for index, (name, row) in enumerate(zip(names, upper))
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_saaty_s_drinks(case, order):
    case.descriptors[:2] = [descriptor(name, "physical", 0, 1, "") for name in sorted(DRINKS)]
    case.areas = [{**case.areas[0], **dict.fromkeys(DRINKS, 0), "water": 1}]
    result = case.run(ahp_physical=matrix(list(DRINKS), [row for row, _ in DRINKS.values()])[::order])
    weights = {row["name"]: row["weight"] for row in result["overall"]["descriptors"] if row["weight_from"] == "ahp"}
    assert weights == pytest.approx({name: weight for name, (_, weight) in DRINKS.items()}, abs=5.1e-4)
    assert round(result["overall"]["consistency_ratio"]["physical"], 3) == 0.022
    assert (result["rows"][0]["rf"], result["warnings"]) == (pytest.approx(0.327, abs=5e-4), [])


@pytest.mark.parametrize("order", range(3, 16))
def test_the_random_index_is_that_of_random_matrices(order):
    scale = np.log([*(1 / np.arange(2, 10)), *range(1, 10)])
    upper = np.triu(np.random.default_rng(order).choice(scale, (30_000 // order, order, order)), 1)
    largest = np.linalg.eigvals(np.exp(upper - upper.transpose(0, 2, 1))).real.max(axis=1)
    assert (largest.mean() - order) / (order - 1) == pytest.approx(RANDOM_INDEX[order - 1], abs=0.025)


def test_comparisons_that_go_in_a_circle_get_a_warning(case):
    case.descriptors[1]["group"], case.descriptors[0]["weight"] = "fragility", 1
    result = case.run(ahp_aggravating=matrix(["deaths", "poverty", "beds"], ["1 2 1/2", "1 2", "1"]))
    # Every row adds up to 3.5, which is therefore the eigenvalue.
    assert result["overall"]["consistency_ratio"] == {"aggravating": pytest.approx(0.25 / 0.52)}
    assert mentions(result["warnings"], "ahp_aggravating.csv", "0.481", "past 0.1")
    assert mentions(result["warnings"], "a weight is typed")


def test_rounded_reciprocals(case):
    rows = [{"name": "loss", "loss": 1, "deaths": 0.33}, {"name": "deaths", "loss": 3, "deaths": 1}]
    assert case.column("rf", ahp_physical=rows)[2] == pytest.approx(0.75 * 0.5)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ({"deaths": 3}, {}, ["'loss' against 'deaths' is 3", "reciprocal"]),
        ({"deaths": ""}, {"loss": ""}, ["'loss' against 'deaths' is not given"]),
        ({"loss": 2}, {}, ["'loss' against 'loss' is 2"]),
        ({"deaths": 0}, {}, ["line 2", "1/9 to 9"]),
        ({"deaths": "01-mar"}, {}, ["line 2", "not a number"]),
        ({}, {"name": "dead"}, ["its rows are loss, dead"]),
        ({"beds": 1}, {"beds": 1}, ["its columns are loss, deaths, beds"]),
    ],
)
def test_a_bad_matrix(case, first, second, words):
    rows = [{"name": "loss", "loss": 1, "deaths": "1/3", **first}, {"name": "deaths", "loss": 3, "deaths": 1, **second}]
    assert mentions(refused(case.run, ahp_physical=rows), "ahp_physical.csv", *words)


def test_suggested_limits_are_marked(case):
    case.descriptors[1].update(min="auto", max="AUTO")
    case.descriptors[2].update(min="")
    result = case.run()
    _, deaths, poverty, _ = result["overall"]["descriptors"]
    assert [deaths[key] for key in ("min", "max", "min_from", "max_from")] == [0, 12, "data", "data"]
    assert [poverty[key] for key in ("min", "max", "min_from", "max_from")] == [5, 50, "data", "typed"]
    assert result["rows"][0]["limits"] == "from the data: deaths, poverty"
    assert result["rows"][0]["rf"] == pytest.approx(0.075 + 0.4 * 7 / 9)
    assert [mentions([warning], "line 4", "a limit is empty") for warning in result["warnings"]] == [True]


@pytest.mark.parametrize(
    ("row", "change", "words"),
    [
        (0, {"weight": 0.5}, ["line 2, line 3", "physical weights (loss, deaths) add up to 0.9"]),
        (3, {"weight": 0.7}, ["fragility and resilience weights (poverty, beds) add up to 1.4"]),
        (0, {"weight": 60}, ["line 2", "percentage"]),
        (0, {"weight": ""}, ["line 2", "no weight"]),
        (0, {"group": "phisical"}, ["line 2", "mean 'physical'"]),
        (0, {"name": "losses"}, ["'losses' is not a field of areas.csv", "mean 'loss'"]),
        (0, {"name": "Deaths"}, ["line 3", "repeated"]),
        (3, {"min": 4, "max": 0}, ["line 5", "max is not above min"]),
        (3, {"min": 4, "max": "auto"}, ["'beds'", "Type both limits"]),
    ],
)
def test_a_bad_descriptor(case, row, change, words):
    case.descriptors[row].update(change)
    assert mentions(refused(case.run), "descriptors.csv", *words)


def test_nothing_missing_becomes_a_zero(case):
    case.areas[1]["poverty"] = ""
    assert mentions(refused(case.run), "id B", "'poverty' is empty")
    del case.descriptors[2:]
    assert mentions(refused(case.run), "no fragility or resilience descriptor")


def test_rounded_weights_and_limits_in_another_unit_get_warnings(case):
    case.descriptors[0]["weight"], case.descriptors[2]["max"], case.descriptors[2]["min"] = 0.59, 0.5, 0.1
    result = case.run()
    assert result["rows"][2]["rf"] == pytest.approx(0.2 / 0.99)
    assert mentions(result["warnings"], "add up to 0.99", "scaled")
    assert mentions(result["warnings"], "'poverty' spans 5 to 40", "same unit")


def test_the_sweep_is_seeded_and_keeps_a_clear_order(case):
    result = case.run(worst=1)
    case.descriptors.reverse()
    assert case.column("worst_chance", worst=1) == [row["worst_chance"] for row in result["rows"]]
    assert case.column("worst_chance", worst=1, seed=2) != [row["worst_chance"] for row in result["rows"]]
    assert [(row["rank_from"], row["rank_to"]) for row in result["rows"]] == [(1, 2), (1, 2), (3, 3)]
    assert case.column("worst_chance", worst=1, spread=0) == [0, 1, 0]
    assert case.column("worst_chance", worst=2) == [1, 1, 0]


def test_the_sweep_s_chance_against_a_closed_form(case):
    # Far outside the limits, only the weights count: A leads when 0.45 (1 + u) > 0.55 (1 + v).
    case.descriptors[0]["weight"], case.descriptors[1]["weight"] = 0.45, 0.55
    alike = {"poverty": 30, "beds": 2}
    case.areas = [{"id": "A", "loss": 999, "deaths": -99, **alike}, {"id": "B", "loss": -999, "deaths": 99, **alike}]
    triangle = (1.25 - 0.75 * 11 / 9) * (1.25 * 9 / 11 - 0.75) / 2
    assert case.column("worst_chance", worst=1, trials=5000)[0] == pytest.approx(triangle / 0.25, abs=0.015)


def test_equal_areas_share_a_rank_and_a_chance(case):
    case.areas = [{**case.areas[0], "id": index} for index in range(4)]
    assert case.column("usri_rank") == [1] * 4
    assert case.column("worst_chance", worst=1) == [0.25] * 4


@pytest.fixture
def districts(case):
    """The social data go to districts, each of which holds two small areas."""
    places = [box(0, 2 * index, 2, 2 * index + 2) for index in range(3)]
    social = [
        {"id": area["id"], "poverty": area["poverty"], "beds": area["beds"], "geometry": place}
        for area, place in zip(case.areas, places)
    ]
    case.areas = [
        # Their ids are those of other districts, which must not mislead.
        {"id": "BCA"[index] + "2" * half, "in": area["id"].lower(), "loss": area["loss"], "deaths": area["deaths"]}
        | {"geometry": box(half, 2 * index, half + 1, 2 * index + 2)}
        for (index, area), half in itertools.product(enumerate(case.areas), (0, 1))
    ]
    return social


def test_small_areas_take_f_from_the_districts_that_hold_them(case, districts):
    expected = pytest.approx(np.repeat(USRI, 2))
    assert case.column("usri", context=districts) == expected
    table = [{key: value for key, value in row.items() if key != "geometry"} for row in districts]
    assert case.column("usri", context=table, join_on="in") == expected
    assert mentions(refused(case.run, context=table[:2], join_on="in"), "2 features (id A, id A2)", "no row", "'c'")
    assert mentions(refused(case.run, context=[*table, table[0]], join_on="in"), "id 'A' is repeated")
    assert mentions(refused(case.run, context=table, join_on="inn"), "no field 'inn'")


def test_small_areas_across_or_outside_the_districts(case, districts):
    case.areas[0]["geometry"] = box(0, 0, 1, 3)
    result = case.run(context=districts)
    assert result["rows"][0]["f"] == pytest.approx(F[0])
    assert mentions(result["warnings"], "1 feature (id B)", "covers most of it")
    assert mentions(refused(case.run, context=districts[:2]), "2 features (id A, id A2)", "covers half")


def test_an_output_never_replaces_an_input_or_other_layers(case, districts, tmp_path):
    assert mentions(refused(case.run, context=districts, out=tmp_path / "descriptors.csv"), "is an input")
    for _ in range(2):
        case.run(context=districts, out=tmp_path / "maps.gpkg")
    (tmp_path / "mine.gpkg").write_text("mine")
    assert mentions(refused(case.run, context=districts, out=tmp_path / "mine.gpkg"), "would be lost")
    assert mentions(refused(case.run, context=districts, out=tmp_path / "maps.xlsx"), ".csv or .gpkg")
