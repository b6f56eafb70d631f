"""Bad input is refused with the file, the features and the remedy, before anything is written."""

import pytest

import quakeloss
from support import box, house, mentions

LINE = {"type": "LineString", "coordinates": [[-75, 5], [-75, 5.01]]}
FLAT = {"type": "Polygon", "coordinates": [[[-75, 5], [-75, 5.1], [-75, 5.2], [-75, 5]]]}


@pytest.mark.parametrize(
    ("rows", "change", "words"),
    [
        ("buildings", {"class": "adobes"}, ["buildings.geojson", "id b1", "no curve", "'adobes'", "mean 'adobe'"]),
        ("buildings", {"class": None}, ["1 feature (id b1)", "'class' is empty"]),
        ("buildings", {"value": None}, ["id b1", "'value' is empty", "replacement value"]),
        ("buildings", {"value": -5}, ["id b1", "-5", "replacement value"]),
        ("buildings", {"occupants": None}, ["id b1", "'occupants' is empty"]),
        ("buildings", {"geometry": None}, ["id b1", "geometry is missing"]),
        ("buildings", {"geometry": LINE}, ["id b1", "polygons or points"]),
        ("buildings", {"geometry": house(8300, -550)}, ["id b1", "3,000 km"]),
        ("buildings", {"geometry": {"type": "Point", "coordinates": [4e5, 7e5]}}, ["id b1", "do not fit", "CRS"]),
        ("sources", {"mu": 5.0}, ["sources.geojson", "id deep", "mu is not above m0"]),
        ("sources", {"lambda0": -1}, ["id deep", "lambda0", "0 or more"]),
        ("sources", {"depth_km": 80000}, ["id deep", "in km"]),
        ("sources", {"beta": None}, ["id deep", "slope is empty"]),
        ("sources", {"b": 2.0}, ["id deep", "beta is not b × ln 10"]),
        ("sources", {"gmpe": "zhao_slab"}, ["id deep", "unknown", "mean 'zhao2006_slab'"]),
        ("sources", {"geometry": None}, ["id deep", "geometry is missing"]),
        ("zones", {"zone": "clay"}, ["zones.geojson", "row 2", "transfer.csv", "'clay'"]),
        ("zones", {"geometry": FLAT}, ["zones.geojson", "no area"]),
        ("vulnerability", {"mdr": 35}, ["vulnerability.csv", "line 3", "percentage"]),
        ("vulnerability", {"sa_g": 490}, ["line 3", "cm/s²"]),
        ("vulnerability", {"sa_g": 0.04}, ["line 3", "repeats an sa_g"]),
        ("vulnerability", {"period": 0.3}, ["line 3", "second period"]),
        ("casualties", {"class": "adobe"}, ["no casualty rates", "'hormigón'", "6 features"]),
        ("casualties", {"lethality": 10}, ["casualties.csv", "line 3", "percentage"]),
        ("transfer", {"period": 0}, ["transfer.csv", "line 3", "second factor"]),
        ("transfer", {"period": "x"}, ["transfer.csv", "line 3", "not a number"]),
        ("transfer", {"factor": 0}, ["transfer.csv", "line 3", "factor"]),
    ],
)
def test_a_bad_row(town, rows, change, words):
    getattr(town, rows)[1].update(change)
    problems = town.problems()
    assert mentions(problems, *words), problems


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("hazard.trunction", 3, ["study.toml", "mean 'hazard.truncation'"]),
        ("hazard.correlation", 0.3, ["mean 'risk.correlation'"]),
        ("risk.correlation", 30, ["risk.correlation", "0 to 1"]),
        ("hazard.vs30", "800", ["hazard.vs30", "a number"]),
        ("risk.return_periods", [], ["list of years"]),
        ("hazard.rupture", "square", ["hazard.rupture", '"point" or "circle"']),
        ("insurance.deductible", 2, ["insurance.deductible", "from 0 to 1"]),
        ("exposure.buildings", "building.geojson", ["does not exist", "mean 'buildings.geojson'"]),
        ("exposure.buildings", "buildings.geojson|layername=x", ["layers are buildings"]),
        ("exposure.buildings", "buildings.geojson|subset=1", ["only '|layername='"]),
        ("exposure.buildings", "casualties.csv", ["has no geometry", "lon and lat"]),
        ("exposure.buildings", 3, ["path in quotes"]),
        ("exposure.fields.value", "AVALUO", ["no field 'AVALUO'", "[exposure.fields]", "occupants"]),
        ("exposure.fields.id", "CODIGO", ["no field 'CODIGO'"]),
        ("exposure.fields.valeu", "value", ["mean 'exposure.fields.value'"]),
        ("vulnerability.functions", "casualties.csv", ["casualties.csv", "no field 'sa_g'"]),
    ],
)
def test_a_bad_study_key(town, key, value, words):
    town.keys[key] = value
    problems = town.problems()
    assert mentions(problems, *words), problems


