"""A source's parameters for each region, from its events."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base import InputError, Message, Progress, Template, join_texts, name_suggestion
from ...base.arrays import Array, Columns, Floats, Ints, Mask
from ...hazard.ground_motion import MODELS
from ...inputs import geometry
from ...settings.options import Form, Options, Section
from ..calculation import Calculation, JobInputs, JobResult
from .completeness import COMPLETENESS, Completeness, read_completeness, stepp
from .events import EVENTS, Events, read_events
from .recurrence import BETA_LIMITS, Sample, Slope, fit_slope
from .regions import REGIONS, Regions

POLYGONS = replace(REGIONS, required=True)
_MU_MARGIN, _GREATEST_MU = 0.5, 10.0
_SHALLOW_KM, _DEEP_FROM_KM = 15.0, 60.0
_SHALLOW_MODEL, _DEEP_MODEL = "zhao2006_crustal", "zhao2006_slab"
_FAR_IN_DEPTH_KM = 50
_PLOT_STEP = 0.25
_HIGHER = 0.5
_FIT = Section("fit")
_MU_MEANING = Message("Where a polygon has none. Unset, the largest event plus {margin}.", margin=_MU_MARGIN)


@dataclass(frozen=True)
class FitOptions(Options):
    """What a source takes where its polygon has no field for it, and the fewest events for a slope."""

    m0: float = _FIT.real(4.5, (0, 9), "Least magnitude", "Where a polygon has none. Smaller events are not fitted.")
    mu: float | None = _FIT.real(None, (0, 10), "Greatest magnitude", _MU_MEANING)
    depth_km: float | None = _FIT.real(None, (0, 800), "Depth (km)", "Where a polygon has none. Unset, the events'.")
    gmpe: str = _FIT.of_form(
        Form.TEXT, "", "Ground-motion model", "Where a polygon has none. Unset, one of Zhao's, by depth."
    )
    least_events: int = _FIT.integer(
        20, (5, 100_000), "Events needed for a slope", "A source with fewer takes the slope of all."
    )


class Fit:
    """The Gutenberg-Richter law of each region, fitted to its mainshocks. Each step warns of what it assumed.

    The lists and arrays have an item for each region.
    """

    def __init__(self, inputs: JobInputs, regions: Regions, progress: Progress) -> None:
        self.regions, self._options = regions, inputs.options
        self._fields = fields = inputs.tables[EVENTS]
        events, is_main = read_events(fields)
        fields.refuse(np.full(len(is_main), not is_main.any()), "none is a mainshock", "Check the field 'kind'.")
        inputs.stop_if_refused()
        mainshocks = events.only(is_main)
        self.completeness = _completeness(inputs, mainshocks, events.year)
        self.events = self._share_out(mainshocks, progress)
        self.m0 = self._or_assumed("m0", np.full(len(regions.ids), self._options.m0), "")
        self.mu = self._greatest_magnitudes()
        by_region = zip(self.events, self.m0, self.mu)
        self.samples = [Sample.of(events, self.completeness, m0, mu) for events, m0, mu in by_region]
        self.fitted = [events.only(sample.event) for events, sample in zip(self.events, self.samples)]
        self.sizes = np.array([sample.size for sample in self.samples])
        self._check_threshold(mainshocks)
        self.slopes = self._slopes()
        self._check_straightness()

    def warn(self, rows: Mask, words: Template, /, **values: object) -> None:
        """Note a warning about some regions, if there are any."""
        if rows.any():
            self._fields.warning(self.regions.named(rows) + ": " + Message(words, **values))

    def refuse(self, rows: Mask, words: Template, /, **values: object) -> None:
        """Raise InputError about some regions, if there are any."""
        if rows.any():
            raise InputError(self.regions.named(rows) + ": " + Message(words, **values))

    def depths(self) -> Floats:
        """Return the median depth of each region's fitted events in km; with none, a depth near its range's top."""
        known = [np.maximum(events.depth_km[np.isfinite(events.depth_km)], 0) for events in self.fitted]
        top, base = (self.regions.numbers[name] for name in ("min_depth_km", "max_depth_km"))
        fallback = np.fmin(np.nan_to_num(top) + _SHALLOW_KM, (np.nan_to_num(top) + base) / 2)
        return np.array([np.median(km) if len(km) else other for km, other in zip(known, fallback)])

    def source_depths(self) -> Floats:
        """Return each source's depth in km: from its field, or else the setting, or else its events."""
        rule = Message(
            "depth_km is not given by a field, so it is the median depth of the fitted events, or with none, up to "
            "{km:g} km into its range of depth.",
            km=_SHALLOW_KM,
        )
        depths = self._or_assumed("depth_km", self.depths(), rule)
        self.warn_of_moved_events(depths)
        return depths

    def warn_of_moved_events(self, depth_km: Floats) -> None:
        """Warn where many events lie far from `depth_km`: each region's one depth, or NaN where it has several."""
        gaps = [np.abs(events.depth_km - depth) for events, depth in zip(self.fitted, depth_km)]
        self.warn(
            np.array([5 * np.count_nonzero(gap > _FAR_IN_DEPTH_KM) > len(gap) for gap in gaps]),
            "over a fifth of the events are more than {km} km above or below the source's depth. "
            "Part them with min_depth_km and max_depth_km.",
            km=_FAR_IN_DEPTH_KM,
        )

    def models_at(self, region: Ints, depth_km: Floats) -> Array:
        """Return the name of the ground-motion model for points of those regions, at those depths."""
        chosen = np.array([name or self._options.gmpe.strip() for name in self.regions.gmpe], dtype=object)[region]
        return np.where(chosen == "", np.where(depth_km < _DEEP_FROM_KM, _SHALLOW_MODEL, _DEEP_MODEL), chosen)

    def columns(self, depth_km: Floats) -> Columns:
        """Return the fields of a layer of sources, with a row for each region."""
        lambda0, lambda0_cv = np.array([sample.rate(slope) for sample, slope in zip(self.samples, self.slopes)]).T
        given = self.regions.numbers
        return {
            "id": self.regions.ids,
            "lambda0": lambda0,
            "beta": np.array([slope.beta for slope in self.slopes]),
            "m0": self.m0,
            "mu": self.mu,
            "depth_km": depth_km,
            "gmpe": self._models(depth_km),
            **{name: given[name] for name in ("rake", "mu_sd") if np.isfinite(given[name]).any()},
            "beta_cv": np.array([slope.sd / slope.beta for slope in self.slopes]),
            "lambda0_cv": lambda0_cv,
            "events": self.sizes,
        }

    def rates(self) -> Columns:
        """Return the observed and fitted yearly rates above each magnitude, to plot. `source` is the region's row."""
        parts = []
        for row, (sample, slope) in enumerate(zip(self.samples, self.slopes)):
            mw = np.append(np.arange(sample.m0, sample.mu - 0.06, _PLOT_STEP), max(sample.mu - 0.05, sample.m0))
            observed = np.where(mw >= sample.classes[0, 0], sample.observed(slope.beta, mw), 0.0)
            fitted = sample.rate(slope)[0] * sample.share_above(slope.beta, mw)
            parts.append([np.full(len(mw), row), mw, fitted, *observed])
        return dict(zip(("source", "mw", "fitted", "observed", "sd"), np.hstack(parts)))

    def _share_out(self, events: Events, progress: Progress) -> list[Events]:
        """Return each region's events."""
        fields, regions = self._fields, self.regions
        owner, shared = regions.owners(events, progress)
        fields.warn(events.row[owner < 0], "the mainshock is in no polygon", "They count in no source.")
        hint = Message("To part sources that lie above each other, give min_depth_km and max_depth_km.")
        fields.warn(events.row[shared], "the mainshock is in more than one polygon", "Each counts in the first.", hint)
        no_depth = events.row[np.isnan(events.depth_km) & (owner >= 0)]
        fields.warn(no_depth, "there is no depth", "They count as shallow where events are parted by depth.")
        return [events.only(owner == row) for row in range(len(regions.ids))]

    def _or_assumed(self, name: str, by_rule: Floats, rule: str) -> Floats:
        """Return each region's value from its field, or else the setting, or else `by_rule`, which `rule` explains."""
        given, setting = self.regions.numbers[name], getattr(self._options, name)
        if setting is not None:
            rule = Message("{name} is not given by a field, so it is the setting, {value:g}.", name=name, value=setting)
        self.warn(np.isnan(given), rule)
        return np.where(np.isnan(given), by_rule if setting is None else setting, given)

    def _greatest_magnitudes(self) -> Floats:
        largest = np.array([events.mw.max(initial=-np.inf) for events in self.events])
        counts = np.array([(events.mw >= m0).sum() for events, m0 in zip(self.events, self.m0)])
        by_rule = np.where(counts < self._options.least_events, largest.max(), largest) + _MU_MARGIN
        rule = Message(
            "mu is not given by a field, so it is its largest event plus {margin}, or where it has few events, the "
            "largest of all sources plus {margin}. A catalogue is short, so check this against the geology.",
            margin=_MU_MARGIN,
        )
        mu = self._or_assumed("mu", np.minimum(by_rule, _GREATEST_MU).round(2), rule)
        empty = mu < np.maximum(self.m0, self.completeness.mw[0]) + 0.01
        self.refuse(
            empty,
            "mu (such as {mu:g}) is not above both m0 and the least complete magnitude, {complete:g}. Give a "
            "greater mu, or lower those.",
            mu=mu[empty.argmax()],
            complete=self.completeness.mw[0],
        )
        self.warn(largest > mu + 1e-6, "an event is larger than mu. It counts as one at mu; consider raising mu.")
        return mu

    def _check_threshold(self, mainshocks: Events) -> None:
        complete, smallest = self.completeness.mw[0], (mainshocks.mw - mainshocks.step / 2).min()
        self.warn(
            self.m0 < complete - 1e-6,
            "m0 is below the least complete magnitude, {complete:g}, so the fitted law is carried down to it.",
            complete=complete,
        )
        # By chance the smallest of n events is about 1 / (βn) above the threshold.
        self.refuse(
            smallest - np.maximum(self.m0, complete) > max(0.06, 5 / len(mainshocks.mw)),
            "the fit would start at a magnitude that the catalogue, whose smallest mainshock is {smallest:g}, does "
            "not reach. Raise m0, or the completeness table's first mw.",
            smallest=mainshocks.mw.min(),
        )

    def _slopes(self) -> list[Slope]:
        least, pooled = self._options.least_events, fit_slope(self.samples)
        fitted = [fit_slope([sample]) if sample.size >= least else None for sample in self.samples]
        borrowing = np.array([slope is None for slope in fitted])
        if not borrowing.any():
            return [slope for slope in fitted if slope]
        if pooled is None or self.sizes.sum() < least:
            raise self._fields.refusal(
                "{layer}: the sources hold {mainshocks} above m0 in the complete years, and a fit needs {least} that "
                "give a beta from {low:g} to {high:g}. Check m0 and the completeness table.",
                mainshocks=Message.plural("{count:,} mainshock", "{count:,} mainshocks", count=self.sizes.sum()),
                least=least,
                low=BETA_LIMITS[0],
                high=BETA_LIMITS[1],
            )
        # A borrowed slope is no surer than one from the fewest events that would do.
        pooled = replace(pooled, sd=max(pooled.sd, pooled.beta / np.sqrt(least - 1)))
        beta, few = pooled.beta, self.sizes < least
        rule = Message(
            "beta is that of all sources together, {beta:.2f}, and lambda0 is from its own events.", beta=beta
        )
        self.warn(few & (self.sizes > 0), "there are fewer than {least} events, so {rule}", least=least, rule=rule)
        self.warn(borrowing & ~few, "the magnitudes fit no Gutenberg-Richter law, so {rule}", rule=rule)
        return [slope or pooled for slope in fitted]

    def _check_straightness(self) -> None:
        """Warn if the slope is steeper without the smallest events.

        Stepp's test passes a class that has always been recorded equally badly. The slope then gives it away.
        """
        higher = [
            Sample.of(events, self.completeness, sample.classes[0, 0] + _HIGHER, sample.mu)
            for events, sample in zip(self.events, self.samples)
            if sample.classes[0, 0] + _HIGHER < sample.mu - 0.01
        ]
        whole, upper = fit_slope(self.samples), fit_slope(higher)
        if whole and upper and upper.beta > whole.beta + max(0.1, 3 * np.sqrt(max(upper.sd**2 - whole.sd**2, 0))):
            self._fields.warning(
                "The beta of all sources together rises from {whole:.2f} to {upper:.2f} if the fit starts {higher} "
                "higher. Small events seem to be missing, which overstates the rate of large ones. Remove the first "
                "rows of the completeness table, or raise m0.",
                whole=whole.beta,
                upper=upper.beta,
                higher=_HIGHER,
            )

    def _models(self, depth_km: Floats) -> Array:
        given, setting = np.array(self.regions.gmpe, dtype=object), self._options.gmpe.strip()
        by_depth = Message(
            "gmpe is not given by a field, so it is {shallow}, or {deep} from a depth of {km:g} km. Check that this "
            "suits it.",
            shallow=_SHALLOW_MODEL,
            deep=_DEEP_MODEL,
            km=_DEEP_FROM_KM,
        )
        by_setting = Message("gmpe is not given by a field, so it is the setting, {setting}.", setting=setting)
        self.warn(given == "", by_setting if setting else by_depth)
        models = self.models_at(np.arange(len(given)), depth_km)
        for name in (name for name in dict.fromkeys(models) if name.lower() not in MODELS):
            hint = name_suggestion(name, MODELS)
            self.warn(models == name, "'{name}' is not a built-in model. It is kept.{hint}", name=name, hint=hint)
        return models


