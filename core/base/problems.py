"""How faults in the input are collected and told."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Protocol


class InputError(Exception):
    """The study cannot run as given. `problems` holds one message per fault, and `warnings` what else was noticed."""

    def __init__(self, *problems: str, warnings: Iterable[str] = ()) -> None:
        super().__init__(*problems)
        self.problems, self.warnings = list(problems), list(warnings)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Located(str):
    """A message about some features of a layer in the project, which the dialog can select."""

    layer_id = ""
    feature_ids: Sequence[int] = ()

    def followed_by(self, words: str) -> Located:
        longer = Located(f"{self} {words}")
        longer.layer_id, longer.feature_ids = self.layer_id, self.feature_ids
        return longer


class Deferred(Protocol):
    """A check that can be made only once a job has read all that it needs."""

    def warnings(self) -> list[str]: ...


@dataclass
class Findings:
    """Everything wrong with a study, gathered so that the user hears it all at once."""

    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    deferred: dict[str, Deferred] = field(default_factory=dict)  # by the name of the table

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an InputError and carry on after the block. One with no problems ends it for faults already noted."""
        try:
            yield
        except InputError as error:
            self.errors += error.problems

    def distinct_warnings(self) -> list[str]:
        """A layer that serves several ends is checked for each. A refused job may not have read all its columns."""
        last = [] if self.errors else [warning for check in self.deferred.values() for warning in check.warnings()]
        return list(dict.fromkeys([*self.warnings, *last]))

    def refusal(self) -> InputError:
        return InputError(*dict.fromkeys(self.errors), warnings=self.distinct_warnings())


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or nothing where none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""


def name_suggestion(name: str, choices: Iterable[str]) -> str:
    """As `suggestion`, for the names of columns, classes and models, where another number is another thing."""
    numbers = re.findall(r"\d+", name)
    return suggestion(name, (one for one in choices if not numbers or re.findall(r"\d+", one) in (numbers, [])))


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
