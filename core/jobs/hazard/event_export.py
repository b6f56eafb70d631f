"""The event set as a layer and a table of losses, with the loss taken apart by source, magnitude and distance."""

from __future__ import annotations

import numpy as np

from ...base import Progress
from ...base.workers import on_threads
from ...columns.lookup import maximum_name
from ...inputs import points_in_degrees
from ...risk.event_table import event_table
from ...settings.options import years_text
from ..calculation import STUDY, Calculation, JobInputs, JobResult


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    loaded = inputs.loaded(progress.part(0, 0.15))
    with on_threads() as workers:
        table = event_table(loaded.model, workers, progress.part(0.15, 0.8))
    events, bins = {**table.columns, "aal": table.columns["rate"] * table.columns["loss"]}, table.bins()
    shares, critical = {"aal": bins.total(events["aal"]), "aal_share": bins.shares(events["aal"])}, {}
    for years in loaded.model.settings.return_periods:
        progress(0.8)
        if pml := table.pml(years):
            shares[f"{maximum_name('pml', years)}_share"] = bins.shares(table.exceeding(pml))
            row = table.critical(years)
            critical[years_text(years)] = {**table.about(row), "loss": float(events["loss"][row]), "pml": pml}
    shapes = points_in_degrees(np.column_stack([events["lon"], events["lat"]]), inputs.gis)
    aal, currency = float(events["aal"].sum()), loaded.model.settings.currency
    totals = {"events": len(events["id"]), "aal": aal, "currency": currency, "critical": critical}
    tables = {"out": events, "losses": events, "disaggregation": {**bins.columns, **shares}}
    return JobResult(tables, totals, {"out": shapes}, loaded.paths)


EVENTS = Calculation((), _build, files=(STUDY,))
