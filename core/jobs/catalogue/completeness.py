"""The years in which each magnitude was recorded in full: by Stepp's (1972) test, or from the user's table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from ...base import Message
from ...base.arrays import Columns, Floats
from ...inputs import Field, Fields, Role
from .magnitudes import GREATEST, LEAST
from .times import FIRST_YEAR, LAST_YEAR

_YEARS = Field("start_year", "Complete from"), Field("end_year", "Complete until", False)
COMPLETENESS = Role("", "completeness", "Completeness table", (Field("mw", "From magnitude"), *_YEARS))
_CLASS_WIDTH = 0.5
_LEAST_EVENTS = 20  # of the last class, which is open above
_LEAST_YEARS = 5
_SIGNIFICANT = 10.0  # twice the log of the likelihood ratio; high, since the best of many years is tested
_FALL = 0.8  # real rates wander, so a smaller fall is not taken for missing events
_PLOTTED_LENGTHS = 40


@dataclass(frozen=True)
class Completeness:
    """The years in which each class of magnitude is complete.

    Each row holds from its magnitude to the next row's. Years are instants: 1970 is the start of 1970.
    """

    mw: Floats
    start: Floats
    end: Floats

    def columns(self) -> Columns:
        """Return the table as it is written and read."""
        return {"mw": self.mw, "start_year": self.start, "end_year": self.end}


def last_year(years: Floats) -> float:
    """Return the end of a catalogue: the first hundredth of a year after its last event."""
    return float(np.floor(years.max() * 100 + 1) / 100)


def stepp(years: Floats, mw: Floats, span: Floats) -> tuple[Completeness, Columns]:
    """Return the completeness by Stepp's test, and the points of his plot.

    `years` and `mw` are the mainshocks'. The least and greatest of `span` are the catalogue's first and last years.
    """
    end, first = last_year(span), float(np.floor(span.min() * 100) / 100)
    starts = np.append(first, np.arange(np.floor(first) + 1, end - _LEAST_YEARS))
    lowest = np.ceil((mw.min() - 0.05) / _CLASS_WIDTH) * _CLASS_WIDTH + 0.0
    edges = np.arange(lowest, GREATEST + _CLASS_WIDTH, _CLASS_WIDTH)
    edges = edges[: max(sum((mw >= edge - 1e-6).sum() >= _LEAST_EVENTS for edge in edges), 1)]
    classes = np.searchsorted(edges, mw + 1e-6) - 1
    lengths, counts, chosen = end - starts, [], []
    for index in range(len(edges)):
        times = np.sort(years[classes == index])
        counts.append((len(times) - np.searchsorted(times, starts)).astype(float))
        chosen.append(_steady_from(lengths, counts[-1]))
    # Small events outnumber larger ones, so classes below the most active were never complete.
    skipped = int(np.argmax([count[start] / lengths[start] for count, start in zip(counts, chosen)]))
    edges, counts, rows = edges[skipped:], counts[skipped:], np.minimum.accumulate(chosen[skipped:])
    spaced = np.searchsorted(-lengths, -np.geomspace(lengths[-1], lengths[0], _PLOTTED_LENGTHS))
    shown = np.unique([*np.minimum(spaced, len(lengths) - 1), *rows])
    points: Columns = {
        "mw": edges.repeat(len(shown)),
        "years": np.tile(lengths[shown], len(edges)),
        "sigma": np.concatenate([np.sqrt(count[shown]) / lengths[shown] for count in counts]),
        "is_limit": np.concatenate([shown == row for row in rows]),
    }
    return Completeness(edges, starts[rows], np.full(len(edges), end)), points


def _steady_from(lengths: Floats, counts: Floats) -> int:
    """Return the index of the longest period before the end whose rate does not fall, so that σ keeps to 1/√T."""
    longest = 0
    while longest + 1 < len(lengths) and counts[longest]:
        length, count = lengths[longest + 1 :], counts[longest + 1 :]
        rate, earlier = count / length, (counts[longest] - count) / (lengths[longest] - length)
        mean = counts[longest] / lengths[longest]
        evidence = 2 * (xlogy(count, rate / mean) + xlogy(counts[longest] - count, earlier / mean))
        evidence[earlier > _FALL * rate] = 0
        if evidence.max() < _SIGNIFICANT:
            break
        longest += 1 + int(evidence.argmax())
    return longest


def read_completeness(fields: Fields, years: Floats) -> Completeness:
    """Return the user's completeness table, checked against the decimal years of the catalogue's events."""
    mw = fields.numbers("mw", LEAST, GREATEST, remedy="Give the magnitude from which the row holds.")
    start = fields.numbers("start_year", FIRST_YEAR, LAST_YEAR, remedy="Give the first complete year.")
    first, last = years.min(), last_year(years)
    end = fields.numbers("end_year", FIRST_YEAR, LAST_YEAR + 2, remedy="Give a year, or leave it empty.", empty=last)
    fields.warn(fields.empty("end_year"), "there is no end_year", "The last event's time, {end:g}, is taken.", end=last)
    fields.refuse(end < start + 0.005, "the period ends before it starts", "Correct start_year or end_year.")
    order = np.argsort(mw, kind="stable")
    fields.refuse(order[1:][np.diff(mw[order]) < 1e-3], "the magnitude is repeated", "Keep one row for each.")
    fault = Message("a larger magnitude is complete for a shorter time than a smaller one")
    fields.warn(order[1:][np.diff(start[order]) > 0], fault, "The table is used as it is.")
    outside = (end > last + 1) | (start < first - 1)
    fault = Message("the period reaches outside the catalogue's {first:.0f} to {last:.0f}", first=first, last=last)
    fields.warn(outside, fault, "Those years count as having had no earthquakes, which lowers the rates.")
    return Completeness(mw[order], start[order], end[order])
