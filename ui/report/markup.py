"""HTML in which users' text stays text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

from ..figures import Figure


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
    body = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def cards(figures: Sequence[Figure]) -> str:
    each = "".join(
        f"<div><span>{escape(label)}</span><strong>{escape(figure)}</strong><span>{escape(gloss)}</span></div>"
        for label, figure, gloss in figures
    )
    return f'<div class="cards of-{len(figures)}">{each}</div>' if each else ""


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'
