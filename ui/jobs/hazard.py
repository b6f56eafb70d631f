"""The tools that give a study's hazard, and its events."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ...core.base.messages import Message
from ...core.formats.csv_table import write_csv
from ...core.inputs.table import Gis
from ...core.jobs.calculation import JobResult
from ...core.jobs.hazard.event_export import EVENTS
from ...core.jobs.hazard.study_hazard import HAZARD
from ..output.charts.hazard import disaggregation_svg, hazard_curves_svg, period_name, spectra_svg
from ..output.figures import Figure, earthquake_text, exact, money, rounded
from ..output.styles.layers import layer_styles
from ..output.styles.raster import hazard_map_style
from .targets import rows_of
from .tool import Format, Member, Product, Tool

GROUP = Message("Seismic hazard")
_SITES_TOLD = 5


def _members(result: JobResult, gis: Gis) -> Iterator[Member]:
    tables = dict(result.tables)
    maps = tables.pop("maps", None)
    for name, columns in tables.items():
        yield Member(f"{name}.csv", partial(write_csv, columns=columns, marked=False))
    for name, draw in (("hazard_curves", hazard_curves_svg), ("spectra", spectra_svg)) if tables else ():
        yield Member.of_text(f"{name}.svg", draw(tables[name], tables[name]["site"][0]))
    if len((bins := tables.get("disaggregation", {})).get("share", ())):
        first = np.all([bins[name] == bins[name][0] for name in ("site", "period", "return_period")], axis=0)
        title = Message(
            "{period_name} of {return_period} years at {site}",
            period_name=period_name(bins["period"][0]),
            return_period=exact(bins["return_period"][0]),
            site=bins["site"][0],
        )
        yield Member.of_text("disaggregation.svg", disaggregation_svg(title, bins, bins["share"] * first))
    if maps:
        place, mean = {key: result.totals["map"][key] for key in ("west", "north", "step")}, maps["fractile"] == ""
        yield Member(
            "maps.csv",
            partial(write_csv, columns={key: maps[key][mean] for key in ("file", "period", "return_period")}),
        )
        for name, period, years, fractile, cells in zip(*maps.values()):
            title = Message("{period_name}, {years} years", period_name=period_name(period), years=exact(years)) + (
                fractile and Message(", fractile {fractile}%", fractile=fractile)
            )
            yield Member(name, partial(gis.write_raster, values=cells, **place), title)
            yield Member.of_text(Path(name).with_suffix(".qml").name, hazard_map_style(cells))


def _hazard_figures(result: JobResult) -> list[Figure]:
    spectra, maps = result.tables.get("spectra"), result.tables.get("maps")
    listed = []
    if spectra:
        shown = (spectra["period"] == spectra["period"][0]) & np.isin(
            spectra["site"], list(dict.fromkeys(spectra["site"]))[:_SITES_TOLD]
        )
        listed += [
            (
                Message(
                    "{period_name}, {return_period} years",
                    period_name=period_name(row["period"]),
                    return_period=exact(row["return_period"]),
                ),
                f"{rounded(row['sa_g'])} g",
                Message("at {site}", site=row["site"]),
            )
            for row in rows_of({name: column[shown] for name, column in spectra.items()})
        ]
    if maps:
        listed.append(
            (Message("Maps"), str(len(maps["file"])), "of {columns:,} × {rows:,} cells".format(**result.totals["map"]))
        )
    return listed


def _event_figures(result: JobResult) -> list[Figure]:
    totals = result.totals
    return [
        (Message("Events with a loss"), f"{totals['events']:,}", ""),
        (Message("Average annual loss (AAL)"), money(totals["aal"], totals["currency"]), ""),
        *(
            (
                Message("Critical for {years} years", years=exact(years)),
                Message("event {event}", event=one["event"]),
                earthquake_text(one),
            )
            for years, one in totals["critical"].items()
        ),
    ]


def _loss_chart(result: JobResult) -> str:
    bins = result.tables["disaggregation"]
    return disaggregation_svg(Message("Shares of the average annual loss"), bins, bins["aal_share"])


TOOLS = (
    Tool(
        "hazard",
        "Hazard curves, spectra and maps",
        GROUP,
        "Computes hazard curves and uniform hazard spectra at sites, and maps for return periods, from a "
        "study's sources. Only its [hazard] section is needed. Sites are points, or a table with site, lon "
        "and lat. A cell size asks for GeoTIFF maps. The hazard is on the reference rock unless it is asked "
        "for with soil.",
        HAZARD,
        (Product("out", "Hazard results", Format.FOLDER, required=True, members=_members),),
        _hazard_figures,
        advanced=("levels_g", "map_extent"),
    ),
    Tool(
        "events",
        "Event set and loss disaggregation",
        GROUP,
        "Exports a study's events, each with its yearly rate and the city's loss. It also splits the AAL and "
        "each PML by source, magnitude and distance, and names each return period's critical event. An "
        "event's id can be run as a scenario.",
        EVENTS,
        (
            Product(
                "out",
                "Events",
                Format.LAYER,
                styles=lambda result: layer_styles(result.tables["out"], result.totals["currency"], True, False),
            ),
            Product("losses", "Event loss table", Format.TABLE, returned=False),
            Product("disaggregation", "Disaggregation", Format.TABLE),
            Product("plot", "Plot of the disaggregation", Format.CHART, draw=_loss_chart),
        ),
        _event_figures,
    ),
)
