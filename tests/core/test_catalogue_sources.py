"""Sources fitted to, and smoothed from, made-up catalogues."""

import numpy as np
import pytest

from damage import survives
from made_up_catalogues import (
    END,
    PERIODS,
    catalogue,
    draw,
    fit_sources,
    prepared,
    rows_of_events,
    smooth_sources,
    square,
)
from quakeloss.core.base.progress import Progress
from quakeloss.core.jobs.catalogue.completeness import Completeness
from quakeloss.core.jobs.catalogue.events import Events
from quakeloss.core.jobs.catalogue.kernel import Kernel
from quakeloss.core.jobs.catalogue.recurrence import Sample, fit_slope
from support import LON, convert, gpkg_rows, mentions, refused, write_rows

TRUE_PERIODS = Completeness(np.array([*PERIODS]), np.array([*PERIODS.values()]), np.full(len(PERIODS), END))


def sample_of(years, mw, step, periods=TRUE_PERIODS, m0=4.0, mu=7.5):
    unused = np.zeros(len(mw))
    return Sample.of(Events(unused, years, mw, np.full(len(mw), step), unused, unused), periods, m0, mu)


def one_period(mw):
    return Completeness(np.array([mw]), np.array([2000.0]), np.array([2020.0]))


def fitted(folder, rows, squares, job=fit_sources, **options):
    events, periods = prepared(folder, rows)
    regions = write_rows(folder / "regions.geojson", squares) if squares else None
    result = job(events, folder / "out.gpkg", regions=regions, completeness=periods, **{"m0": 4, **options})
    layer = "quakeloss_fit_sources" if job is fit_sources else "quakeloss_smooth_sources"
    return gpkg_rows(folder / "out.gpkg", layer), result["warnings"]


def test_exact_magnitudes_in_one_period_give_the_thesis_s_equations():
    mw = 4 + np.random.default_rng(0).exponential(0.45, 50)
    sample = sample_of(np.full(50, 2010), mw, 0, one_period(4), mu=40)
    slope = fit_slope([sample])
    assert (slope.beta, slope.sd / slope.beta) == pytest.approx((50 / (mw - 4).sum(), 1 / 7), rel=1e-5)
    assert sample.rate(slope) == pytest.approx((50 / 20, 50**-0.5))


def test_rounded_magnitudes_give_the_geometric_distribution_s_estimate():
    steps = np.random.default_rng(0).geometric(0.4, 200) - 1
    sample = sample_of(np.full(200, 2010), 4 + 0.25 * steps, 0.25, one_period(3.875), 3.875, 40)
    assert fit_slope([sample]).beta == pytest.approx(np.log(1 + 1 / steps.mean()) / 0.25)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "scale", "m0"), [(0.1, (0, 1), 4), (0.1, (1.03, 0.85), 4), (0.25, (0, 1), 4), (0.1, (0, 1), 3)]
)
def test_the_fit_is_unbiased_and_its_uncertainty_is_the_spread(step, scale, m0):
    random, estimates = np.random.default_rng(3), []
    for _ in range(400):
        sample = sample_of(*draw(random, 8, 2.1, step=step, scale=scale), step * scale[1], m0=m0)
        slope = fit_slope([sample])
        estimates.append((slope.beta, slope.sd / slope.beta, *sample.rate(slope)))
    beta, beta_cv, lambda0, lambda0_cv = np.array(estimates).T
    true_rate = 8 * (np.exp(-2.1 * m0) - np.exp(-2.1 * 7.5)) / (np.exp(-2.1 * 4) - np.exp(-2.1 * 7.5))
    assert beta.mean() == pytest.approx(2.1, rel=0.01) and lambda0.mean() == pytest.approx(true_rate, rel=0.025)
    assert beta_cv.mean() == pytest.approx(beta.std() / beta.mean(), rel=0.12)
    assert lambda0_cv.mean() == pytest.approx(lambda0.std() / lambda0.mean(), rel=0.12)


