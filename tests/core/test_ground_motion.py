import csv

import numpy as np
import pytest

from quakeloss.core.hazard.ground_motion import MODELS
from quakeloss.core.hazard.ground_motion.model import Earthquakes
from support import shared


def predict(name, period, magnitude=6.0, epicentral_km=30.0, depth_km=10.0, rake=0.0, vs30=800.0):
    quake = Earthquakes.points(np.array(magnitude), np.array(epicentral_km), depth_km, rake, vs30)
    return MODELS[name].predict(period, quake)


@pytest.mark.parametrize("name", MODELS)
def test_matches_the_reference_values(name):
    with shared("cases", "gmpe_values.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row.pop("gmpe") == name]
    assert len(rows) == 960
    for row in rows:
        given = {key: float(value) for key, value in row.items()}
        expected = given.pop("median_g"), given.pop("sigma_ln")
        ln_median, sigma = predict(name, **given)
        assert (np.exp(ln_median), sigma) == pytest.approx(expected, rel=0.005), row


@pytest.mark.parametrize("name", MODELS)
def test_pga_stands_at_a_hundredth_of_a_second(name):
    first = 0.07 if name == "sadigh1997" else 0.05
    halfway = predict(name, (0.01 * first) ** 0.5)[0]
    assert halfway == pytest.approx((predict(name, 0)[0] + predict(name, first)[0]) / 2, abs=0.005)


def test_periods_are_not_extrapolated():
    with pytest.raises(ValueError, match="no period 3"):
        predict("ambraseys2005", 3.0)
