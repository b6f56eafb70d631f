"""Progress reports, which are also the moments at which a run can be cancelled."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from .languages import ENGLISH
from .messages import Message, Template, translate


class Cancelled(Exception):
    """Raise this from a progress callback to stop the run."""


@dataclass(frozen=True)
class Progress:
    """One stretch of a progress bar. The callback gets the share done and the current step."""

    callback: Callable[[float, str], None] | None = None
    start: float = 0.0
    span: float = 1.0
    step: str = ""
    language: str = ENGLISH  # in which the callback gets the step

    def __call__(self, done: float) -> None:
        if self.callback:
            self.callback(self.start + self.span * done, translate(self.step, self.language))

    def part(self, start: float, end: float, step: Template = "") -> Progress:
        """Begin the stretch between two shares of this one."""
        part = replace(
            self, start=self.start + self.span * start, span=self.span * (end - start), step=Message(step) or self.step
        )
        part(0.0)
        return part
