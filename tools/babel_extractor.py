"""Where Babel finds the messages: each literal that is given for a parameter annotated as `Template`.

Babel's own method for Python takes one message from a call, and loses it if another stands among its values.
"""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import IO, Any

ROOT = Path(__file__).parents[1]
_GETTEXT_FUNCTIONS = {"plural": "ngettext", "in_context": "pgettext"}


def extract(file: IO[bytes], *_: Any, **__: Any) -> Iterator[tuple[int, str, tuple[str, ...], list[str]]]:
    """Yield the line, gettext function, strings and comments of each message in a file, as Babel asks."""
    found = messages_in(ast.parse(file.read()))
    for function, literals in sorted(found, key=lambda message: (message[1][0].lineno, message[1][0].col_offset)):
        yield literals[0].lineno, function, tuple(literal.value for literal in literals), []


def messages_in(tree: ast.Module) -> Iterator[tuple[str, list[Any]]]:
    """Yield the gettext function and the literals' nodes of each message in a module."""
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        name = getattr(call.func, "id", getattr(call.func, "attr", ""))
        if name in _GETTEXT_FUNCTIONS and all(isinstance(node, ast.Constant) for node in call.args[:2]):
            yield _GETTEXT_FUNCTIONS[name], call.args[:2]
        for key, node in [*enumerate(call.args), *((keyword.arg, keyword.value) for keyword in call.keywords)]:
            if key in template_parameters()[name]:
                yield from (("gettext", [literal]) for literal in _literals(node))


@cache
def template_parameters() -> dict[str, set[int | str]]:
    """Return the positions and names of the `Template` parameters, by the name of their function or dataclass."""
    found: dict[str, set[int | str]] = defaultdict(set, Message={0})
    for path in [*ROOT.glob("core/**/*.py"), *ROOT.glob("ui/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.FunctionDef):
                parameters = [*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs]
                declared = [(arg.arg, arg.annotation) for arg in parameters if arg.arg not in ("self", "cls")]
            elif isinstance(node, ast.ClassDef):
                declared = [(ast.unparse(x.target), x.annotation) for x in node.body if isinstance(x, ast.AnnAssign)]
            else:
                continue
            for position, (name, annotation) in enumerate(declared):
                if getattr(annotation, "id", "") == "Template":
                    found[node.name] |= {position, name}
    return found


def _literals(node: ast.expr) -> list[ast.Constant]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node] if isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value else []
