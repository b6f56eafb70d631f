"""List the texts that users can see, sentence by sentence, and keep the catalogue in step with them."""

from __future__ import annotations

import argparse
import ast
import html
import itertools
import json
import re
import runpy
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_FORMAT = runpy.run_path(str(ROOT / "ui" / "language" / "catalogue.py"))  # the package need not be installed
HOLE, KINDS, read_po = _FORMAT["HOLE"], _FORMAT["KINDS"], _FORMAT["read_po"]
SPANISH, HIDDEN = _FORMAT["FOLDER"] / "es", _FORMAT["FOLDER"] / "not_for_users.txt"
COMPOSED = "composed.po"  # written without this tool, for what the source puts together from pieces

# A text goes to the file of the first place that has it.
_AREAS = {
    "core/inputs/": "inputs",
    "core/files/": "files",
    "core/hazard/": "hazard",
    "core/catalogue/": "catalogues",
    "core/exposure/": "buildings",
    "core/prepare/": "buildings",
    "core/vulnerability/": "vulnerability",
    "core/impact/": "impact",
    "core/decisions/": "decisions",
    "core/": "study",
    "ui/tools/": "tools",
    "ui/processing/": "tools",
    "ui/dialogs/": "windows",
    "plugin.py": "windows",
    "ui/": "results",
    "__init__.py": "study",
}
_SKIPPED = ("ui/language/", "core/example/")  # the example's files are data
# One word in lower case is a key, unless it is given for one of these.
_SHOWN_AS = {"label", "noun", "title", "unit", "meaning", "singular", "plural", "fault", "what", "words"}
_NEVER_SHOWN = {"synonyms", "headers", "bar_format"}
_CODE_CALLS = {
    *("compile", "fullmatch", "match", "search", "sub", "findall", "finditer", "split", "strftime", "strptime"),
    *("startswith", "endswith", "removeprefix", "removesuffix", "execute", "executemany", "executescript", "einsum"),
    *("getattr", "hasattr", "TypeVar", "setStyleSheet", "ArgumentParser", "add_argument", "add_parser"),
}
_NUMBER_CALLS = {"rounded", "short", "exact"}
_CODE = re.compile(r"\s*(SELECT|INSERT|CREATE|UPDATE|DELETE|PRAGMA|DROP) |#[0-9a-f]{6}|\s*[\w-]+=\"|(if|coalesce)\(")
_TAG = re.compile(r"<style.*?</style>|</?[A-Za-z!?][^<>]*(?:>|$)", re.DOTALL)
_MARKUP = re.compile(r"^\s*<[A-Za-z!?]|</\w|<br")  # a message may name an XML element
_ATTRIBUTE = re.compile(r'\b(?:title|alt|aria-label|label)="([^"]*)"')
# While a text is taken apart, a hole is one character of Unicode's private area.
_FIRST_MARK, _MARK = 0xE000, "[\ue000-\uf8ff]"
_SENTENCE_END = re.compile(rf"(?<=[.?!])(?<!\bal\.)(?:{_MARK}+(?= |$) ?| (?=[A-Z'\d]|{_MARK})|{_MARK}+(?=[A-Z]))")
_MOST_VARIANTS = 12


@dataclass
class Text:
    place: str
    holes: list[str]  # the expression in each
    numbers: set[int] = field(default_factory=set)  # the holes that are known to hold one


