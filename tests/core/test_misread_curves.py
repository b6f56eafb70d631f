"""Curves, rasters and exposure whose meaning a reader could take wrongly. Each answer is a sum by hand."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

import quakeloss
from support import LAT, LON, mentions, refused, tabulate_curves, write_raster, write_rows

NRML = '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">{}</nrml>'
CHANCES, RATIOS = (0.9, 0.7, 0.5, 0.1), (0.05, 0.2, 0.6, 1)
LOSS_RATIO = 0.2 * 0.05 + 0.2 * 0.2 + 0.4 * 0.6 + 0.1 * 1
NAMES = ("slight", "moderate", "extensive", "complete")


def curve_from(tmp_path, states, costs):
    rows = [{"class": "a", "period": 0, "sa_g": sa, **dict(zip(states, CHANCES))} for sa in (0.3, 0.5)]
    return tabulate_curves(write_rows(tmp_path / "f.csv", rows), consequences=write_rows(tmp_path / "c.csv", costs))


@pytest.mark.parametrize(
    "states",
    [
        ("Slight", "Moderate", "Severe", "Complete"),
        ("leve", "moderado", "extenso", "completo"),
        ("slight", "moderate", "very heavy", "destroyed"),
        ("D1", "D2", "D3", "D4"),
        ("DS 1", "DS 2", "DS 3", "DS 4"),
    ],
)
def test_damage_states_of_any_name(tmp_path, states):
    result = curve_from(tmp_path, states, [{"class": "a", **dict(zip(states, RATIOS))}])
    assert result["out"][0]["mdr"] == pytest.approx(LOSS_RATIO)


def fragility_model(path, states, imls='imt="PGA" noDamageLimit="0.1"'):
    poes = "".join(f'<poes ls="{name}">{chance} {chance}</poes>' for name, chance in zip(states, CHANCES))
    function = f'<fragilityFunction id="a" format="discrete"><imls {imls}>0.3 0.5</imls>{poes}</fragilityFunction>'
    path.write_text(
        NRML.format(f"<fragilityModel><limitStates>{' '.join(states)}</limitStates>{function}</fragilityModel>")
    )
    return path


def test_consequences_follow_the_names_of_the_limit_states(tmp_path):
    states = ("cracked", "yielded", "failing", "fallen")
    costs = write_rows(tmp_path / "c.csv", [{"taxonomy": "a", **dict(reversed(list(zip(states, RATIOS))))}])
    result = tabulate_curves(fragility_model(tmp_path / "f.xml", states), consequences=costs)
    assert result["out"][-1]["mdr"] == pytest.approx(LOSS_RATIO)


def test_states_that_do_not_agree_are_named(tmp_path):
    other = [{"class": "a", **dict(zip(("slight", "moderate", "complete", "collapse"), RATIOS))}]
    assert mentions(curve_from(tmp_path, NAMES, other)["warnings"], "'collapse'", "'extensive'", "matched in order")
    assert mentions(refused(curve_from, tmp_path, NAMES[:3], other), "4 damage states", "'collapse'")
    assert mentions(refused(curve_from, tmp_path, ("ds1", "ds2", "ds4"), other), "'ds4'", "no gap")


def test_consequences_by_a_tag_are_not_taken_for_every_class(tmp_path):
    costs = [{"occupancy": "RES", "consequence": "losses", **dict(zip(NAMES, RATIOS))}]
    assert mentions(refused(curve_from, tmp_path, NAMES, costs), "c.csv", "'occupancy'")


def test_a_continuous_function_keeps_its_chance_below_its_least_level(tmp_path):
    params = '<params ls="a" mean="0.3" stddev="0.2"/>'
    params += '<imls imt="PGA" minIML="0.2" maxIML="3"/>'
    function = f'<fragilityFunction id="a" format="continuous">{params}</fragilityFunction>'
    (tmp_path / "f.xml").write_text(
        NRML.format(f"<fragilityModel><limitStates>a</limitStates>{function}</fragilityModel>")
    )
    result = tabulate_curves(
        tmp_path / "f.xml", consequences=write_rows(tmp_path / "c.csv", [{"class": "*", "ds1": 1}])
    )
    beta = math.sqrt(math.log(1 + (0.2 / 0.3) ** 2))
    at_least_level = ndtr(math.log(0.2 / 0.3) / beta + beta / 2)
    sa_g, mdr = ([row[key] for row in result["out"]] for key in ("sa_g", "mdr"))
    assert np.interp(0.05, sa_g, mdr, left=0) == pytest.approx(at_least_level)
    assert mentions(result["warnings"], "noDamageLimit")


def points(tmp_path, *pairs):
    rows = [{"class": "a", "period": 0, "sa_g": sa, "mdr": mdr, "sd": 0} for sa, mdr in pairs]
    return write_rows(tmp_path / "v.csv", rows)


def test_levels_that_do_not_rise(tmp_path):
    two_curves = points(tmp_path, (0.05, 0), (0.2, 0.1), (0.6, 0.5), (0.1, 0), (0.39, 0.02), (0.8, 0.1))
    assert mentions(refused(tabulate_curves, two_curves), "line 5", "class 'a' do not rise")
    shuffled = tabulate_curves(points(tmp_path, (0.05, 0), (0.6, 0.5), (0.2, 0.1)))
    assert [row["mdr"] for row in shuffled["out"]] == [0, 0.1, 0.5] and mentions(shuffled["warnings"], "sorted")
    (tmp_path / "columns.csv").write_text("PGA,a\n0.1,0.01\n0.9,0.2\n0.5,0.4\n")
    assert mentions(refused(tabulate_curves, tmp_path / "columns.csv"), "do not rise")
    function = '<imls imt="PGA">0.1 0.9 0.5</imls><meanLRs>0 0.5 0.2</meanLRs><covLRs>0 0 0</covLRs>'
    model = f'<vulnerabilityModel><vulnerabilityFunction id="a">{function}</vulnerabilityFunction></vulnerabilityModel>'
    (tmp_path / "v.xml").write_text(NRML.format(model))
    assert mentions(refused(tabulate_curves, tmp_path / "v.xml"), "do not rise")


def test_a_curve_in_mmi_under_the_name_of_g(tmp_path):
    assert mentions(refused(tabulate_curves, points(tmp_path, (5, 0), (7, 0.1), (10, 0.8))), "may be MMI")


@pytest.fixture
def one_house(town):
    """Of value 1, whose loss ratio is its PGA in g."""
    town.without("hazard.sources", "hazard.truncation", "site.zones", "site.transfer", "vulnerability.casualties")
    town.buildings = [{**town.buildings[0], "value": 1}]
    town.vulnerability = [{"class": "adobe", "period": 0, "sa_g": sa, "mdr": sa, "sd": 0} for sa in (0, 1)]
    return town


def shaken(town, value, band_unit="", **cells):
    town.add("hazard.footprints", [{"file": "shaking.asc", "period": 0, "sigma_ln": 0, **cells}])
    study = town.save()
    write_raster(town.folder / "shaking.asc", [[float(value)]], LON - 0.5, LAT + 0.5, 1)
    band = f'<PAMRasterBand band="1"><UnitType>{band_unit}</UnitType></PAMRasterBand>'
    (town.folder / "shaking.asc.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    return quakeloss.run_study(study, town.out, report=False)


@pytest.mark.parametrize(
    ("value", "band_unit", "cells", "pga"),
    [
        (2, "%g", {}, 0.02),
        (2, "m/s^2", {}, 2 / 9.80665),
        (-1, "ln(g)", {}, math.exp(-1)),
        # Worden et al. (2012): MMI = −1.60 + 3.70 log10 PGA, in cm/s².
        (7, "", {"unit": "MMI"}, 10 ** (8.6 / 3.7) / 980.665),
    ],
)
def test_the_unit_that_a_raster_states(one_house, value, band_unit, cells, pga):
    assert shaken(one_house, value, band_unit, **cells)["loss"] == pytest.approx(pga, rel=2e-3)


def test_rasters_whose_unit_is_in_doubt(one_house):
    assert mentions(refused(shaken, one_house, 0.3, "%g", unit="g"), "states the unit '%g'")
    assert mentions(refused(shaken, one_house, 0.3, "cm/s"), "states the unit 'cm/s'")
    assert mentions(refused(shaken, one_house, 3.5), "not credible", "MMI")
    assert mentions(refused(shaken, one_house, 6, unit="g"), "not credible", "MMI")
    assert mentions(shaken(one_house, 3.5, unit="g")["warnings"], "3.5 g", "rare")


@pytest.mark.parametrize(("sigma", "words"), [(0, "takes the total β = 0.64"), (0.5, "has β = 0.4, and not the 0.64")])
def test_hazus_has_the_scatter_of_the_motion_once(one_house, sigma, words):
    """Its W1.HC reaches slight damage at a median of 0.26 g. With either, the whole dispersion is 0.64."""
    one_house.buildings[0]["class"], one_house.keys["vulnerability.functions"] = "W1.HC/RES1", "library:hazus"
    one_house.add("vulnerability.consequences", [{"use": "RES1", **{f"ds{n}": 1 for n in range(1, 6)}}])
    summary = shaken(one_house, 0.1, sigma_ln=sigma)
    assert summary["loss"] == pytest.approx(ndtr(math.log(0.1 / 0.26) / 0.64), rel=0.005)
    assert mentions(summary["warnings"], "library:hazus", words)


def test_hazus_under_medians_alone_and_under_published_curves(town):
    town.without("vulnerability.casualties").keys.update(
        {"vulnerability.functions": "library:hazus", "hazard.truncation": 0}
    )
    for building in town.buildings:
        building["class"] = "W1.HC/RES1"
    assert mentions(quakeloss.check_study(town.save()), "takes the total")
    town.without("hazard.sources").add("hazard.curves", hazard_rows("rate", lambda rate: rate))
    assert mentions(quakeloss.check_study(town.save()), "has β = 0.4")


def hazard_rows(column, of_rate, **more):
    levels = np.geomspace(0.005, 3, 30).tolist()
    return [{"period": 0, "level_g": level, column: of_rate(2e-5 * level**-2.5), **more} for level in levels]


def in_50_years(rate):
    return -math.expm1(-50 * rate)


def test_probabilities_with_their_time_span(one_house):
    one_house.vulnerability[0].update(sa_g=0.1, mdr=0)
    one_house.add("hazard.curves", hazard_rows("poe", in_50_years, investigation_time=50))
    # The loss is (a − 0.1) / 0.9 up to 1 g, so the AAL is the rate's integral over that range, over 0.9.
    assert one_house.run()["aal"] == pytest.approx(2e-5 / 1.5 * (0.1**-1.5 - 1) / 0.9, rel=0.005)


@pytest.mark.parametrize(("column", "scale"), [("rate", 1), ("rate", 100), ("Probability", 1)])
def test_probabilities_without_it(one_house, column, scale):
    rows = one_house.add("hazard.curves", hazard_rows(column, lambda rate: scale * in_50_years(rate)))
    assert mentions(one_house.problems(), "probabilities", "investigation_time")
    curves = write_rows(one_house.folder / "h.csv", rows)
    assert mentions(refused(quakeloss.run_tool, "risk-targeted", curves=curves), "probabilities")


def test_rates_that_level_off_at_one_and_say_so(one_house):
    one_house.add("hazard.curves", hazard_rows("annual_rate", lambda rate: min(rate, 1)))
    one_house.keys["hazard.fields.rate"] = "annual_rate"
    assert not mentions(one_house.run()["warnings"], "probabilities")


@pytest.mark.parametrize(
    ("comment", "words"), [("imt='PGA'", "how many years"), ("investigation_time=50.0, imt='MMI'", "'MMI'")]
)
def test_openquake_s_curves_that_cannot_serve(tmp_path, comment, words):
    (tmp_path / "h.csv").write_text(f'#,,,,"{comment}"\nlon,lat,depth,poe-0.1,poe-0.2\n-75,5,0,0.5,0.1\n')
    assert mentions(refused(quakeloss.run_tool, "risk-targeted", curves=tmp_path / "h.csv"), words)


def imported(tmp_path, conversions, inside):
    asset = f'<asset id="a" taxonomy="x" number="4" area="50"><location lon="-75" lat="5"/>{inside}</asset>'
    model = f"<exposureModel><conversions>{conversions}</conversions><assets>{asset}</assets></exposureModel>"
    (tmp_path / "e.xml").write_text(NRML.format(model))
    return quakeloss.run_tool("import-exposure", assets=tmp_path / "e.xml")


def test_what_an_exposure_model_leaves_open(tmp_path):
    whole, cost = '<costType name="structural" type="aggregated"/>', '<cost type="structural" value="300"/>'
    result = imported(
        tmp_path, whole + '<costType name="business_interruption" type="aggregated"/>', cost + '<tags area="7"/>'
    )
    assert (result["totals"]["value"], result["totals"]["floor_area"]) == (300, 50)
    assert mentions(result["warnings"], "'business_interruption'")
    assert mentions(refused(imported, tmp_path, whole.replace("aggregated", "per_area"), cost), "no <area>")
    per_area = whole.replace("aggregated", "per_area") + '<costType name="area" type="per_asset" unit="SQM"/>'
    assert imported(tmp_path, per_area, cost)["totals"]["value"] == 300 * 50 * 4
    assert mentions(refused(imported, tmp_path, whole, cost * 2), "'structural' twice")


def test_a_limit_of_0_under_the_name_of_open_exposure_data(one_house):
    one_house.buildings[0]["LocLimit1Building"] = 0
    one_house.keys["insurance.limit_field"] = "LocLimit1Building"
    summary = shaken(one_house, 0.3)
    assert summary["loss_net"] == pytest.approx(0.3, rel=2e-3) and mentions(summary["warnings"], "have no limit")
