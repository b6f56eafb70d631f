"""Hazard curves here are made-up power laws, for which the design levels have closed forms."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from scipy.optimize import brentq

from damage import survives
from quakeloss.core.hazard.given.curve_table import HazardCurve
from quakeloss.core.jobs.codes.optimum_design import OptimumOptions, initial_cost
from support import gpkg_rows, mentions, refused, shared, tool, write_rows

optimum, targeted, nsr10 = (tool(name, "curves") for name in ("optimum-design", "risk-targeted", "nsr10"))
SLOPE = 2.5


def power_law(at_475, levels=None, **columns):
    levels = np.geomspace(0.001, 20, 15) if levels is None else levels
    return [{**columns, "level_g": level, "rate": (level / at_475) ** -SLOPE / 475} for level in levels]


@pytest.fixture
def curves(tmp_path):
    rows = [
        row
        for site, lon, peak in (("Alta", -75, 0.9), ("Baja", -74, 0.2))
        for period, share in ((1, 0.5), (0.15, 1), (0, 0.4))
        for row in power_law(peak * share, site=site, lon=lon, lat=5, period=period)[::-1]
    ]
    return write_rows(tmp_path / "curves.csv", rows)


def test_levels_are_read_in_log_log_and_never_past_the_ends():
    curve = HazardCurve(0, np.array([0.01, 0.1, 0.4, 1, 2]), np.array([0.1, 0.1, 0.001, 0.0001, 0]))
    assert [curve.level_at(years) for years in (10, 100, 1000, 10_000)] == pytest.approx([0.1, 0.2, 0.4, 1])
    assert math.isnan(curve.level_at(9)) and math.isnan(curve.level_at(10_001))
    assert curve.rates_at(np.array([0.001, 0.2, 1.5, 3])) == pytest.approx([math.nan, 0.01, math.nan, 0], nan_ok=True)


@pytest.mark.parametrize(
    "rows, words",
    [
        ("0.1,0.01\n0.2,0.02", ("line 3", "rises with the level")),
        ("98,0.01\n196,0.002", ("line 2", "cm/s²")),
        ("0.1,0.01\n0.1,0.002", ("line 3", "repeated")),
        ("0.1,0.01", ("only one level",)),
        ("0,0.01\n0.1,0.002", ("line 2", "above 0")),
    ],
)
def test_faulty_curves_are_refused(tmp_path, rows, words):
    (tmp_path / "c.csv").write_text(f"level_g,rate\n{rows}\n")
    assert mentions(refused(targeted, tmp_path / "c.csv"), "c.csv", *words)


def test_the_usgs_case():
    result = targeted(shared("cases", "risk_targeted_curve.csv"))
    (row,) = result["out"]
    assert (row["risk_targeted_g"], row["uniform_hazard_g"]) == pytest.approx((0.6456, 0.6754), rel=1e-3)
    assert not result["warnings"]


@pytest.mark.parametrize("dispersion, at_design", [(0.8, 0.1), (0.6, 0.1), (0.15, 0.001)])
def test_risk_targeting_meets_the_closed_form(curves, tmp_path, dispersion, at_design):
    result = targeted(curves, dispersion=dispersion, collapse_at_design=at_design, map=tmp_path / "map.gpkg")
    # Collapses a year are the rate at the median capacity, times exp(k²β²/2).
    median = (-math.log(0.99) / 50 * 475 / math.exp((SLOPE * dispersion) ** 2 / 2)) ** (-1 / SLOPE)
    expected = 0.2 * median * math.exp(dispersion * NormalDist().inv_cdf(at_design))
    found = {(row["site"], row["period"]): row["risk_targeted_g"] for row in result["out"]}
    assert len(found) == 6 and found["Baja", 0.15] == pytest.approx(expected, rel=1e-3)
    assert [(row["site"], row["period"]) for row in gpkg_rows(tmp_path / "map.gpkg", "quakeloss_risk_targeted")] == [
        ("Alta", 0),
        ("Baja", 0),
    ]


@pytest.mark.parametrize("levels", [(0.001, 0.01, 0.1, 0.4), (0.6, 1, 5, 20)])
def test_a_short_curve_gives_no_answer(tmp_path, levels):
    path = write_rows(tmp_path / "c.csv", power_law(0.3, levels, period=0.15))
    for job, column in ((targeted, "risk_targeted_g"), (optimum, "optimum_g")):
        result = job(path)
        assert result["out"][0][column] is None and mentions(result["warnings"], "1 curve", column, "left empty")
    assert mentions(refused(targeted, path, map=tmp_path / "m.gpkg"), "needs lon and lat")


@pytest.mark.parametrize("unit, percent, digits", [("g", 0.4, 1), ("m/s2", 9, 0), ("percent_g", 196, 0)])
def test_the_cost_of_designing_for_a_third_of_g_depends_on_the_unit(unit, percent, digits):
    assert round(100 * (initial_cost(np.array([0.33]), OptimumOptions(unit=unit))[0] - 1), digits) == percent


def test_the_optimum_is_where_the_cost_s_derivative_vanishes(curves, tmp_path):
    def slope_of_log_cost(c):
        paid, future = 0.022 * (9.80665 * (c - 0.03)) ** 1.32, 13 / 0.04 * (c / 0.9) ** -SLOPE / 475
        return 1.32 * paid / (c - 0.03) / (1 + paid) - SLOPE * future / c / (1 + future)

    expected = brentq(slope_of_log_cost, 0.1, 5)
    high, low = optimum(curves, plot=tmp_path / "p.svg", site="baja")["out"]
    assert (high["optimum_g"], high["aa"]) == pytest.approx((expected, expected / 2.5), rel=1e-3)
    assert high["return_period"] == pytest.approx(475 * (expected / 0.9) ** SLOPE, rel=1e-3) and not high["limited_by"]
    assert (low["return_period"], low["limited_by"]) == (pytest.approx(2500), "max_years")
    assert "Costs at Baja, with c in m/s2" in (tmp_path / "p.svg").read_text(encoding="utf-8")


def test_the_limits_of_the_optimum(curves):
    dear = optimum(curves, secondary_loss=0)["out"][0]
    assert (dear["return_period"], dear["limited_by"]) == (pytest.approx(250), "min_years")
    free = optimum(curves, free_strength=0.5)["out"][1]
    assert (free["optimum_g"], free["initial_cost"], free["limited_by"]) == (0.5, 1, "free_strength")
    assert mentions(refused(optimum, curves, period=0.2), "no curve at 0.2 s", "0, 0.15, 1")
    assert mentions(refused(optimum, curves, site="Altas"), "Did you mean 'Alta'")
    assert mentions(refused(optimum, curves, min_years=3000), "max_years")


def test_the_nsr10_check():
    result = nsr10(aa=0.25, av=0.25, fa=1.3, fv=1.9)
    assert result["totals"] == pytest.approx({"plateau_g": 0.8125, "tc": 0.702, "tl": 4.56}, rel=1e-3)
    sa = {row["period"]: row["code_g"] for row in result["out"]}
    assert [sa[period] for period in (0, 0.7, 1, 4.56, 6)] == pytest.approx([0.8125, 0.8125, 0.57, 0.125, 0.0722])
    assert len(refused(nsr10)) == 2


def test_the_code_against_the_uniform_hazard(curves, tmp_path):
    result = nsr10(curves, aa=0.2, av=0.1, importance=1.5, site="Baja", return_period=2475, map=tmp_path / "m.gpkg")
    more = (2475 / 475) ** (1 / SLOPE)
    ratios = {row["period"]: row["ratio"] for row in result["out"] if row["ratio"]}
    assert ratios == pytest.approx({0: 0.08 * more / 0.75, 0.15: 0.2 * more / 0.75, 1: 0.1 * more / 0.18})
    mapped = gpkg_rows(tmp_path / "m.gpkg", "quakeloss_nsr10")
    assert [row["ratio"] for row in mapped] == pytest.approx([4.5 * ratios[1], ratios[1]])
    assert mentions(nsr10(curves, aa=0.2, av=0.1)["warnings"], "2 sites", "'Alta'")


@pytest.mark.parametrize(
    "job, options", [(targeted, {}), (optimum, {"plot": 1}), (nsr10, {"plot": 1, "aa": 0.2, "av": 0.2})]
)
def test_damaged_curves(tmp_path, job, options):
    rows = power_law(0.3, (0.002, 0.1, 0.5, 2, 9), site="a", lon=1, lat=2, period=0.15)
    path = write_rows(tmp_path / f"{len(options)}.csv", rows)
    options = {**options, "plot": options.get("plot") and tmp_path / "p.svg"}
    survives(path, lambda: job(path, **options))
