"""CRISIS's attenuation tables (.atn), read as a ground-motion table."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..base import Findings, InputError, Message, Template, limits, refusal, suggestion
from ..base.arrays import Floats
from ..inputs import Table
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

    def about_line(self, fault: Template, remedy: Template, /, **values: object) -> str:
        """Return a message about the line that was taken last. The values fill the holes of both templates."""
        fault = Message(
            "{file}, line {line}: {fault}.", file=self.name, line=self.number, fault=Message(fault, **values)
        )
        return fault + " " + Message(remedy, **values)

    def line_refusal(self, fault: Template, remedy: Template, /, **values: object) -> InputError:
        """Return an error about the line that was taken last, to be raised."""
        return InputError(self.about_line(fault, remedy, **values))

    def heading(self, what: str) -> list[float]:
        """Take the next line, which holds three numbers and perhaps a fourth. `what` names them for a message."""
        numbers = self._next(what)
        if len(numbers) not in (3, 4):
            found = Message.plural("{count:,} number", "{count:,} numbers", count=len(numbers))
            remedy = Message("Check it, and the counts of magnitudes and distances in the first two lines.")
            raise self.line_refusal("should hold {what}, but has {found}", remedy, what=what, found=found)
        return numbers

    def row(self, count: int, what: str) -> list[float]:
        """Take the next `count` numbers, which may run on over several lines."""
        numbers, first = self._next(what), self.number
        while len(numbers) < count:
            numbers += self._next(what)
        last, self.number = self.number, first
        if len(numbers) != count:
            raise self.line_refusal(
                "should hold {count:,} {what}, but has {found:,}"
                if last == first
                else "should hold {count:,} {what}, but has {found:,} by the end of line {last}",
                "Check it against the counts of magnitudes and distances in the first two lines.",
                count=count,
                what=what,
                found=len(numbers),
                last=last,
            )
        return numbers

    def _next(self, what: str) -> list[float]:
        if not self.left:
            raise refusal(
                "{file}: ends where {what} should follow. Check that it is a whole .atn file.",
                file=self.name,
                what=what,
            )
        self.number, line = self.left.pop()
        words = line.replace(",", self._comma).replace(";", " ").split()
        texts = [word.lower().replace("d", "e") for word in words]  # Fortran writes 1.0D-02
        for word, text in zip(words, texts):
            if len(text) > 50 or not _NUMBER.fullmatch(text) or abs(float(text)) > limits.NUMBER:
                raise self.line_refusal(
                    "'{word}' is not a number", "Write numbers only, or # before a note.", word=word[:40]
                )
        return [float(text) for text in texts]


def read_atn(path: Path, unit: str, findings: Findings) -> Table:
    """Return a .atn file as a ground-motion table, with a row for each median, converted to g.

    `unit` is that of the medians, which the file does not state. Whether it is plausible is not checked here.
    """
    if unit not in UNITS_IN_G:
        fault = Message(
            "the unit '{unit}' is unknown" if unit else "a .atn file does not state the unit of its medians", unit=unit
        )
        units, hint = ", ".join(UNITS_IN_G), suggestion(unit or "", UNITS_IN_G)
        raise refusal("{file}: {fault}. Give it as {units}.{hint}", file=path.name, fault=fault, units=units, hint=hint)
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
    return Table(path.name, len(period), columns, lines=line.astype(int).tolist())


def _magnitudes(lines: _Lines) -> Floats:
    least, most, count = lines.row(3, Message("numbers (the lowest magnitude, the highest and their count)"))
    if not 0 <= least < most <= 10:
        raise lines.line_refusal(
            "the magnitudes run from {least:g} to {most:g}", "Give the lowest first, up to 10.", least=least, most=most
        )
    return np.linspace(least, most, _count(lines, count))


def _distances(lines: _Lines, findings: Findings) -> tuple[str, Floats]:
    least, most, count, *kind = lines.heading(Message("the nearest distance, the farthest, their count and their kind"))
    if not 0 < least < most:
        remedy = Message("Give the nearest first, and above 0, as the steps are logarithmic.")
        raise lines.line_refusal("the distances run from {least:g} to {most:g} km", remedy, least=least, most=most)
    if not kind:
        findings.warnings.append(lines.about_line("gives no kind of distance", "It is focal, as in CRISIS."))
    elif kind[0] not in _DISTANCES:
        remedy = Message("Use 1 (focal), 2 (epicentral), 3 (Joyner-Boore) or 4 (rupture).")
        raise lines.line_refusal("the kind of distance {kind:g} is not supported", remedy, kind=kind[0])
    return _DISTANCES[int(kind[0]) if kind else 1], np.geomspace(least, most, _count(lines, count))


def _count(lines: _Lines, count: float) -> int:
    if count % 1 or not 2 <= count <= limits.COLUMNS:
        remedy = Message("Give a whole number from 2 to {most:,}.", most=limits.COLUMNS)
        raise lines.line_refusal("the count is {count:g}", remedy, count=count)
    return int(count)


def _period(lines: _Lines, magnitudes: Floats, distances: Floats, problems: list[str]) -> Floats:
    """Read one period's block. Return its period, magnitude, km, median, sigma, truncation and line, (7, medians)."""
    period, sigma, amax, *coefh = lines.heading(Message("a period, SIGMA, AMAX and perhaps COEFH"))
    if amax > 0:
        remedy = Message("Use 0 for no truncation, or -n for n standard deviations.")
        problems.append(lines.about_line("a positive AMAX ({amax:g}) is not supported", remedy, amax=amax))
    if any(coefh):
        remedy = Message("Set it to 0, and give each depth a table of its own.")
        problems.append(lines.about_line("a COEFH other than 0 ({coefh:g}) is not supported", remedy, coefh=coefh[0]))
    medians, numbers = zip(*[(lines.row(len(distances), Message("medians")), [lines.number]) for _ in magnitudes])
    sigmas = np.array(sigma if sigma > 0 else lines.row(len(magnitudes), Message("sigmas, as SIGMA is not positive")))
    cells = (period, magnitudes[:, None], distances, np.array(medians), sigmas.reshape(-1, 1), -amax, np.array(numbers))
    return np.reshape(np.broadcast_arrays(*cells), (len(cells), -1))
