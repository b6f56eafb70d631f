"""A rule table. For each thing that it gives, a feature takes the first rule that fits it, or else its own field."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base import limits
from ...base.arrays import Array, Columns, Floats, Mask, object_array
from ...base.messages import Labelled, Message, Template, in_sentence, join_texts, numeral
from ...base.problems import refusal, suggestion
from ...base.progress import Progress
from ...inputs.cells import column_key, text_of
from ...inputs.fields import Fields
from ...inputs.mixes import share_fault, typed_mix
from ...inputs.schema import Field, Role
from .conditions import Subject, UnclearCondition, fulfilling

NO_RULE = "(none)"
_NOTES = ("rule", "note", "notes", "source", "nota", "fuente")
_GAPS_NAMED, _GAPS_LISTED = 5, 200
_ANY, _EMPTY = Message.in_context("a rule's condition", "any"), Message.in_context("a rule's condition", "empty")
_DATE = re.compile(r"(\d{4})[-/]\d\d[-/]\d\d.*")


@dataclass(frozen=True)
class Output(Labelled):
    """Something that a rule can give, such as a class or a cost per m², with the range that a number must be in."""

    name: str
    label: Template
    least: float | None = None  # None for text
    most: float = np.inf
    synonyms: str = ""

    @property
    def field(self) -> Field:
        """The optional field that holds it, in the rules or in the features."""
        return Field(self.name, self.label, False, self.synonyms)


def rules_role(outputs: tuple[Output, ...], required: bool) -> Role:
    """Return the declaration of a rule table that can give these outputs."""
    return Role("", "rules", "Rules", tuple(output.field for output in outputs), required, headers="rule note")


class Rules:
    """A rule table, applied to the features of a layer.

    Ask for the outputs in their order, so that a rule can test the ones before its own.
    """

    def __init__(self, rules: Fields | None, features: Fields, outputs: tuple[Output, ...]) -> None:
        self._rules, self._features, self._outputs = rules, features, {output.name: output for output in outputs}
        self._size = rules.table.size if rules else 0
        self._conditions = self._read_conditions(rules) if rules else {}
        self._values = {out.name: _read_output(rules, out) for out in outputs if rules and rules.has(out.name)}
        self._first = {name: np.full(features.table.size, self._size) for name in self._values}
        self._matched = np.full(self._size, -1)
        self._subjects: dict[str, Subject] = {}
        self._gaps: list[tuple[str, str, int]] = []
        if rules:
            idle = np.ones(self._size, dtype=bool)
            for values in self._values.values():
                idle &= is_missing(values)
            rules.refuse(idle, "the rule gives nothing", "Fill in one of {outputs}.", outputs=", ".join(self._outputs))

    def offers(self, name: str) -> bool:
        """Return whether some rule, or a field of the features, gives an output."""
        return self._features.has(name) or (name in self._values and bool(_is_given(self._values[name]).any()))

    def tests(self, name: str) -> bool:
        """Return whether the rules have a column of conditions on a field."""
        return name in map(column_key, self._conditions)

    def define(self, name: str, column: Array) -> None:
        """Let later rules test a column with shape (features,), in place of any field of that name."""
        self._subjects[name] = Subject(column, partial(_numbers_in, column))

    def result(self, name: str, progress: Progress) -> Array:
        """Return an output for each feature; NaN or None where neither a rule nor its own field gives a usable one."""
        result = self._from_field(self._outputs[name])
        if name in self._values:
            values = self._values[name]
            for rule in np.flatnonzero(_is_given(values) & (self._matched < 0)).tolist():
                progress(rule / self._size)
                self._try(rule)
            ruled = self._first[name] < self._size
            result[ruled] = values[self._first[name][ruled]]
        if self.offers(name):
            self.define(name, result)
        return result

    def warn_of_gap(self, name: str, rows: Mask, outcome: str) -> None:
        """Warn that some features lack an output, and count them by the values that its rules test."""
        given = _is_given(self._values[name]) if name in self._values else np.zeros(self._size, dtype=bool)
        tested = [field for field, cells in self._conditions.items() if any(np.array(cells, dtype=object)[given])]
        subjects = {field: self._subjects.get(column_key(field)) for field in tested}
        cells = {field: subject.cells(rows) for field, subject in subjects.items() if subject}
        if self._features.has(name):
            column = self._features.column_of[name]
            cells = {column: self._features.table.columns[column][rows].tolist(), **cells}
        texts = [[text_of(cell) or _EMPTY for cell in values] for values in cells.values()]
        counts = Counter(zip(*texts) if texts else [()] * int(rows.sum()))
        listed = [(_described(zip(cells, values)) or _ANY, count) for values, count in counts.most_common(_GAPS_LISTED)]
        if rest := sum(counts.values()) - sum(count for _, count in listed):
            listed.append((Message("other values"), rest))
        self._gaps += [(name, values, count) for values, count in listed]
        shown = join_texts("; ", (values + " (" + numeral(count, ",") + ")" for values, count in listed[:_GAPS_NAMED]))
        have = Message(
            "They have {values} and others." if listed[_GAPS_NAMED:] else "They have {values}.", values=shown
        )
        self._features.warn(rows, "no rule gives a usable {name}", have + " " + outcome, name=name)

    def applied(self) -> Array:
        """Return the names of the rules that each feature took, as one text for each."""
        names = [*self._names(), ""]
        winners = np.array([*self._first.values(), np.full(self._features.table.size, self._size)]).T
        distinct, index = np.unique(winners, axis=0, return_inverse=True)
        texts = [", ".join(names[rule] for rule in sorted(set(row)) if rule < self._size) for row in distinct.tolist()]
        return object_array(texts)[index.ravel()]

    def matches(self) -> Columns:
        """Return a table of how many features each rule fits and was used for, and then of those that no rule served.

        It also warns of the rules that were never used.
        """
        winners = np.sort([*self._first.values(), np.full(self._features.table.size, self._size)], axis=0)
        winners[1:][winners[1:] == winners[:-1]] = self._size
        applied = np.bincount(winners.ravel(), minlength=self._size + 1)[:-1]
        if self._rules:
            self._rules.warn(self._matched == 0, "the rule fits no feature", "Check its spelling, or remove it.")
            outcome = Message("The first rule that fits is the one used, so put particular rules before general ones.")
            self._rules.warn((self._matched > 0) & (applied == 0), "earlier rules take all its features", outcome)
        rows = [
            (
                name,
                _described((field, cells[rule]) for field, cells in self._conditions.items()) or _ANY,
                _described((key, text_of(values.item(rule))) for key, values in self._values.items()),
                int(self._matched[rule]),
                int(applied[rule]),
            )
            for rule, name in enumerate(self._names())
        ]
        rows += [(NO_RULE, values, Message("no {name}", name=name), count, 0) for name, values, count in self._gaps]
        titles = ("rule", "when", "gives", "fits", "used_for")
        return {
            title: np.array(cells, dtype=object if title in titles[:3] else int)
            for title, cells in zip(titles, zip(*rows))
        }

    def _names(self) -> list[str]:
        """Return each rule's name, or else its line or row."""
        if not self._rules:
            return []
        table, column = self._rules.table, self._rules.column_called("rule")
        places = [
            Message("line {number}" if table.lines else "row {number}", number=n)
            for n in table.lines or table.row_numbers
        ]
        names = map(text_of, table.columns[column].tolist()) if column else places
        return [name or place for name, place in zip(names, places)]

    def _read_conditions(self, rules: Fields) -> dict[str, list[str]]:
        """Return each rule's condition, by the field tested. An unknown header could hide a condition, so it is
        refused.
        """
        limits.refuse_past(
            limits.RULES, self._size, rules.table.name, Message("rules"), Message("Join some with | or ranges.")
        )
        conditions = {}
        rules.use.used.update(rules.table.columns)
        for header, cells in rules.table.columns.items():
            if column_key(header).startswith("if_"):
                conditions[text_of(header)[3:]] = list(map(text_of, cells.tolist()))
            elif column_key(header) not in (*self._outputs, *_NOTES, "fid"):
                known = [*self._outputs, *(f"if {name}" for name in self._features.table.columns)]
                raise rules.refusal(
                    "{layer}: has the column '{header}', which means nothing here. Call a condition 'if FIELD', a "
                    "comment 'note', and a result one of {outputs}.{hint}",
                    header=header,
                    outputs=", ".join(self._outputs),
                    hint=suggestion(header, known),
                )
        return conditions

    def _try(self, rule: int) -> None:
        """Find the features that a rule fits, and make it theirs for each output that no earlier rule gives them."""
        fits = np.ones(self._features.table.size, dtype=bool)
        for field, cells in self._conditions.items():
            try:
                fits &= fulfilling(cells[rule], self._subject(field)) if cells[rule] else True
            except UnclearCondition as error:
                if self._rules:
                    self._rules.refuse(
                        np.array([rule]), error.fault, error.remedy, cell=cells[rule][:60], **error.values
                    )
        self._matched[rule] = fits.sum()
        for name, values in self._values.items():
            if _is_given(values[rule : rule + 1])[0]:
                np.minimum(self._first[name], rule, out=self._first[name], where=fits)

    def _subject(self, field: str) -> Subject:
        key, features = column_key(field), self._features
        if key not in self._subjects:
            column = features.column_called(field) or features.column_of.get(key)
            if column is None:
                known = [*features.table.columns, *self._subjects]
                order = Message(
                    "A rule can test only what comes before its results: {outputs}.", outputs=", ".join(self._outputs)
                )
                raise refusal(
                    "{rules}: tests '{field}', but {layer} has no such field.{hint} Use {known}.",
                    rules=self._rules and self._rules.table.name,
                    field=field,
                    layer=features.table.name,
                    hint=" " + order if key in self._outputs else suggestion(field, known),
                    known=", ".join(known),
                )
            numbers = partial(features.numbers_among, column, _year)
            self._subjects[key] = Subject(features.table.columns[column], numbers)
        return self._subjects[key]

    def _from_field(self, output: Output) -> Array:
        """Return an output as the features' own field gives it, with NaN or None where it is absent or out of range."""
        features = self._features
        if output.least is None:
            return np.array([text or None for text in features.texts(output.name)], dtype=object)
        if not features.has(output.name):
            return np.full(features.table.size, np.nan)
        numbers = features.numbers_among(features.column_of[output.name], amount=True)
        return np.where((numbers >= output.least) & (numbers <= output.most) & np.isfinite(numbers), numbers, np.nan)


