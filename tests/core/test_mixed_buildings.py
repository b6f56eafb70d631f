"""Buildings of several classes, with contents, or that stand for many; and the groups that they are summed by."""

import pytest
from scipy import stats

from support import RATE, box, curve, figures, mentions, rock_town


def split_by_hand(town, share):
    town.buildings = [
        {**building, "class": name, "value": part * building["value"], "occupants": part * building["occupants"]}
        for building in town.buildings
        for name, part in (("adobe", share), ("hormigón", 1 - share))
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "label", ["70% adobe + 30% hormigón", "70,0 %Adobe+30% hormigón", "MIX", "40% adobe + 60% half"]
)
def test_a_mix_is_one_feature_with_the_losses_of_its_shares(town, label):
    weights = {"MIX": (0.7, 0.3), "half": (0.5, 0.5)}
    if "hormigón" not in label:
        town.add(
            "exposure.mapping",
            [
                {"taxonomy": taxonomy, "conversion": name, "weight": weight}
                for taxonomy, own in weights.items()
                for name, weight in zip(("adobe", "hormigón"), own)
            ],
        )
    for building in town.buildings:
        building["class"] = label
    mixed, features, classes = town.run(), town.layer("buildings"), town.table("by_class")
    assert mixed["buildings"] == len(features) == 12 and features[0]["class"] == label
    assert [(row["id"].lower(), row["buildings"]) for row in classes] == [("adobe", "12"), ("hormigón", "12")]
    assert sum(row["buildings"] for row in town.layer("units")) == 12
    split_by_hand(town, 0.7)
    assert figures(mixed) == pytest.approx(figures(town.run()), rel=1e-5)
    halves = [row["aal"] for row in town.layer("buildings")]
    assert [row["aal"] for row in features] == pytest.approx(
        [a + b for a, b in zip(halves[::2], halves[1::2])], rel=1e-5
    )


def test_shares_and_weights_must_add_up_and_have_curves(town):
    town.buildings[0]["class"], town.buildings[1]["class"] = "70% adobe + 20% hormigón", "50% adobe + 50% wood"
    town.add("exposure.mapping", [{"taxonomy": "x", "conversion": "adobe", "weight": 0.5}])
    problems = town.problems()
    assert mentions(problems, "id b0", "add up to 90%")
    assert mentions(problems, "id b1", "no curve for class 'wood'")
    assert mentions(problems, "mapping.csv", "line 2", "add up to 50%")


def test_every_unknown_class_is_listed(town):
    town.buildings = [{**town.buildings[0], "id": number, "class": f"c{number}"} for number in range(100)]
    problems = town.without("vulnerability.casualties").problems()
    assert len(problems) < 40 and all(mentions(problems, f"'c{number}'") for number in range(100))


def test_contents_have_their_own_curves(town):
    values = rock_town(town, [(0, 0.2, 0.1)])
    for building in town.buildings[:6]:
        building["contents"] = building["value"] / 2
    for building in town.buildings[6:]:
        building["contents"] = 0
    alone = town.run()
    assert mentions(alone["warnings"], "'contents' is left out") and alone["exposed_value"] == values.sum()
    town.add("vulnerability.contents", [{"class": "adobe", "period": 0.4, "sa_g": 0, "mdr": 0.05, "sd": 0}])
    summary, contents = town.run(), values[:6].sum() / 2
    assert (summary["exposed_value"], summary["contents"], summary["buildings"]) == (
        values.sum() + contents,
        contents,
        12,
    )
    assert summary["aal_contents"] == pytest.approx(RATE * 0.05 * contents, rel=1e-5)
    assert summary["aal"] == pytest.approx(alone["aal"] + summary["aal_contents"], rel=1e-5)
    assert summary["aad"] == pytest.approx(alone["aad"], rel=1e-5)
    first = town.layer("buildings")[0]
    assert (first["value"], first["aal"]) == pytest.approx((1.5 * values[0], RATE * 0.225 * values[0]), rel=1e-5)


