"""Pieces of QGIS expressions, in which users' text stays text."""

from __future__ import annotations

import re

from ....core.base.languages import current_language


def literal(text: str) -> str:
    """Safe also between [% and %], and in a layout's label, where $CURRENT_DATE has a meaning."""
    plain = re.sub(r"['\\%$]", lambda sign: f"' || char({ord(sign[0])}) || '", text)
    return f"('{plain}')"


def inert(text: str) -> str:
    """For a label, which would evaluate whatever stands between [% and %]."""
    return f"[% {literal(text)} %]" if "[%" in text or "$CURRENT_DATE" in text else text


def field(name: str) -> str:
    """NULL, and no error, where the layer lacks it, as when a Shapefile has cut its name."""
    return f"attribute($currentfeature, {literal(name)})"


def as_html(expression: str) -> str:
    return f"replace(replace(replace(to_string({expression}), '&', '&amp;'), '<', '&lt;'), '>', '&gt;')"


def whole(expression: str) -> str:
    return f"format_number({expression}, 0, '{current_language()}')"


def rounded(expression: str) -> str:
    """As `figures.rounded`: three significant digits, with separators and no exponent."""
    digits = "2 - floor(log10(abs(@x)))"
    text = f"format_number(round(@x * 10 ^ @digits) / 10 ^ @digits, max(@digits, 0), '{current_language()}')"
    return f"with_variable('x', {expression}, if(@x = 0, '0', with_variable('digits', {digits}, {text})))"