def _completeness(inputs: JobInputs, mainshocks: Events, years: Floats) -> Completeness:
    if COMPLETENESS in inputs.tables:
        table = read_completeness(inputs.tables[COMPLETENESS], years)
        inputs.stop_if_refused()
        return table
    table = stepp(mainshocks.year, mainshocks.mw, years)[0]
    rows = (Message("Mw {mw:g} from {start:g}", mw=mw, start=start) for mw, start in zip(table.mw, table.start))
    inputs.findings.warning(
        "With no completeness table, Stepp's method gave one: {table}. Check it on the plot from 'catalogue'.",
        table=join_texts(", ", rows),
    )
    return table


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    regions = Regions.read(inputs.tables[POLYGONS])
    fit = Fit(inputs, regions, progress)
    empty = fit.sizes == 0
    fit.warn(empty, "there is no event to fit, so beta is that of all sources, and lambda0 is for half an event.")
    columns = fit.columns(fit.source_depths())
    ranges = {name: regions.numbers[name] for name in ("min_depth_km", "max_depth_km")}
    columns.update({name: column for name, column in ranges.items() if np.isfinite(column).any()})
    totals = {"sources": len(regions.ids), "events": int(fit.sizes.sum())}
    tables = {"out": columns, "sources": columns, "rates": fit.rates()}
    return JobResult(tables, totals, {"out": geometry.usable_shapes(inputs.tables[POLYGONS])[0]})


FIT = Calculation((EVENTS, POLYGONS, COMPLETENESS), _build, FitOptions)
