"""Who is indoors, and who loses a home or a job."""

import pytest

from support import mentions

USES = [
    {"use": "home", "day": 0.5, "night": 1.0, "transit": 0.25},
    {"use": "Office", "day": 0.9, "night": 0.0, "transit": 0.4},
]


@pytest.fixture
def uses(town):
    for index, building in enumerate(town.buildings):
        building["use"] = "office" if index % 3 == 0 else "home"
    return town.add("exposure.occupancy_by_use", [dict(row) for row in USES])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "home", "office"),
    [
        ({"hour": "day"}, 0.5, 0.9),
        ({"hour": "night"}, 1.0, 0.0),
        ({"hour": "transit"}, 0.25, 0.4),
        ({}, (7 * 0.5 + 10 + 7 * 0.25) / 24, (7 * 0.9 + 7 * 0.4) / 24),
        ({"day_hours": 12, "night_hours": 12, "transit_hours": 0}, 0.75, 0.45),
    ],
)
def test_deaths_follow_the_use_and_the_hour(town, uses, keys, home, office):
    table = town.keys.pop("exposure.occupancy_by_use")
    town.run()
    full = [row["aad"] / 0.6 for row in town.layer("buildings")]
    town.keys.update({"exposure.occupancy_by_use": table, **{f"exposure.{key}": value for key, value in keys.items()}})
    summary = town.run()
    expected = [aad * (home if building["use"] == "home" else office) for aad, building in zip(full, town.buildings)]
    assert [row["aad"] for row in town.layer("buildings")] == pytest.approx(expected)
    assert summary["deaths_100k"] == pytest.approx(
        1e5 * sum(expected) / sum(row["occupants"] for row in town.buildings)
    )
    assert "homeless" not in summary  # some occupants are at work


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda town, uses: town.buildings[1].update(use="homes"), ["id b1", "no occupancy for use 'homes'", "'home'"]),
        (lambda town, uses: town.buildings[1].update(use=None), ["id b1", "'use' is empty"]),
        (lambda town, uses: [row.pop("use") for row in town.buildings], ["buildings.geojson", "no field 'use'"]),
        (lambda town, uses: uses[0].update(night=95), ["line 2", "percentage"]),
        (lambda town, uses: uses.append(uses[0]), ["line 4", "'home' is repeated"]),
        (lambda town, uses: town.keys.update({"exposure.day_hours": 8}), ["add up to 25"]),
        (lambda town, uses: town.keys.update({"exposure.hour": "noon"}), ["exposure.hour", '"night"']),
    ],
)
def test_bad_occupancy(town, uses, change, words):
    change(town, uses)
    assert mentions(town.problems(), *words)


def test_an_hour_needs_the_table(town):
    town.keys["exposure.hour"] = "night"
    assert mentions(town.problems(), "'night'", "occupancy_by_use")


def test_injured_are_absent_without_their_rates(town):
    summary = town.run()
    assert not {"aai", "pmi", "jobless", "damaged_area", "yll", "usri", "ddi"} & set(summary)
    assert "occupants, taken as residents" in (town.out / "report.html").read_text(encoding="utf-8")


def test_homes_jobs_and_floor_area_need_no_casualty_rates(town):
    for building in town.buildings:
        building.update(residents=4, workers=1, floor_area=building["value"] / 500)
    summary = town.without("vulnerability.casualties").run()
    assert summary["homeless"] == pytest.approx(4 * summary["jobless"])
    assert summary["damaged_area"] == pytest.approx(summary["aal"] / 500)
    town.keys["vulnerability.unusable_mdr"] = 0.5
    assert 0 < town.run()["homeless"] < summary["homeless"] / 2


def test_a_certain_loss_of_exactly_the_threshold_empties_the_building(town):
    town.vulnerability = [
        {"class": name, "period": 0, "sa_g": 0, "mdr": 0.2, "sd": 0} for name in ("adobe", "hormigón")
    ]
    summary = town.run()
    assert summary["homeless"] == pytest.approx(0.4 * summary["occupants"], rel=1e-6)


def test_a_faulty_field_that_nobody_asked_for_does_not_stop_a_study(town):
    for building in town.buildings:
        building["workers"] = "some"
    summary = town.run()
    assert "jobless" not in summary
    assert mentions(summary["warnings"], "'workers' is not a number", "jobless are left out")
    town.keys["exposure.fields.workers"] = "workers"
    town.out = town.out.with_name("second")
    assert mentions(town.problems(), "'workers' is not a number")
