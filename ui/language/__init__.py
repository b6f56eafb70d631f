"""TEMPORARY stand-ins for the old translation, deleted once nothing imports them."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import partial
from typing import Callable

from ...core.base.languages import LANGUAGES as LANGUAGES
from ...core.base.problems import translated_messages

Translate = Callable[[str], str]


def english(text: str) -> str:
    return text


def _one(language: str, text: str) -> str:
    return translated_messages([text], language)[0]


def translator(language: str, keep: Iterable[str] = ()) -> Translate:
    return english if language == "en" else partial(_one, language)


def translate_markup(text: str, translate: Translate, keep: Iterable[str] = ()) -> str:
    return text


def interface_language() -> str:
    qgis = sys.modules.get("qgis.core")
    return "es" if qgis and qgis.QgsApplication.locale().lower().replace("-", "_").split("_")[0] == "es" else "en"
