"""HTML in which users' text stays text. Each text node is one sentence or label, so that it can be translated."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..charts.svg import element
from ..figures import Figure

_MOST_COLUMNS = 4


def table(header: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "figures") -> str:
    head = "".join(element("th", cell) for cell in header)
    body = "".join(f"<tr>{''.join(element('td', cell) for cell in row)}</tr>" for row in rows)
    whole = f'<table class="{kind}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return block("scrolls", whole) if body else ""


def wide_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """In as many parts as fit a page, each with the first column."""
    parts = (slice(start, start + _MOST_COLUMNS) for start in range(1, len(header), _MOST_COLUMNS))
    return "".join(table([header[0], *header[part]], [[row[0], *row[part]] for row in rows]) for part in parts)


def cards(figures: Sequence[Figure]) -> str:
    each = (
        f"<div>{element('span', label)}{element('strong', figure)}{element('span', gloss)}</div>"
        for label, figure, gloss in figures
    )
    return block(f"cards of-{len(figures)}", *each)


def sentences(tag: str, words: Iterable[str], attributes: str = "") -> str:
    """Empty ones are left out."""
    spans = " ".join(element("span", one) for one in words if one)
    return f"<{tag}{' ' if attributes else ''}{attributes}>{spans}</{tag}>" if spans else ""


def paragraph(*words: str) -> str:
    return sentences("p", words)


def note(*words: str) -> str:
    return sentences("p", words, 'class="note"')


def block(kind: str, *parts: str) -> str:
    return f'<div class="{kind}">{"".join(parts)}</div>' if any(parts) else ""


def together(*parts: str) -> str:
    """What a page must not part."""
    return block("together", *parts)


def titled(title: str, body: str, *more: str) -> str:
    return together(element("h3", title), body, *more) if body else ""
