"""Telling the user that a file is missing, or why it could not be used."""

from __future__ import annotations

from pathlib import Path

from ..base.messages import Message
from ..base.problems import refusal, suggestion

# The system's commonest complaints, which are translated. Any other detail stays in the words of its library.
_SYSTEM_ERRORS = {text: text for text in (Message("Permission denied"), Message("No space left on device"))}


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
