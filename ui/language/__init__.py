"""Translation at the edge: the product works in English, and its finished texts are translated as they leave.

The catalogue and the code that matches it are loaded only for another language.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Callable

Translate = Callable[[str], str]
LANGUAGES = ("en", "es")


def english(text: str) -> str:
    return text


def translator(language: str, keep: Iterable[str] = ()) -> Translate:
    """From finished English. `keep` holds users' texts, such as names, which might pass for our words or numbers."""
    if language == "en":
        return english
    from .translation import Translator

    return Translator(language, keep)


def translate_markup(text: str, translate: Translate, keep: Iterable[str] = ()) -> str:
    """HTML, SVG or QML."""
    if translate is english:
        return text
    from .markup import translated

    return translated(text, translate, keep)


def interface_language() -> str:
    """That of QGIS itself, and English outside it."""
    qgis = sys.modules.get("qgis.core")
    return "es" if qgis and qgis.QgsApplication.locale().lower().replace("-", "_").split("_")[0] == "es" else "en"