class _Module:
    """The texts of one file."""

    def __init__(self, tree: ast.Module, parameters: dict[str, list[str]]) -> None:
        self._parameters = parameters
        self._holes: list[tuple[str, bool]] = []
        self._found: list[tuple[str, bool]] = []
        self._visit(tree)

    def texts(self) -> Iterator[tuple[str, list[tuple[str, bool]]]]:
        for whole, is_shown in self._found:
            pieces = [] if _CODE.match(whole) else whole.split("\n")
            if _MARKUP.search(whole):
                pieces = [html.unescape(" ".join(one.split())) for one in _TAG.split(whole) + _ATTRIBUTE.findall(whole)]
            for sentence in (one.strip() for piece in pieces for one in _SENTENCE_END.split(piece)):
                if _is_prose(sentence, is_shown or sentence != whole):
                    yield self._numbered(sentence)

    def _numbered(self, sentence: str) -> tuple[str, list[tuple[str, bool]]]:
        numbers = itertools.count()
        holes = [self._holes[ord(mark) - _FIRST_MARK] for mark in re.findall(_MARK, sentence)]
        return re.sub(_MARK, lambda _: f"{{{next(numbers)}}}", sentence), holes

    def _visit(self, node: ast.AST, is_shown: bool = False) -> None:
        if _is_text(node):
            variants = self._variants(node)
            self._found += [(variant, is_shown) for variant in variants]
        elif isinstance(node, ast.Call):
            self._visit_call(node)
        elif isinstance(node, ast.IfExp):
            self._visit(node.body, is_shown)
            self._visit(node.orelse, is_shown)
        elif isinstance(node, ast.Subscript):
            self._visit(node.value)
            if isinstance(node.ctx, ast.Store):  # a key that is written may be a table's header
                self._visit(node.slice)
        elif not isinstance(node, ast.Compare) and not (isinstance(node, ast.Expr) and _is_text(node.value)):
            for child in ast.iter_child_nodes(node):
                self._visit(child)

    def _visit_call(self, call: ast.Call) -> None:
        name = _name(call)
        self._visit(call.func)
        if name in _CODE_CALLS:
            return
        if name == "counted" and all(isinstance(noun, ast.IfExp) or _is_text(noun) for noun in call.args[1:]):
            forms = [self._variants(noun) for noun in call.args[1:]]
            count = self._mark(ast.unparse(call.args[0]), True)
            self._found += [(f"1 {one}", True) for one in forms[0]]
            self._found += [(f"{count} {one}{'s' * (len(forms) == 1)}", True) for one in forms[-1]]
            return
        names = itertools.chain(self._parameters.get(name, ()), itertools.repeat(""))
        for parameter, value in [*zip(names, call.args), *((one.arg, one.value) for one in call.keywords)]:
            if parameter not in _NEVER_SHOWN:
                self._visit(value, parameter in _SHOWN_AS)

    def _variants(self, node: ast.AST) -> list[str]:
        """Each way in which it can come out, so that a translation sees the whole sentence."""
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            return [re.sub(r"\{([a-z_]+)(:,)?\}", lambda name: self._mark(name[1], bool(name[2])), node.value)]
        if isinstance(node, ast.IfExp) and _is_text(node.body) and _is_text(node.orelse):
            return self._variants(node.body) + self._variants(node.orelse)
        if isinstance(node, ast.FormattedValue) and not node.format_spec:
            return self._variants(node.value)
        if isinstance(node, ast.JoinedStr) or (isinstance(node, ast.BinOp) and _is_text(node)):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node.left, node.right]  # type: ignore[attr-defined]
            variants = [""]
            for ways in map(self._variants, parts):
                if len(variants) * len(ways) > _MOST_VARIANTS:
                    self._found += [(way, True) for way in ways]
                    ways = [self._mark("one of several", False)]
                variants = [start + way for start in variants for way in ways]
            return variants
        spec = ast.unparse(node.format_spec) if isinstance(node, ast.FormattedValue) and node.format_spec else ""
        value = node.value if isinstance(node, ast.FormattedValue) else node
        self._visit(value, True)
        is_number = bool(re.search(r"[,gfe%]['\"]$", spec)) or _name(value) in _NUMBER_CALLS
        return [self._mark(ast.unparse(value), is_number)]

    def _mark(self, expression: str, is_number: bool) -> str:
        self._holes.append((expression, is_number))
        return chr(_FIRST_MARK + len(self._holes) - 1)


def _name(node: ast.AST) -> str:
    return getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""


def _is_text(node: ast.AST) -> bool:
    if isinstance(node, ast.BinOp):
        return isinstance(node.op, ast.Add) and (_is_text(node.left) or _is_text(node.right))
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def _is_prose(text: str, is_shown: bool) -> bool:
    if not re.search(r"(?<![\w.])[A-Za-z][a-z]+(?![\w=])|[A-Z]{3}s?[, ]", text):
        return False
    if " " in text:
        return True
    return bool(re.fullmatch(r"[A-Za-z][a-z-]+s?[.:…]*", text)) and (is_shown or text[0].isupper())


