"""Layers that were written in bulk, read back by SQLite and by GDAL."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from shapely.geometry import MultiPolygon, Point, Polygon, box

import quakeloss
from quakeloss.core.base.progress import Progress
from quakeloss.core.formats.rtree import fill_rtree

SQUARE, RAISED = box(0, 0, 1, 1), Polygon([(0, 0, 5), (1, 0, 5), (1, 1, 6)])


class LockedShadowTables(sqlite3.Connection):
    def execute(self, statement, *values):
        if "tree_node" in statement:
            raise sqlite3.OperationalError("table tree_node may not be modified")
        return super().execute(statement, *values)


@pytest.mark.parametrize("connection", [sqlite3.Connection, LockedShadowTables])
@pytest.mark.parametrize("count", [1, 51, 52, 3000])
def test_the_index_is_sound_and_finds_every_box(count, connection):
    random = np.random.default_rng(count)
    corners = random.uniform(-1, 1, (count, 2)) * [1e3, 7e6]
    bounds, ids = np.hstack([corners, corners + random.uniform(0, 200, (count, 2))]), 3 * np.arange(1, count + 1)
    with closing(sqlite3.connect(":memory:", factory=connection)) as database:
        database.execute("CREATE VIRTUAL TABLE tree USING rtree(id, minx, maxx, miny, maxy)")
        fill_rtree(database, "tree", ids, bounds, Progress())
        query = "SELECT id FROM tree WHERE minx <= ? AND maxx >= ? AND miny <= ? AND maxy >= ?"
        for own, (west, south, east, north) in list(zip(ids.tolist(), bounds.tolist()))[::7]:
            assert (own,) in database.execute(query, (west, east, south, north)).fetchall()
        database.execute("DELETE FROM tree WHERE id % 2")
        database.execute("INSERT INTO tree VALUES (1, 0, 1, 0, 1)")
        assert database.execute("SELECT rtreecheck('tree'), count(*) FROM tree").fetchone() == ("ok", count // 2 + 1)


@pytest.mark.parametrize(
    ("shapes", "declared"),
    [
        ([SQUARE, SQUARE], ("POLYGON", 0)),
        ([SQUARE, MultiPolygon([SQUARE, box(2, 2, 3, 3)])], ("MULTIPOLYGON", 0)),
        ([RAISED, MultiPolygon([RAISED])], ("MULTIPOLYGON", 1)),
        ([Point(1, 2), SQUARE], ("GEOMETRY", 0)),
        ([Polygon(), SQUARE], ("POLYGON", 0)),
    ],
)
def test_shapes_and_cells_come_back(tmp_path, shapes, declared):
    gis, path, layer = quakeloss._gis(), tmp_path / "out.gpkg", 'the "made-up" layer'
    columns = {
        "id": np.array([2**53 + 1, -4]),
        "año'); --": np.array(["=1+1 ñ", None], dtype=object),
        "loss": np.array([np.nan, 0.1]),
    }
    gis.shapes(shapes, "EPSG:32618").write(path, layer, columns, Progress())
    table = gis.read(path, layer, "", Progress())
    for name, column in columns.items():
        np.testing.assert_equal(table.columns[name], column)
    assert "UTM zone 18N" in table.shapes.crs
    for row, shape in enumerate(shapes):
        assert table.shapes.shape(row).equals(shape) if not shape.is_empty else not table.shapes.wkb[row]
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT geometry_type_name, z FROM gpkg_geometry_columns").fetchall() == [declared]
        extent = database.execute("SELECT min_x, min_y, max_x FROM gpkg_contents").fetchone()
        assert extent == (0, 0, shapes[1].bounds[2])
