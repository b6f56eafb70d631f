"""From a catalogue as published to a layer of declustered events in Mw, with its completeness."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base import Message, Progress
from ...base.arrays import Columns, Floats, Mask
from ...inputs import Fields, geometry, points_in_degrees
from ...settings.options import Options, Section
from ..calculation import JobInputs, JobResult
from .completeness import stepp
from .declustering import mainshocks
from .events import AFTERSHOCK, FORESHOCK, MAINSHOCK, read_depths
from .forms import CATALOGUE, CatalogueCalculation, with_nan_as_empty
from .magnitudes import GREATEST, LEAST, PUBLISHED, RULES, convert, read_rules
from .times import decimal_years, iso_texts, read_days

_SECTION = Section("catalogue")
_REFUSE, _SKIP = Message.in_context("choice", "refuse"), Message.in_context("choice", "skip")
_NO_RULE = (_REFUSE, _SKIP, Message.in_context("choice", "keep"))


@dataclass(frozen=True)
class CatalogueOptions(Options):
    """How a catalogue's magnitudes are converted and its events declustered."""

    conversion: str = _SECTION.choice("none", [*PUBLISHED], "Published magnitude rules", "Tried after your own.")
    no_rule: str = _SECTION.choice(
        "refuse",
        _NO_RULE,
        "Magnitudes that no rule converts",
        "Refuse the catalogue, skip those events, or keep their magnitudes as Mw.",
    )
    rounding: float | None = _SECTION.real(
        None, (0, 0.5), "Step of the magnitudes", "Unset, 0.1 or 0.01 is told from the values."
    )
    foreshock_window: float = _SECTION.real(1.0, (0, 1), "Window for foreshocks", "As a share of that for aftershocks.")
    no_declustering: bool = _SECTION.switch("Do not decluster", "For a catalogue that is already declustered.")


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    fields, options = inputs.tables[CATALOGUE], inputs.options
    fields = fields.again(with_nan_as_empty(fields.table, fields.column_of.values()), inputs.findings)
    rules = read_rules(inputs.tables[RULES]) if RULES in inputs.tables else []
    days, lonlat, depth = read_days(fields), _epicentres(fields), read_depths(fields)
    progress(0.2)
    magnitude = fields.numbers("magnitude", LEAST, GREATEST, remedy="Correct it, or leave it empty.", empty=np.nan)
    fields.warn(fields.empty("magnitude"), "there is no magnitude", "They are left out.")
    magnitude[_not_earthquakes(fields)] = np.nan
    rules += PUBLISHED[options.conversion]
    mw, mw_step, uses = convert(fields, magnitude, rules, options.no_rule, options.rounding)
    inputs.stop_if_refused()
    kept = np.flatnonzero(np.isfinite(mw))
    if not len(kept):
        raise fields.refusal("{layer}: no earthquake has a magnitude in Mw. Check that field, and the rules.")
    distinct = np.unique(np.column_stack([days, lonlat, magnitude])[kept], axis=0, return_index=True)[1]
    fields.warn(np.delete(kept, distinct), "the time, place and magnitude repeat another's", "They are left out.")
    kept = kept[np.sort(distinct)]

    days, lonlat, mw = days[kept], lonlat[kept], mw[kept].round(6)
    itself = np.arange(len(kept))
    step = progress.part(0.4, 0.95, "Declustering")
    owner = itself if options.no_declustering else mainshocks(days, lonlat, mw, options.foreshock_window, step)
    is_main, years = owner == itself, decimal_years(days)
    clusters = np.bincount(owner, minlength=len(itself)) > 1
    completeness, points = stepp(years[is_main], mw[is_main], years)
    ids = np.array(fields.texts("id"), dtype=object) if fields.has("id") else fields.table.row_numbers
    columns: Columns = {
        "id": ids[kept],
        "time": iso_texts(days),
        "year": years,
        "mw": mw,
        "mw_step": mw_step[kept].round(6),
        "depth_km": depth[kept],
        "kind": np.where(is_main, MAINSHOCK, np.where(days < days[owner], FORESHOCK, AFTERSHOCK)).astype(object),
        "cluster": (np.cumsum(clusters) * clusters)[owner],
        "magnitude": magnitude[kept],
        "mag_type": np.array(fields.texts("mag_type"), dtype=object)[kept],
    }
    totals = {"events": len(kept), "left_out": fields.size - len(kept)}
    totals |= {"mainshocks": int(is_main.sum()), "clusters": int(clusters.sum())}
    by_rule: Columns = {"rule": np.array([*uses], dtype=object), "events": np.array([*uses.values()])}
    tables = {"out": columns, "completeness": completeness.columns(), "stepp": points, "conversions": by_rule}
    return JobResult(tables, totals, {"out": points_in_degrees(lonlat, inputs.gis)})


def _epicentres(fields: Fields) -> Floats:
    if fields.table.shapes:
        lonlat = geometry.centroids(fields)[1]
    else:
        fields.require("lon", "lat")
        remedy = Message("Give degrees, and check that longitude and latitude are not swapped.")
        lon, lat = fields.numbers("lon", -180, 360, remedy=remedy), fields.numbers("lat", -90, 90, remedy=remedy)
        lonlat = np.column_stack([lon, lat])
    lonlat[lonlat[:, 0] > 180, 0] -= 360
    return lonlat


def _not_earthquakes(fields: Fields) -> Mask:
    """Return the rows of other events, such as ComCat's blasts.

    A column that calls nothing an earthquake is some other kind of type, and is ignored.
    """
    kinds = np.array([kind.lower() for kind in fields.texts("event_type")], dtype=object)
    others = (kinds != "earthquake") & (kinds != "") & (kinds == "earthquake").any()
    example = kinds[others.argmax()]
    fields.warn(others, "the event is not an earthquake (such as '{kind}')", "They are left out.", kind=example)
    return others


CLEAN = CatalogueCalculation((CATALOGUE, RULES), _build, CatalogueOptions)
