"""The inputs of ../shared/faults, with the values that their READMEs give."""

import shutil
import zipfile
from xml.etree import ElementTree

import pytest

import quakeloss
from support import build_exposure, gpkg_rows, mentions, refused, shared


@pytest.fixture
def fault(tmp_path):
    def copy(name):
        (tmp_path / name).mkdir()
        for file in shared("faults", name).iterdir():
            shutil.copyfile(file, tmp_path / name / file.name)
        return tmp_path / name

    return copy


def run(folder, study="study"):
    return quakeloss.run_study(folder / f"{study}.toml", folder / "out", report=False)


@pytest.mark.parametrize(
    ("name", "study", "figures", "warning"),
    [
        ("consequence-peril", "study", {"loss": 780_000}, ("liquefaction", "not used")),
        ("consequence-peril", "both", {"loss": 780_000}, ("liquefaction", "not used")),
        ("damage-state-names", "study", {"loss": 780_000}, ()),
        ("damage-state-names", "nrml", {"loss": 948_629}, ()),
        ("duplicate-function-id", "control", {"loss": 600_000}, ()),
        ("exposure-area-times-number", "study", {"floor_area": 2000, "damaged_area": 600}, ()),
        ("fragility-below-first-level", "study", {"loss": 71_250}, ("noDamageLimit",)),
        ("fragility-below-first-level", "annual", {"aal": 7350}, ("noDamageLimit",)),
        ("fragility-below-first-level", "annual_as_openquake", {"aal": 7350}, ()),
        ("hazard-curve-poe", "wide", {"aal": 2449}, ("no PML",)),
        ("limit-zero", "study", {"loss_net": 280_000}, ("1 feature", "'lim' is 0", "no limit", "1,000,000")),
    ],
)
def test_answers(fault, name, study, figures, warning):
    summary = run(fault(name), study)
    assert {key: summary[key] for key in figures} == pytest.approx(figures, rel=2e-3)
    assert mentions(summary["warnings"], *warning) if warning else not summary["warnings"]


@pytest.mark.parametrize(
    ("name", "study", "words"),
    [
        ("duplicate-function-id", "study", ("v.xml", "lines 4 and 5", "'A'")),
        ("duplicate-function-id", "fragility", ("f.xml", "lines 4 and 5", "'A'")),
        ("hazard-curve-poe", "first", ("poe.csv", "probabilities", "investigation_time")),
        ("hazard-curve-poe", "study", ("poe.csv", "probabilities", "investigation_time")),
        ("number-limit-message", "s", ("'value'", "limit of 1e30")),
        ("raster-not-in-g", "study", ("mmi.tif", "7 g", "not credible", "MMI")),
    ],
)
def test_refusals(fault, name, study, words):
    assert mentions(refused(run, fault(name), study), *words)


def test_kml_ids(fault):
    run(folder := fault("kml-ids"))
    assert [row["id"] for row in gpkg_rows(folder / "out/results.gpkg", "buildings")] == ["11", "12"]


def test_many_return_periods(fault):
    study = fault("many-return-periods") / "base.toml"
    study.write_text(study.read_text().replace("[100, 1000]", str(list(range(10, 2110)))))
    (problem,) = refused(quakeloss.check_study, study)
    assert "risk.return_periods" in problem and "500" in problem and len(problem) < 300


def test_age_bands_and_thousands(fault):
    assert quakeloss.run_life_years(fault("age-band-names") / "p.csv")["overall"]["yll"] == pytest.approx(38.55)
    warnings = quakeloss.run_life_years(fault("thousands-points-comma-csv") / "p.csv")["warnings"]
    assert mentions(warnings, "'gdp_per_capita'", "'0-14'", "three decimals", "thousands")


def test_fiscal_headers_and_sheets(fault):
    (row,) = quakeloss.run_fiscal(fault("fiscal-pml-header") / "f.csv")["rows"]
    assert (row["ddi_100"], row["ddi_500"]) == (2, 6)
    book = fault("xlsx-second-sheet") / "book.xlsx"
    for name in (f"{book}|layername=Data", book):
        assert [row["ddi_500"] for row in quakeloss.run_fiscal(name)["rows"]] == pytest.approx([10, 8.571], rel=1e-4)


def test_overlapping_footprints(fault):
    folder = fault("overlapping-footprints")
    warnings = build_exposure(folder / "f.geojson", folder / "rules.csv", folder / "o.gpkg")["warnings"]
    assert mentions(warnings, "2 features (id 2, id 3)", "overlaps", "400,192")


def test_spanish_sheet_names(fault):
    run(folder := fault("spanish-sheet-name"), "s")
    quakeloss.run_tool("export", results=folder / "out", out=folder / "e")
    with zipfile.ZipFile(folder / "e/results.xlsx") as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    titles = [sheet.get("name") for sheet in book.find("{*}sheets")]
    assert "Edificios" in titles and max(map(len, titles)) <= 31
    assert [part.tag.rpartition("}")[2] for part in book] == ["bookViews", "sheets"]