@pytest.mark.parametrize("west", [LON, 179.8])
def test_each_polygon_recovers_its_parameters(tmp_path, west):
    rows = rows_of_events(1, 30, 2.3, west) + rows_of_events(2, 20, 1.7, west, depth=120)
    squares = [
        square(west, id="crust", max_depth_km=50, mu=7.5, gmpe="sadigh1997", rake=90),
        square(west, id="slab", min_depth_km=50),
    ]
    (crust, slab), warnings = fitted(tmp_path, rows, squares, plot=tmp_path / "plot.svg")
    for source, lambda0, beta in ((crust, 30, 2.3), (slab, 20, 1.7)):
        assert source["lambda0_cv"] < 0.05 and source["lambda0"] == pytest.approx(lambda0, rel=3 * source["lambda0_cv"])
        assert source["beta_cv"] < 0.04 and source["beta"] == pytest.approx(beta, rel=3 * source["beta_cv"])
    assert [crust[name] for name in ("mu", "depth_km", "gmpe", "rake")] == [7.5, 12, "sadigh1997", 90]
    largest = max(row["mw"] for row in rows if row["depth"] == 120)
    assert [slab[name] for name in ("mu", "depth_km", "gmpe")] == [largest + 0.5, 120, "zhao2006_slab"]
    assert all(mentions(warnings, "1 source (slab)", f"{name} is not given") for name in ("mu", "gmpe"))
    assert not mentions(warnings, "mainshock is in") and not mentions(warnings, "seem to be missing")
    assert f"β {slab['beta']:.2f}" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_a_polygon_with_few_events_borrows_the_slope(tmp_path):
    few = [{"year": 2000 + row, "mw": 4.5, "lon": LON + 1.2, "lat": 5.2} for row in range(3)]
    squares = [square(LON + east, id=east) for east in (0, 1, 2)]
    options = {"mu": 7.5, "depth_km": 9, "gmpe": "sadigh1997"}
    (rich, poor, bare), warnings = fitted(tmp_path, rows_of_events(1, 30, 2.3) + few, squares, **options)
    assert poor["beta"] == bare["beta"] == pytest.approx(rich["beta"], rel=0.01)
    assert poor["beta_cv"] == pytest.approx(19**-0.5) and (poor["events"], bare["events"]) == (3, 0)
    shares = -np.diff(np.exp(-poor["beta"] * np.array([0, 1, 2, 3.5])))
    assert poor["lambda0"] == pytest.approx(3 / np.average([30, 60, 170], weights=shares))
    assert bare["lambda0"] == pytest.approx(poor["lambda0"] / 6)
    assert mentions(warnings, "(1)", "fewer than 20") and mentions(warnings, "(2)", "half an event")
    assert mentions(warnings, "3 sources", "depth_km", "the setting, 9")


def test_what_would_give_a_wrong_rate_is_told(tmp_path):
    rows = rows_of_events(1, 30, 2.3)
    assert mentions(refused(fitted, tmp_path, rows, [square(20)]), "none of the mainshocks", "longitude 20.00")
    assert mentions(refused(fitted, tmp_path, [one for one in rows if one["mw"] > 4.4], [square()]), "does not reach")
    assert mentions(refused(fitted, tmp_path, rows, [square(mu=4)]), "mu (such as 4)")
    assert mentions(refused(fitted, tmp_path, rows[:30], [square()]), "a fit needs 20")
    thinned = [one for row, one in enumerate(rows) if one["mw"] > 4.4 or row % 3 == 0]
    assert mentions(fitted(tmp_path, thinned, [square()])[1], "seem to be missing")
    warnings = fitted(tmp_path, rows, [square(mu=6), square(LON + 0.1, mu=6)])[1]
    assert mentions(warnings, "larger than mu") and mentions(warnings, "more than one polygon")


def test_only_mainshocks_count_and_the_written_table_can_be_given_back(tmp_path):
    rows = [{**row, "lon": LON + 40 * (row["lon"] - LON)} for row in rows_of_events(1, 10, 2.3)]
    echoes = [{**row, "year": row["year"] + 1e-4, "mw": round(row["mw"] - 0.1, 1)} for row in rows if row["mw"] > 5]
    files, rates = {"out": tmp_path / "events.gpkg", "completeness": tmp_path / "stepp.csv"}, []
    for listed, table in ((rows, None), (rows + echoes, files["completeness"])):
        catalogue(write_rows(tmp_path / "c.csv", listed), **files)
        result = smooth_sources(files["out"], tmp_path / "out.gpkg", completeness=table)
        assert mentions(result["warnings"], "no completeness table") == (table is None)
        rates.append(sum(row["lambda0"] for row in gpkg_rows(tmp_path / "out.gpkg", "quakeloss_smooth_sources")))
    assert rates[0] == pytest.approx(rates[1], rel=1e-3) and rates[0] == pytest.approx(10 * np.exp(-1.15), rel=0.25)


