"""Origin times, as days since 1970 in the Gregorian calendar, which is carried back before 1582."""

from __future__ import annotations

import re

import numpy as np

from ...base import Message
from ...base.arrays import Array, Floats, Ints
from ...inputs import Fields, column_key

FIRST_YEAR, LAST_YEAR = -5000, 9999
_SECONDS_A_DAY = 86_400
_CLOCK = r"(\d\d?):(\d\d?)(?::(\d\d?(?:[.,]\d*)?))? ?(?:([AP])\.? ?M\.?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?"
# A spreadsheet adds midnight to a date, even where the time has its own column.
_STAMP = re.compile(rf"(-?\d{{1,4}})[-/.](\d\d?)[-/.](\d{{1,4}})(?:[T ]00:00:00(?= \d))?(?:[T ]{_CLOCK})?", re.ASCII)
_TIME_OF_DAY = re.compile(rf"(?:\S+[T ])?{_CLOCK}", re.ASCII)
_REMEDY = Message("Write dates as 1755-11-01 and times as 09:30:00.")


def read_days(fields: Fields) -> Floats:
    """Return each event's time in days since 1970, from its parts or its text; NaN where it was refused."""
    if fields.has("year") and (fields.has("month") or not (fields.has("date") or fields.has("time"))):
        return _from_parts(fields)
    if fields.has("date") or fields.has("time"):
        return _from_texts(fields)
    fields.refuse_missing("time")
    return np.full(fields.size, np.nan)


def decimal_years(days: Floats) -> Floats:
    """Convert days since 1970 to years with a fraction, in which 1970.0 is the start of 1970."""
    year = np.floor(days).astype(np.int64).astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970
    start = _first_day(year, 1)
    return (days - start) / (_first_day(year + 1, 1) - start) + year


def iso_texts(days: Floats) -> Array:
    """Convert days since 1970 to ISO 8601 texts in UTC, to the second."""
    seconds = np.floor(days * _SECONDS_A_DAY + 1e-3).astype(np.int64)
    return np.datetime_as_string(seconds.astype("datetime64[s]"), timezone="UTC").astype(object)


def _first_day(year: Ints, month: Ints | int) -> Floats:
    return ((year - 1970) * 12 + month - 1).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) * 1.0


def _from_parts(fields: Fields) -> Floats:
    year = fields.numbers("year", FIRST_YEAR, LAST_YEAR, remedy="Give the year in full.")
    if ((year >= 0) & (year < 100)).all():
        fields.refuse(year < 100, "the year has two digits", "Give the year in full.")
    month, day, hour, minute, second = (
        fields.numbers(name, 0, most, remedy="Correct the date or time.", empty=0.0)
        for name, most in (("month", 12), ("day", 31), ("hour", 24), ("minute", 60), ("second", 61))
    )
    if not fields.has("month") and (year % 1 > 0).any():
        whole = np.floor(np.nan_to_num(year)).astype(np.int64)
        return _first_day(whole, 1) + (year - whole) * (_first_day(whole + 1, 1) - _first_day(whole, 1))
    seconds = 3600 * hour + 60 * minute + second
    if fields.has("time") and not fields.has("hour"):
        clocks = [_TIME_OF_DAY.fullmatch(text.upper() or "0:0") for text in fields.texts("time")]
        seconds = np.array([_seconds(*clock.groups()) if clock else np.nan for clock in clocks])
        fields.refuse(np.isnan(seconds), "the time cannot be read", _REMEDY)
    return _days(fields, year, month, day) + seconds / _SECONDS_A_DAY


def _from_texts(fields: Fields) -> Floats:
    pairs = zip(fields.texts("date"), fields.texts("time"))
    texts = [(time if time.startswith(date) else f"{date} {time}").strip().upper() for date, time in pairs]
    parts, year_last = np.full((len(texts), 4), np.nan), np.zeros(len(texts), dtype=bool)
    for row, found in enumerate(map(_STAMP.fullmatch, texts)):
        if found and (len(found[1]) > 2) != (len(found[3]) > 2):
            parts[row] = int(found[1]), int(found[2]), int(found[3]), _seconds(*found.groups()[3:])
            year_last[row] = len(found[3]) > 2
    unread = np.isnan(parts[:, 3])
    example = texts[unread.argmax()][:40]
    fields.refuse(unread, "the date or time cannot be read (such as '{text}')", _REMEDY, text=example)
    if year_last.any():
        day_first, month_first = (bool((part > 12).any()) for part in parts[year_last, :2].T)
        day_first |= not month_first and column_key(fields.column_of.get("date", "")) == "fecha"
        if day_first == month_first:
            fields.refuse(year_last, "it is not clear whether the day or the month comes first", _REMEDY)
            parts[year_last] = np.nan
        parts[year_last] = parts[year_last][:, [2, 1, 0, 3] if day_first else [2, 0, 1, 3]]
    return _days(fields, *parts.T[:3]) + parts[:, 3] / _SECONDS_A_DAY


def _seconds(*clock: str | None) -> float:
    """Return the seconds since midnight in UTC from the groups of `_CLOCK`, or NaN for an impossible time."""
    hour, minute, second, half, zone_hours, zone_minutes = clock
    hours, minutes, seconds = int(hour or 0), int(minute or 0), float((second or "0").replace(",", "."))
    if hours > (12 if half else 24) or minutes > 59 or seconds >= 61:
        return np.nan
    if half:
        hours = hours % 12 + 12 * (half == "P")
    if zone_hours:
        hours, minutes = hours - int(zone_hours), minutes - int(zone_hours[0] + (zone_minutes or "0"))
    return 3600 * hours + 60 * minutes + seconds


def _days(fields: Fields, year: Floats, month: Floats, day: Floats) -> Floats:
    known = np.isfinite(year + month + day)
    partial = known & ((month == 0) | (day == 0))
    fields.warn(partial, "the month or the day is not given", "The first is taken, so their declustering is rough.")
    years, months, days = (np.where(known, part, 1).astype(np.int64) for part in (year, month, day))
    fractional = (years != year) | (months != month) | (days != day)
    months, days = np.maximum(months, 1), np.maximum(days, 1)
    result = _first_day(years, months) + days - 1
    wrong = known & (fractional | (month > 12) | (day < 0) | (result >= _first_day(years, months + 1)))
    fields.refuse(wrong, "there is no such date", "Correct it, in the Gregorian calendar.")
    return np.where(known & ~wrong, result, np.nan)
