"""The languages that have a gettext catalogue, and the one in which the current job writes."""

from __future__ import annotations

import gettext
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from .resources import RESOURCES

ENGLISH = "en"
CATALOGUES = {path.parts[-3]: path for path in sorted(RESOURCES.glob("locale/*/LC_MESSAGES/quakeloss.mo"))}
LANGUAGES = [ENGLISH, *CATALOGUES]
_current = ContextVar("language", default=ENGLISH)


@cache
def catalogue(language: str) -> gettext.NullTranslations:
    """Return the translations into a language. English, and a language without a catalogue, get none."""
    if language not in CATALOGUES:
        return gettext.NullTranslations()
    with CATALOGUES[language].open("rb") as file:
        return gettext.GNUTranslations(file)


def current_language() -> str:
    """Return the language that `using_language` has set in this thread, or else English."""
    return _current.get()


@contextmanager
def using_language(language: str) -> Iterator[None]:
    """Make a language the current one within the block, in this thread alone."""
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)
