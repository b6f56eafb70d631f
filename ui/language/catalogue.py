"""The translations: gettext .po files of one line to a text, whose holes are numbered."""

from __future__ import annotations

import json
import re
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "resources" / "translations"
# A translation says what each hole holds. docs/spanish.md explains the kinds.
HOLE = re.compile(r"\{(\d+)(?::(\w+))?\}")
AS_IS, NUMBER, TYPED, UNIT, PHRASE = KINDS = ("", "n", "typed", "unit", "t")


def read_po(path: Path) -> dict[str, str]:
    """Each English text and its translation, which is empty where it is yet to be written."""
    entries: list[list[str]] = []
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        if not line.strip() or line.startswith("#"):
            continue
        try:
            if line.startswith("msgid "):
                entries.append([""])
            elif line.startswith("msgstr "):
                entries[-1].append("")
            entries[-1][-1] += json.loads(line[line.index('"') :])
        except (ValueError, IndexError):
            raise ValueError(f"{path.name}, line {number}: is not a msgid or msgstr with its text in quotes.") from None
    return {english: "".join(translation) for english, *translation in entries if english}


def read_catalogue(language: str) -> dict[str, str]:
    paths = sorted((FOLDER / language).glob("*.po"))
    return {english: translation for path in paths for english, translation in read_po(path).items() if translation}
