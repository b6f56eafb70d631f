"""The PEER verification cases for seismic hazard. With `-s`, each prints its row of docs/validation.md."""

import json
import re

import numpy as np
import pytest

import quakeloss
from support import read_rows, shared, write_rows

USGS, CANDIA, SIGMA_ZERO = "answers_2018_usgs_nshmp", "answers_2018_candia_verification", "answers_2010_sigma_zero"


def rows_of(name, case):
    return [row for row in read_rows(shared("data", "peer-psha", f"{name}.csv")) if row["case"] == case]


def answers(name, case):
    return {(row["site"], float(row["pga_g"])): float(row["annual_poe"]) for row in rows_of(name, case)}


def computed(folder, case, levels, truncation):
    sources = []
    for name in ("area_sources", "fault_sources"):
        for feature in json.loads(shared("data", "peer-psha", f"{name}.geojson").read_text())["features"]:
            if (given := feature["properties"])["case"] == case:
                depths = re.findall(r"([\d.]+):([\d.]+)", given.get("depths_km_weights", ""))
                depth = " + ".join(f"{100 * float(share):.2f}% {km}" for km, share in depths) or str(given["depth"])
                fault = {"dip": given.get("dip"), "width_km": given.get("width"), "scaling": "peer"}
                sources.append(
                    {
                        "id": given["name"],
                        "gmpe": "sadigh1997",
                        "depth_km": depth,
                        **fault,
                        "geometry": feature["geometry"],
                    }
                )
    if case == "Set2-Case1":
        # The file has set 1's circle in California, 7,000 km from this case's site and faults.
        turns = np.radians(np.arange(0, 361, 4) % 360)
        circle = np.column_stack([-65 + np.cos(turns) * 100 / 111.3195, np.sin(turns) * 100 / 110.5743])
        sources[0]["geometry"] = {"type": "Polygon", "coordinates": [circle.tolist()]}
    write_rows(folder / "sources.geojson", sources)
    rates = [
        {"id": row["source"], "magnitude": row["magnitude"], "rate": row["annual_rate"]}
        for row in rows_of("magnitude_rates", case)
    ]
    write_rows(folder / "rates.csv", rates)
    cut = "" if truncation is None else f"truncation = {truncation}"
    (folder / "study.toml").write_text(f'[hazard]\nsources = "sources.geojson"\nmagnitudes = "rates.csv"\n{cut}\n')
    sites = write_rows(folder / "sites.csv", rows_of("sites", case))
    quakeloss.run_tool(
        "hazard", study=folder / "study.toml", sites=sites, out=folder, periods=[0], levels_g=sorted(levels)
    )
    return {
        (row["site"], float(row["level_g"])): -np.expm1(-float(row["rate"]))
        for row in read_rows(folder / "hazard_curves.csv")
    }


def differences(folder, case, truncation, *names):
    """Beyond the range of the published answers, wherever those are over 1e-5."""
    published = [answers(name, case) for name in names]
    found, gaps = computed(folder, case, {level for _, level in published[0]}, truncation), {}
    for key, first in published[0].items():
        values = [one[key] for one in published if key in one]
        if first > 1e-5:
            gaps[key] = found[key] / np.clip(found[key], min(values), max(values)) - 1
    worst = max(gaps, key=lambda key: abs(gaps[key]))
    print(f"\n{case}, truncation {truncation}: {len(gaps)} points, worst {gaps[worst]:+.1%} at {worst}")
    return gaps


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "truncation", "names"),
    [
        ("Set1-Case10", None, (USGS, CANDIA)),
        ("Set1-Case11", None, (USGS, CANDIA)),
        ("Set1-Case10", 0, (SIGMA_ZERO,)),
        ("Set1-Case11", 0, (SIGMA_ZERO,)),
        ("Set2-Case1", None, (CANDIA,)),
    ],
)
def test_areas(tmp_path, case, truncation, names):
    gaps = differences(tmp_path, case, truncation, *names)
    # The one miss, which docs/validation.md explains.
    assert max(map(abs, gaps.values())) < (0.035 if (case, truncation) == ("Set1-Case11", 0) else 0.03)


@pytest.mark.parametrize(
    ("case", "truncation", "names"),
    [
        ("Set1-Case1", 0, (USGS,)),
        ("Set1-Case2", 0, (USGS, SIGMA_ZERO)),
        ("Set1-Case5", 0, (USGS, SIGMA_ZERO)),
        ("Set1-Case8a", None, (USGS,)),
        ("Set1-Case8b", 2, (USGS,)),
        ("Set1-Case8c", 3, (USGS,)),
    ],
)
def test_faults(tmp_path, case, truncation, names):
    assert max(map(abs, differences(tmp_path, case, truncation, *names).values())) < 0.05
