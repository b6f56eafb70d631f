"""The years of life left at each age, from death rates or from a published life table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from ..base import InputError, Message
from ..base.arrays import Floats, Ints
from ..inputs import Fields
from ..settings.impact import LIFE_EXPECTANCY_RANGE
from .age_bands import FEMALE, MALE, OLDEST, SEX_OF_WORD

_LEAST_LAST_AGE = 75
_WIDEST_STEP = 10
_GREATEST_RATE = 3


@dataclass(frozen=True)
class LifeTable:
    """The remaining life expectancy, in years, at some ages."""

    age: Floats  # (rows,): in years, at which each row starts; the last is open
    years_left: Floats
    death_rate: Floats | None = None  # per person-year, where the table gave rates

    @classmethod
    def from_rates(cls, age: Floats, rate: Floats) -> LifeTable:
        """Build a table from deaths per person-year, which are taken as constant within each row's ages."""
        left = np.append(np.empty(len(age) - 1), 1 / rate[-1])
        for row in reversed(range(len(age) - 1)):
            left[row] = _years_left(rate[row], age[row + 1] - age[row], left[row + 1])
        return cls(age, left, rate)

    def at(self, ages: Floats) -> Floats:
        """Return the years of life left at some ages. Past the last row's age, they stay as they are there."""
        if self.death_rate is None:
            return np.interp(ages, self.age, self.years_left)
        ages = np.minimum(ages, self.age[-1])
        following = np.clip(np.searchsorted(self.age, ages), 1, None)
        return _years_left(self.death_rate[following - 1], self.age[following] - ages, self.years_left[following])


def _years_left(rate: Floats, span: Floats, afterwards: Floats) -> Floats:
    """Return the years left at the start of a span with a constant death rate, given those left at its end."""
    return span * exprel(-rate * span) + np.exp(-rate * span) * afterwards


def read_life_tables(fields: Fields) -> dict[str, LifeTable]:
    """Read a life table for each sex, or one under an empty name for both together."""
    if not (fields.has("mx") or fields.has("ex")):
        raise fields.refusal(
            "{layer}: has neither 'ex' nor 'mx'. Give the years of life left at each age, or the deaths per "
            "person-year."
        )
    known = len(fields.findings.errors)
    age = fields.numbers("age", 0, OLDEST, remedy="Give the age at which each row starts, such as 0, 1, 5, 10.")
    if by_years := fields.has("ex"):
        values = fields.numbers("ex", 0, OLDEST, remedy="Give the years of life left at that age.")
    else:
        values = fields.numbers("mx", 0, _GREATEST_RATE, remedy="Give the deaths per person-year, not per 1,000.")
    groups = {sex: rows[np.argsort(age[rows], kind="stable")] for sex, rows in _rows_by_sex(fields).items()}
    for rows in groups.values():
        _check_ages(fields, rows, age[rows])
        if not by_years:
            fields.refuse(rows[-1:][values[rows[-1:]] == 0], "the last death rate is 0", "Nobody would ever die.")
    if fields.findings.errors[known:] or not fields.has("age"):
        raise InputError()
    tables = {}
    for sex, rows in groups.items():
        tables[sex] = (LifeTable if by_years else LifeTable.from_rates)(age[rows], values[rows])
        at_birth, (least, most) = tables[sex].years_left[0], LIFE_EXPECTANCY_RANGE
        if not least <= at_birth <= most:
            raise fields.refusal(
                "{layer}: gives a life expectancy at birth of {years:.3g} years. Check that 'ex' is in years, or "
                "that 'mx' is in deaths per person-year.",
                years=at_birth,
            )
    return tables


def _rows_by_sex(fields: Fields) -> dict[str, Ints]:
    """Return the rows of each sex, or all of them under an empty name."""
    if not fields.has("sex"):
        return {"": np.arange(fields.size)}
    labels = fields.labels("sex")
    # Beside F, an M is male; beside H, it is mujer.
    initials = {"h": MALE, "m": FEMALE} if "h" in labels.keys else {"f": FEMALE, "m": MALE}
    sexes = [{**SEX_OF_WORD, **initials}.get(key, "") for key in labels.keys]
    if sorted(sexes) != [FEMALE, MALE]:
        raise fields.refusal(
            "{layer}: 'sex' holds {names}. Give rows for both 'female' and 'male' and no others, or remove that "
            "column from a table of both sexes together.",
            names=", ".join(labels.names[:6]) or Message("nothing"),
        )
    return dict(zip(sexes, labels.rows()))


def _check_ages(fields: Fields, rows: Ints, age: Floats) -> None:
    """Check that one sex's rows, sorted by age, run from birth to old age without repeats or gaps."""
    steps = np.diff(age)
    fields.refuse(rows[1:][steps == 0], "an age is repeated", "Keep one country and period, and name each sex.")
    too_wide, too_short = rows[1:][steps > _WIDEST_STEP], rows[-1:][age[-1:] < _LEAST_LAST_AGE]
    fields.refuse(too_wide, "over {years} years follow the row before", "Add the rest.", years=_WIDEST_STEP)
    fields.refuse(rows[:1][age[:1] > 0], "the first age is not 0", "Start the table at birth.")
    fields.refuse(too_short, "the table ends early", "Go on to {age} or more.", age=_LEAST_LAST_AGE)
    # Lost rows would lend their neighbour's rate to other ages.
    wide = (steps[1:-1] > np.maximum(steps[:-2], steps[2:])) if len(steps) > 2 else np.zeros(0, dtype=bool)
    fields.warn(rows[2:-1][wide], "the ages jump", "If a row is missing before it, the row above stands in for it.")
