"""Several files of sources, depths in vertices, and points that stand for cells."""

import numpy as np
import pytest

import quakeloss
from made_up_catalogues import END, prepared, rows_of_events, smooth_sources
from support import LAT, LON, box, gpkg_rows, mentions, shared

STEP = 0.3


def in_files(town, count=2):
    for number, source in enumerate(town.sources[:count]):
        town.further[f"part{number}.geojson"] = [source]
    town.keys["hazard.sources"] = list(town.further)
    return town


def test_files_that_are_added_give_what_one_file_gives(town):
    whole = town.run()
    in_files(town).keys["hazard.combine"] = "add"
    added = town.run()
    assert [added["aal"], *added["pml"].values()] == pytest.approx([whole["aal"], *whole["pml"].values()])
    assert not added["warnings"] and "fractiles" not in added and len(town.table("by_source")) == 2


def test_a_study_must_say_how_its_files_go_together(town):
    assert mentions(in_files(town).problems(), "2 files", 'hazard.combine to "add"', "hazard.weights")
    town.keys["hazard.weights"] = [0.5, 0.5]
    assert mentions(quakeloss.check_study(town.save()), "taken as alternatives", '"add"')
    town.keys["hazard.combine"] = "alternatives"
    assert quakeloss.check_study(town.save()) == []
    town.keys["hazard.combine"] = "add"
    assert mentions(town.problems(), "Remove hazard.weights")


def test_added_files_that_repeat_each_other(town):
    town.sources[1]["id"] = "near"
    in_files(town).keys["hazard.combine"] = "add"
    assert mentions(quakeloss.check_study(town.save()), "also has the sources 'near'")
    town.keys["hazard.sources"] = ["part0.geojson"] * 2
    assert mentions(town.problems(), "listed twice")


def test_colombia_s_polygons_are_offered_their_z(town):
    town.keys["hazard.sources"] = str(shared("data", "sources-colombia", "colombia_sources.geojson"))
    (problem,) = (one for one in town.problems() if "no field 'depth_km'" in one)
    assert 'hazard.z to "km up"' in problem and "depth_min_km" not in problem


def test_z_that_is_passed_over_or_in_another_unit(town):
    corners = town.sources[0]["geometry"]["coordinates"][0]
    town.sources = town.sources[:1]
    town.sources[0]["geometry"]["coordinates"] = [[[x, y, 5 if x < LON else 30] for x, y in corners]]
    assert mentions(quakeloss.check_study(town.save()), "Z values are not used", "from 5 to 30", '"km down"')
    town.keys["hazard.z"] = "m down"
    warnings = quakeloss.check_study(town.save())
    assert mentions(warnings, "under 1 km deep") and mentions(warnings, "given by Z too")


def at(lon, lat):
    return {"type": "Point", "coordinates": [lon, lat]}


def uniform_grid(town, gmpe, step=STEP, **fields):
    """Ten by ten nodes, with one under the first building, and the others between nodes."""
    rates = {"beta": 2.2, "m0": 4.5, "mu": 7.0, "depth_km": 15, "gmpe": gmpe}
    nodes = [(LON + step * x, LAT + step * y) for x in range(-5, 5) for y in range(-5, 5)]
    town.sources = [{"id": "grid", "lambda0": 0.01, **rates, **fields, "geometry": at(*node)} for node in nodes]
    offsets = [(0, 0), (-step / 2, 0), (-step / 2, -step / 2), (-step / 5, -step / 3)]
    town.buildings = [
        {"id": number, "class": "adobe", "value": 1.0, "geometry": at(LON + x, LAT + y)}
        for number, (x, y) in enumerate(offsets)
    ]
    town.without("site.zones", "site.transfer", "risk.units", "vulnerability.casualties")
    return rates


def aals(town):
    return np.array([row["aal"] for row in town.layer("buildings")])


@pytest.mark.parametrize("gmpe", ["ambraseys2005", "zhao2006_crustal"])
def test_points_with_cells_are_the_area_that_they_tile(town, gmpe):
    rates = uniform_grid(town, gmpe, cell_deg=STEP)
    assert not mentions(town.run(report=False)["warnings"], "grid")
    of_cells, (low, high) = aals(town), (-5.5 * STEP, 4.5 * STEP)
    town.sources = [
        {"id": "area", "lambda0": 1.0, **rates, "geometry": box(110.9 * low, 110.6 * low, 110.9 * high, 110.6 * high)}
    ]
    town.run(report=False)
    assert of_cells == pytest.approx(aals(town), rel=0.005) and of_cells.max() < 1.01 * of_cells.min()


@pytest.mark.parametrize(
    ("gmpe", "depth", "step"),
    [
        ("ambraseys2005", 15, 0.3),
        ("ambraseys2005", 15, 0.08),
        ("zhao2006_crustal", 5, 0.2),
        ("zhao2006_crustal", 15, 0.2),
        ("zhao2006_slab", 100, 0.3),
    ],
)
def test_bare_points_get_a_warning_where_the_loss_is_uneven(town, gmpe, depth, step):
    uniform_grid(town, gmpe, step, depth_km=depth)
    warned = mentions(town.run(report=False)["warnings"], "100 features", "too coarse", "cell_deg")
    assert warned == (aals(town).max() > 1.1 * aals(town).min())


def test_scattered_points_are_no_grid(town):
    uniform_grid(town, "ambraseys2005")
    for source, (x, y) in zip(town.sources, np.random.default_rng(1).uniform(-1, 1, (100, 2)).tolist()):
        source["geometry"] = at(LON + x, LAT + y)
    assert not mentions(quakeloss.check_study(town.save()), "grid")


def test_a_uniform_catalogue_smooths_to_an_even_loss(town, tmp_path):
    uniform_grid(town, "ambraseys2005")
    places = [(LON + x / 10, LAT + y / 10) for x in range(-25, 26) for y in range(-25, 26)]
    drawn = [row for row in rows_of_events(1, 200, 2.2) if row["mw"] > 4.55 and row["year"] > END - 30]
    events, periods = prepared(
        tmp_path, [{**drawn[n % len(drawn)], "lon": x, "lat": y} for n, (x, y) in enumerate(places)]
    )
    smooth_sources(events, tmp_path / "grid.gpkg", completeness=periods, gmpe="ambraseys2005", m0=4.6)
    town.keys["hazard.sources"] = str(tmp_path / "grid.gpkg")
    # The grid's nodes are at 0.15° past a multiple of 0.3°.
    for building, (x, y) in zip(town.buildings, [(-75.15, 4.95), (-75, 4.95), (-75, 5.1), (-75.1, 5)]):
        building["geometry"] = at(x, y)
    town.run(report=False)
    assert aals(town).max() < 1.05 * aals(town).min()


def test_deep_earthquakes_stay_deep(tmp_path):
    rows = [row for seed, depth in enumerate((10, 70, 148, 590)) for row in rows_of_events(seed, 3, 2.2, depth=depth)]
    events, periods = prepared(tmp_path, rows)
    smooth_sources(events, tmp_path / "grid.gpkg", completeness=periods)
    found = {(row["depth_km"], row["gmpe"]) for row in gpkg_rows(tmp_path / "grid.gpkg", "quakeloss_smooth_sources")}
    assert found == {(15, "zhao2006_crustal"), *((depth, "zhao2006_slab") for depth in (70, 148, 590))}
