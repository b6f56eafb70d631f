"""A population's ages, from one column per band."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats, Mask
from ..base.messages import Message
from ..base.problems import refusal
from ..inputs.area_data import AreaData, Link
from ..inputs.column_use import listed
from ..inputs.fields import Fields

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
    start: int
    end: int | None  # the first age past it; None for an open band
    sex: str
    column: str


@dataclass(frozen=True)
class Ages:
    """Each area's people in groups, none of which crosses an end of the working age."""

    age: Floats  # each group's midpoint
    sex: tuple[str, ...]  # empty where a group holds both
    share: Floats  # by area and group
    population: Floats  # NaN where the bands are shares
    link: Link

    @property
    def working(self) -> Mask:
        return (self.age > _WORKING_AGE[0]) & (self.age < _WORKING_AGE[1])


def band_called(column: str) -> Band | None:
    """From a name such as 20-24, 80+, ≥80, 20 a 24, 7, under 15 or mujeres_20_24."""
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
    link = next((link for link in data.links if _bands(link.fields.table.columns)), None)
    if link is None:
        raise refusal(
            "{data}: has no age bands. Add one column per band, named like 0-4, 5-9 … 80+, or by sex like 'female "
            "0-4' and 'male 0-4'.",
            data=data.name,
        )
    fields, bands = link.fields, _bands(link.fields.table.columns)
    for band in bands:
        fields.adopt(band.column)
    remedy = Message("Give each band's share or number of people, or 0.")
    people = np.column_stack(
        [fields.numbers(band.column, 0, remedy=remedy, notation=_percent, amount=True) for band in bands]
    )
    total = people.sum(axis=1)
    counts = total > _LEAST_COUNT
    _check_cover(fields, bands, bool(counts.any()))
    shares = (np.abs(total - 1) < _SUM_TOLERANCE + 1e-9) | (np.abs(total / 100 - 1) < _SUM_TOLERANCE + 1e-9)
    odd = np.isfinite(total) & ~(shares | counts)
    if odd.any():
        fields.refuse(
            odd,
            "the age bands do not add up (such as to {total:.4g})",
            "Give shares that add up to 1 or to 100, or numbers of people that add up to over {least_count}.",
            total=total[odd][0],
            least_count=_LEAST_COUNT,
        )
    groups = [(index, *part) for index, band in enumerate(bands) for part in _parts(band)]
    band_of, age, part = map(np.array, zip(*groups))
    share = people[:, band_of] * part / np.where(shares | counts, total, np.nan)[:, None]
    sex = tuple(bands[index].sex for index in band_of)
    return Ages(age, sex, link.by_area(share), link.by_area(np.where(counts, total, np.nan)), link)


def _bands(columns: Iterable[str]) -> list[Band]:
    bands = sorted(filter(None, map(band_called, columns)), key=lambda band: (band.start, band.end or OLDEST))
    ends = {(band.sex, band.end) for band in bands}
    return [
        replace(band, start=band.start + 1)
        if band.end is None
        and (band.sex, band.start + 1) in ends
        and _PAST_AN_AGE.search(band.column.replace("_", " "))
        else band
        for band in bands
    ]


def _percent(text: str) -> float | None:
    match = re.fullmatch(r"(\d{1,3}(?:[.,]\d+)?) ?%", text, re.ASCII)
    return float(match[1].replace(",", ".")) if match else None


def _parts(band: Band) -> list[tuple[float, float]]:
    """The midpoint and share of each part of a band, cut at the ends of the working age."""
    if band.end is None:
        return [(band.start + _OPEN_WIDTH / 2, 1.0)]
    edges = [band.start, *(age for age in _WORKING_AGE if band.start < age < band.end), band.end]
    return [((low + high) / 2, (high - low) / (band.end - band.start)) for low, high in zip(edges, edges[1:])]


def _check_cover(fields: Fields, bands: Sequence[Band], counts: bool) -> None:
    """Every age must be in one band. Shares that add up show by themselves that the ends hold nobody."""
    errors, warnings, name = fields.findings.errors, fields.findings.warnings, fields.table.name
    sexes = {band.sex for band in bands}
    numbered = [column for column in fields.use.unread() if re.search(r"\d", column) and column in fields.table.columns]
    unread = Message(" These columns are not read as bands: {numbered}.", numbered=listed(numbered)) if numbered else ""
    if sexes not in ({""}, {FEMALE, MALE}):
        examples = " and ".join(f"'{next(band.column for band in bands if band.sex == sex)}'" for sex in sorted(sexes))
        raise refusal(
            "{name}: has age bands such as {examples}. Give bands for both sexes, or for neither.",
            name=name,
            examples=examples,
        )
    for sex in sorted(sexes):
        own = [band for band in bands if band.sex == sex]
        first = last = own[0]
        for band in own[1:]:
            pair = Message(
                "{name}: the age bands '{column}' and '{column2}'", name=name, column=last.column, column2=band.column
            )
            if last.end is None or band.start < last.end:
                errors.append(
                    Message(
                        "{pair} overlap. Both ends count, so write 0-4 and 5-9, and remove any subtotal.", pair=pair
                    )
                )
            elif band.start > last.end:
                errors.append(
                    Message(
                        "{pair} leave a gap, from age {end} to {start}. Add its column, or see whether a spreadsheet turned "
                        "its name into a date.",
                        pair=pair,
                        end=last.end,
                        start=band.start - 1,
                    )
                    + unread
                )
            last = max(last, band, key=lambda one: one.end or OLDEST + 1)
        ends = [Message("under {start}", start=first.start)] if first.start else []
        ends += [Message("from {end} on", end=last.end)] if last.end and last.end < _LEAST_CLOSED_END else []
        for end in ends:
            gap = Message(
                "{name}: the age bands ('{column}' to '{column2}') leave a gap, for the ages {end}.",
                name=name,
                column=first.column,
                column2=last.column,
                end=end,
            )
            if counts:
                errors.append(
                    Message("{gap} Add its column, with 0 if it holds nobody.{unread}", gap=gap, unread=unread)
                )
            else:
                warnings.append(Message("{gap} Nobody is taken to be that age.{unread}", gap=gap, unread=unread))
        if not ends and last.end and numbered:
            warnings.append(
                Message(
                    "{name}: the age bands end with '{column}'.{unread}", name=name, column=last.column, unread=unread
                )
            )
        if last.end is None and last.start < _LEAST_OPEN_START:
            warnings.append(
                Message(
                    "{name}: everyone in '{column}' is taken to be {start:g} years old, which overstates their "
                    "life-years. Split that band if you can.",
                    name=name,
                    column=last.column,
                    start=last.start + _OPEN_WIDTH / 2,
                )
            )
