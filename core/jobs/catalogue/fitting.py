"""A source's parameters for each region, from its events."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Columns, Floats, Ints, Mask
from ...base.messages import Message, Template
from ...base.problems import InputError, counted, name_suggestion
from ...base.progress import Progress
from ...hazard.ground_motion import MODELS
from ...inputs import geometry
from ...settings.options import Form, Options, option
from ..calculation import Calculation, JobInputs, JobResult
from .completeness import COMPLETENESS, Completeness, read_completeness, stepp
from .events import EVENTS, Events, read_events
from .recurrence import BETA_LIMITS, Sample, Slope, fit_slope
from .regions import REGIONS, Regions

POLYGONS = replace(REGIONS, required=True)
_M0 = 4.5
_MU_MARGIN, _GREATEST_MU = 0.5, 10.0
_SHALLOW_KM, _DEEP_FROM_KM = 15.0, 60.0
_SHALLOW_MODEL, _DEEP_MODEL = "zhao2006_crustal", "zhao2006_slab"
_FAR_IN_DEPTH_KM = 50
_PLOT_STEP = 0.25
_HIGHER = 0.5
_UNLESS = Message("Where a polygon has none.")


@dataclass(frozen=True)
class FitOptions(Options):
    """What a source takes where its polygon has no field for it, and the fewest events for a slope."""
    m0: float = option(
        Form.NUMBER,
        "fit",
        _M0,
        "Least magnitude",
        Message("{unless} Smaller events are not fitted.", unless=_UNLESS),
        0,
        9,
    )
    mu: float | None = option(
        Form.NUMBER,
        "fit",
        None,
        "Greatest magnitude",
        Message("{unless} Unset, the largest event plus {mu_margin}.", unless=_UNLESS, mu_margin=_MU_MARGIN),
        0,
        10,
    )
    depth_km: float | None = option(
        Form.NUMBER, "fit", None, "Depth (km)", Message("{unless} Unset, the events'.", unless=_UNLESS), 0, 800
    )
    gmpe: str = option(
        Form.TEXT, "fit", "", "Ground-motion model", Message("{unless} Unset, one of Zhao's, by depth.", unless=_UNLESS)
    )
    least_events: int = option(
        Form.WHOLE, "fit", 20, "Events needed for a slope", "A source with fewer takes the slope of all.", 5, 100_000
    )


class Fit:
    """The Gutenberg-Richter law of each region, fitted to its mainshocks. Each step warns of what it assumed.

    The lists and arrays have an item for each region.
    """

    def __init__(self, inputs: JobInputs, regions: Regions, progress: Progress) -> None:
        self.regions, self._material, self._options = regions, inputs, inputs.options
        fields = inputs.tables[EVENTS]
        events, is_main = read_events(fields)
        fields.refuse(np.full(len(is_main), not is_main.any()), "none is a mainshock", "Check the field 'kind'.")
        inputs.stop_if_refused()
        mainshocks = events.only(is_main)
        self.completeness = self._completeness(mainshocks, events.year)
        self.events = self._share_out(mainshocks, progress)
        self.m0 = self._filled("m0", np.full(len(regions.ids), self._options.m0), "")
        self.mu = self._greatest_magnitudes()
        self.samples = [Sample.of(events, self.completeness, *span) for events, *span in zip(self.events, self.m0, self.mu)]
        self.sizes = np.array([sample.size for sample in self.samples])
        self._check_threshold(mainshocks)
        self.slopes = self._slopes()
        self._check_straightness()

    def warn(self, rows: Mask, words: Template, /, **values: object) -> None:
        """Note a warning about some regions, if there are any."""
        if rows.any():
            self._material.findings.warnings.append(self.regions.named(rows) + ": " + Message(words, **values))

    def depths(self) -> Floats:
        """Return the median depth of each region's fitted events in km; with none, a depth near its range's top."""
        depths = [events.depth_km[sample.event] for events, sample in zip(self.events, self.samples)]
        known = [np.maximum(km[np.isfinite(km)], 0) for km in depths]
        top, base = (self.regions.numbers[name] for name in ("min_depth_km", "max_depth_km"))
        fallback = np.fmin(np.nan_to_num(top) + _SHALLOW_KM, (np.nan_to_num(top) + base) / 2)
        return np.array([np.median(km) if len(km) else other for km, other in zip(known, fallback)])

    def source_depths(self) -> Floats:
        """Return each source's depth in km: from its field, or else the setting, or else its events."""
        rule = Message(
            "the median depth of the fitted events, or with none, up to {shallow_km:g} km into its range of depth",
            shallow_km=_SHALLOW_KM,
        )
        depths = self._filled("depth_km", self.depths(), rule)
        self.warn_of_moved_events(depths)
        return depths

    def warn_of_moved_events(self, depth_km: Floats) -> None:
        """Warn where many events lie far from `depth_km`: each region's one depth, or NaN where it has several."""
        gaps = [np.abs(one.depth_km[own.event] - depth) for one, own, depth in zip(self.events, self.samples, depth_km)]
        self.warn(
            np.array([5 * np.count_nonzero(gap > _FAR_IN_DEPTH_KM) > len(gap) for gap in gaps]),
            "over a fifth of the events are more than {far_in_depth_km} km above or below the source's depth. "
            "Part them with min_depth_km and max_depth_km.",
            far_in_depth_km=_FAR_IN_DEPTH_KM,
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
        """Return the observed and fitted yearly rates above each magnitude, for the plot. `source` is the region's row.
        """
        parts = []
        for row, (sample, slope) in enumerate(zip(self.samples, self.slopes)):
            mw = np.append(np.arange(sample.m0, sample.mu - 0.06, _PLOT_STEP), max(sample.mu - 0.05, sample.m0))
            observed = np.where(mw >= sample.classes[0, 0], sample.observed(slope.beta, mw), 0.0)
            fitted = sample.rate(slope)[0] * sample.share_above(slope.beta, mw)
            parts.append([np.full(len(mw), row), mw, fitted, *observed])
        return dict(zip(("source", "mw", "fitted", "observed", "sd"), np.hstack(parts)))

    def _completeness(self, mainshocks: Events, years: Floats) -> Completeness:
        if COMPLETENESS in self._material.tables:
            table = read_completeness(self._material.tables[COMPLETENESS], years)
            self._material.stop_if_refused()
            return table
        table = stepp(mainshocks.year, mainshocks.mw, years)[0]
        self._material.findings.warning(
            "With no completeness table, Stepp's method gave one: {table}. Check it on the plot from 'catalogue'.",
            table=table,
        )
        return table

    def _share_out(self, events: Events, progress: Progress) -> list[Events]:
        """Return each region's events."""
        fields, regions = self._material.tables[EVENTS], self.regions
        owner, shared = regions.owners(events, progress)
        fields.warn(events.row[owner < 0], "the mainshock is in no polygon", "They count in no source.")
        fields.warn(
            events.row[shared],
            "the mainshock is in more than one polygon",
            "Each counts in the first. To part sources that lie above each other, give min_depth_km and max_depth_km.",
        )
        fields.warn(
            events.row[np.isnan(events.depth_km) & (owner >= 0)],
            "there is no depth",
            "They count as shallow where events are parted by depth.",
        )
        return [events.only(owner == row) for row in range(len(regions.ids))]

    def _filled(self, name: str, by_rule: Floats, rule: str) -> Floats:
        """Return each region's value from its polygon's field, or else the setting, or else the rule."""
        given, setting = self.regions.numbers[name], getattr(self._options, name)
        origin = rule if setting is None else Message("the setting, {setting:g}", setting=setting)
        self.warn(np.isnan(given), "{name} is not given by a field, so it is {origin}.", name=name, origin=origin)
        return np.where(np.isnan(given), by_rule if setting is None else setting, given)

    def _greatest_magnitudes(self) -> Floats:
        largest = np.array([events.mw.max(initial=-np.inf) for events in self.events])
        counts = np.array([(events.mw >= m0).sum() for events, m0 in zip(self.events, self.m0)])
        by_rule = np.where(counts < self._options.least_events, largest.max(), largest) + _MU_MARGIN
        rule = Message(
            "its largest event plus {mu_margin}, or where it has few events, the largest of all sources plus "
            "{mu_margin}. A catalogue is short, so check this against the geology",
            mu_margin=_MU_MARGIN,
        )
        mu = self._filled("mu", np.minimum(by_rule, _GREATEST_MU).round(2), rule)
        if (empty := mu < np.maximum(self.m0, self.completeness.mw[0]) + 0.01).any():
            raise InputError(
                f"{self.regions.named(empty)}: mu (such as {mu[empty][0]:g}) is not above both m0 and the least "
                f"complete magnitude, {self.completeness.mw[0]:g}. Give a greater mu, or lower those."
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
        gap = smallest - np.maximum(self.m0, complete) > max(0.06, 5 / len(mainshocks.mw))
        if gap.any():
            raise InputError(
                f"{self.regions.named(gap)}: the fit would start at a magnitude that the catalogue, whose smallest "
                f"mainshock is {mainshocks.mw.min():g}, does not reach. Raise m0, or the completeness table's first mw."
            )

    def _slopes(self) -> list[Slope]:
        least, pooled = self._options.least_events, fit_slope(self.samples)
        fitted = [fit_slope([sample]) if sample.size >= least else None for sample in self.samples]
        borrowing = np.array([slope is None for slope in fitted])
        if not borrowing.any():
            return [slope for slope in fitted if slope]
        if pooled is None or self.sizes.sum() < least:
            raise InputError(
                f"{self._material.tables[EVENTS].table.name}: the sources hold "
                f"{counted(self.sizes.sum(), 'mainshock')} above m0 in the complete years, and a fit needs {least} "
                f"that give a beta from {BETA_LIMITS[0]:g} to {BETA_LIMITS[1]:g}. Check m0 and the completeness table."
            )
        # A borrowed slope is no surer than one from the fewest events that would do.
        pooled = replace(pooled, sd=max(pooled.sd, pooled.beta / np.sqrt(least - 1)))
        outcome = Message(
            "beta is that of all sources together, {beta:.2f}, and lambda0 is from its own events.", beta=pooled.beta
        )
        self.warn(
            (self.sizes < least) & (self.sizes > 0),
            "there are fewer than {least} events, so {outcome}",
            least=least,
            outcome=outcome,
        )
        self.warn(
            borrowing & (self.sizes >= least),
            "the magnitudes fit no Gutenberg-Richter law, so {outcome}",
            outcome=outcome,
        )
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
            self._material.findings.warning(
                "The beta of all sources together rises from {beta:.2f} to {beta2:.2f} if the fit starts {higher} "
                "higher. Small events seem to be missing, which overstates the rate of large ones. Remove the first "
                "rows of the completeness table, or raise m0.",
                beta=whole.beta,
                beta2=upper.beta,
                higher=_HIGHER,
            )

    def _models(self, depth_km: Floats) -> Array:
        given, setting = np.array(self.regions.gmpe, dtype=object), self._options.gmpe.strip()
        rule = Message(
            "{shallow_model}, or {deep_model} from a depth of {deep_from_km:g} km. Check that this suits it",
            shallow_model=_SHALLOW_MODEL,
            deep_model=_DEEP_MODEL,
            deep_from_km=_DEEP_FROM_KM,
        )
        self.warn(
            given == "", f"gmpe is not given by a field, so it is {f'the setting, {setting}' if setting else rule}."
        )
        models = self.models_at(np.arange(len(given)), depth_km)
        for name in (name for name in dict.fromkeys(models) if name.lower() not in MODELS):
            self.warn(
                models == name,
                "'{name}' is not a built-in model. It is kept.{hint}",
                name=name,
                hint=name_suggestion(name, MODELS),
            )
        return models


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    regions = Regions.read(inputs.tables[POLYGONS])
    fit = Fit(inputs, regions, progress)
    fit.warn(
        fit.sizes == 0, "there is no event to fit, so beta is that of all sources, and lambda0 is for half an event."
    )
    columns = fit.columns(fit.source_depths())
    ranges = {name: regions.numbers[name] for name in ("min_depth_km", "max_depth_km")}
    columns.update({name: column for name, column in ranges.items() if np.isfinite(column).any()})
    return JobResult(
        {"out": columns, "sources": columns, "rates": fit.rates()},
        {"sources": len(regions.ids), "events": int(fit.sizes.sum())},
        {"out": geometry.usable_shapes(inputs.tables[POLYGONS])[0]},
    )


FIT = Calculation((EVENTS, POLYGONS, COMPLETENESS), _build, FitOptions)
