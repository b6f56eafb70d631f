import math
import pickle

import numpy as np
import pytest

from damage import survives
from quakeloss.core.base.problems import Findings
from quakeloss.core.base.progress import Progress
from quakeloss.core.formats.shakemap import read_shakemap
from support import mentions, refused, shared

FIELDS = {"PGA": "pctg", "MMI": "intensity", "PSA10": "pctg", "STDPGA": "ln(pctg)"}


def ln_pga(x, y):
    """Made up and bilinear, in degrees from the south-west corner."""
    return -2 + 0.4 * x - 0.3 * y + 0.1 * x * y


def grid_xml(west=10, wrap=lambda lon: lon, fields=FIELDS, event="a1"):
    def row(x, y):
        pga = 100 * math.exp(ln_pga(x, y))
        values = {"PGA": pga, "MMI": 6 + x / 2, "PSA10": pga / 4, "STDPGA": 0.5 + y / 10, "STDPSA10": 0.8}
        return f"{wrap(west + x)} {y - 17} " + " ".join(f"{values[name]:.9g}" for name in fields)

    columns = enumerate({"LON": "dd", "LAT": "dd", **fields}.items(), 1)
    return "\n".join(
        [
            f'<shakemap_grid event_id="{event}">',
            f'<event magnitude="6.5" depth="12" lat="-16.5" lon="{wrap(west + 1.5)}" event_description="Made up"/>',
            f'<grid_specification lon_min="{wrap(west)}" lon_max="{wrap(west + 2)}" lat_min="-17" lat_max="-16"'
            ' nlon="5" nlat="3"/>',
            *(f'<grid_field index="{index}" name="{name}" units="{unit}"/>' for index, (name, unit) in columns),
            "<grid_data>",
            *(row(x, y) for y in (1, 0.5, 0) for x in (0, 0.5, 1, 1.5, 2)),
            "</grid_data></shakemap_grid>",
        ]
    )


def load(path, uncertainty=None):
    findings = Findings()
    return read_shakemap(path, uncertainty, findings, Progress()), findings.warnings


@pytest.fixture
def read(tmp_path):
    def from_text(text, uncertainty=""):
        (tmp_path / "grid.xml").write_text(text)
        (tmp_path / "uncertainty.xml").write_text(uncertainty)
        return load(tmp_path / "grid.xml", tmp_path / "uncertainty.xml" if uncertainty else None)

    return from_text


def printed_rows(path):
    return np.loadtxt(path.read_text().split("<grid_data>")[1].split("</grid_data>")[0].splitlines())


def test_version_4_gives_back_every_row():
    paths = [shared("data", "shakemaps", "greece_1988", name) for name in ("grid.xml", "uncertainty.xml")]
    shakemap, warnings = load(*paths)
    event = (shakemap.name, shakemap.magnitude, shakemap.lon, shakemap.lat, shakemap.depth_km)
    assert event == ("Ionian Sea", 5.9, 20.932, 37.938, 25.2)
    assert shakemap.periods == (0, 0.3, 1, 3) and not warnings
    rows, sigmas = map(printed_rows, paths)
    # The printed coordinates are up to 1% of a cell from their nodes.
    for period, column in zip(shakemap.periods, (3, 5, 6, 7)):
        ln_median, sigma = shakemap.at(period, rows[:, :2])
        assert np.abs(ln_median - np.log(rows[:, column] / 100)).max() < 0.015
        assert np.abs(sigma - sigmas[:, column]).max() < 0.005
    assert np.abs(shakemap.mmi_at(rows[:, :2]) - rows[:, 2]).max() < 0.02
    assert not load(paths[0])[0].has_sigma(0)


def test_version_3_5_with_its_zeros_and_its_own_sigma():
    path = shared("data", "shakemaps", "inasafe_20131105060809", "grid.xml")
    shakemap, warnings = load(path)
    rows = printed_rows(path)
    assert (shakemap.name, shakemap.periods) == ("Papua", (0,)) and mentions(warnings, "7,187 nodes", "PGA is 0")
    ln_median, sigma = shakemap.at(0, rows[:, :2])
    assert np.exp(ln_median) == pytest.approx(rows[:, 2] / 100, rel=0.01, abs=2e-6)
    assert sigma == pytest.approx(rows[:, 5], abs=0.002)


@pytest.mark.parametrize(
    ("west", "wrap"),
    [(10, float), (179, float), (179, lambda lon: (lon + 180) % 360 - 180), (179, lambda lon: lon - 360)],
)
def test_bilinear_in_ln_on_either_side_of_180(read, west, wrap):
    shakemap, warnings = read(grid_xml(west, wrap))
    x, y = np.array([[0, 0], [2, 1], [0.3, 0.9], [0.99, 0.2], [1, 0.5], [1.01, 0.7], [1.8, 0]]).T
    lonlat = np.column_stack([(west + x + 180) % 360 - 180, y - 17])
    ln_median, sigma = pickle.loads(pickle.dumps(shakemap)).at(0, lonlat)
    assert ln_median == pytest.approx(ln_pga(x, y)) and sigma == pytest.approx(0.5 + y / 10)
    assert shakemap.mmi_at(lonlat) == pytest.approx(6 + x / 2)
    assert shakemap.lon == (west + 181.5) % 360 - 180 and not warnings
    off = np.array([[-0.001, 0.5], [2.001, 0.5], [1, -0.001], [1, 1.001], [-179, 0.5], [np.nan, 0], [np.inf, 0]])
    off += [west, -17]
    assert np.isnan([*shakemap.at(0, off), *shakemap.at(1, off), shakemap.mmi_at(off)]).all()


