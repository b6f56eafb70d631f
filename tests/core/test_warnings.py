"""Input that has an answer, with something that the user must know."""

import pytest

from support import box, curve, house, mentions


def test_buildings_outside_the_zones_stand_on_rock(town):
    town.zones.pop()
    summary = town.run()
    on_rock = {row["id"]: row["aal"] for row in town.layer("buildings") if row["zone"] is None}
    assert mentions(summary["warnings"], "6 features", "zones.geojson", "reference rock", "450,000")
    assert [row["id"] for row in town.table("by_zone")] == ["1", "(reference rock)"]
    town.without("site.zones", "site.transfer").run()
    assert on_rock == pytest.approx({row["id"]: row["aal"] for row in town.layer("buildings")[6:]})


def test_totals_reconcile_with_gaps_overlaps_and_empty_districts(town):
    shapes = {"first": box(-3, -3, -1, 3), "second": box(-2, -3, 1, 3), "empty": box(50, 50, 51, 51)}
    town.districts = [{"id": name, "geometry": shape} for name, shape in shapes.items()]
    summary = town.run()
    units = town.layer("units")
    assert [(row["id"], row["buildings"]) for row in units] == [("first", 4), ("second", 4), ("empty", 0)]
    assert (units[2]["aal"], units[2]["pml_100"], units[2]["aal_permille"]) == (0, 0, None)
    assert summary["outside_units"]["buildings"] == 4
    for measure in ("aal", "aad"):
        assert sum(row[measure] for row in units) + summary["outside_units"][measure] == pytest.approx(summary[measure])
        for table in ("by_unit", "by_class", "by_zone", "by_source"):
            assert sum(float(row[measure]) for row in town.table(table)) == pytest.approx(summary[measure])
    assert mentions(summary["warnings"], "2 features (id b2, id b3)", "more than one polygon")


def test_a_building_on_a_shared_edge_belongs_to_the_first(town):
    town.buildings[0]["geometry"] = {"type": "Point", "coordinates": [-75.0, 5.0]}
    town.run()
    assert [town.layer("buildings")[0][key] for key in ("zone", "unit")] == ["1", "S"]


def test_a_building_out_of_every_source_s_range(town):
    town.buildings[0]["geometry"] = house(600, 0)
    assert mentions(town.run()["warnings"], "id b0", "no source is within 300 km")
    assert [row["aal"] > 0 for row in town.layer("buildings")] == [False] + [True] * 11


def test_repeated_ids_all_count(town):
    town.buildings[1]["id"] = "b0"
    assert mentions(town.run()["warnings"], "2 features", "repeated")
    assert len(town.layer("buildings")) == 12


def test_features_without_ids_are_numbered(town):
    for building in town.buildings:
        del building["id"]
    assert mentions(town.run()["warnings"], "buildings.geojson", "numbered from 1")
    assert [row["id"] for row in town.layer("buildings")] == list(range(1, 13))


def test_too_wide_a_spread_keeps_the_mean(town):
    expected = town.run()["aal"]
    town.vulnerability[15]["sd"] = 0.9
    summary = town.run()
    assert mentions(summary["warnings"], "line 17", "Beta")
    assert summary["aal"] == pytest.approx(expected)


def test_a_slip_in_one_row_s_name_is_noticed_but_a_spare_curve_is_not(town):
    town.vulnerability += curve("steel", 1.0, 0.9)
    town.vulnerability[5]["class"], town.transfer[4]["zone"] = "adobee", "soft."
    warnings = town.run()["warnings"]
    assert len(warnings) == 2
    assert mentions(warnings, "line 7", "'adobee'", "mean 'adobe'")
    assert mentions(warnings, "line 6", "'soft.'")


def test_a_beta_that_looks_like_a_b_value(town):
    for source in town.sources:
        source["beta"] = 0.9
    assert mentions(town.run()["warnings"], "2 features", "b-value")


def test_a_model_used_far_beyond_its_data(town):
    town.sources = [{**town.sources[0], "gmpe": "ambraseys2005", "geometry": box(170, -20, 200, 20)}]
    assert mentions(town.run()["warnings"], "100% of the AAL", "ambraseys2005", "100 km")


def test_no_loss_at_all(town):
    for source in town.sources:
        source["lambda0"] = 0
    summary = town.run()
    assert (summary["aal"], set(summary["pml"].values())) == (0, {0})
    assert mentions(summary["warnings"], "No earthquake causes any loss")
