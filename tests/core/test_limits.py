"""Hazard maps in tiles, and the limits on cells and return periods."""

import numpy as np
import pytest

import quakeloss
from quakeloss.core.hazard.curves import map_grid
from quakeloss.core.hazard.curves.map_grid import MapGrid
from quakeloss.core.jobs.hazard import study_hazard
from support import LAT, LON, mentions, refused

EXTENT = [LON - 0.05, LAT - 0.04, LON + 0.06, LAT + 0.05]


@pytest.mark.parametrize(
    ("rows", "columns", "most"), [(1, 1, 10), (1000, 1000, 10_000), (3, 90_001, 7), (701, 5, 100), (4, 4, 0)]
)
def test_tiles_cover_each_cell_once(rows, columns, most):
    covered = np.zeros((rows, columns), dtype=int)
    for tile in MapGrid(0, 0, 0.001, columns, rows).tiles(most):
        covered[tile] += 1
        assert covered[tile].size <= max(most, 1)
    assert (covered == 1).all()


def test_a_map_in_tiles_is_the_whole_map(town, monkeypatch):
    def maps():
        asked = {"map_step_deg": 0.01, "map_extent": EXTENT, "periods": [0, 1], "return_periods": [100, 475]}
        warnings = town.tool("hazard", out=town.out, soil=True, **asked)["warnings"]
        files = [row["file"] for row in town.table("maps")]
        return warnings, np.array([quakeloss._gis().raster(town.out / name).read(0, 0, 11, 9) for name in files])

    warnings, whole = maps()
    monkeypatch.setattr(study_hazard, "_CELLS_PER_PASS", 30)
    monkeypatch.setattr(map_grid, "_CELLS_PER_LOOK_UP", 25)
    again, tiled = maps()
    assert tiled == pytest.approx(whole, rel=1e-3) and (whole[2:] > whole[:2]).all()
    # The zones cover 6 × 6 of the 11 × 9 cells.
    assert again == warnings and len(warnings) == 1 and "63 cells" in warnings[0]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"map_step_deg": 0.001}, ("100,000,000 cells", "20,000,000")),
        ({"map_step_deg": 0.005}, ("cells in all its maps", "60,000,000")),
        (
            {"map_step_deg": 5, "periods": [n / 100 for n in range(99)], "return_periods": list(range(1, 200))},
            ("maps", "10,000"),
        ),
        ({"map_step_deg": 5, "return_periods": list(range(1, 502))}, ("hazard.return_periods", "500")),
    ],
)
def test_maps_past_the_limits(town, asked, words):
    assert mentions(refused(town.tool, "hazard", map_extent=[-80, 0, -70, 10], **asked), *words)


@pytest.mark.slow
def test_return_periods_up_to_what_the_layer_of_districts_holds(town):
    for row in town.casualties:
        row["injury"] = 0.2
    town.keys.update(
        {"insurance.deductible": 0.02, "risk.accuracy": "draft", "risk.return_periods": list(range(1, 362))}
    )
    assert mentions(town.problems(), "risk.return_periods has 361", "room for 360")
    town.keys["risk.return_periods"].pop()
    assert len(town.run(report=False)["pml"]) == 360 and "pml_retained_360" in town.layer("units")[0]
