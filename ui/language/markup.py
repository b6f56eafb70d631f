"""The words of HTML, SVG and QML in another language. Everything else stays byte for byte."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape, unescape

from . import Translate
from .translation import Translator

# A comment, a tag, or an expression of a map tip. No part looks past the next start of its own kind.
_TOKEN = re.compile(
    r"""(<!--(?:(?!<!--).)*?-->|<[A-Za-z/!?](?:[^<>"']|"[^<"]*"|'[^<']*')*>|\[%(?:(?!\[%).)*?%\])""", re.DOTALL
)
_NAME = re.compile(r"</?([\w:-]*)")
_ATTRIBUTE = re.compile(r'(?<=\s)([\w:-]+)="([^"]*)"')
_CDATA = re.compile(r"<!\[CDATA\[((?:(?!<!\[CDATA\[).)*?)\]\]>", re.DOTALL)
_MARKED = re.compile(r"""\stranslate=["']?no\b""")
# A chart's tip can hold no elements, so the mark on the user's name covers its figure too.
_NAMED_FIGURE = re.compile(r"(.*: )(\d+\.\d{3})")
# The last argument of format_number, as ui/expressions.py writes it.
_NUMBER_FORMAT = re.compile(r"(0\)?, (?:'|&#x27;))en((?:'|&#x27;)\))")
_CODE = ("style", "script", "code", "pre", "kbd")
_EMPTY = ("br", "hr", "img", "input", "link", "meta", "col", "wbr")
_SHOWN = ("title", "alt", "aria-label", "placeholder")
_SHOWN_IN_QML = {"range": ("label",), "category": ("label",), "rule": ("label",), "alias": ("name",)}


def translated(markup: str, translate: Translate, keep: Iterable[str] = ()) -> str:
    if isinstance(translate, Translator) and (more := frozenset(keep)):
        translate = Translator(translate.language, translate.keep | more)
    is_qml = markup.lstrip().startswith(("<!DOCTYPE qgis", "<qgis"))
    return (_qml if is_qml else _page)(markup, translate)


def _qml(qml: str, translate: Translate) -> str:
    before, start, rest = qml.partition("<mapTip")
    attributes, bracket, rest = rest.partition(">")
    tip, end, after = ("", "", rest) if attributes.endswith("/") else rest.partition("</mapTip>")
    if isinstance(translate, Translator):
        tip = _NUMBER_FORMAT.sub(rf"\1{translate.language}\2", tip)
    if section := _CDATA.fullmatch(tip.strip()):
        tip = f"<![CDATA[{_page(section[1], translate)}]]>"
    elif (new := _page(unescape(tip), translate)) != unescape(tip):
        tip = escape(new, quote=False)

    def labelled(token: re.Match[str]) -> str:
        return _with_attributes(token[0], _SHOWN_IN_QML.get(_name(token[0]), ()), translate)

    return "".join([_TOKEN.sub(labelled, before), start, attributes, bracket, tip, end, _TOKEN.sub(labelled, after)])


def _page(markup: str, translate: Translate) -> str:
    language = translate.language if isinstance(translate, Translator) else ""
    in_figures = getattr(translate, "figure", translate)
    parts, skipped, depth, cell, is_figure = _TOKEN.split(markup), "", 0, 0, False
    for index, part in enumerate(parts):
        if index % 2 == 0:
            if not skipped:
                parts[index] = _words(part, in_figures if is_figure else translate)
            elif skipped == "title" and (tip := _NAMED_FIGURE.fullmatch(part)):
                parts[index] = tip[1] + in_figures(tip[2])
            continue
        name, closes = _name(part), part.startswith("</")
        opens = bool(name) and not closes and not part.endswith("/>") and name not in _EMPTY
        cell = 0 if name == "tr" else cell + (opens and name in ("td", "th"))
        # Names stand first in a row.
        is_figure = opens and (name == "strong" or (name == "td" and cell > 1))
        if skipped:
            depth += (name == skipped) * (opens - closes)
            skipped = skipped if depth else ""
        elif name in _CODE or _MARKED.search(part):
            skipped, depth = (name, 1) if opens else ("", 0)
        elif name:
            parts[index] = _with_attributes(part, _SHOWN, translate)
            if language and opens and name in ("html", "svg"):
                parts[index] = re.sub(r'\slang="[^"]*"', "", parts[index])[:-1] + f' lang="{language}">'
    return "".join(parts)


def _name(token: str) -> str:
    return match[1].lower() if (match := _NAME.match(token)) else ""


def _with_attributes(tag: str, names: tuple[str, ...], translate: Translate) -> str:
    def attribute(one: re.Match[str]) -> str:
        return f'{one[1]}="{_words(one[2], translate)}"' if one[1] in names else one[0]

    return _ATTRIBUTE.sub(attribute, tag) if names else tag


def _words(raw: str, translate: Translate) -> str:
    core = raw.strip()
    text = " ".join(line.strip() for line in unescape(core).split("\n"))
    new = translate(text) if text else text
    written = escape(new, quote=False).replace('"', "&quot;").replace("[%", "[&#37;")  # which a map tip would run
    return raw if new == text else raw.replace(core, written, 1)
