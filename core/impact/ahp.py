"""Weights from pairwise comparisons: the analytic hierarchy process."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from ..base import InputError, Message, join_texts
from ..base.arrays import Floats
from ..inputs import Fields, Labels, match_key

# The mean consistency index of random matrices of order 1 to 15 (Saaty and Tran 2007).
RANDOM_INDEX = (0, 0, 0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)
_RATIO_TO_WARN = 0.1
_TOP_OF_SCALE, _ENTRY_RANGE = 9, (0.01, 100)
_ROUNDING = 1.05  # 0.13 for 1/8


def priorities(matrix: Floats) -> tuple[Floats, float]:
    """Return the weights that a square matrix of comparisons implies, and its consistency ratio.

    The weights are the principal eigenvector, scaled to add up to 1.
    """
    values, vectors = np.linalg.eig(matrix)
    order, principal = len(matrix), values.real.argmax()
    vector = vectors[:, principal].real
    ratio = max(values[principal].real - order, 0) / (order - 1) / RANDOM_INDEX[order - 1] if order > 2 else 0.0
    return vector / vector.sum(), float(ratio)


def read_weights(fields: Fields, names: Sequence[str]) -> tuple[Floats, float]:
    """Read a matrix of comparisons, and return the named descriptors' weights and the consistency ratio."""
    if len(names) > len(RANDOM_INDEX):
        raise fields.refusal(
            "{layer}: cannot weigh {count} descriptors; the limit is {limit}. Type their weights, or use fewer.",
            count=len(names),
            limit=len(RANDOM_INDEX),
        )
    matrix = _completed(fields, _entries(fields, names), names)
    weights, ratio = priorities(matrix)
    if ratio > _RATIO_TO_WARN:
        implied = weights[:, None] / weights
        row, column = divmod(int((matrix / implied).argmax()), len(names))
        fields.warning(
            "{layer}: the consistency ratio is {ratio:.3f}, past {limit}, so the comparisons contradict "
            "each other. Look first at {pair}: it is {given:.2g}, where the weights imply {implied:.2g}.",
            ratio=ratio,
            limit=_RATIO_TO_WARN,
            pair=_pair(names[row], names[column]),
            given=matrix[row, column],
            implied=implied[row, column],
        )
    return weights, ratio


def _entries(fields: Fields, names: Sequence[str]) -> Floats:
    """Return the matrix as given, with rows and columns in the order of the names, and NaN for an empty cell."""
    keys, columns = [match_key(name) for name in names], list(fields.table.columns)
    row_names = columns
    fields.use.used.update(columns)
    if match_key(columns[0]) not in keys:
        row_names = [str(name) for name in Labels.of(fields.table.columns[columns.pop(0)]).per_row()]
    elif fields.size != len(columns):
        row_names = [Message("line {number}", number=line) for line in fields.table.lines or ()]
    for given in (columns, row_names):
        if sorted(map(match_key, given)) != sorted(keys):
            found = join_texts(", ", given) or Message("none")
            raise fields.refusal(
                "{layer}: {fault}. Give one row and one column for each of {names}, with the rows' names first.",
                fault=Message("its columns are {names}" if given is columns else "its rows are {names}", names=found),
                names=", ".join(names),
            )
    known, cells = len(fields.findings.errors), []
    remedy = Message("Say how many times the row matters more than the column, from 1/9 to 9.")
    for name in names:
        fields.adopt(name)
        cells.append(fields.numbers(name, *_ENTRY_RANGE, remedy=remedy, empty=np.nan, notation=_fraction))
    if fields.findings.errors[known:]:
        raise InputError()
    row_keys = [match_key(name) for name in row_names]
    return np.column_stack(cells)[[row_keys.index(key) for key in keys]]


def _pair(row: str, column: str) -> str:
    return Message("'{row}' against '{column}'", row=row, column=column)


def _fraction(text: str) -> float | None:
    match = re.fullmatch(r"(\d{1,3}) ?/ ?([1-9]\d{0,2})", text, re.ASCII)
    return int(match[1]) / int(match[2]) if match else None


def _completed(fields: Fields, given: Floats, names: Sequence[str]) -> Floats:
    """Return the matrix made exactly reciprocal. Of a pair, the entry over 1 is kept: the other may be rounded."""
    matrix, known = np.ones_like(given), len(fields.findings.errors)
    for row, column in combinations_with_replacement(range(len(names)), 2):
        entry, mirror = given[row, column], given[column, row]
        holes = {"pair": _pair(names[row], names[column]), "entry": entry, "mirror": mirror}
        if row == column:
            if abs(entry - 1) > 0:
                fields.error("{layer}: {pair} is {entry:g}. Make it 1.", **holes)
        elif np.isnan(entry) and np.isnan(mirror):
            fields.error("{layer}: {pair} is not given. Fill it in on either side of the diagonal.", **holes)
        elif max(entry * mirror, 1 / (entry * mirror)) > _ROUNDING:
            fields.error(
                "{layer}: {pair} is {entry:.3g}, but the reverse is {mirror:.3g}. Make them reciprocal.", **holes
            )
        else:
            matrix[row, column] = 1 / mirror if np.isnan(entry) or mirror > entry else entry
            matrix[column, row] = 1 / matrix[row, column]
    if fields.findings.errors[known:]:
        raise InputError()
    if (most := matrix.max()) > _TOP_OF_SCALE * _ROUNDING:
        fields.warning("{layer}: a comparison of {most:.3g} is past the scale's 9. It is used as given.", most=most)
    return matrix