def test_a_feature_that_stands_for_many_buildings_spreads_less(town):
    rock_town(town, [(0, 0.2, 0.15)])
    town.buildings = [{**town.buildings[0], "value": 1e6, "building_count": 50, "floor_area": 2000}]
    town.keys.update({"risk.correlation": 0.1, "risk.return_periods": [475]})
    summary, size = town.run(), 0.16 / (0.15**2 * (0.9 / 50 + 0.1)) - 1
    assert summary["pml"]["475"] == pytest.approx(1e6 * stats.beta.isf(1 / 47.5, 0.2 * size, 0.8 * size), rel=1e-4)
    assert summary["aal_m2"] == town.layer("buildings")[0]["aal_m2"] == pytest.approx(RATE * 0.2 * 500, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("hour", "people"), [("day", 3), ("night", 20), ("mean", (7 * 3 + 10 * 20) / 17)])
def test_people_by_hour_are_all_indoors(town, hour, people):
    for building in town.buildings:
        building["occupants"] = people / 0.6
    expected = town.run()["aad"]
    for building in town.buildings:
        del building["occupants"]
        building.update(occupants_day=3, occupants_night=20)
    town.keys["exposure.hour"] = hour
    summary = town.run()
    assert summary["aad"] == pytest.approx(expected, rel=1e-5) and mentions(
        summary["warnings"], "all taken to be indoors"
    )


def test_further_districts_and_fields_each_get_what_a_run_of_their_own_gives(town):
    halves = [{"name": "W", "geometry": box(-3, -3, 0, 3)}, {"name": "E", "geometry": box(0, -3, 3, 3)}]
    town.add("risk.halves", halves, ".geojson")
    town.keys.update({"risk.units": town.keys.pop("risk.halves"), "risk.fields.id": "name"})
    town.run()
    alone = town.layer("units")
    for index, building in enumerate(town.buildings):
        building["Side"] = "W" if index < 6 else "E"
    town.keys.update({"risk.units": ["districts.geojson", "halves.geojson"], "risk.fields.id": ["id", "name"]})
    town.keys["risk.group_by"] = ["side"]
    summary, rows = town.run(), town.table("by_group")
    assert summary["groups"] == {"units_2": "halves.geojson", "field:Side": "Side"}
    assert [row["id"] for row in town.layer("units")] == ["S", "N"]
    assert [(row["by"], row["id"]) for row in rows] == [(by, side) for by in summary["groups"] for side in "WE"]
    for found in (town.layer("units_2"), rows[:2], rows[2:]):
        for name in ("aal", "aad", "pml_500", "buildings"):
            assert [float(row[name]) for row in found] == pytest.approx([row[name] for row in alone], rel=1e-4)
    assert town.layer("buildings")[0]["units_2"] == "W"
    town.keys.update({"risk.units": "districts.geojson", "risk.group_by": [], "risk.fields.id": "id"})
    town.run()
    assert "by_group.csv" not in town.written()


def test_invalid_buildings_are_skipped_only_on_request_and_listed(town):
    whole = [dict(building) for building in town.buildings]
    for row, change in enumerate(({"value": None}, {"value": -5}, {"class": None}, {"geometry": None})):
        town.buildings[2 * row].update(change)
    assert len(town.problems()) == 4
    town.keys["exposure.skip_invalid"] = True
    summary, listed = town.run(), town.table("left_out")
    assert summary["left_out"] == {"buildings": 4, "value": whole[4]["value"] + whole[6]["value"]}
    assert [row["id"] for row in listed] == ["b0", "b2", "b4", "b6"] and "'class' is empty" in listed[2]["reason"]
    assert mentions(summary["warnings"], "id b6", "geometry is missing", f"{whole[6]['value']:,.0f}")
    town.buildings = [one for one in whole if one["id"] not in {row["id"] for row in listed}]
    assert figures(summary) == figures(town.run())


def test_skipping_never_hides_a_class_without_a_curve(town):
    town.keys["exposure.skip_invalid"], town.vulnerability = True, curve("adobe", 0.2, 0.6)
    assert mentions(town.problems(), "6 features", "no curve for class 'hormigón'")


def test_repeated_footprints_count_and_are_named(town):
    town.buildings.append({**town.buildings[3], "id": "twin", "value": 123_456})
    summary = town.run()
    assert summary["buildings"] == 13 and mentions(summary["warnings"], "id twin", "repeats", "123,456")
