"""CRISIS's attenuation tables (.atn), read as a ground-motion table."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..base import limits
from ..base.arrays import Floats
from ..base.messages import Message
from ..base.problems import Findings, InputError, refusal, suggestion
from ..hazard.ground_motion.tables import CREDIBLE_STRENGTH, relative_strength
from ..inputs.table import Table
from .text import read_text

UNITS_IN_G = {"g": 1.0, "cm/s2": 1 / 980.665, "m/s2": 1 / 9.80665}
_DISTANCES = {1: "rhypo_km", 2: "repi_km", 3: "rjb_km", 4: "rrup_km"}
_MOST_BYTES = 50_000_000
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII)


class _Lines:
    """The file's lines of numbers, taken in turn."""

    def __init__(self, name: str, text: str) -> None:
        lines = [(number, line.partition("#")[0].strip(" \t\x1a")) for number, line in enumerate(text.split("\n"), 1)]
        self.name, self.number = name, 0
        self.left = [(number, line) for number, line in reversed(lines) if line]
        # A file with no decimal point has decimal commas. In any other, commas part the numbers.
        self._comma = " " if any("." in line for _, line in self.left) else "."

    def fault(self, fault: str, remedy: str) -> str:
        return Message(
            "{name}, line {number}: {fault}. {remedy}", name=self.name, number=self.number, fault=fault, remedy=remedy
        )

    def heading(self, what: str) -> list[float]:
        """Take the next line, which holds three numbers and perhaps a fourth. `what` names them for a message."""
        numbers = self._next(what)
        if len(numbers) not in (3, 4):
            remedy = Message("Check it, and the counts of magnitudes and distances in the first two lines.")
            raise InputError(
                self.fault(
                    Message("should hold {what}, but has {count:,} numbers", what=what, count=len(numbers)), remedy
                )
            )
        return numbers

    def row(self, count: int, what: str) -> list[float]:
        """Take the next `count` numbers, which may run on over several lines."""
        numbers, first = self._next(what), self.number
        while len(numbers) < count:
            numbers += self._next(what)
        last, self.number = self.number, first
        if len(numbers) != count:
            found = Message("has {count:,}", count=len(numbers)) + (
                f" by the end of line {last}" if last != first else ""
            )
            remedy = Message("Check it against the counts of magnitudes and distances in the first two lines.")
            raise InputError(
                self.fault(
                    Message("should hold {count:,} {what}, but {found}", count=count, what=what, found=found), remedy
                )
            )
        return numbers

    def _next(self, what: str) -> list[float]:
        if not self.left:
            raise refusal(
                "{name}: ends where {what} should follow. Check that it is a whole .atn file.",
                name=self.name,
                what=what,
            )
        self.number, line = self.left.pop()
        words = line.replace(",", self._comma).replace(";", " ").split()
        texts = [word.lower().replace("d", "e") for word in words]  # Fortran writes 1.0D-02
        for word, text in zip(words, texts):
            if len(text) > 50 or not _NUMBER.fullmatch(text) or abs(float(text)) > limits.NUMBER:
                raise InputError(
                    self.fault(
                        Message("'{word}' is not a number", word=word[:40]),
                        Message("Write numbers only, or # before a note."),
                    )
                )
        return [float(text) for text in texts]


def read_atn(path: Path, unit: str, findings: Findings) -> Table:
    """In the columns of MOTION_TABLE. `unit` is that of the medians, which the file does not state."""
    if unit not in UNITS_IN_G:
        fault = (
            Message("the unit '{unit}' is unknown", unit=unit)
            if unit
            else Message("a .atn file does not state the unit of its medians")
        )
        raise refusal(
            "{file}: {fault}. Give it as {units_in_g}.{hint}",
            file=path.name,
            fault=fault,
            units_in_g=", ".join(UNITS_IN_G),
            hint=suggestion(unit or "", UNITS_IN_G),
        )
    lines = _Lines(path.name, read_text(path, Message("CRISIS attenuation table"), findings, _MOST_BYTES))
    magnitudes = _magnitudes(lines)
    field, distances = _distances(lines, findings)
    problems: list[str] = []
    blocks: list[Floats] = []
    try:
        while lines.left or not blocks:
            blocks.append(_period(lines, magnitudes, distances, problems))
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems[:20])
    period, magnitude, km, median, sigma, truncation, line = np.concatenate(blocks, axis=1)
    columns = {"period": period, "magnitude": magnitude, field: km, "median_g": median * UNITS_IN_G[unit]}
    columns["sigma_ln"] = sigma
    if truncation.any():
        columns["truncation"] = np.where(truncation > 0, truncation, np.nan)
    if median.min() > 0 and period.min() >= 0:  # otherwise model_from_table names the lines
        _refuse_another_unit(path.name, unit, field, relative_strength(period, magnitude, km, median))
    return Table(path.name, len(period), columns, lines=line.astype(int).tolist())


