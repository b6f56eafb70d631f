"""How faults in the input are collected and told."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from .messages import Message, Template, Text, join_texts, translate


class InputError(Exception):
    """The study cannot run as given. `problems` holds one message per fault, and `warnings` what else was noticed."""

    def __init__(self, *problems: str, warnings: Iterable[str] = ()) -> None:
        super().__init__(*problems)
        self.problems, self.warnings = list(problems), list(warnings)

    def __str__(self) -> str:
        return "\n".join(self.problems)


def refusal(template: Template, /, **values: Any) -> InputError:
    """Return an error with one problem, which is written as a `Message` is."""
    return InputError(Message(template, **values))


def translated_error(error: InputError, language: str = "") -> InputError:
    """Return an error with its problems and warnings in a language, by default the current one."""
    return InputError(
        *translated_messages(error.problems, language), warnings=translated_messages(error.warnings, language)
    )


def translated_messages(messages: Iterable[str], language: str = "") -> list[str]:
    """Return messages in a language, by default the current one. One about features still leads to them."""
    return [reworded(message, translate(message, language)) for message in messages]


class Located(Text):
    """A message about some features of a layer in the project, which the window can select."""

    layer_id: str
    feature_ids: Sequence[int]

    def __new__(cls, message: str, layer_id: str, feature_ids: Sequence[int]) -> Any:
        located = super().__new__(cls, partial(translate, message))
        located.layer_id, located.feature_ids = layer_id, feature_ids
        return located


def reworded(message: str, words: str) -> str:
    """Return other words for a message, about the same features if it has any."""
    return Located(words, message.layer_id, message.feature_ids) if isinstance(message, Located) else words


def followed_by(message: str, sentence: str) -> str:
    """Return a message with one more sentence."""
    return reworded(message, join_texts(" ", (message, sentence)))


class Deferred(Protocol):
    """A check that can be made only once a job has read all that it needs."""

    def warnings(self) -> list[str]:
        """Make the check, and return its warnings."""


@dataclass
class Findings:
    """Everything wrong with a study, gathered so that the user hears it all at once."""

    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    deferred: dict[str, Deferred] = field(default_factory=dict)  # by the name of the table

    def error(self, template: Template, /, **values: Any) -> None:
        """Note a fault that stops the job, written as a `Message` is."""
        self.errors.append(Message(template, **values))

    def warning(self, template: Template, /, **values: Any) -> None:
        """Note something that the user should know, written as a `Message` is."""
        self.warnings.append(Message(template, **values))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an InputError and carry on after the block. One with no problems ends it for faults already noted."""
        try:
            yield
        except InputError as error:
            self.errors += error.problems

    def distinct_warnings(self) -> list[str]:
        """Return each warning once, since a layer that serves several ends is checked for each.

        The deferred checks are left out after an error, because the job may not have read all its columns.
        """
        last = [] if self.errors else [warning for check in self.deferred.values() for warning in check.warnings()]
        return list(dict.fromkeys([*self.warnings, *last]))

    def refusal(self) -> InputError:
        """Return one error that holds every problem and warning."""
        return InputError(*dict.fromkeys(self.errors), warnings=self.distinct_warnings())


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a sentence, after a space, that offers the nearest choice; or nothing where none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return did_you_mean(by_lower_case[nearest[0]] if nearest else "")


def did_you_mean(name: str | None) -> str:
    """Return a sentence, after a space, that offers a name; or nothing without one."""
    return " " + Message("Did you mean '{name}'?", name=str(name)) if name else ""


def name_suggestion(name: str, choices: Iterable[str]) -> str:
    """Return a `suggestion` for the name of a column, class or model, in which another number is another thing."""
    numbers = re.findall(r"\d+", name)
    alike = (choice for choice in choices if not numbers or re.findall(r"\d+", choice) in (numbers, []))
    return suggestion(name, alike)
