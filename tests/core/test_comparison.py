import json
import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from damage import survives
from quakeloss.ui.output.styles.decisions import change_style
from support import Town, convert, gpkg_rows, house, mentions, refused, tool, write_rows

compare = tool("compare", "base", "other")


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return result_of(Town(tmp_path_factory.mktemp("before") / "study"))


def result_of(town):
    town.sources = town.sources[:1]
    town.run()
    return town.out


def by_figure(result):
    return {row["figure"]: row for row in result["out"]}


def mapped(path):
    return gpkg_rows(path, "quakeloss_compare")


def scenario(folder, buildings, crs=None, currency="USD"):
    """A made-up scenario's result, from each building's id, place and loss."""
    folder.mkdir()
    rows = [
        {"id": name, "value": 100, "loss": loss, "loss_ratio": loss / 100, "deaths": loss / 10, "geometry": house(x, 0)}
        for name, x, loss in buildings
    ]
    convert(write_rows(folder / "b.geojson", rows), folder / "buildings.gpkg", crs).rename(folder / "results.gpkg")
    totals = {name: sum(row[name] for row in rows) for name in ("loss", "deaths")}
    summary = {"format_version": 1, "exposed_value": 100 * len(rows), "settings": {"study": {"currency": currency}}}
    (folder / "summary.json").write_text(json.dumps({**summary, **totals}))
    return folder


def test_a_result_does_not_differ_from_itself(base, tmp_path):
    result = compare(base, base, buildings=tmp_path / "b.gpkg")
    assert {row["change"] for row in result["out"]} == {0} and not result["warnings"]
    assert {(row["found_in"], row["aal_change"], row["aad_percent"]) for row in mapped(tmp_path / "b.gpkg")} == {
        ("both", 0, 0)
    }
    for name in ("loss_curve.csv", "by_unit.csv"):
        assert mentions(refused(compare, base, base, out=base / name), name, "part of a run's results")


def test_half_as_much_value_again(base, town, tmp_path):
    town.keys["study.name"] = "Dearer <town>"
    town.buildings = [{**one, "value": 1.5 * one["value"]} for one in town.buildings[::-1]]
    files = {"buildings": tmp_path / "b.gpkg", "districts": tmp_path / "d.gpkg", "plot": tmp_path / "p.svg"}
    figures = by_figure(compare(base, result_of(town), **files))
    for name, percent in {"aal": 50, "pml_500": 50, "aal_permille": 0, "pml_ratio_500": 0, "aad": 0}.items():
        assert figures[name]["percent"] == pytest.approx(percent, abs=0.01)
    for key in ("buildings", "districts"):
        rows = mapped(files[key])
        assert [row["aal_percent"] for row in rows] == pytest.approx([50] * len(rows))
        assert sum(row["aal_change"] for row in rows) == pytest.approx(figures["aal"]["change"])
    plot = files["plot"].read_text(encoding="utf-8")
    assert all(words in plot for words in ("Made-up town", "Dearer &lt;town&gt;", "Loss (USD)"))
    compare(base, town.out, plot=files["plot"], shares=True)
    assert "% of the value" in files["plot"].read_text(encoding="utf-8")


def test_two_cities_share_no_features_though_their_ids_are_alike(base, town, tmp_path):
    town.without("risk.units", "site.zones", "site.transfer", "vulnerability.casualties")
    town.keys["study.currency"] = "COP"
    town.buildings = [{**one, "geometry": house(15, index)} for index, one in enumerate(town.buildings)]
    result = compare(base, result_of(town), plot=tmp_path / "p.svg")
    figures = by_figure(result)
    assert figures["aal"]["other"] and figures["aal"]["change"] is None and figures["pml_100"]["percent"] is None
    assert figures["aal_permille"]["change"] and figures["aad"]["other"] is None
    for words in (("USD and COP",), ("share no buildings",), ("12 features", "another place"), ("has no districts",)):
        assert mentions(result["warnings"], *words)
    assert "% of the value" in (tmp_path / "p.svg").read_text(encoding="utf-8")


def test_scenarios_with_repeated_and_unmatched_ids_in_two_crss(tmp_path):
    first = scenario(tmp_path / "a", [("x", 0, 10), ("twice", 1, 20), ("twice", 2, 30), ("gone", 3, 5), ("odd", 4, 1)])
    rows = [("twice", 2, 15), ("twice", 1, 40), ("X", 0, 10), ("new", 5, 7), ("odd", 4, 1), ("odd", 4, 2)]
    second = scenario(tmp_path / "b", rows, "EPSG:32618")
    result = compare(first, second, buildings=tmp_path / "m.gpkg", plot=tmp_path / "p.svg")
    rows = mapped(tmp_path / "m.gpkg")
    assert [(row["id"], row["found_in"], row["loss_change"]) for row in rows] == [
        ("x", "both", 0),
        ("twice", "both", 20),
        ("twice", "both", -15),
        ("gone", "base only", None),
        ("odd", "base only", None),
        ("new", "other only", None),
        *[("odd", "other only", None)] * 2,
    ]
    assert [sum(row[f"loss_{side}"] or 0 for row in rows) for side in ("base", "other")] == [66, 75]
    with closing(sqlite3.connect(tmp_path / "m.gpkg")) as database:
        (east,) = database.execute("select max(maxx) from rtree_quakeloss_compare_geom").fetchone()
    assert east == pytest.approx(-75 + 5.005 / 110.9, abs=1e-4)
    assert by_figure(result)["deaths"]["change"] == pytest.approx(0.9)
    assert all(mentions(result["warnings"], words) for words in ("repeated", "number of times", "no such feature"))
    assert "b: 75" in (tmp_path / "p.svg").read_text(encoding="utf-8")


def test_what_cannot_be_compared(base, tmp_path):
    one = scenario(tmp_path / "a", [("x", 0, 10)])
    assert mentions(refused(compare, base, one), f"{one}: is the loss in one earthquake")
    assert len(refused(compare, tmp_path, base / "summary.json")) == 2
    (one / "results.gpkg").write_text("cut short")
    assert mentions(refused(compare, one, one), "results.gpkg", "Run the study again")
    (one / "summary.json").write_text('{"format_version": 2}')
    assert mentions(refused(compare, one, one), "a later QuakeLoss")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["summary.json", "loss_curve.csv"])
def test_damaged_results(base, tmp_path, name):
    summary = json.loads((base / "summary.json").read_text(encoding="utf-8"))
    kept = {key: summary[key] for key in ("format_version", "exposed_value", "aal", "pml")}
    (tmp_path / "summary.json").write_text(json.dumps(kept))
    for file in ("results.gpkg", "loss_curve.csv"):
        (tmp_path / file).write_bytes((base / file).read_bytes())
    survives(tmp_path / name, lambda: compare(tmp_path, base, plot=tmp_path / "p.svg"))


@pytest.mark.parametrize("real", [[], [-400, 900]])
def test_numerical_error_stays_in_the_neutral_class(real):
    change = np.array([*np.linspace(-1, 1, 98), *real])
    qml = change_style("aal_change", change, change / 10, "USD", points=False, districts=False)
    low, high = map(float, re.search(r'lower="(\S+)" upper="(\S+)" symbol="\d" label="within', qml).groups())
    assert -400 < low == -high < -1
