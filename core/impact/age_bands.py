"""A population's ages, from one column per band."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base import AND, Message, join_texts, refusal
from ..base.arrays import Floats, Mask
from ..inputs import Fields
from ..inputs.area_data import AreaData, Link
from ..inputs.column_use import listed

FEMALE, MALE = "female", "male"
# No initials: M is male in English and mujer in Spanish.
SEX_OF_WORD = {
    **dict.fromkeys(("female", "females", "women", "mujer", "mujeres"), FEMALE),
    **dict.fromkeys(("male", "males", "men", "hombre", "hombres"), MALE),
}
OLDEST = 130
_WORKING_AGE = (15, 65)
_OPEN_WIDTH = 5  # puts an open band's people at its start + 2.5
_LEAST_OPEN_START, _LEAST_CLOSED_END = 75, 90
_SUM_TOLERANCE, _LEAST_COUNT = 0.02, 200
_BAND = re.compile(r"(\d{1,3})(?:(?:-|to|a| )(\d{1,3})|(\+))?|<(=?)(\d{1,3})")
_FILLERS = {"years", "year", "yrs", "anos", "ano", "old", "aged", "age", "ages", "edad", "edades", "de", "of", "than"}
# Each way of writing an open end, once the fillers and most spaces are gone, and what it becomes.
# "Over 80" is taken as 80+, as censuses use it. Where the band before it holds 80, it starts at 81.
_OPEN_ENDS = (
    (r"(?:>=?|over|above|more|older|mas|mayor(?:es)?|desde|from)(\d+)", r"\1+"),
    (r"(\d+)(?:plus|(?:and|or|&)(?:over|older|above|more|up)|[yo]?(?:mas|mayor(?:es)?)|enadelante)", r"\1+"),
    (r"(?:under|below|less|younger|menos|menor(?:es)?)(\d+)", r"<\1"),
    (r"(?:upto|hasta)(\d+)", r"<=\1"),
    (r"(\d+)(?:(?:and|or)(?:under|younger|less)|[yo]menos)", r"<=\1"),
)
_PAST_AN_AGE = re.compile(r"(?:>(?!=)|\b(?:over|above|than|m[aá]s de|mayor(?:es)? de))\D*\d", re.IGNORECASE)


@dataclass(frozen=True)
class Band:
    """A range of ages, in whole years, and the column that holds its people."""

    start: int  # in years
    end: int | None  # the first age past it; None for an open band
    sex: str  # empty for both
    column: str


@dataclass(frozen=True)
class Ages:
    """Each area's people in age groups, which are the bands, cut so that none crosses an end of the working age."""

    age: Floats  # (groups,): each one's midpoint, in years
    sex: tuple[str, ...]  # empty where a group holds both
    share: Floats  # (areas, groups), of the area's people
    population: Floats  # (areas,), NaN where the bands are shares
    link: Link

    @property
    def working(self) -> Mask:
        """Which groups are of working age, 15 to 64, with shape (groups,)."""
        return (self.age > _WORKING_AGE[0]) & (self.age < _WORKING_AGE[1])


def band_called(column: str) -> Band | None:
    """Return the band that a column's name stands for, or None.

    It reads names such as 20-24, 80+, ≥80, 20 a 24, 7, under 15 and mujeres_20_24.
    """
    signed = re.sub("[–—−]", "-", column).replace("≥", ">=").replace("≤", "<=")
    plain = unicodedata.normalize("NFKD", signed).encode("ascii", "ignore").decode().lower()
    words = re.findall(r"[a-z]+|\d+|[^\s_a-z\d]+", plain)
    sexes = [SEX_OF_WORD[word] for word in words if word in SEX_OF_WORD]
    text = re.sub(r"(?<!\d) | (?!\d)", "", " ".join(word for word in words if word not in {*SEX_OF_WORD, *_FILLERS}))
    text = next((found.expand(becomes) for way, becomes in _OPEN_ENDS if (found := re.fullmatch(way, text))), text)
    match = _BAND.fullmatch(text)
    if not match or len(sexes) > 1:
        return None
    first, last, open_ended, inclusive, under = match.groups()
    start = 0 if under else int(first)
    end = int(under) + bool(inclusive) if under else None if open_ended else int(last or first) + 1
    fits = start < (OLDEST if end is None else end) <= OLDEST
    return Band(start, end, "".join(sexes), column) if fits else None