def _read_output(rules: Fields, output: Output) -> Array:
    if output.least is not None:
        remedy = Message("Give the {quantity}.", quantity=in_sentence(output.label))
        return rules.numbers(output.name, output.least, output.most, remedy=remedy, empty=np.nan, amount=True)
    texts = rules.texts(output.name)
    for row, text in enumerate(texts if output.name == "class" else ()):
        if fault := share_fault(typed_mix(text)):
            rules.refuse(np.array([row]), "the shares of the classes {fault}", "Make them add up to 100%.", fault=fault)
    return np.array([text or None for text in texts], dtype=object)


def _described(pairs: Iterable[tuple[str, str]]) -> str:
    """Return fields and their values as a list such as "use shop, storeys 3", without those that have no value."""
    return join_texts(", ", (f"{field} " + value for field, value in pairs if value))


def is_missing(values: Array) -> Mask:
    """Return which values are NaN, None or empty text."""
    return ~_is_given(values)


def _is_given(values: Array) -> Mask:
    return values.astype(bool) if values.dtype == object else ~np.isnan(values)


def _numbers_in(column: Array) -> Floats:
    if column.dtype != object:
        return column
    return np.array([float(cell) if cell and cell.isdecimal() else np.nan for cell in column])


def _year(text: str) -> float | None:
    """Return the year of a date, so that a condition on years can test a field of dates."""
    return float(date[1]) if (date := _DATE.fullmatch(text)) else None
