"""Numbers as the product writes them in English, and their Spanish form."""

from __future__ import annotations

import re

NUMBER = re.compile(r"[-+−]?(?:(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]?\d+)?|nan|inf)%?")
_SWAPPED = str.maketrans(",.", ".,")


def in_spanish(number: str) -> str:
    """Only the marks change, so no digit is lost to rounding."""
    return number.translate(_SWAPPED)
