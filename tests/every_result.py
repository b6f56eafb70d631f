"""A small town with every optional input, so that a run of it writes every file and column."""

from support import box, descriptor, house

EARTHQUAKE = {"lon": -75.0, "lat": 5.1, "depth_km": 10, "magnitude": 6.5, "gmpe": "zhao2006_crustal"}
# The town's own names, which are never translated.
NAMES = ("Made-up town", "adobe", "near", "deep", "soft", "park", "poverty", "side", "flood", "yll")


def with_everything(town, scenario=False):
    """Give a town all that an annual run, or a scenario, can use."""
    for index, building in enumerate(town.buildings):
        building.update(residents=4, workers=1, floor_area=90, contents=5000, building_count=2, side=index % 2)
        building.update(
            dict.fromkeys(("occupants_day", "occupants_night", "occupants_transit"), building.pop("occupants"))
        )
        building.update({"class": "adobe", "poor": int(index < 3)})
    town.buildings[0]["value"], town.buildings[1]["geometry"] = -1, house(3.5, 0)
    town.zones[1]["geometry"] = box(0, -3, 4, 3)
    town.districts.append({"id": "park", "geometry": box(4, 0, 5, 1)})
    town.vulnerability = [
        {**row, "ds1": row["mdr"] ** 0.5, "ds2": row["mdr"]} for row in town.vulnerability if row["class"] == "adobe"
    ]
    town.keys["vulnerability.contents"] = town.keys["vulnerability.functions"]
    town.casualties = [{**town.casualties[0], "injury": 0.3}]
    town.add("risk.halves", [{"id": "W", "geometry": box(-3, -3, 0, 3)}], ".geojson")
    town.keys["risk.units"] = ["districts.geojson", town.keys.pop("risk.halves")]
    ages = {"0-14": 0.3, "15-64": 0.6, "65+": 0.1, "life_expectancy": 70, "gdp_per_capita": 1000, "flood": 1}
    town.add("life_years.population", [{"id": name, **ages} for name in "NS"])
    town.add("life_years.disabilities", [{"share": 1, "weight": 0.25, "years": 2}])
    town.add("usri.context", [{"id": "N", "poverty": 10}, {"id": "S", "poverty": 40}])
    town.add(
        "usri.descriptors", [descriptor("yll", "physical", 0, "auto", 1), descriptor("poverty", "fragility", 0, 40, 1)]
    )
    terms = {"deductible": 0.02, "layer_attachment": 5e4, "layer_limit": 1e5}
    town.keys.update({f"insurance.{key}": value for key, value in terms.items()})
    town.keys.update({"exposure.skip_invalid": True, "risk.group_by": ["side"], "risk.accuracy": "draft"})
    if scenario:
        town.without("hazard.sources")
        town.keys.update({f"hazard.scenario.{key}": value for key, value in {**EARTHQUAKE, "country": "CO"}.items()})
        return town
    town.sources = [{**town.sources[0], "gmpe": "25% sadigh1997 + 75% zhao2006_crustal"}]
    means = {"gdp": 1e9, "gfcf": 2e8, "social_spending": 1e8}
    town.add("fiscal.finances", [{"id": name, **means, "funds": 1e5} for name in "NS"])
    town.keys.update({f"fiscal.{key}": value for key, value in {**means, "reserves": 1e5}.items()})
    town.keys.update({"insurance.exempt_field": "poor", "life_years.other_deaths": ["flood"]})
    town.keys["risk.return_periods"] = [47.5, 500]
    return town
