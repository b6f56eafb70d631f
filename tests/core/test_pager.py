import math
from statistics import NormalDist

import numpy as np
import pytest

from quakeloss.core.base.progress import Progress
from quakeloss.core.formats.xml_tree import read_xml
from quakeloss.core.seismology.intensity import mmi_from_pga
from quakeloss.core.vulnerability.pager import pager_country, pager_deaths, pager_rates
from support import mentions, refused, shared


def test_the_parameters_are_pagers():
    models = read_xml(shared("data", "tables-hazus-pager", "pager_fatality.xml"), Progress()).all("model")
    assert len(models) == 252
    for model in models:
        country = pager_country(model.get("ccode"))
        assert country.name and country[2:] == tuple(float(model.get(key)) for key in ("theta", "beta", "gnormvalue"))


def test_northridge_as_in_pagers_own_test():
    """PAGER cuts its answer, 22, to a whole number."""
    people = np.array([0, 0, 1506, 1946880, 6509154, 6690236, 3405381, 1892446, 5182, 0])
    assert int(pager_deaths("xf", np.arange(1, 11), people).expected) == 22


def test_intensities_are_binned():
    def rate(mmi):
        return NormalDist().cdf(math.log(mmi / 22.141132) / 0.304428)

    rates = pager_rates("CO", np.array([0, 4.49, 4.5, 6.5, 7.49, 8.5, 9.6, 11]))
    assert rates == pytest.approx([0, 0, rate(5), rate(7), rate(7), rate(9), rate(9), rate(9)], rel=1e-6)


def test_the_range_is_lognormal_about_the_estimate():
    deaths = pager_deaths("AF", np.array([7.0, 8.0]), np.array([1e5, 1e4]))
    spread = NormalDist(math.log(deaths.expected), 1.883609)
    assert [spread.cdf(math.log(value)) for value in deaths] == pytest.approx([0.5, 0.1, 0.9])
    assert pager_deaths("AF", np.array([4.0]), np.array([1e6])) == (0, 0, 0)


def test_people_with_no_intensity_are_not_dropped():
    with pytest.raises(ValueError, match="NaN"):
        pager_deaths("CO", np.array([7, np.nan]), np.array([10, 10]))


@pytest.mark.parametrize(("given", "offer"), [("Colombia", "'CO'"), ("COL", "'CO'"), ("Spian", "'ES'"), ("UK", "GB")])
def test_an_unknown_country_gets_a_suggestion(given, offer):
    assert mentions(refused(pager_deaths, given, np.ones(1), np.ones(1)), f"'{given}'", offer)


def test_mmi_from_pga():
    """Worden's two lines, at 10 and 100 cm/s², and the ends of the scale."""
    mmi = mmi_from_pga(np.log(np.array([1e-3, 10, 100, 1e5, np.nan]) / 980.665))
    assert mmi == pytest.approx([1, 1.78 + 1.55, -1.60 + 2 * 3.70, 10, np.nan], nan_ok=True)
