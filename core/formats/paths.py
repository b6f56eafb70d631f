"""Telling that a file is missing."""

from __future__ import annotations

from pathlib import Path

from ..base.problems import refusal, suggestion


def refuse_absent(path: Path, what: str) -> None:
    try:
        if path.exists():
            return
        siblings = [one.name for one in path.parent.glob("*")]
    except (OSError, ValueError):  # a name that no file can have
        siblings = []
    raise refusal(
        "{path}: does not exist. Correct the path of {what}.{hint}",
        path=path,
        what=what,
        hint=suggestion(path.name, siblings),
    )