@pytest.mark.parametrize("key", ["hazard.sources", "exposure.buildings", "vulnerability.functions", "site.transfer"])
def test_a_missing_input(town, key):
    assert mentions(town.without(key).problems(), "study.toml", key)


@pytest.mark.parametrize("name", ["study.toml", "buildings.geojson", "vulnerability.csv"])
@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b'{"type": "FeatureCollection", "fea'])
def test_a_damaged_file(town, name, content):
    study = town.save()
    (town.folder / name).write_bytes(content)
    with pytest.raises(quakeloss.InputError, match=name):
        quakeloss.check_study(study)


def test_every_problem_is_told_at_once(town):
    town.buildings[0]["class"], town.buildings[1]["class"], town.buildings[2]["value"] = "steel", "wood", -1
    town.sources[0]["mu"], town.zones[0]["zone"], town.keys["risk.corelation"] = 4, "clay", 0.2
    problems = town.problems()
    for word in ("'steel'", "'wood'", "id b2", "mu is not above", "'clay'", "corelation"):
        assert mentions(problems, word)


def test_no_source_in_range_gives_both_extents(town):
    for building in town.buildings:
        building["geometry"]["coordinates"] = [[point[::-1] for point in building["geometry"]["coordinates"][0]]]
    assert mentions(town.problems(), "300 km", "longitude -75.81 to -74.64", "latitude -75.02 to -74.98", "swapped")


def test_a_period_past_the_model_s_last(town):
    town.sources[0].update(gmpe="ambraseys2005", geometry=box(-9, -9, 9, 9))
    for row in town.vulnerability[30:]:
        row["period"] = 3.0
    assert mentions(town.problems(), "'hormigón'", "3 s", "ambraseys2005", "2.5 s")


def test_text_among_numbers(town):
    for building in town.buildings:
        building["value"] = "n/a" if building["id"] == "b1" else "1200"
    assert mentions(town.problems(), "1 feature (id b1)", "not a number", "n/a")


@pytest.mark.parametrize("rows", ["buildings", "sources", "districts"])
def test_a_ring_of_two_points(town, rows):
    feature = getattr(town, rows)[1]
    del feature["geometry"]["coordinates"][0][1:4]
    assert mentions(town.problems(), f"{rows}.geojson", f"id {feature['id']}", "geometry is missing or unreadable")


def test_numbers_that_could_be_read_either_way(town):
    for building in town.buildings:
        building["value"] = "1,234"
    assert mentions(town.problems(), "'value' can be read two ways", "1,234", "12 features")


def test_decimal_commas_in_a_comma_separated_file(town):
    study = town.save()
    (town.folder / "casualties.csv").write_text("class,collapse_mdr,lethality\nadobe,0,5,0,06\n")
    with pytest.raises(quakeloss.InputError, match="line 2 has more cells"):
        quakeloss.check_study(study)


def test_a_layer_without_a_crs(town):
    town.keys["risk.units"] = "blocks.csv"
    study = town.save()
    (town.folder / "blocks.csv").write_text('id,WKT\nA,"POLYGON((0 0,1 0,1 1,0 0))"\n')
    with pytest.raises(quakeloss.InputError, match=r"blocks\.csv: has no coordinate reference system"):
        quakeloss.check_study(study)
