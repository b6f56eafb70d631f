"""A report as a tree, and the kinds of study that it must read rightly for."""

import re
from html.parser import HTMLParser

from quakeloss.core.settings.impact import FUNDS
from support import LAT, LON, box, descriptor, house, write_raster

MARKUP = "=1+1'); <script>alert(1)</script><img src=x>\"&"


class Node:
    def __init__(self, tag, attributes, parent=None):
        self.tag, self.attributes, self.parent, self.children, self.words = tag, dict(attributes), parent, [], []

    def every(self):
        return [self, *(node for child in self.children for node in child.every())]

    def all(self, tag):
        return [node for node in self.every() if node.tag == tag]

    def section(self, name):
        return next((node for node in self.all("section") if node.attributes["id"] == name), None)

    def under(self, heading):
        return next(node.parent for node in self.all("h3") if node.text == heading)

    @property
    def texts(self):
        return [text for node in self.every() if node.tag != "style" for text in node.words]

    @property
    def sentences(self):
        return [sentence for text in self.texts for sentence in re.split(r"(?<=\.) (?=[A-Z])", text)]

    @property
    def text(self):
        return " ".join(self.texts)

    @property
    def rows(self):
        return [[cell.text for cell in row.children] for row in self.all("tr")]


class _Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.node = Node("", ())

    def handle_starttag(self, tag, attributes):
        self.node.children.append(Node(tag, attributes, self.node))
        if tag != "meta":
            self.node = self.node.children[-1]

    def handle_endtag(self, tag):
        assert tag == self.node.tag
        self.node = self.node.parent

    def handle_data(self, text):
        self.node.words += [text] if text.strip() else []


def report_of(town):
    reader = _Reader()
    reader.feed((town.out / "report.html").read_text(encoding="utf-8"))
    return reader.node


def plain(town):
    return town


def bare(town):
    return town.without("vulnerability.casualties", "risk.units", "site.zones", "site.transfer", "study.currency")


def with_people_and_insurance(town):
    names = [district["id"] for district in town.districts]
    ages = {"life_expectancy": 70, "gdp_per_capita": 1000, "0-14": 0.3, "15-64": 0.6, "65+": 0.1}
    town.add("life_years.population", [{"id": name, **ages} for name in names])
    town.add("usri.context", [{"id": name, "poverty": 10 * row} for row, name in enumerate(names, 1)])
    descriptors = [descriptor("deaths_100k", "physical", 0, "auto", 1), descriptor("poverty", "fragility", 0, 40, 1)]
    town.add("usri.descriptors", descriptors)
    for row, building in enumerate(town.buildings):
        building["owner"] = ("public", "private")[row % 2]
    town.keys.update({"insurance.deductible": 0.03, "insurance.layer_limit": 2e5, "risk.group_by": ["owner"]})
    return town


def everything(town):
    town.sources[0]["gmpe"] = "50% zhao2006_crustal + 50% sadigh1997"
    town.add("fiscal.finances", [{"id": row["id"], "gdp": 3e6, "reserves": 5e4} for row in town.districts])
    town.keys.update({"fiscal.gdp": 6e6, "fiscal.reserves": 1e5, "fiscal.public_share": 0.5})
    town.keys.update({"risk.horizon_years": 30, "insurance.exempt_below": 40_000})
    return with_people_and_insurance(town)


def scenario(town):
    earthquake = {"lon": LON, "lat": LAT, "depth_km": 5, "magnitude": 5.5, "gmpe": "ambraseys2005", "country": "ES"}
    town.keys.update({f"hazard.scenario.{key}": value for key, value in earthquake.items()})
    return with_people_and_insurance(town.without("hazard.sources"))


