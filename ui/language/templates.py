"""The catalogue, indexed so that a text is tried against few of its templates."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .catalogue import HOLE, PHRASE

_WORD = re.compile(r"[A-Za-z]+")
_WHOLE_WORD = re.compile(r"(?<![A-Za-z}])[A-Za-z]+(?![A-Za-z{])")
_FEW_LETTERS = 8


@dataclass(frozen=True)
class Template:
    fixed: tuple[str, ...]  # the English around the holes
    kinds: tuple[str, ...]  # of each hole
    translation: str
    is_sentence: bool
    is_weak: bool  # so short that a text may fit it by chance

    @classmethod
    def of(cls, english: str, translation: str) -> Template:
        fixed = tuple(HOLE.split(english.removesuffix("."))[::3])
        kinds = {int(index): kind for index, kind in HOLE.findall(translation)}
        return cls(
            fixed,
            tuple(kinds[index] for index in range(len(fixed) - 1)),
            translation.removesuffix(".") if english.endswith(".") else translation,
            english.endswith("."),
            sum(map(str.isalpha, "".join(fixed))) < _FEW_LETTERS,
        )

    @property
    def is_bare(self) -> bool:
        """A sentence with no words of its own."""
        return self.is_sentence and not any(map(str.isalpha, "".join(self.fixed)))

    @property
    def is_doubtful(self) -> bool:
        """It would change a word of any unknown English that fitted it."""
        words = _WORD.findall(HOLE.sub(" ", self.translation))
        return self.is_weak and PHRASE not in self.kinds and words != _WORD.findall(" ".join(self.fixed))[: len(words)]

    def filled(self, holes: Sequence[str]) -> str:
        return HOLE.sub(lambda hole: holes[int(hole[1])], self.translation)


class Phrasebook:
    """Full stops are left off, since one phrase may end a sentence here and stand within one there."""

    def __init__(self, catalogue: Mapping[str, str]) -> None:
        plain = {
            english.removesuffix("."): one.removesuffix(".") if english.endswith(".") else one
            for english, one in catalogue.items()
            if not HOLE.search(english)
        }
        # The source lowers a label within a sentence, and raises a phrase that starts one.
        self.phrases = {
            **{english.lower(): _lowered(one) for english, one in plain.items() if english[1:2].islower()},
            **{english[0].upper() + english[1:]: one[0].upper() + one[1:] for english, one in plain.items()},
            **plain,
        }
        words = {english: _WHOLE_WORD.findall(english) for english in catalogue if HOLE.search(english)}
        uses = Counter(word for own in words.values() for word in own)
        self._by_rarest_word = defaultdict(list)
        for english, own in words.items():
            rarest = min(own, key=uses.__getitem__, default="")
            self._by_rarest_word[rarest].append(Template.of(english, catalogue[english]))

    def candidates(self, text: str) -> list[Template]:
        """The most particular first."""
        fitting = [
            template
            for word in dict.fromkeys([*_WORD.findall(text), ""])
            for template in self._by_rarest_word.get(word, ())
            if text.startswith(template.fixed[0])
            and text.endswith(template.fixed[-1])
            and all(part in text for part in template.fixed)
        ]
        return sorted(fitting, key=lambda template: -sum(map(len, template.fixed)))


def _lowered(phrase: str) -> str:
    return phrase if phrase[1:2].isupper() else phrase[0].lower() + phrase[1:]
