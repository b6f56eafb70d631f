"""A study's settings, with their defaults and limits."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .problems import InputError


@dataclass(frozen=True)
class Number:
    """A numeric setting, as the study file, the dialog and Processing all present it."""

    section: str
    key: str
    label: str
    least: float
    most: float
    meaning: str


NUMBERS = (
    Number("hazard", "vs30", "Reference rock Vs30 (m/s)", 100, 3000, "The ground that transfer functions start from."),
    Number(
        "hazard",
        "truncation",
        "Truncation (standard deviations)",
        0,
        100,
        "Cuts the scatter of ground motion on both sides. 0 is the median alone; leave it unset for no cut.",
    ),
    Number("hazard", "max_distance_km", "Greatest distance (km)", 1, 2000, "Farther epicentres do not count."),
    Number("exposure", "occupancy", "Share of occupants indoors", 0, 1, "Scales the deaths."),
    Number("risk", "correlation", "Correlation of losses", 0, 1, "Between any two buildings in one earthquake."),
)
SECTION_OF = {
    **dict.fromkeys(("name", "currency", "language"), "study"),
    **{number.key: number.section for number in NUMBERS},
    "rupture": "hazard",
    "return_periods": "risk",
}
_CHOICES = {"language": ("en", "es"), "rupture": ("point",)}
_LONGEST_RETURN_PERIOD = 1_000_000


@dataclass(frozen=True)
class Settings:
    name: str = "Study"
    currency: str = ""
    language: str = "en"
    vs30: float = 800
    truncation: float | None = None
    max_distance_km: float = 300
    rupture: str = "point"
    occupancy: float = 0.6
    correlation: float = 0.3
    return_periods: tuple[float, ...] = (50, 100, 250, 500, 1000, 2500)

    def __post_init__(self) -> None:
        wanted = {key: _unmet_need(key, getattr(self, key)) for key in SECTION_OF}
        problems = [
            f"{SECTION_OF[key]}.{key} is {getattr(self, key)!r}. Give {need}." for key, need in wanted.items() if need
        ]
        if problems:
            raise InputError(*problems)
        object.__setattr__(self, "return_periods", tuple(sorted(set(self.return_periods))))

    def by_section(self) -> dict[str, dict[str, Any]]:
        sections: dict[str, dict[str, Any]] = {}
        for key, section in SECTION_OF.items():
            sections.setdefault(section, {})[key] = getattr(self, key)
        return sections


def parse_return_periods(text: str) -> tuple[float, ...]:
    """From years as typed in a dialog."""
    words = text.replace(",", " ").replace(";", " ").split()
    # "2,500" and "2.500" must not pass for 2 and 500, or for 2.5.
    grouped = any(
        len(head) < 3 and len(tail) == 3
        for item in text.replace(";", " ").split()
        for head, _, tail in [item.strip(",").partition(",")]
    )
    if grouped or not words or not all(word.isdecimal() for word in words):
        raise InputError(f"The return periods are '{text}'. Give whole years such as '100, 475, 2500'.")
    return tuple(int(word) for word in words)


def years_text(years: float) -> str:
    """A return period as it appears in keys and column names."""
    return f"{years:.10g}"


def _unmet_need(key: str, value: object) -> str:
    if key in _CHOICES:
        return "" if value in _CHOICES[key] else " or ".join(f'"{choice}"' for choice in _CHOICES[key])
    if key == "return_periods":
        fits = isinstance(value, (list, tuple)) and value and all(_within(v, 1, _LONGEST_RETURN_PERIOD) for v in value)
        return "" if fits else f"a list of years from 1 to {_LONGEST_RETURN_PERIOD}, such as [100, 475]"
    for number in NUMBERS:
        if number.key == key:
            fits = _within(value, number.least, number.most) or (key == "truncation" and value is None)
            return "" if fits else f"a number from {number.least:g} to {number.most:g}"
    return "" if isinstance(value, str) else "text in quotes"


def _within(value: object, least: float, most: float) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool) and least <= value <= most


def return_periods_text(periods: tuple[float, ...]) -> str:
    return ", ".join(map(years_text, periods))
