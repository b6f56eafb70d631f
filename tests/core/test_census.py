"""A census spread over a population raster or grid."""

import pytest

from support import (
    LAT,
    LON,
    gpkg_rows,
    mentions,
    refused,
    tool,
    write_raster,
    write_rows,
)

NIGHT, DAY = [[10, 30, 0, 0], [20, 40, 50, -9]], [[0, 0, 70, 0], [30, 0, 0, -9]]
STOCK = {"class": "adobe", "m2_per_dwelling": 60, "cost_m2": 500}


def cells(west, top, east, bottom):
    """In the raster's columns and rows."""
    corners = ((west, top), (east, top), (east, bottom), (west, bottom), (west, top))
    return {"type": "Polygon", "coordinates": [[[LON + x / 100, LAT - y / 100] for x, y in corners]]}


@pytest.fixture
def spread(tmp_path):
    def run(areas=None, **more):
        areas = areas or [
            {"id": "W", "population": 650, "dwellings": 130, "geometry": cells(0, 0, 1.5, 2)},
            {"id": "E", "population": 170, "dwellings": 34, "geometry": cells(1.5, 0, 4, 2)},
        ]
        more.setdefault("rules", write_rows(tmp_path / "rules.csv", [STOCK]))
        result = tool("census", "areas", "out")(
            write_rows(tmp_path / "areas.geojson", areas), tmp_path / "out.gpkg", **more
        )
        return gpkg_rows(tmp_path / "out.gpkg", "quakeloss_census"), result

    return run


@pytest.fixture(params=["raster", "grid"])
def weights(request, tmp_path):
    def write(night, day=None):
        if request.param == "raster":
            rasters = {"raster": night, "day_raster": day}
            return {key: write_raster(tmp_path / f"{key}.asc", rows) for key, rows in rasters.items() if rows}
        given = {"population": night, **({"day_population": day} if day else {})}
        squares = [
            {"geometry": cells(x, y, x + 1, y + 1), **{k: None if v[y][x] < 0 else v[y][x] for k, v in given.items()}}
            for y in range(2)
            for x in range(4)
        ]
        return {"grid": write_rows(tmp_path / "grid.geojson", squares)}

    return write


def test_each_area_s_totals_follow_the_exact_overlap(spread, weights, town, tmp_path):
    rows, result = spread(**weights(NIGHT))
    assert [row["area"] for row in rows] == [*"WWWWEEE"]
    assert [row["occupants"] for row in rows] == pytest.approx([100, 150, 200, 200, 30, 40, 100])
    assert [row["value"] for row in rows] == pytest.approx([row["occupants"] / 5 * 60 * 500 for row in rows])
    assert result["totals"]["dwellings"] == pytest.approx(164)
    assert mentions(result["warnings"], "1 feature (id E)", "no data", "170 people")

    town.without("site.zones", "site.transfer").keys["exposure.buildings"] = str(tmp_path / "out.gpkg")
    town.keys["risk.units"] = str(tmp_path / "areas.geojson")
    town.run()
    assert [row["occupants"] for row in town.layer("units")] == pytest.approx([650, 170])


def test_people_move_by_day_and_the_total_is_kept(spread, weights):
    rows, result = spread(**weights(NIGHT, DAY), indoors_night=0.9)
    by_day = sorted((row["day_population"], row["area"]) for row in rows if row["day_population"])
    assert by_day == [(pytest.approx(246), "W"), (pytest.approx(574), "E")]
    assert sum(row["occupants_night"] for row in rows) == pytest.approx(0.9 * 820)
    assert result["totals"]["residents"] == pytest.approx(820)


def test_a_large_slanted_area_keeps_its_shape(spread, tmp_path):
    triangle = {
        "type": "Polygon",
        "coordinates": [[[LON + x / 100, LAT - y / 100] for x, y in ((0, 0), (70, 0), (0, 70), (0, 0))]],
    }
    area = {"id": 1, "population": 70**2 / 2, "dwellings": 1, "geometry": triangle}
    rows, result = spread([area], raster=write_raster(tmp_path / "even.asc", [[1] * 80] * 80))
    assert sorted(row["occupants"] for row in rows) == pytest.approx([0.5] * 70 + [1] * (69 * 35))
    assert not mentions(result["warnings"], "off the grid")


def test_an_area_off_the_grid_keeps_its_people_with_a_warning(spread, weights, tmp_path):
    areas = [{"id": name, "geometry": cells(x, 0, x + 1, 1), **STOCK} for name, x in (("on", 0), ("off", 9))]
    totals = write_rows(tmp_path / "census.csv", [{"id": one["id"], "population": 7, "dwellings": 2} for one in areas])
    rows, result = spread(areas, rules=None, totals=totals, **weights(NIGHT))
    assert [row["occupants"] for row in rows] == pytest.approx([7, 7])
    assert mentions(result["warnings"], "id off", "7 people", "one point")
    assert mentions(refused(spread, areas[1:], totals=totals, **weights(NIGHT)), "no data in any area")


def test_rasters_that_will_not_do(spread, tmp_path):
    night, day = write_raster(tmp_path / "night.asc", NIGHT), write_raster(tmp_path / "day.asc", DAY, size=0.02)
    assert mentions(refused(spread, raster=night, day_raster=day), "day.asc", "cells of night.asc")
    assert mentions(refused(spread), "Give either")
    assert mentions(refused(spread, raster=tmp_path / "rules.csv"), "cannot be opened as a raster")
    night.with_suffix(".prj").unlink()
    assert mentions(refused(spread, raster=night), "no coordinate reference system")
