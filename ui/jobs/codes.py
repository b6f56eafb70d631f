"""The tools that turn hazard curves into design levels."""

from __future__ import annotations

from ...core.base.messages import Message
from ...core.jobs.calculation import JobResult
from ...core.jobs.codes.nsr10 import NSR10
from ...core.jobs.codes.optimum_design import OPTIMUM_DESIGN
from ...core.jobs.codes.risk_targeted import RISK_TARGETED
from ..output.charts.decisions import costs_svg, spectra_svg
from ..output.figures import Figure, rounded
from ..output.styles.decisions import diverging_style, level_style
from .tool import Format, Product, Styles, Tool

_GROUP = Message("Decisions")
_CURVES = Message(
    " The hazard curves are a table of site, period, level_g and rate; with lon and lat, it also gives a map."
)
_MAP = Message("Map of the sites (needs lon and lat)")
_RATIOS = (Message("under 0.67"), "0.67 – 0.9", "0.9 – 1.1", "1.1 – 1.5", Message("over 1.5"))


def _number(value: float | None, unit: str = "", digits: int = 3) -> str:
    return Message("not known") if value is None else f"{rounded(value, digits)} {unit}".strip()


def _at(period: float | None) -> str:
    return Message(" at {period:g} s", period=period) if period and period > 0 else " (PGA)" if period == 0 else ""


def _site(result: JobResult) -> Figure:
    return (
        Message("Sites"),
        f"{result.totals['sites']:,}",
        Message("below: {site}{at}", site=result.totals["site"], at=_at(result.totals["period"])),
    )


def _levels(result: JobResult, **shown: tuple[str, str]) -> Styles:
    """From the title and unit of each column."""
    sites = result.tables["map"]
    return {
        name: (title + _at(sites["period"][0]), level_style(name, sites[name], unit))
        for name, (title, unit) in shown.items()
    }


def _optimum_styles(result: JobResult) -> Styles:
    return _levels(
        result, optimum_g=(Message("optimum design level"), "g"), return_period=(Message("its return period"), "years")
    )


def _target_styles(result: JobResult) -> Styles:
    return _levels(
        result,
        risk_targeted_g=(Message("risk-targeted motion"), "g"),
        risk_coefficient=(Message("risk coefficient"), ""),
    )


def _ratio_style(result: JobResult) -> Styles:
    qml = diverging_style(
        "ratio", result.tables["map"]["ratio"], (0.67, 0.9, 1.1, 1.5), _RATIOS, Message("no value"), True
    )
    return {"ratio": (Message("greatest ratio of the hazard to NSR-10"), qml)}


def _optimum_figures(result: JobResult) -> list[Figure]:
    best = result.totals
    return [
        _site(result),
        (
            Message("Optimum design level"),
            _number(best["optimum_g"], "g"),
            Message("with c in {unit} in the cost", unit=best["unit"]),
        ),
        (Message("As the coefficient Aa"), _number(best["aa"]), ""),
        (
            Message("Its return period"),
            _number(best["return_period"], "years"),
            best["limited_by"] and Message("held by {limited_by}", limited_by=best["limited_by"]),
        ),
        (
            Message("Initial cost"),
            _number(best["initial_cost"], digits=4),
            Message("times that of a design for gravity"),
        ),
        (Message("Total cost"), _number(best["total_cost"], digits=4), Message("with the future losses")),
    ]


def _target_figures(result: JobResult) -> list[Figure]:
    first = result.totals
    return [
        _site(result),
        (Message("Risk-targeted motion"), _number(first["risk_targeted_g"], "g", 4), ""),
        (Message("Uniform hazard motion"), _number(first["uniform_hazard_g"], "g", 4), ""),
        (Message("Risk coefficient"), _number(first["risk_coefficient"]), Message("the first over the second")),
    ]


def _spectrum_figures(result: JobResult) -> list[Figure]:
    totals = result.totals
    listed = [(Message("Plateau"), _number(totals["plateau_g"], "g", 4), "")]
    listed += [(label, _number(totals[label.lower()], "s"), "") for label in ("Tc", "TL")]
    if "site" in totals:
        listed.append(
            (Message("Hazard over code, at most"), _number(totals["ratio"]), totals["site"] + _at(totals["period"]))
        )
    return listed


TOOLS = (
    Tool(
        "optimum-design",
        "Optimum design coefficient",
        _GROUP,
        Message(
            "Finds the design acceleration with the least sum of building cost and future losses. The defaults "
            "are those of Salgado-Gálvez (2016) for low concrete frames in Colombia. That work gives no unit for "
            "c in its cost formula, and the answer depends on it: m/s² is the plausible reading."
        )
        + _CURVES,
        OPTIMUM_DESIGN,
        (
            Product("out", "Optimum at each site", Format.TABLE),
            Product("map", _MAP, Format.LAYER, styles=_optimum_styles),
            Product("plot", "Plot of the costs", Format.CHART, draw=costs_svg),
        ),
        _optimum_figures,
    ),
    Tool(
        "risk-targeted",
        "Risk-targeted ground motion",
        _GROUP,
        Message(
            "Finds the design acceleration that gives a chosen chance of collapse. The collapse capacity is "
            "lognormal, and the uniform hazard level stands beside the answer."
        )
        + _CURVES,
        RISK_TARGETED,
        (
            Product("out", "Motion at each site and period", Format.TABLE),
            Product("map", _MAP, Format.LAYER, styles=_target_styles),
        ),
        _target_figures,
    ),
    Tool(
        "nsr10",
        "NSR-10 spectrum against the hazard",
        _GROUP,
        Message(
            "Tabulates Colombia's design spectrum, and draws it against a site's uniform hazard spectrum. Give Aa "
            "and Av, and the Fa and Fv of the soil that the hazard curves are for."
        )
        + _CURVES,
        NSR10,
        (
            Product("out", "Table of the spectra", Format.TABLE),
            Product("map", _MAP, Format.LAYER, styles=_ratio_style),
            Product("plot", "Plot of the spectra", Format.CHART, draw=spectra_svg),
        ),
        _spectrum_figures,
    ),
)
