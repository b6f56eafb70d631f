"""The settings of one earthquake, and of the hazard's own outputs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..base.messages import Message
from .options import Form, Options, option

_LEVELS_G = (0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 3, 5)
TYPED = ("lon", "lat", "depth_km", "magnitude", "gmpe")


def _number(label: str, meaning: str, least: float, most: float) -> float | None:
    return option(Form.NUMBER, "hazard.scenario", None, label, meaning, least, most)


@dataclass(frozen=True)
class ScenarioOptions(Options):
    lon: float | None = _number(Message("Longitude (°)"), Message("Of the epicentre, in WGS84."), -360, 360)
    lat: float | None = _number(Message("Latitude (°)"), Message("Of the epicentre, in WGS84."), -90, 90)
    depth_km: float | None = _number(Message("Depth (km)"), Message("Of the hypocentre."), 0, 800)
    magnitude: float | None = _number(Message("Magnitude"), Message("On the scale of the ground-motion model."), 0, 10)
    gmpe: str = option(Form.TEXT, "hazard.scenario", "", "Ground-motion model", "Such as zhao2006_crustal.")
    rake: float | None = _number(
        Message("Rake (°)"), Message("90 is reverse, and −90 normal. Unset, it is strike-slip."), -180, 180
    )
    return_period: float | None = _number(
        Message("Critical for (years)"),
        Message("Takes the sources' event that best explains the loss of this return period."),
        1,
        1e6,
    )
    event: float | None = _number(Message("Event of the set"), Message("Its id in the layer of events."), 1, 1e9)
    country: str = option(Form.TEXT, "hazard.scenario", "", "Country for PAGER", "Its two letters, for PAGER's deaths.")

    @property
    def is_typed(self) -> bool:
        return any(getattr(self, key) not in (None, "") for key in (*TYPED, "rake"))

    @property
    def is_from_sources(self) -> bool:
        return self.return_period is not None or self.event is not None


@dataclass(frozen=True)
class HazardOutputs(Options):
    periods: tuple[float, ...] = option(
        Form.NUMBERS,
        "hazard",
        (0, 0.1, 0.15, 0.2, 0.3, 0.5, 1, 2),
        "Periods (s)",
        "Of the curves and spectra; 0 is PGA.",
        0,
        100,
    )
    levels_g: tuple[float, ...] = option(Form.NUMBERS, "hazard", _LEVELS_G, "Levels (g)", "Of the curves.", 1e-6, 50)
    return_periods: tuple[float, ...] = option(
        Form.YEARS, "hazard", (475, 2475), "Return periods (years)", "Of the spectra, the maps and the disaggregation."
    )
    map_step_deg: float | None = option(
        Form.NUMBER, "hazard", None, "Cell of the maps (°)", "Unset, there are no maps.", 1e-4, 10
    )
    map_extent: tuple[float, ...] = option(
        Form.NUMBERS,
        "hazard",
        (),
        "Extent of the maps (°)",
        "West, south, east and north. Unset, that of the sources.",
        -360,
        360,
    )
    soil: bool = option(
        Form.SWITCH, "hazard", False, "With soil", "Uses the study's soil zones or Vs30, in place of rock."
    )
    disaggregate: bool = option(
        Form.SWITCH, "hazard", False, "Disaggregate", "Splits each site's hazard by source, magnitude and distance."
    )


def _instead(key: str) -> Any:
    """One of HazardOutputs that is empty unless it is given."""
    own = next(one for one in HazardOutputs.declared() if one.key == key)
    if own.form in (Form.NUMBER, Form.SWITCH):
        return option(own.form, own.section, own.default, own.label, own.meaning, own.least, own.most)
    least, most = (1, 1e6) if own.form is Form.YEARS else (own.least, own.most)
    return option(Form.NUMBERS, own.section, (), own.label, "In place of the study's own.", least, most)


@dataclass(frozen=True)
class HazardOverrides(Options):
    periods: tuple[float, ...] = _instead("periods")
    levels_g: tuple[float, ...] = _instead("levels_g")
    return_periods: tuple[float, ...] = _instead("return_periods")
    map_step_deg: float | None = _instead("map_step_deg")
    map_extent: tuple[float, ...] = _instead("map_extent")
    soil: bool = _instead("soil")
    disaggregate: bool = _instead("disaggregate")