def read_ages(data: AreaData) -> Ages:
    """Read the ages from the first table that has bands, whose cells are shares, percentages or numbers of people."""
    for link in data.links:
        if bands := _bands(link.fields.table.columns):
            break
    else:
        raise refusal(
            "{data}: has no age bands. Add one column per band, named like 0-4, 5-9 … 80+, or by sex like 'female "
            "0-4' and 'male 0-4'.",
            data=data.name,
        )
    fields, remedy = link.fields, Message("Give each band's share or number of people, or 0.")
    for band in bands:
        fields.adopt(band.column)
    columns = [fields.numbers(band.column, 0, remedy=remedy, notation=_percent, amount=True) for band in bands]
    people = np.column_stack(columns)
    total = people.sum(axis=1)
    counts = total > _LEAST_COUNT
    _check_cover(fields, bands, bool(counts.any()))
    shares = (np.abs(total - 1) < _SUM_TOLERANCE + 1e-9) | (np.abs(total / 100 - 1) < _SUM_TOLERANCE + 1e-9)
    odd = np.isfinite(total) & ~(shares | counts)
    if odd.any():
        remedy = Message(
            "Give shares that add up to 1 or to 100, or numbers of people that add up to over {n}.", n=_LEAST_COUNT
        )
        fields.refuse(odd, "the age bands do not add up (such as to {total:.4g})", remedy, total=total[odd][0])
    groups = [(index, *group) for index, band in enumerate(bands) for group in _groups_in(band)]
    band_of, age, part = map(np.array, zip(*groups))
    share = people[:, band_of] * part / np.where(shares | counts, total, np.nan)[:, None]
    sex = tuple(bands[index].sex for index in band_of)
    return Ages(age, sex, link.by_area(share), link.by_area(np.where(counts, total, np.nan)), link)


def _bands(columns: Iterable[str]) -> list[Band]:
    """Return the bands among some columns, youngest first. "Over 80" starts at 81 if another band holds 80."""
    bands = sorted(filter(None, map(band_called, columns)), key=lambda band: (band.start, band.end or OLDEST))
    ends = {(band.sex, band.end) for band in bands}
    for index, band in enumerate(bands):
        start_is_taken = band.end is None and (band.sex, band.start + 1) in ends
        if start_is_taken and _PAST_AN_AGE.search(band.column.replace("_", " ")):
            bands[index] = replace(band, start=band.start + 1)
    return bands


def _percent(text: str) -> float | None:
    """Return the number in a cell such as "7,5 %", or None."""
    match = re.fullmatch(r"(\d{1,3}(?:[.,]\d+)?) ?%", text, re.ASCII)
    return float(match[1].replace(",", ".")) if match else None


def _groups_in(band: Band) -> list[tuple[float, float]]:
    """Cut a band at the ends of the working age, and return each group's midpoint and share of the band."""
    if band.end is None:
        return [(band.start + _OPEN_WIDTH / 2, 1.0)]
    edges = [band.start, *(age for age in _WORKING_AGE if band.start < age < band.end), band.end]
    return [((low + high) / 2, (high - low) / (band.end - band.start)) for low, high in zip(edges, edges[1:])]


def _check_cover(fields: Fields, bands: Sequence[Band], counts: bool) -> None:
    """Check that every age is in exactly one band of each sex.

    A missing end is an error only for `counts` of people: shares that add up show that it holds nobody.
    """
    sexes = {band.sex for band in bands}
    numbered = [column for column in fields.use.unread() if re.search(r"\d", column) and column in fields.table.columns]
    hint = " " + Message("These columns are not read as bands: {names}.", names=listed(numbered)) if numbered else ""
    if sexes not in ({""}, {FEMALE, MALE}):
        examples = (f"'{next(band.column for band in bands if band.sex == sex)}'" for sex in sorted(sexes))
        raise fields.refusal(
            "{layer}: has age bands such as {examples}. Give bands for both sexes, or for neither.",
            examples=join_texts(AND, examples),
        )
    for sex in sorted(sexes):
        first, *later = (band for band in bands if band.sex == sex)
        last = first
        for band in later:
            _check_neighbours(fields, last, band, hint)
            last = max(last, band, key=lambda either: either.end or OLDEST + 1)
        ends = [Message("under {age}", age=first.start)] if first.start else []
        ends += [Message("from {age} on", age=last.end)] if last.end and last.end < _LEAST_CLOSED_END else []
        for ages in ends:
            holes = {"layer": fields.name, "first": first.column, "last": last.column, "ages": ages}
            gap = Message("{layer}: the age bands ('{first}' to '{last}') leave a gap, for the ages {ages}.", **holes)
            if counts:
                fields.error(gap + " " + Message("Add its column, with 0 if it holds nobody.") + hint)
            else:
                fields.warning(gap + " " + Message("Nobody is taken to be that age.") + hint)
        if not ends and last.end and numbered:
            fields.warning("{layer}: the age bands end with '{last}'.{hint}", last=last.column, hint=hint)
        if last.end is None and last.start < _LEAST_OPEN_START:
            fields.warning(
                "{layer}: everyone in '{band}' is taken to be {age:g} years old, which overstates their life-years. "
                "Split that band if you can.",
                band=last.column,
                age=last.start + _OPEN_WIDTH / 2,
            )


def _check_neighbours(fields: Fields, younger: Band, older: Band, hint: str) -> None:
    """Note an error if two consecutive bands overlap or leave a gap."""
    holes = {"first": younger.column, "second": older.column, "start": younger.end, "end": older.start - 1}
    if younger.end is None or older.start < younger.end:
        fields.error(
            "{layer}: the age bands '{first}' and '{second}' overlap. Both ends count, so write 0-4 and 5-9, and "
            "remove any subtotal.",
            **holes,
        )
    elif older.start > younger.end:
        fields.error(
            "{layer}: the age bands '{first}' and '{second}' leave a gap, from age {start} to {end}. Add its column, "
            "or see whether a spreadsheet turned its name into a date.{hint}",
            hint=hint,
            **holes,
        )
