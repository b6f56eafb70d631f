"""Seeded damage to every format that the project parses: the outcome is an answer or a refusal, and nothing else."""

import json
import math

import pytest

import quakeloss
from damage import survives
from support import box, build_exposure, tabulate_curves, write_rows
from workbooks import write_workbook

NRML = '<?xml version="1.0" encoding="UTF-8"?>\n<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">{}</nrml>'
COSTS = "class,consequence,ds1,ds2\n*,losses,0.1,0.9\nadobe,fatalities,0,0.1\n*,fatalities,0,0.2\n"
CURVES = {
    "points.csv": "class,period,sa_g,mdr,sd\nadobe,0.2,0.1,0,0\nadobe,0.2,1,0.8,0.1\n",
    "mmi.csv": "class;mmi;mdr;sd\nadobe;6;0,01;0\nadobe;10;0,8;0,1\n",
    "discrete.csv": "class,imt,level,ds1,ds2\nadobe,SD(0.3),0.1,0.1,0\nadobe,SD(0.3),2,0.9,0.5\n",
    "lognormal.csv": "class,imt,median_ds1,median_ds2,beta\nadobe,SA(0.3),0.2,0.8,0.6\n",
    "columns.csv": "PGA,adobe,other\n0.1,0.01,0\n0.5,0.4,0.1\n",
    "relative.csv": "class,relativity,height_relativity,material,quality\nadobe,3.1,1.1,URM,poor\n",
    "drift.csv": "class,storeys,storey_height,eta,rho,beta1,beta2,beta3,beta4,gamma0,epsilon,v_max,mdr_at_v_max,r\n"
    "adobe,2,3,0.1,1,1.2,1.4,1,1,0.005,2.5,0.04,0.4,3\n",
    "hazus.csv": "ID,Demand-Type,Demand-Unit,LS1-Family,LS1-Theta_0,LS1-Theta_1,LS1-DamageStateWeights\n"
    "LF.adobe,Peak Ground Acceleration,g,lognormal,0.3,0.4,0.9 | 0.1\n",
    "loss.xml": NRML.format(
        '<vulnerabilityModel lossCategory="structural"><vulnerabilityFunction id="adobe" dist="BT">'
        '<imls imt="PGA">0.1 0.5</imls><meanLRs>0.01 0.4</meanLRs><covLRs>0.5 0.2</covLRs></vulnerabilityFunction>'
        '<vulnerabilityFunction id="b" dist="PM"><imls imt="MMI">6 9</imls>'
        '<probabilities lr="0">0.9 0.2</probabilities>'
        '<probabilities lr="1">0.1 0.8</probabilities></vulnerabilityFunction></vulnerabilityModel>'
    ),
    "fragility.xml": NRML.format(
        '<fragilityModel><limitStates>a b</limitStates><fragilityFunction id="adobe" format="continuous">'
        '<imls imt="PGA" noDamageLimit="0.05" minIML="0.01" maxIML="3"/><params ls="a" mean="0.3" stddev="0.2"/>'
        '<params ls="b" mean="0.9" stddev="0.4"/></fragilityFunction><fragilityFunction id="b" format="discrete">'
        '<imls imt="PGA">0.1 1</imls><poes ls="a">0.1 0.9</poes><poes ls="b">0 0.5</poes>'
        "</fragilityFunction></fragilityModel>"
    ),
}
EXPOSURE = NRML.format(
    '<exposureModel><conversions><area type="per_asset" unit="SQM"/><costType name="structural" type="per_area"/>'
    '</conversions><assets><asset id="a" taxonomy="60% adobe + 40% mix" number="4" area="50">'
    '<location lon="-75.0" lat="5.01"/><cost type="structural" value="300"/><occupancy period="night" occupants="9"/>'
    "</asset></assets></exposureModel>"
)
HAZUS = {
    "Repair_cost": {"RES1": [2, 10, 50, 100]},
    "Injury_rates": {f"DS{n}": {"C1L": [1, 1, 1, n]} for n in range(1, 6)},
}


def sound_curves(*arguments, **more):
    for row in tabulate_curves(*arguments, **more)["out"]:
        assert 0 <= row["mdr"] <= 1 + 1e-9 and math.isfinite(row["sa_g"] + row["sd"])


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize("name", CURVES)
def test_curves(tmp_path, name):
    path, costs = written(tmp_path / name, CURVES[name]), written(tmp_path / "costs.csv", COSTS)
    survives(path, lambda: sound_curves(path, consequences=costs))


def test_consequences(tmp_path):
    fragility, costs = written(tmp_path / "f.csv", CURVES["lognormal.csv"]), written(tmp_path / "costs.csv", COSTS)
    survives(costs, lambda: sound_curves(fragility, consequences=costs, casualties=costs))
    data = written(tmp_path / "hazus.json", json.dumps({"Lifeline_Facilities": HAZUS}))
    survives(data, lambda: sound_curves("library:hazus", consequences=data, casualties=data, classes=["C1.L.LC/*"]))


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_workbooks(tmp_path, suffix):
    path = write_workbook(
        tmp_path / f"curves{suffix}", {"a": [line.split(",") for line in CURVES["points.csv"].split()]}
    )
    survives(path, lambda: sound_curves(path))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["study.toml", "exposure.xml", "mapping.csv", "transfer.csv", "casualties.csv"])
def test_a_study_s_files(town, name):
    town.add(
        "exposure.mapping", [{"taxonomy": "mix", "conversion": one, "weight": 0.5} for one in ("adobe", "hormigón")]
    )
    town.keys.update(
        {"exposure.buildings": "exposure.xml", "risk.units": ["districts.geojson"] * 2, "risk.group_by": ["id"]}
    )
    study = town.save()
    written(town.folder / "exposure.xml", EXPOSURE)
    survives(town.folder / name, lambda: quakeloss.check_study(study))


def test_rules(tmp_path):
    rows = [{"n": cell, "use": "casa", "geometry": box(0, 0, 0.01, 0.01)} for cell in ("1", "4-7", None)]
    footprints = write_rows(tmp_path / "footprints.geojson", rows)
    rules = written(
        tmp_path / "rules.csv",
        "if n,if use,if storeys,storeys,class,cost_m2,m2_per_person\n"
        "is 4-7 | empty,not ca*,,5,,,\n1..3,,,1,,,\n,,>= 2,,60% a + 40% b,,0\n,,,2,a,100,30\n",
    )
    survives(rules, lambda: build_exposure(footprints, rules, tmp_path / "out.gpkg"))
