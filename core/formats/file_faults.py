"""Telling the user that a file is missing, or what is wrong with it."""

from __future__ import annotations

from pathlib import Path

from ..base import Findings, InputError, Message, Template, refusal, suggestion

# The system's commonest complaints, which are translated. Any other detail stays in the words of its library.
_SYSTEM_ERRORS = {text: text for text in (Message("Permission denied"), Message("No space left on device"))}


class FileFaults:
    """The errors and warnings about one file, whose name fills the hole `{file}` of each template.

    The errors are kept apart from the job's, until `stop_if_refused` raises them together.
    """

    def __init__(self, name: str, findings: Findings | None = None) -> None:
        self.name, self.errors, self._warnings = name, list[str](), findings.warnings if findings else []

    def refusal(self, template: Template, /, **values: object) -> InputError:
        """Return an error, to be raised."""
        return refusal(template, file=self.name, **values)

    def error(self, template: Template, /, **values: object) -> None:
        """Note an error, and carry on."""
        self.errors.append(Message(template, file=self.name, **values))

    def warning(self, template: Template, /, **values: object) -> None:
        """Add a warning to the job's findings."""
        self._warnings.append(Message(template, file=self.name, **values))

    def stop_if_refused(self) -> None:
        """Raise one InputError with the errors that were noted, if there are any."""
        if self.errors:
            raise InputError(*self.errors)


def refuse_absent(path: Path, what: str) -> None:
    """Raise InputError if a file does not exist, and suggest a name beside it. `what` names the input."""
    try:
        if path.exists():
            return
        siblings = [sibling.name for sibling in path.parent.glob("*")]
    except (OSError, ValueError):  # a name that no file can have
        siblings = []
    hint = suggestion(path.name, siblings)
    raise refusal("{path}: does not exist. Correct the path of {what}.{hint}", path=path, what=what, hint=hint)


def error_text(error: Exception) -> str:
    """Return what an exception says, as a `Message` if it was raised with one or is a common fault of the system."""
    said = error.args[0] if len(error.args) == 1 and isinstance(error.args[0], str) else str(error)
    said = getattr(error, "strerror", None) or said
    return _SYSTEM_ERRORS.get(said, said)