def test_between_periods(read):
    point = np.array([[10.0, -17.0]])
    alone, _ = read(grid_xml())
    assert [alone.has_sigma(period) for period in (0, 0.01, 0.1, 1)] == [True, True, False, False]
    assert np.ravel(alone.at(0.1, point)) == pytest.approx([-2 - math.log(2), 0])
    both, _ = read(grid_xml(), grid_xml(fields={"STDPSA10": "ln(g)"}))
    assert np.ravel(both.at(0.1, point)) == pytest.approx([-2 - math.log(2), 0.65])
    with pytest.raises(ValueError, match=r"no period 1\.1"):
        both.at(1.1, point)


def test_a_node_with_no_value_lends_none_and_borrows_none(read):
    shakemap, warnings = read(grid_xml().replace("10 -17 13.5335283", "10 -17 nan"))
    ln_median, sigma = shakemap.at(0, np.array([[10.4, -16.6], [10.5, -16.6]]))
    assert ln_median == pytest.approx([np.nan, ln_pga(0.5, 0.4)], nan_ok=True) and np.isnan(sigma[0])
    assert mentions(warnings, "1 node", "10.0000, -17.0000", "no value")


def test_the_order_of_rows_does_not_matter(read):
    lines = grid_xml().split("\n")
    lines[-16:-1] = sorted(lines[-16:-1])
    assert read("\n".join(lines))[0].at(0, np.array([[10.3, -16.1]]))[0] == pytest.approx(ln_pga(0.3, 0.9))


def test_the_unit_is_the_files_and_mmi_can_come_from_pga(read):
    shakemap, warnings = read(grid_xml(fields={"PGA": "g"}))
    assert shakemap.at(0, np.array([[10, -17]]))[0] == pytest.approx(math.log(100) - 2)
    shakemap, warnings = read(grid_xml(fields={"PGA": "%g"}))
    assert shakemap.mmi_at(np.array([[10, -17]])) == pytest.approx(-1.6 + 3.7 * math.log10(980.665 * math.exp(-2)))
    assert mentions(warnings, "no MMI")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('PGA" units="pctg', 'PGA" units="g', ["implies an MMI", "above"]),
        ('PGA" units="pctg', 'PGA" units="gal', ["unit 'gal'"]),
        ("ln(pctg)", "log10(g)", ["STDPGA", "log10"]),
        ('nlon="5"', 'nlon="6"', ["90 numbers", "108"]),
        ('nlon="5" nlat="3"', 'nlon="3" nlat="5"', ["not on a node"]),
        ("10.5 -17", "10 -17", ["row 12", "repeated"]),
        ("13.5335283", "-13.5", ["1 node", "PGA is not between"]),
        ("13.5335283", "13,5", ["row 11", "'13,5'"]),
        ('magnitude="6.5"', "", ["line 2", "magnitude"]),
        ('index="4"', 'index="3"', ["numbered from 1"]),
        ("shakemap_grid", "stationlist", ["not a ShakeMap grid"]),
        ("</grid_data></shakemap_grid>", "", ["not valid XML"]),
        ("<shakemap_grid ", '<!DOCTYPE a [<!ENTITY b "c">]><shakemap_grid ', ["entities"]),
    ],
)
def test_a_faulty_grid_is_refused(read, old, new, words):
    assert mentions(refused(read, grid_xml().replace(old, new)), "grid.xml", *words)


def test_the_two_files_must_belong_together(read):
    sigmas = {"STDPGA": "ln(g)"}
    problems = refused(read, grid_xml(), grid_xml(11, fields=sigmas, event="b2"))
    assert mentions(problems, "uncertainty.xml", "'b2', not 'a1'") and mentions(problems, "another extent")
    assert mentions(refused(read, grid_xml(fields=sigmas), grid_xml()), "has no PGA")
    assert mentions(refused(read, grid_xml(), grid_xml()), "not a grid of standard deviations")
    assert len(refused(read, "<a/>", "<b/>")) == 2


@pytest.mark.parametrize("name", ["grid.xml", "uncertainty.xml"])
def test_damaged_grids(read, tmp_path, name):
    read(grid_xml(), grid_xml(fields={"STDPGA": "ln(g)", "STDPSA10": "ln(g)"}))

    def job():
        shakemap, _ = load(tmp_path / "grid.xml", tmp_path / "uncertainty.xml")
        assert not np.isinf(shakemap.at(shakemap.periods[-1], np.array([[10.2, -16.4], [0, 0]]))).any()

    survives(tmp_path / name, job)
