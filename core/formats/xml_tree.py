"""XML, read with each element's line, and without entities or deep nesting."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Callable
from xml.parsers import expat

from ..base import limits
from ..base.messages import Message
from ..base.problems import refusal
from ..base.progress import Progress

_BLOCK = 2**20


@dataclass
class Element:
    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    children: list[Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "").strip()

    def all(self, tag: str) -> list[Element]:
        """At any depth."""
        return [found for child in self.children for found in ([child] if child.tag == tag else child.all(tag))]

    def text_in(self, tag: str) -> str:
        return " ".join(one.text for one in self.all(tag))


def read_xml(path: Path, progress: Progress, takers: Mapping[str, Callable[[Element], None]] | None = None) -> Element:
    """An element whose tag has a taker is handed to it instead of being kept, so that long files need little memory."""
    document = Element("", {}, 0)
    stack, parser, taken = [document], _parser(path.name), takers or {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        limits.refuse_past(
            limits.NESTING,
            len(stack),
            path.name,
            Message("levels of nesting"),
            Message("Check that it is the right file."),
        )
        stack.append(Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber))

    def end(tag: str) -> None:
        element = stack.pop()
        taken.get(element.tag, stack[-1].children.append)(element)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: stack[-1].pieces.append(text if text.strip() else " ")
    with _reading(path.name), path.open("rb") as file:
        limits.refuse_large_file(path, Message("XML file"))
        while block := file.read(_BLOCK):
            progress(file.tell() / path.stat().st_size)
            parser.Parse(block)
        parser.Parse(b"", True)
    return document


def check_xml(file: IO[bytes], name: str) -> None:
    """For XML that GDAL will read, which takes a file that was cut short for a smaller one."""
    with _reading(name):
        _parser(name).ParseFile(file)


def check_xml_file(path: Path) -> None:
    with _reading(path.name), path.open("rb") as file:
        check_xml(file, path.name)


def _parser(name: str) -> expat.XMLParserType:
    def refuse_entity(*_: object) -> None:
        raise refusal(
            "{name}: declares XML entities, which are not read. Remove its DOCTYPE, and write them out.", name=name
        )

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    return parser


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise refusal(
            "{name}: cannot be read ({strerror}). Check its path.", name=name, strerror=error.strerror or error
        ) from error
    except (expat.ExpatError, LookupError, ValueError) as error:  # the last two from a declared encoding
        raise refusal(
            "{name}: is not valid XML ({error}). Check that it is whole, and saved in the encoding that it declares.",
            name=name,
            error=error,
        ) from error
