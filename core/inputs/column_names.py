"""What a column's name says: which field it looks like, and whether it holds another quantity than that field."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher

from ..base import did_you_mean, name_suggestion
from .cells import column_key
from .schema import ROLES, Field, plain_letters

DBF_NAME_LENGTH = 10
_FIELDS = {field.name: field for role in ROLES for field in role.fields}
# Names that are never a slip for another field: our own fields, and the columns of our own results.
_RESERVED_NAME = re.compile(
    "|".join([*_FIELDS, "aa[ldi]|aalp|lambda0_cv|(min|max)_depth_km|footprint_area|.*_(permille|percent|rank|100k)"])
)
_UNIT_WORDS = {"g", "km", "ln", "deg"}
# Further names of optional fields. Unlike a field's synonyms, they are too loose to choose a column by.
_ALSO_CALLED = {
    "building_count": "number count buildings nbuildings numbuildings edificios numedificios",
    "contents": "content",
    "residents": "habitantes poblacion population",
    "occupants_day": "day ocupantesdia",
    "occupants_night": "night ocupantesnoche",
    "occupants_transit": "transit",
    "floor_area": "totalarea totalareasqm builtarea grossarea gfa areaconst areaconstr",
    "rake": "mechanism mecanismo faulting",
    "scaling": "msr magscalerel",
    "mu_sd": "mmaxsd sigmamu",
    "cell_deg": "cellsize spacing",
    "depth_km": "hypodepth",
    "vs30": "vs30",
    "deductible": "ded deducible franquicia",
    "limit": "lim limite",
    "employment_rate": "empleo tasadeempleo",
    "funds": "fondos",
    "insurance": "seguros",
    "reserves": "reservas",
    "aid": "ayuda donaciones",
    "dwellings": "households",
}
_SPREAD = "sd std stdev sigma cv cov err error unc"
_BOUNDS = "min max minimum maximum minima maxima top bottom upper lower"
_PER_UNIT = "m2 sqm per por unit unitario density densidad capita pc"
_NOT_A_RATE = "poe prob probability probabilidad return retorno a avalue log log10 ln"
_NOT_IN_G = "cm cms cms2 gal ms2 s2 pct percent mmi pgv log log10 ln"
# By field, the words by which a column says that it holds something else.
_OTHER_QUANTITY = {
    "depth_km": f"{_BOUNDS} {_SPREAD} m ft",
    "width_km": f"{_SPREAD} m ft",
    "m0": f"max mmax maximum {_SPREAD}",
    "mu": f"min mmin minimum {_SPREAD}",
    "beta": f"{_SPREAD} b bvalue",
    "b": f"{_SPREAD} beta",
    "floor_area": "footprint ft2 sqft ha km2 shape",
    "sd": "cv cov var variance",
    "sigma_ln": "log10 var variance",
    "storeys": "below underground sotano sotanos height",
    "gdp": "capita pc",
    **dict.fromkeys(("lambda0", "rate"), f"{_NOT_A_RATE} {_SPREAD}"),
    **dict.fromkeys(("sa_g", "level_g", "median_g", "rock_g"), _NOT_IN_G),
    **dict.fromkeys(("value", "contents"), f"{_PER_UNIT} {_SPREAD}"),
    **dict.fromkeys(("occupants", "residents", "workers", "population", "dwellings"), f"{_PER_UNIT} pct percent"),
    **dict.fromkeys(("aal", "aad", "aai"), f"{_PER_UNIT} permille percent ratio 100k"),
}


def words_of(name: str) -> list[str]:
    """Return a name's words, in lower case and without accents: `FloorArea (m²)` gives floor, area and m2."""
    parted = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode())
    return re.findall("[a-z0-9]+", parted.lower())


def is_other_quantity(column: str, field: str) -> bool:
    """Return whether a name shows a bound, a spread or another unit of a field, as depth_min_km does for depth_km."""
    return bool(set(words_of(column)) & set(_OTHER_QUANTITY.get(field, "").split()))


def is_cut_from(column: str, field: str) -> bool:
    """Return whether a column has the shortened name that a Shapefile gives to a field."""
    return len(field) > DBF_NAME_LENGTH and column.lower() == field[:DBF_NAME_LENGTH].lower()


def looks_like(column: str, field: Field) -> bool:
    """Return whether a column may be meant as a field: cut short, misspelt, translated, or with further words."""
    letters, words, field_letters = plain_letters(column), set(words_of(column)), plain_letters(field.name)
    if letters == field_letters or is_cut_from(column, field.name):
        return True
    others = {*field.synonyms.split(), *_ALSO_CALLED.get(field.name, "").split()}
    if letters in others:
        return True
    if _RESERVED_NAME.fullmatch(column_key(column)):
        return False
    # GDAL numbers the names that are the same once cut, as in occupant_1.
    numbered = re.fullmatch(r"(.{8})[_\d]\d", column.lower())
    if numbered and len(field.name) > DBF_NAME_LENGTH and field.name.startswith(numbered[1]):
        return True
    core = set(words_of(field.name)) - _UNIT_WORDS
    if (len(field_letters) > 2 and core <= words) or words & {word for word in field.synonyms.split() if len(word) > 4}:
        return True
    same_digits = re.findall(r"\d+", letters) == re.findall(r"\d+", field_letters)
    return len(field_letters) > 4 and same_digits and SequenceMatcher(None, letters, field_letters).ratio() >= 0.84


def guess_column(field: Field, columns: Iterable[str]) -> str:
    """Return the column most likely to hold a field, or an empty name where none or several might."""
    by_letters = {plain_letters(column): column for column in columns if not is_other_quantity(column, field.name)}
    names = [plain_letters(field.name), *field.synonyms.split()]
    exact = (by_letters[name] for name in names if name in by_letters)
    # Short names such as "b" begin too many others.
    begun = {by_letters[key] for name in names if len(name) > 4 for key in by_letters if key.startswith(name)}
    return next(exact, "") or (begun.pop() if len(begun) == 1 else "")


def column_suggestion(field: str, columns: Iterable[str], wanted: str = "") -> str:
    """Return a sentence, after a space, that offers a column for a missing field; or nothing.

    No column is offered that could give a wrong number. `wanted` is the name that the user gave for the field, if any.
    """
    free = (column for column in columns if wanted or not _RESERVED_NAME.fullmatch(column_key(column)))
    safe = [column for column in free if not is_other_quantity(column, field)]
    guess = "" if wanted else guess_column(_FIELDS.get(field, Field(field, "")), safe)
    return did_you_mean(guess) or name_suggestion(wanted or field, safe)
