"""The catalogues against the source. `make translations` brings them in step."""

import ast
import gettext
import io
import re
from string import Formatter

import pytest
from babel.messages import mofile, pofile

from made_up_language import EXTRACTOR, SOURCE, source_messages
from support import ROOT

LOCALE = ROOT / "resources/locale"
EACH_LANGUAGE = pytest.mark.parametrize("path", sorted(LOCALE.rglob("*.po")), ids=lambda path: path.parts[-3])
GIVEN_ALL_VALUES = ("Message", "plural", "in_context", "tr")
SENTENCE = re.compile(r"[A-Z{'].*\b[a-z]{2,} [a-z]{2,}\b.*[.?]")


def read(path):
    with path.open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def forms(strings):
    return strings if isinstance(strings, (tuple, list)) else [strings]


def holes(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name and name.isidentifier()}


def test_every_message_has_its_spanish():
    entries = [entry for entry in read(LOCALE / "es/LC_MESSAGES/quakeloss.po") if entry.id]
    assert [entry.id for entry in entries if entry.fuzzy or not all(forms(entry.string))] == []
    listed = {(*filter(None, [entry.context]), *forms(entry.id)) for entry in entries}
    assert listed == {message[1:] for message in source_messages()}


@EACH_LANGUAGE
def test_a_translation_has_the_holes_of_its_template(path):
    """The singular may say "one" in words, and so lack the count."""
    for entry in (entry for entry in read(path) if entry.id and not entry.fuzzy):
        least, most = (combine(*map(holes, forms(entry.id))) for combine in (set.intersection, set.union))
        for translation in filter(None, forms(entry.string)):
            assert (
                {hole for hole in least if not entry.pluralizable or hole[0] != "count"} <= holes(translation) <= most
            ), entry.id


@EACH_LANGUAGE
def test_the_compiled_catalogue_is_up_to_date(path):
    fresh = io.BytesIO()
    mofile.write_mo(fresh, read(path))
    wanted, compiled = (
        {**gettext.GNUTranslations(io.BytesIO(data))._catalog, "": ""}
        for data in (fresh.getvalue(), path.with_suffix(".mo").read_bytes())
    )
    assert compiled == wanted


def sentences_outside_messages(tree):
    passed = {node for _, literals in EXTRACTOR["messages_in"](tree) for node in literals}
    passed |= {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}  # docstrings
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("ValueError", "TypeError"):
            passed.update(ast.walk(node))  # for programmers
        elif isinstance(node, (ast.Constant, ast.JoinedStr)) and node not in passed:
            passed.update(parts := getattr(node, "values", [node]))
            text = "".join(str(part.value) if isinstance(part, ast.Constant) else "{}" for part in parts)
            yield from [text] * bool(SENTENCE.fullmatch(text.strip()))


def test_no_sentence_stands_outside_a_message():
    planted = 'raise InputError(f"{path}: has no rows.", Message("Add some rows."))'
    assert list(sentences_outside_messages(ast.parse(planted))) == ["{}: has no rows."]
    found = {path.name: list(sentences_outside_messages(ast.parse(path.read_bytes()))) for path in SOURCE}
    assert {name: texts for name, texts in found.items() if texts} == {}


def test_every_hole_has_its_value():
    """Where a call gives both the template and its values."""
    checked = 0
    for path in SOURCE:
        tree = ast.parse(path.read_bytes())
        templates = {node for _, literals in EXTRACTOR["messages_in"](tree) for node in literals}
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            given = {keyword.arg for keyword in call.keywords}
            if getattr(call.func, "id", getattr(call.func, "attr", "")) in GIVEN_ALL_VALUES and None not in given:
                for literal in templates.intersection(call.args):
                    checked += 1
                    assert {name for name, _ in holes(literal.value)} <= given | {"count"}, f"{path}:{literal.lineno}"
    assert checked > 1000
