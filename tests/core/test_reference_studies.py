import pytest

import quakeloss
from support import MADE_UP_CITIES, assert_expected_answers, reference_study, shared


# The real cities are run from the installed package and from the installed zip.
@pytest.mark.slow
@pytest.mark.parametrize("name", MADE_UP_CITIES)
def test_the_same_city_anywhere_gives_the_expected_answers(name, tmp_path):
    study, expected = reference_study(name, tmp_path)
    accuracy = "draft" if MADE_UP_CITIES[name] else None  # a moved city tests the geometry, not the steps
    summary = quakeloss.run_study(study, tmp_path / "out", report=False, accuracy=accuracy)
    assert_expected_answers(tmp_path / "out", expected)
    assert summary["outside_units"]["buildings"] == 0
    assert summary["warnings"] == []


def test_cali_s_buildings_are_in_their_own_districts():
    """GEOS gives a hair-thin buffer of district 3 no area. The ten outside are by geopandas's spatial join."""
    (warning,) = quakeloss.check_study(shared("studies", "cali", "study.toml"))
    assert "10 features" in warning and "districts" in warning
