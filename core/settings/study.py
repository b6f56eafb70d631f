"""A study's settings, with their defaults and limits."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..base.messages import Message, Template
from ..base.problems import refusal
from ..inputs.schema import HOURS
from .hazard import HazardOutputs, ScenarioOptions
from .impact import FiscalOptions, LifeYearOptions, UsriOptions
from .insurance import InsuranceOptions
from .options import Form, Options, option
from .resolution import ACCURACIES

# The groups of settings within Settings, by their attribute.
GROUPS: dict[str, type[Options]] = {
    "life_years": LifeYearOptions,
    "usri": UsriOptions,
    "fiscal": FiscalOptions,
    "insurance": InsuranceOptions,
    "scenario": ScenarioOptions,
    "outputs": HazardOutputs,
}
RISK_GROUPS = {name: group for name, group in GROUPS.items() if group is not HazardOutputs}


def _hours(default: float, label: Template, meaning: Template) -> float:
    return option(Form.NUMBER, "exposure", default, label, meaning, 0, 24)


@dataclass(frozen=True)
class Settings(Options):
    name: str = option(Form.TEXT, "study", "Study", "Study name", "For the titles of the maps and the report.")
    currency: str = option(Form.TEXT, "study", "", "Currency", "The unit of the buildings' values, such as USD or EUR.")
    language: str = option(
        Form.CHOICE, "study", "en", "Language", "Of the report, the legends and the messages.", "en", "es"
    )
    vs30: float = option(
        Form.NUMBER,
        "hazard",
        800,
        "Reference rock Vs30 (m/s)",
        "The ground that transfer functions start from.",
        100,
        3000,
    )
    truncation: float | None = option(
        Form.NUMBER,
        "hazard",
        None,
        "Truncation (standard deviations)",
        "Cuts the scatter of ground motion on both sides. 0 is the median alone; leave it unset for no cut.",
        0,
        100,
    )
    max_distance_km: float = option(
        Form.NUMBER, "hazard", 300, "Greatest distance (km)", "Farther epicentres do not count.", 1, 2000
    )
    rupture: str = option(
        Form.CHOICE,
        "hazard",
        "point",
        "Ruptures",
        "Circles that grow with the magnitude, or points.",
        "point",
        "circle",
    )
    z: str = option(
        Form.CHOICE,
        "hazard",
        "ignored",
        "Z of the sources' vertices",
        "Their unit and sign, for dipping polygons.",
        "ignored",
        Message("km down"),
        Message("km up"),
        Message("m down"),
        Message("m up"),
    )
    gmpes: tuple[tuple[str, str], ...] = option(
        Form.PAIRS,
        "hazard",
        (),
        "Models by region",
        "As in: Active Shallow Crust = zhao2006_crustal; Slab = youngs1997_slab",
    )
    table_unit: str = option(
        Form.CHOICE,
        "hazard",
        "unknown",
        "Unit of .atn tables",
        "Which those files do not state.",
        "unknown",
        "g",
        "cm/s2",
        "m/s2",
    )
    combine: str = option(
        Form.CHOICE,
        "hazard",
        "unstated",
        "Combine source files",
        "Add the parts of one model, or weight whole models as alternatives.",
        "unstated",
        "add",
        "alternatives",
    )
    weights: tuple[float, ...] = option(
        Form.NUMBERS, "hazard", (), "Weights of source models", "Of alternatives only. They add up to 1.", 0, 1
    )
    fractiles: tuple[float, ...] = option(
        Form.NUMBERS,
        "hazard",
        (0.16, 0.5, 0.84),
        "Fractiles",
        "Of the alternative source and ground-motion models.",
        0,
        1,
    )
    vs30_field: str = option(Form.BUILDING_COLUMN, "site", "", "Vs30 by field (m/s)", "In place of soil zones.")
    occupancy: float = option(
        Form.NUMBER, "exposure", 0.6, "Share of occupants indoors", "Where there is no table of occupancy by use.", 0, 1
    )
    hour: str = option(
        Form.CHOICE,
        "exposure",
        "mean",
        "Hour of the earthquake",
        "With occupancy by use, or people by hour. The mean is weighted by the hours that each lasts.",
        "mean",
        *HOURS,
    )
    # Hazus's parts of the day, in NHERI SimCenter's transcription of version 6.1.
    day_hours: float = _hours(7, "Hours of day", "The three add up to 24.")
    night_hours: float = _hours(10, "Hours of night", "When most people are at home.")
    transit_hours: float = _hours(7, "Hours of transit", "When many are on their way.")
    skip_invalid: bool = option(
        Form.SWITCH,
        "exposure",
        False,
        "Skip invalid buildings",
        "Leaves out those with no class, no shape, or a missing or negative number, and lists them.",
    )
    unusable_mdr: float = option(
        Form.NUMBER,
        "vulnerability",
        0.2,
        "Loss ratio that empties a building",
        "From this loss on, its residents are homeless and its workers jobless.",
        0.01,
        0.99,
    )
    correlation: float = option(
        Form.NUMBER, "risk", 0.3, "Correlation of losses", "Between any two buildings in one earthquake.", 0, 1
    )
    return_periods: tuple[float, ...] = option(
        Form.YEARS,
        "risk",
        (50, 100, 250, 500, 1000, 2500),
        "Return periods (years)",
        "At which the probable maximum loss is given.",
    )
    horizon_years: float = option(
        Form.NUMBER, "risk", 50, "Horizon (years)", "For the chance of each loss within that time.", 1, 1000
    )
    group_by: tuple[str, ...] = option(
        Form.COLUMNS, "risk", (), "Also sum by fields", "Fields of the buildings, such as their use or their owner."
    )
    accuracy: str = option(
        Form.CHOICE,
        "risk",
        "standard",
        "Accuracy",
        "Trades time for numerical error, which every run reports.",
        *ACCURACIES,
    )
    life_years: LifeYearOptions = field(default_factory=LifeYearOptions)
    usri: UsriOptions = field(default_factory=UsriOptions)
    fiscal: FiscalOptions = field(default_factory=FiscalOptions)
    insurance: InsuranceOptions = field(default_factory=InsuranceOptions)
    scenario: ScenarioOptions = field(default_factory=ScenarioOptions)
    outputs: HazardOutputs = field(default_factory=HazardOutputs)

    def __post_init__(self) -> None:
        super().__post_init__()
        if abs(sum(self.hours.values()) - 24) > 1e-6:
            given = ", ".join(f"exposure.{hour}_hours {hours:g}" for hour, hours in self.hours.items())
            raise refusal(
                "The hours add up to {count:g} ({given}). Make them add up to 24.",
                count=sum(self.hours.values()),
                given=given,
            )
        object.__setattr__(self, "return_periods", tuple(sorted(set(self.return_periods))))

    @property
    def hours(self) -> dict[str, float]:
        return dict(zip(HOURS, (self.day_hours, self.night_hours, self.transit_hours)))