def _parameters(trees: list[ast.Module]) -> dict[str, list[str]]:
    """Of each function and dataclass, by its name."""
    found = {}
    for node in (node for tree in trees for node in ast.walk(tree)):
        if isinstance(node, ast.FunctionDef):
            found[node.name] = [one.arg for one in node.args.args if one.arg not in ("self", "cls")]
        elif isinstance(node, ast.ClassDef):
            found[node.name] = [ast.unparse(one.target) for one in node.body if isinstance(one, ast.AnnAssign)]
    return found


def source_texts(root: Path = ROOT) -> dict[str, Text]:
    """With those that are not for users."""
    paths = (path for area in _AREAS for path in (sorted((root / area).rglob("*.py")) or [root / area]))
    places = dict.fromkeys(path.relative_to(root).as_posix() for path in paths if path.is_file())
    trees = {one: ast.parse((root / one).read_text(encoding="utf-8")) for one in places if not one.startswith(_SKIPPED)}
    parameters = _parameters(list(trees.values()))
    texts: dict[str, Text] = {}
    for place, tree in trees.items():
        for english, holes in _Module(tree, parameters).texts():
            text = texts.setdefault(english, Text(place, [expression for expression, _ in holes]))
            text.numbers |= {index for index, (_, is_number) in enumerate(holes) if is_number}
    return texts


def hidden_texts() -> list[str]:
    return [line for line in HIDDEN.read_text(encoding="utf-8").splitlines() if line and not line.startswith("# ")]


def visible_texts() -> dict[str, Text]:
    hidden = set(hidden_texts())
    return {english: text for english, text in source_texts().items() if english not in hidden}


def translations() -> dict[str, str]:
    return {english: one for path in sorted(SPANISH.glob("*.po")) for english, one in read_po(path).items() if one}


def faults(texts: dict[str, Text], known: dict[str, str]) -> list[str]:
    """Texts without a translation, and translations whose holes are wrong."""
    found = [f"missing, in {text.place}: {english}" for english, text in texts.items() if english not in known]
    for english, translation in known.items():
        holes = [(int(index), kind) for index, kind in HOLE.findall(translation)]
        numbers = texts[english].numbers if english in texts else set()
        if sorted(index for index, _ in holes) != [int(index) for index, _ in HOLE.findall(english)]:
            found.append(f"other holes: {english}")
        elif any(kind not in KINDS or (index in numbers and not kind) for index, kind in holes):
            found.append(f"a hole of the wrong kind, such as a number left in English form: {english}")
    return found


def unused(texts: dict[str, Text], known: dict[str, str]) -> list[str]:
    stale = set(known) - set(texts) - set(read_po(SPANISH / COMPOSED)) | set(hidden_texts()) - set(source_texts())
    return [f"no longer needed: {english}" for english in sorted(stale)]


def update(texts: dict[str, Text], known: dict[str, str]) -> None:
    """Rewrite the catalogue in the source's order, with an empty translation for each new text."""
    head = 'msgid ""\nmsgstr "Language: es\\nContent-Type: text/plain; charset=UTF-8\\n"\n'
    files, composed = {name: [head] for name in _AREAS.values()}, read_po(SPANISH / COMPOSED)
    for english, text in texts.items():
        if english not in composed:
            holes = "  ".join(f"{{{index}}} {one[:40]}" for index, one in enumerate(text.holes))
            pair = [json.dumps(one, ensure_ascii=False) for one in (english, known.get(english, ""))]
            area = next(name for start, name in _AREAS.items() if text.place.startswith(start))
            files[area].append(f"#. {holes}\n" * bool(holes) + f"#: {text.place}\nmsgid {pair[0]}\nmsgstr {pair[1]}\n")
    for name, entries in files.items():
        (SPANISH / f"{name}.po").write_text("\n".join(entries), encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="print what the catalogue lacks or no longer needs")
    parser.add_argument("--update", action="store_true", help="add new texts to the catalogue and drop the old")
    arguments, texts = parser.parse_args(), visible_texts()
    if arguments.update:
        update(texts, translations())
    if not (arguments.check or arguments.update):
        print("\n".join(f"{text.place}: {english}" for english, text in texts.items()))
        return 0
    lines = faults(texts, translations()) + unused(texts, translations())
    print("\n".join(lines) or "The catalogue is complete.")
    return bool(lines)


if __name__ == "__main__":
    sys.exit(main())
