"""Parses well-formed XML with expat, an element at a time.

The handlers here keep the limits: nothing outside the file is fetched, entities cannot multiply, and an element is
refused as soon as it grows too large. ElementTree and lxml show an element only once it has been built.
"""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from html.entities import html5
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from clir.errors import over_limit
from clir.formats.reading.files import TextFile
from clir.formats.reading.places import Place

_LONGEST_ENTITY = 100


@dataclass(frozen=True)
class PlacedElement:
    """Holds an element with its place. Tags and attributes are named without their prefixes."""

    place: Place
    element: Element
    inherited: Mapping[str, str]  # the attributes of the elements around it


def read_xml(file: TextFile, names: Container[str]) -> Iterator[PlacedElement]:
    """Yields the outermost elements that have one of these names."""
    collector = _Collector(file, names)
    has_begun = False
    try:
        for chunk in file.chunks():
            if not has_begun:
                # XML allows nothing before its declaration, but files have blank lines there.
                text = chunk.lstrip()
                collector.blank_lines += chunk.count("\n", 0, len(chunk) - len(text))
                chunk = text
                has_begun = bool(text)
            collector.feed(chunk)
            yield from collector.take()
        collector.parser.Parse("", True)
    except expat.ExpatError as error:
        yield from collector.take()
        fault = f"invalid XML ({expat.ErrorString(error.code)}). Mend it, or get a whole copy."
        file.faults.reject(Place(file.name, error.lineno + collector.blank_lines).error(fault))
    else:
        yield from collector.take()


class _Collector:
    def __init__(self, file: TextFile, names: Container[str]) -> None:
        self._file = file
        self._names = names
        self._around: list[dict[str, str]] = [{}]
        self._builder: TreeBuilder | None = None
        self._opened = Place(file.name)  # where the element that is being built began
        self._depth = 0  # inside that element
        self._size = 0  # of that element
        self._unparsed = 0  # characters fed since the parser last reported anything
        self._finished: list[PlacedElement] = []
        self.blank_lines = 0
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = self._declare
        self.parser.SkippedEntityHandler = self._undeclared

    @property
    def place(self) -> Place:
        return Place(self._file.name, self.parser.CurrentLineNumber + self.blank_lines)

    def feed(self, text: str) -> None:
        self._unparsed += len(text)
        self._file.check_size(self._unparsed, self.place.number, "the markup that begins here", "document")
        self.parser.Parse(text, False)

    def take(self) -> list[PlacedElement]:
        """Returns the elements that were finished since the last call."""
        finished = self._finished
        self._finished = []
        return finished

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = _local(tag)
        attributes = {_local(key): value for key, value in attributes.items()}
        nesting = self._file.how.limits.nesting
        if len(self._around) + self._depth > nesting:
            raise over_limit(f"{self.place}: the XML is nested", "nesting", nesting, "levels deep")
        if not self._builder and name in self._names:
            self._builder = TreeBuilder()
            self._opened = self.place
            self._size = 0
        if self._builder:
            self._depth += 1
            self._builder.start(name, attributes)
        else:
            self._around.append(self._around[-1] | attributes)
        self._grow(len(tag) + 2 + sum(map(len, attributes.values())))

    def _end(self, tag: str) -> None:
        if not self._builder:
            self._around.pop()
            return
        self._depth -= 1
        element = self._builder.end(_local(tag))
        if not self._depth:
            self._finished.append(PlacedElement(self._opened, element, self._around[-1]))
            self._builder = None

    def _text(self, text: str) -> None:
        self._grow(len(text))
        if self._builder:
            self._builder.data(text)

    def _grow(self, size: int) -> None:
        self._unparsed = 0
        if self._builder:
            self._size += size
            self._file.check_size(self._size, self._opened.number, "this element", "document")

    def _declare(self, name: str, _is_parameter: bool, value: str | None, *_origin: str | None) -> None:
        if value is None or "&" in value or len(value) > _LONGEST_ENTITY:
            fault = "points outside the file" if value is None else "could expand without bound"
            raise self.place.error(f"the entity {name} {fault}, so clir does not read it. Write its text in its place.")

    def _undeclared(self, name: str, _is_parameter: bool) -> None:
        if f"{name};" not in html5:
            raise self.place.error(f"the entity &{name}; is not declared in the file. Write its text in its place.")
        self._text(html5[f"{name};"])


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def text_of(element: Element, stand_ins: Mapping[str, str]) -> str:
    """Returns all the text inside an element. One whose name is in `stand_ins` gives that text in place of its own."""
    parts = [element.text or ""]
    for child in element:
        if child.tag in stand_ins:
            parts.append(stand_ins[child.tag])
        else:
            parts.append(text_of(child, stand_ins))
        parts.append(child.tail or "")
    return "".join(parts)
