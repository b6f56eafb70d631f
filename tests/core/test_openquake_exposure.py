"""OpenQuake's exposure, in each of its forms."""

import pytest

from support import figures, gpkg_rows, mentions, tool, write_rows

HEAD = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><exposureModel id="made-up" category="buildings">
<conversions><area type="per_asset" unit="SQM"/><costTypes>
<costType name="structural" type="{}" unit="USD"/></costTypes></conversions>{}<assets>{}</assets>
</exposureModel></nrml>"""
PER_UNIT = {"aggregated": 1, "per_asset": 4, "per_area": 4 * 50}


@pytest.fixture
def points(town):
    """Each building as four alike at one point; the answer of that layer."""
    for building in town.buildings:
        lon, lat = building["geometry"]["coordinates"][0][0]
        building.update(geometry={"type": "Point", "coordinates": [lon, lat]}, building_count=4, lon=lon, lat=lat)
    town.keys["exposure.occupancy"] = 1
    expected = figures(town.run())
    town.keys.update({"exposure.hour": "night", "exposure.buildings": "exposure.xml"})
    return expected


def assets(town, kind):
    return [
        {
            **{
                "id": one["id"],
                "lon": one["lon"],
                "lat": one["lat"],
                "taxonomy": one["class"],
                "number": 4,
                "area": 50,
            },
            **{"structural": one["value"] / PER_UNIT[kind], "night": one["occupants"], "day": 1, "barrio": "Centro"},
        }
        for one in town.buildings
    ]


@pytest.mark.slow
@pytest.mark.parametrize("kind", PER_UNIT)
def test_assets_in_the_xml(town, points, kind):
    asset = (
        '\n<asset id="{id}" taxonomy="{taxonomy}" number="4" area="50"><location lon="{lon}" lat="{lat}"/>'
        '<costs><cost type="structural" value="{structural}"/></costs><tags barrio="{barrio}"/>'
        '<occupancies><occupancy period="night" occupants="{night}"/></occupancies></asset>'
    )
    body = "".join(asset.format(**row) for row in assets(town, kind))
    (town.folder / "exposure.xml").write_text(HEAD.format(kind, "", body), encoding="utf-8")
    town.keys["risk.group_by"] = ["barrio"]
    summary = town.run()
    assert figures(summary) == pytest.approx(points, rel=1e-6)
    assert (summary["floor_area"], summary["building_count"]) == (12 * 200, 48)
    assert town.table("by_group")[0]["id"] == "Centro"


def test_assets_in_two_csv_files_with_their_own_headers(town, points, tmp_path):
    rows = assets(town, "per_area")
    for row in rows:
        row["COSTO"], row["X"] = row.pop("structural"), row.pop("lon")
    write_rows(town.folder / "a.csv", rows[:5])
    write_rows(town.folder / "b.csv", rows[5:])
    names = '<field oq="value" type="structural" input="COSTO"/><field oq="lon" input="X"/>'
    names = f"<exposureFields>{names}</exposureFields>"
    (town.folder / "exposure.xml").write_text(HEAD.format("per_area", names, "a.csv b.csv"))
    assert figures(town.run()) == pytest.approx(points, rel=1e-6)

    result = tool("import-exposure", "assets", "out")(town.folder / "exposure.xml", tmp_path / "assets.gpkg")
    assert result["totals"]["value"] == pytest.approx(sum(one["value"] for one in town.buildings))
    assert gpkg_rows(tmp_path / "assets.gpkg", "quakeloss_import_exposure")[0]["barrio"] == "Centro"
    town.keys["exposure.buildings"] = str(tmp_path / "assets.gpkg")
    assert figures(town.run()) == pytest.approx(points, rel=1e-6)


def test_a_csv_file_alone_says_what_it_assumes(town, points):
    rows = assets(town, "aggregated")
    for row in rows:
        row["structural"], row["nonstructural"] = row["structural"] / 4, 3 * row["structural"] / 4
    town.add("exposure.buildings", rows)
    summary = town.run()
    assert figures(summary) == pytest.approx(points, rel=1e-6)
    assert mentions(summary["warnings"], "per building or per m²") and mentions(summary["warnings"], "nonstructural")


def test_a_spreadsheet_s_points_need_no_openquake_names(town, points):
    town.add("exposure.buildings", [{k: v for k, v in one.items() if k != "geometry"} for one in town.buildings])
    del town.keys["exposure.hour"]
    assert figures(town.run()) == pytest.approx(points, rel=1e-6)
