"""Text files in the encodings that Windows and spreadsheets save."""

from __future__ import annotations

import codecs
from pathlib import Path

from ..base import limits
from ..base.problems import Findings, refusal
from .paths import error_text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, kind: str, findings: Findings, most_bytes: int = limits.FILE_BYTES) -> str:
    """Return a file's text, with plain newlines. `kind` names the format in messages. Raises InputError."""
    try:
        limits.refuse_large_file(path, kind, most_bytes)
        data = path.read_bytes()
    except OSError as error:
        raise refusal(
            "{path}: cannot be read ({error}). Check the path of the {kind}.",
            path=path,
            error=error_text(error),
            kind=kind,
        ) from error
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        warn_not_utf8(path.name, findings)
    if "\0" in text:
        raise refusal("{file}: is not a {kind}. Save it as one, in UTF-8.", file=path.name, kind=kind)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def warn_not_utf8(name: str, findings: Findings) -> None:
    """Warn that a file was read as Windows-1252."""
    findings.warning(
        "{name}: is not UTF-8, so it was read as Windows-1252. Save it as UTF-8 if accents look wrong.", name=name
    )
