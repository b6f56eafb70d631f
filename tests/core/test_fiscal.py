import pytest

from quakeloss import run_fiscal
from support import mentions, refused, write_rows

FUNDS = ("insurance", "reserves", "aid", "new_taxes", "reallocation", "external_credit", "internal_credit")


@pytest.fixture
def areas():
    flows = {"gdp": 10_000, "gfcf": 2000, "social_spending": 500}
    return [
        {"id": "A", "aal": 10, "pml_50": 127, "pml_500": 508, **flows, **dict(zip(FUNDS, (1, 2, 4, 8, 16, 32, 64)))},
        {"id": "B", "aal": 30, "pml_50": 0, "pml_500": 700, **flows, "gdp": 90_000, **dict.fromkeys(FUNDS, 20)},
    ]


@pytest.fixture
def run(areas, tmp_path):
    return lambda **options: run_fiscal(write_rows(tmp_path / "areas.csv", areas), **options)


def test_indices_and_rankings(run):
    result = run()
    expected = {
        **{"ddi_50": [1, 0], "ddi_500": [4, 5], "ddi_50_rank": [1, 2], "ddi_500_rank": [2, 1]},
        **{"aal_gdp_permille": [1, 1 / 3], "aal_gfcf_permille": [5, 15], "aal_social_permille": [20, 60]},
        **{"aal_gdp_rank": [1, 2], "aal_gfcf_rank": [2, 1], "aal_social_rank": [2, 1]},
    }
    for name, column in expected.items():
        assert [row[name] for row in result["rows"]] == pytest.approx(column), name
    assert result["overall"] == {"aal_gdp_permille": 0.4, "aal_gfcf_permille": 10, "aal_social_permille": 40}
    assert result["warnings"] == []
    assert run(public_share=0.25)["rows"][0]["ddi_500"] == 1


def test_no_funds_rank_first_and_an_unknown_gdp_has_no_rank(run, areas):
    areas[0].update(dict.fromkeys(FUNDS, 0), gdp="")
    result = run()
    first = result["rows"][0]
    assert [first[name] for name in ("ddi_500", "ddi_500_rank", "aal_gdp_permille", "aal_gdp_rank")] == [
        None,
        1,
        None,
        None,
    ]
    assert result["overall"]["aal_gdp_permille"] is None
    assert mentions(result["warnings"], "id A", "no funds")
    assert mentions(result["warnings"], "id A", "'gdp' is empty")


def test_a_fund_that_is_absent_or_empty_is_told(run, areas):
    for area in areas:
        del area["aid"]
    assert mentions(run()["warnings"], "has no aid")
    areas[1]["reserves"] = ""
    assert mentions(refused(run), "id B", "'reserves' is empty")
    for area in areas:
        area["funds"] = 5
    assert mentions(refused(run), "both 'funds' and 'insurance'")


def test_areas_cannot_each_have_all_of_a_shared_budget(tmp_path):
    areas = write_rows(tmp_path / "areas.csv", [{"id": name, "region": "R", "aal": 1} for name in "AB"])
    regions = write_rows(tmp_path / "regions.csv", [{"id": "R", "gdp": 100}])
    assert mentions(refused(run_fiscal, areas, finances=regions, join_on="region"), "'gdp' is a total")


def test_headers_in_words_are_read_and_a_total_row_is_told(run, areas):
    for area in areas:
        area["Social Spending"] = area.pop("social_spending")
    areas.append({**areas[0], "id": "TOTAL"})
    result = run()
    assert [row["aal_social_permille"] for row in result["rows"]] == [20, 60, 20]
    assert mentions(result["warnings"], "id TOTAL", "looks like a total")