def in_full_detail(town):
    """Adds the optional fields, tables and settings that have words of their own, and cause for warnings."""
    for row, building in enumerate(town.buildings):
        building.update(residents=3, workers=1, floor_area=100, contents=5000, use=("home", "shop")[row % 2])
        building.update(own_first=0.01, own_limit=0.9, own_share=0.8, is_exempt=int(row < 2))
    town.add(
        "exposure.occupancy_by_use",
        [{"use": use, "day": 0.4, "night": 0.9, "transit": 0.5} for use in ("home", "shop")],
    )
    town.add("life_years.disabilities", [{"injury": "slight", "share": 1, "weight": 0.1, "years": 0.5}])
    for row in town.casualties:
        row["injury"] = 0.3
    for row in town.further["context.csv"]:
        row["beds"] = 2.5
    town.further["descriptors.csv"][1:] = [
        descriptor("poverty", "fragility", 0, 40, ""),
        descriptor("beds", "resilience", 0, 6, ""),
    ]
    comparisons = [{"name": "poverty", "poverty": 1, "beds": 2}, {"name": "beds", "poverty": 0.5, "beds": 1}]
    town.add("usri.ahp_aggravating", comparisons)
    for row in town.further.get("finances.csv", ()):
        row.update(dict.fromkeys(FUNDS, 5000))
    town.keys.update({f"fiscal.{key}": 12_500.5 for key in ("gfcf", "social_spending", *FUNDS)})
    town.keys.update(
        {
            "exposure.skip_invalid": True,
            "insurance.deductible_field": "own_first",
            "insurance.limit_field": "own_limit",
            "insurance.share_field": "own_share",
            "insurance.exempt_field": "is_exempt",
            "insurance.layer_attachment": 2500,
            "life_years.discount_rate": 0.035,
            "life_years.employment_rate": 0.7,
        }
    )
    town.buildings[0]["value"] = -1
    town.buildings[1]["id"] = town.buildings[2]["id"]
    town.buildings[3]["geometry"] = house(3.5, 0.5)
    town.districts.append({"id": "empty", "geometry": box(-3, 3, 3, 4)})
    for name in ("population.csv", "context.csv", "finances.csv"):
        if rows := town.further.get(name):
            rows.append({**rows[0], "id": "empty"})
    return town


def chosen_event(town):
    town.keys["hazard.scenario.return_period"] = 475
    return town


def published(town):
    levels = [0.01 * 1.5**step for step in range(16)]
    rows = [{"period": period, "level_g": g, "rate": 1e-4 / g**2} for period in (0, 1) for g in levels]
    town.add("hazard.curves", rows)
    town.keys.update({"fiscal.gdp": 6e6, "fiscal.reserves": 1e5})
    return with_people_and_insurance(town.without("hazard.sources"))


def mapped_events(town):
    town.folder.mkdir(exist_ok=True)
    rows = []
    for event, g, rate in (("weak", 0.3, 0.02), ("strong", 0.8, 0.003)):
        write_raster(town.folder / f"{event}.asc", [[g, 0.9 * g]] * 2, LON - 0.1, LAT + 0.1, 0.1)
        common = {"event": event, "file": f"{event}.asc", "rate": rate, "sigma_ln": 0.4}
        rows += [{**common, "period": period} for period in (0, 1)]
    town.add("hazard.footprints", rows)
    return town.without("hazard.sources")


def chosen_mapped_event(town):
    return chosen_event(mapped_events(town))


def harmless(town):
    for row in town.vulnerability:
        row.update(mdr=0, sd=0)
    return town


def hostile(town):
    """Markup, and names that are too long for a line, wherever users can write."""
    text = MARKUP + "W" * 90
    town.districts[0]["id"] = town.buildings[0]["id"] = town.buildings[1]["id"] = town.sources[0]["id"] = text
    everything(town).keys.update({"study.name": text, "study.currency": MARKUP, "risk.group_by": [text]})
    for row in (*town.buildings, *town.vulnerability, *town.casualties):
        row["class"] = row["class"].replace("adobe", "a" + "W" * 90)
    for building in town.buildings:
        building[text] = text + building["owner"]
    town.further["descriptors.csv"][1]["name"] = text
    for row in town.further["context.csv"]:
        row[text] = row.pop("poverty")
    return town


KINDS = [
    plain,
    bare,
    everything,
    scenario,
    chosen_event,
    published,
    mapped_events,
    chosen_mapped_event,
    harmless,
    hostile,
]
