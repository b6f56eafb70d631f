"""The event set as a layer and a table of losses, with the loss taken apart by source, magnitude and distance."""

from __future__ import annotations

import numpy as np

from ..builder import STUDY, Builder, Built, Material
from ..columns import maximum_name
from ..inputs.table import points_in_degrees
from ..options import years_text
from ..progress import Progress
from ..risk.event_table import event_table
from ..workers import on_threads


def _build(material: Material, progress: Progress) -> Built:
    loaded = material.loaded(progress.part(0, 0.15))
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
    shapes = points_in_degrees(np.column_stack([events["lon"], events["lat"]]), material.gis)
    totals = {
        "events": len(events["id"]),
        "aal": float(events["aal"].sum()),
        "currency": loaded.model.settings.currency,
        "critical": critical,
    }
    tables = {"out": events, "losses": events, "disaggregation": {**bins.columns, **shares}}
    return Built(tables, totals, {"out": shapes}, loaded.paths)


EVENTS = Builder((), _build, files=(STUDY,))