def test_fitted_polygons_run_in_a_study(tmp_path, town):
    events, periods = prepared(tmp_path, rows_of_events(1, 5, 2.3))
    regions = convert(write_rows(tmp_path / "r.geojson", [square(id="a")]), tmp_path / "r.gpkg", "EPSG:32618")
    fit_sources(events, tmp_path / "fitted.gpkg", regions=regions, completeness=periods)
    (source,) = gpkg_rows(tmp_path / "fitted.gpkg", "quakeloss_fit_sources")
    town.sources = [square(**{name: value for name, value in source.items() if name not in ("fid", "geom")})]
    typed_in = town.run()["aal"]
    town.keys["hazard.sources"] = "../fitted.gpkg"
    assert town.run()["aal"] == pytest.approx(typed_in, rel=1e-3) and typed_in > 0


@pytest.mark.parametrize("place", [(0.1, 0.02), (179.95, -17.0), (10.0, 62.3), (40.0, 89.5), (-180.0, -90.0)])
def test_an_event_s_rate_is_spread_by_one_over_distance(place):
    nodes, rates = Kernel(0.3, 0.3, 1.2).spread(np.array([place]), np.array([2.0]), Progress())
    lon, lat = (one.ravel() for one in np.meshgrid(np.arange(1200) * 0.3 - 179.85, np.arange(600) * 0.3 - 89.85))
    (x, y), up = np.radians(place), np.radians(lat)
    arc = np.degrees(np.arccos(np.sin(y) * np.sin(up) + np.cos(y) * np.cos(up) * np.cos(np.radians(lon) - x)))
    near = arc <= 1.2
    weights = np.cos(up[near]) / np.maximum(arc[near], 0.3)
    assert nodes == pytest.approx(np.column_stack([lon, lat])[near])
    assert rates == pytest.approx(2 * weights / weights.sum())


def test_smoothing_keeps_each_region_s_rate(tmp_path):
    rows = rows_of_events(1, 30, 2.3) + rows_of_events(2, 10, 2.3, depth=70) + rows_of_events(3, 20, 2, LON + 1)
    squares = [square(id="a"), square(LON + 1, id="b", depth_km=8)]
    sources, _ = fitted(tmp_path, rows, squares)
    (tmp_path / "out.gpkg").unlink()
    points, _ = fitted(tmp_path, rows, squares, smooth_sources)
    for source in sources:
        own = [point for point in points if point["id"] == source["id"]]
        assert sum(point["lambda0"] for point in own) == pytest.approx(source["lambda0"])
        assert all(point[name] == source[name] for point in own for name in ("beta", "beta_cv", "m0", "mu"))
    by_depth = {depth: sum(one["lambda0"] for one in points if one["depth_km"] == depth) for depth in (8, 15, 45, 70)}
    assert by_depth == pytest.approx({8: 20, 15: 30, 45: 0, 70: 10}, rel=0.15)
    assert {point["gmpe"] for point in points if point["depth_km"] == 70} == {"zhao2006_slab"}


def test_without_polygons_each_range_of_depth_is_a_source_with_a_limited_slope(tmp_path):
    rows = rows_of_events(1, 30, 2.3) + rows_of_events(2, 10, 1.4, depth=150)
    points, warnings = fitted(tmp_path, rows, None, smooth_sources, plot=tmp_path / "plot.svg")
    assert {(one["id"], one["depth_km"], one["gmpe"], one["beta"] == 1.8) for one in points} == {
        ("0-30 km", 15, "zhao2006_crustal", False),
        ("60+ km", 150, "zhao2006_slab", True),
    }
    assert mentions(warnings, "60+ km", "beta_min")
    assert mentions(refused(smooth_sources, tmp_path / "events.gpkg", spacing=2), "times the spacing")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["periods.csv", "regions.geojson"])
def test_damaged_tables_are_answered_or_refused(tmp_path, name):
    events, periods = prepared(tmp_path, rows_of_events(1, 2, 2.3))
    regions = write_rows(tmp_path / "regions.geojson", [square(id=1, m0=4, mu=7, max_depth_km=40)])
    survives(
        tmp_path / name, lambda: fit_sources(events, regions=regions, completeness=periods, plot=tmp_path / "p.svg")
    )
