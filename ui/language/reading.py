"""Finding the templates that a line was made from. Of several readings, the one that explains most of it wins."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from .catalogue import AS_IS, NUMBER, PHRASE, UNIT
from .numbers import NUMBER as NUMERAL
from .numbers import in_spanish
from .templates import Phrasebook, Template

# An apostrophe follows a letter, and an opening quote does not.
_QUOTED = re.compile(r"""(?<!\w)(?:'(?:[^']|'(?=\w)){0,200}'|"[^"]{0,200}")""")
_SENTENCE_GAP = re.compile(rf"{_QUOTED.pattern}|(?<=[.?!])( )")
_JOINT = re.compile(rf"{_QUOTED.pattern}|([;,:] | ?– ?| · | or | and )")
_NEXT_ROW = re.compile(r", (?:id|line|row) ")
_JOINTS = {" or ": " o ", " and ": " y "}
# A currency, an acronym, a symbol or a study key, which no language changes.
_SYMBOL = re.compile(r"[^\sa-z\d]+|[a-z_]*[._][a-z][\w.]*")
_AMOUNT = re.compile(rf"({NUMERAL.pattern}) (.+)")
_PLAIN_UNIT = re.compile(r"[a-z][^\s.,;:()]*")
_PROSE = re.compile(r"\b[a-z]+ [a-z]+ [a-z]+\b")
_WORD_EDGE = re.compile(r"\b|\s|$")
_MOST_SENTENCES = 4  # in one template, where users' text has full stops
_MOST_JOINTS, _DEEPEST = 12, 60
# In characters looked at. The longest real messages take a fifth of it.
_EFFORT, _EFFORT_OF_A_STEP = 3_000_000, 50


class Reading(NamedTuple):
    explained: int  # how many of the characters are our words
    text: str


class _Exhausted(Exception):
    pass


