"""A made-up language, which is one catalogue and no code: English in letters that are not ASCII."""

import ast
import re
import runpy
import string
from functools import cache

from babel.messages import Catalog, mofile

from support import ROOT

CODE = "xx"
EXTRACTOR = runpy.run_path(str(ROOT / "tools/babel_extractor.py"))
SOURCE = [ROOT / "__init__.py", ROOT / "plugin.py", *ROOT.glob("core/**/*.py"), *ROOT.glob("ui/**/*.py")]
_LETTERS = {ord(letter): ord(letter) + 0xFEE0 for letter in string.ascii_letters}  # their full-width forms
_KEPT = r"(\{\w[^{}]*\}|%\(\w+\)[sr]|%[sr]|</?\w+>|\*\.\w+)"  # holes, tags and file patterns


def disguised(english):
    parts = re.split(_KEPT, english)
    return "".join(part if index % 2 else part.translate(_LETTERS) for index, part in enumerate(parts))


@cache
def source_messages():
    """The gettext function and the strings of every message."""
    found = (message for path in SOURCE for message in EXTRACTOR["messages_in"](ast.parse(path.read_bytes())))
    return {(function, *(literal.value for literal in literals)) for function, literals in found}


def write_catalogue(locale_folder):
    """It writes 1,234.5 as 1’234·5, and has a third plural form, for two, which ends in ²."""
    catalogue = Catalog()
    catalogue.locale = "en"  # Babel writes plural forms only for a language that it knows
    catalogue.mime_headers = [("Plural-Forms", "nplurals=3; plural=(n==1 ? 0 : n==2 ? 2 : 1);")]
    for function, *strings in source_messages():
        if function == "ngettext":
            catalogue.add(tuple(strings), (*map(disguised, strings), disguised(strings[1]) + "²"))
        else:
            translation = "1’234·5" if strings[-1] == "1,234.5" else disguised(strings[-1])
            catalogue.add(strings[-1], translation, context=strings[0] if function == "pgettext" else None)
    path = locale_folder / CODE / "LC_MESSAGES/quakeloss.mo"
    path.parent.mkdir(parents=True)
    with path.open("wb") as file:
        mofile.write_mo(file, catalogue)
    return path


def escaped(texts, allowed=()):
    """The texts that still hold a word in ASCII, other than those allowed, quoted ones, and names of keys and files."""
    known = {word for phrase in allowed for word in re.findall(r"[A-Za-z]+", phrase)}
    code = r"""(?<!\w)'[^']*'|"[^"]*"|\S*(?:\w[_./\\]\w|\*\.|\d[A-Za-z]|[A-Za-z]\d)\S*|--[\w-]+"""
    return [
        text
        for text in dict.fromkeys(texts)
        if set(re.findall(r"(?<!\w)[A-Za-z][a-z]+(?!\w)", re.sub(code, " ", text))) - known
    ]
