"""A method of extraction for Babel, whose own loses a message that has another message among its values."""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterator
from typing import IO, Any


def extract(file: IO[bytes], keywords: Collection[str], *_: Any) -> Iterator[tuple[int, str, tuple[Any, ...], list]]:
    """Yield the line, the function's name and the literal strings of each call to a keyword."""
    calls = (node for node in ast.walk(ast.parse(file.read())) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        name = getattr(call.func, "id", getattr(call.func, "attr", ""))
        literals = tuple(node.value if isinstance(node, ast.Constant) else None for node in call.args)
        if name in keywords and literals and isinstance(literals[0], str):
            yield call.lineno, name, literals, []