class Reader:
    """Of one line."""

    def __init__(self, book: Phrasebook, keep: Collection[str]) -> None:
        self._book, self._keep = book, keep
        self._effort, self._depth = _EFFORT, 0
        self._known: dict[tuple[str, bool], Reading | None] = {}

    def line(self, text: str) -> str:
        gaps = [gap.start() for gap in _SENTENCE_GAP.finditer(text) if gap[1]]
        sentences = [text[start + 1 : end] for start, end in zip([-1, *gaps], [*gaps, len(text)])]
        alone = [self._sentence(sentence) for sentence in sentences]
        # For each number of sentences, the best reading of that many, and where its last part starts.
        best: list[tuple[int, int, str]] = [(0, 0, "")]
        for end in range(1, len(sentences) + 1):
            last = alone[end - 1] or Reading(0, sentences[end - 1])
            ways = [(best[-1][0] + last.explained, end - 1, last.text)]
            for start in range(max(end - _MOST_SENTENCES, 0), end - 1):
                if not all(alone[start:end]) and (joined := self._sentence(" ".join(sentences[start:end]))):
                    ways.append((best[start][0] + joined.explained, start, joined.text))
            best.append(max(ways, key=lambda way: way[0]))
        parts, end = [], len(sentences)
        while end:
            _, end, part = best[end]
            parts.append(part)
        return " ".join(reversed(parts))

    def _sentence(self, text: str) -> Reading | None:
        try:
            whole = None if text.endswith(".") else self._phrase(text)
            if whole or not text.endswith((".", ":", "…")):
                return whole
            # A message starts with the name of a layer, which a list of phrases would take for one of them.
            body = self._single(text[:-1], is_sentence=True) if text.endswith(".") else None
            body = body or self._phrase(text[:-1])
            return body and Reading(body.explained + 1, body.text + text[-1])
        except _Exhausted:
            self._depth = 0
            return None

    def _phrase(self, text: str, may_be_list: bool = True) -> Reading | None:
        if (text, may_be_list) not in self._known:
            self._depth += 1
            reading = self._single(text) if self._depth < _DEEPEST else None
            if may_be_list and self._depth < _DEEPEST and text not in self._keep and text not in self._book.phrases:
                reading = _better(reading, self._list(text))
            self._depth -= 1
            self._known[text, may_be_list] = reading
        return self._known[text, may_be_list]

    def _single(self, text: str, is_sentence: bool = False) -> Reading | None:
        self._spend(10 * len(text))
        if NUMERAL.fullmatch(text):
            return Reading(0, in_spanish(text))
        if text in self._keep or _QUOTED.fullmatch(text):
            return Reading(0, text)
        if text in self._book.phrases:
            return Reading(len(text), self._book.phrases[text])
        if _SYMBOL.fullmatch(text):
            return Reading(0, text)
        best = None
        for template in self._book.candidates(text):
            if is_sentence or not (template.is_weak and template.is_sentence):
                inside = text[len(template.fixed[0]) :]
                for holes in self._cuts(template, inside, 0):
                    best = _better(best, self._filled(template, holes))
        return _better(best, self._amount(text))

    def _amount(self, text: str) -> Reading | None:
        """A number and its unit."""
        if not (amount := _AMOUNT.fullmatch(text)):
            return None
        unit = self._phrase(amount[2], may_be_list=False)
        unit = unit or (Reading(0, amount[2]) if _PLAIN_UNIT.fullmatch(amount[2]) else None)
        return unit and Reading(unit.explained + 1, f"{in_spanish(amount[1])} {unit.text}")

    def _list(self, text: str) -> Reading | None:
        """Only if every item is known."""
        best = None
        for joint in islice((one for one in _JOINT.finditer(text) if one[1]), _MOST_JOINTS):
            if text.startswith("id ") and not _NEXT_ROW.match(text, joint.start()):
                continue  # within the user's id
            first = self._phrase(text[: joint.start()], may_be_list=False)
            if first and (rest := self._phrase(text[joint.end() :])):
                # A comma between two numbers would pass for a decimal mark.
                is_numbers = joint[0] == ", " and first.text[-1:].isdigit() and NUMERAL.match(rest.text)
                between = "; " if is_numbers else _JOINTS.get(joint[0], joint[0])
                explained = first.explained + len(joint[0]) + rest.explained
                best = _better(best, Reading(explained, first.text + between + rest.text))
        return best

    def _cuts(self, template: Template, text: str, hole: int) -> Iterator[tuple[str, ...]]:
        """Each way to share the text among this hole and the later ones."""
        after, is_last = template.fixed[hole + 1], hole == len(template.kinds) - 1
        if is_last:
            ends: Iterator[int] = iter([len(text) - len(after)] * text.endswith(after))
        else:
            ends = (
                one.start() for one in (re.finditer(re.escape(after), text) if after else _WORD_EDGE.finditer(text))
            )
        for end in ends:
            self._spend(len(text))
            own, kind = text[:end], template.kinds[hole]
            if (kind == NUMBER and not NUMERAL.fullmatch(own)) or (kind == UNIT and not self._is_unit(own)):
                continue
            for rest in [()] if is_last else self._cuts(template, text[end + len(after) :], hole + 1):
                yield (own, *rest)

    def _is_unit(self, text: str) -> bool:
        return text in self._keep or bool(re.fullmatch(r"[^\s\d,;:()][^\s,;:()]*", text))

    def _filled(self, template: Template, holes: tuple[str, ...]) -> Reading | None:
        fixed, within, texts = sum(map(len, template.fixed)), 0, []
        for own, kind in zip(holes, template.kinds):
            core = own.strip()
            if kind == PHRASE and core:
                if template.is_bare and NUMERAL.fullmatch(core.partition(";")[0]):
                    return None  # a list of labels and values, and not a file and its fault
                reading = self._phrase(core.removesuffix("."))
                if reading is None and template.is_weak:
                    return None
                # A key or a name costs nothing, but unknown prose counts against the reading.
                within += reading.explained if reading else -len(core) * (" " in core)
                own = own.replace(core.removesuffix("."), reading.text, 1) if reading else own
            elif kind == AS_IS and template.is_doubtful and _PROSE.search(_QUOTED.sub("", own)):
                return None
            texts.append(in_spanish(own) if kind == NUMBER else own)
        if fixed + within <= 0 or (template.is_bare and within <= 0):
            return None
        return Reading(fixed + within, template.filled(texts))

    def _spend(self, characters: int) -> None:
        self._effort -= characters + _EFFORT_OF_A_STEP
        if self._effort < 0:
            raise _Exhausted


def _better(one: Reading | None, other: Reading | None) -> Reading | None:
    return other if one is None or (other and other.explained > one.explained) else one
