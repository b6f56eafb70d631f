"""The language in which a job writes its files and tells its steps, refusals and warnings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ...core.base import ENGLISH, LANGUAGES, Findings, InputError, Message, Progress, translated_error, using_language
from ...core.base.limits import STUDY_BYTES
from ...core.formats.text import read_text
from ...core.study.reader import read_study
from ...core.study.running import Study

CANCELLED = Message("Cancelled. Earlier results are unchanged.")
_LANGUAGE_LINE = re.compile(r"""^[ \t]*(?:study\.)?language[ \t]*=[ \t]*["'](\w+)["']""", re.MULTILINE | re.IGNORECASE)


@contextmanager
def speaking(language: str, progress: Progress | None = None) -> Iterator[Progress]:
    """Run a job in a language: make it the current one, and translate any InputError that leaves the block.

    Yields `progress` with its steps in that language.
    """
    try:
        with using_language(language):
            yield replace(progress or Progress(), language=language)
    except InputError as error:
        if language == ENGLISH:
            raise
        raise translated_error(error, language) from error.__cause__


def language_of(study: Study | Path) -> str:
    """Return the language of a study or its file, even if the file has faults or cannot be parsed at all."""
    if isinstance(study, Path):
        try:
            return language_of(read_study(study))
        except InputError:
            return _stated_in(study)
    # The settings of a study with faults are the defaults.
    return _stated_in(study.file) if study.file and study.findings.errors else study.settings.language


def _stated_in(path: Path) -> str:
    """Return the language that a line of a study file names, without parsing the file."""
    known = {code.lower(): code for code in LANGUAGES}
    with suppress(InputError):
        stated = _LANGUAGE_LINE.findall(read_text(path, "TOML study file", Findings(), STUDY_BYTES))
        return next((known[code.lower()] for code in stated if code.lower() in known), ENGLISH)
    return ENGLISH
