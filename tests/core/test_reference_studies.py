import pytest

import quakeloss
from support import MADE_UP_CITIES, assert_expected_answers, reference_study


# The real cities are run from the installed package and from the installed zip.
@pytest.mark.parametrize("name", MADE_UP_CITIES)
def test_the_same_city_anywhere_gives_the_expected_answers(name, tmp_path):
    study, expected = reference_study(name, tmp_path)
    summary = quakeloss.run_study(study, tmp_path / "out", report=False)
    assert_expected_answers(tmp_path / "out", expected)
    assert summary["outside_units"]["buildings"] == 0
    assert summary["warnings"] == []