def _magnitudes(lines: _Lines) -> Floats:
    least, most, count = lines.row(3, Message("numbers (the lowest magnitude, the highest and their count)"))
    if not 0 <= least < most <= 10:
        raise InputError(
            lines.fault(
                Message("the magnitudes run from {least:g} to {most:g}", least=least, most=most),
                Message("Give the lowest first, up to 10."),
            )
        )
    return np.linspace(least, most, _count(lines, count))


def _distances(lines: _Lines, findings: Findings) -> tuple[str, Floats]:
    least, most, count, *kind = lines.heading(Message("the nearest distance, the farthest, their count and their kind"))
    if not 0 < least < most:
        remedy = Message("Give the nearest first, and above 0, as the steps are logarithmic.")
        raise InputError(
            lines.fault(Message("the distances run from {least:g} to {most:g} km", least=least, most=most), remedy)
        )
    if not kind:
        findings.warnings.append(
            lines.fault(Message("gives no kind of distance"), Message("It is focal, as in CRISIS."))
        )
    elif kind[0] not in _DISTANCES:
        remedy = Message("Use 1 (focal), 2 (epicentral), 3 (Joyner-Boore) or 4 (rupture).")
        raise InputError(lines.fault(Message("the kind of distance {kind:g} is not supported", kind=kind[0]), remedy))
    return _DISTANCES[int(kind[0]) if kind else 1], np.geomspace(least, most, _count(lines, count))


def _count(lines: _Lines, count: float) -> int:
    if count % 1 or not 2 <= count <= limits.COLUMNS:
        raise InputError(
            lines.fault(
                Message("the count is {count:g}", count=count),
                Message("Give a whole number from 2 to {COLUMNS}.", COLUMNS=f"{limits.COLUMNS:,}"),
            )
        )
    return int(count)


def _period(lines: _Lines, magnitudes: Floats, distances: Floats, problems: list[str]) -> Floats:
    """Read one period's block. Return its period, magnitude, km, median, sigma, truncation and line, (7, medians)."""
    period, sigma, amax, *coefh = lines.heading(Message("a period, SIGMA, AMAX and perhaps COEFH"))
    if amax > 0:
        remedy = Message("Use 0 for no truncation, or -n for n standard deviations.")
        problems.append(lines.fault(Message("a positive AMAX ({amax:g}) is not supported", amax=amax), remedy))
    if any(coefh):
        remedy = Message("Set it to 0, and give each depth a table of its own.")
        problems.append(
            lines.fault(Message("a COEFH other than 0 ({coefh:g}) is not supported", coefh=coefh[0]), remedy)
        )
    medians, numbers = zip(*[(lines.row(len(distances), "medians"), [lines.number]) for _ in magnitudes])
    sigmas = np.array(sigma if sigma > 0 else lines.row(len(magnitudes), Message("sigmas, as SIGMA is not positive")))
    cells = (period, magnitudes[:, None], distances, np.array(medians), sigmas.reshape(-1, 1), -amax, np.array(numbers))
    return np.reshape(np.broadcast_arrays(*cells), (len(cells), -1))


def _refuse_another_unit(name: str, unit: str, field: str, strength_if_g: float) -> None:
    likeliest = min(UNITS_IN_G, key=lambda other: abs(np.log(max(strength_if_g, 1e-30) * UNITS_IN_G[other])))
    strength = strength_if_g * UNITS_IN_G[unit]
    weakest, strongest = CREDIBLE_STRENGTH[field]
    if likeliest != unit and not weakest <= strength <= strongest:
        raise refusal(
            "{name}: read in {unit}, its medians are about {strength:.3g} times the usual ones on rock, so they "
            "look like {likeliest}. Correct the unit.",
            name=name,
            unit=unit,
            strength=strength,
            likeliest=likeliest,
        )
