"""Parses the loose SGML of evaluation campaigns, in which tags may be left open and `&` may stand bare.

It also reads their XML, which is often not well formed. No entity is expanded but those of HTML.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from clir.formats.reading.files import TextFile
from clir.formats.reading.places import Line, Place

_ATTRIBUTES = r"(?:\s++[\w.:-]++\s*+=[^<>]*+|\s*+/?)"
_TAG = re.compile(rf"<(/?)([A-Za-z][\w.:-]*+)({_ATTRIBUTES})>")
_MARKUP = re.compile(rf"{_TAG.pattern}|<[?!][^<>]*+>")
_ATTRIBUTE = re.compile(r"""(?<![\w.:-])([\w.:-]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|([^\s"'>]++))""")
_ENTITY = re.compile(r"&#?\w{1,32};")
# The Federal Register's own.
_TREC_ENTITIES = {"&hyph;": "-", "&blank;": " "}
_SECTION = re.compile(r"<!--|<!\[CDATA\[|<!DOCTYPE[^<>\[]*+\[")
_SECTION_ENDS = {"<!-": "-->", "<![": "]]>", "<!D": "]>"}


@dataclass(frozen=True)
class Element:
    place: Place
    attributes: dict[str, str]
    content: str


@dataclass(frozen=True)
class Field:
    """Holds an element inside another. It runs to its closing tag or, if it has none, to the next tag."""

    name: str  # in lower case
    attributes: dict[str, str]
    start: int  # of its tags, in the content
    end: int
    text: str


class _Opening(NamedTuple):
    place: Place
    attributes: dict[str, str]


def read_elements(file: TextFile, name: str, must_close: bool) -> Iterator[Element]:
    """Yields the elements that have this name. Unless they `must_close`, one that is left open ends at the next."""
    boundary = re.compile(rf"<(/?){name}(\s[^<>]*+)?>", re.IGNORECASE)
    opened: _Opening | None = None
    content: list[str] = []
    size = 0
    roots = list[str]()
    has_stray_text = False
    any_closed = False
    for line in _without_sections(file, name):
        pieces = boundary.split(line.text) if "<" in line.text else [line.text]
        # Each piece of text but the last is followed by the two groups of a tag: its slash and its attributes.
        for piece in range(0, len(pieces), 3):
            text = pieces[piece]
            if opened:
                content.append(text)
                size += len(text) + 1
                file.check_size(size, opened.place.number, f"this <{name}>", "document")
            else:
                _track_roots(text, roots)
                if _MARKUP.sub("", text).strip(" \t\x1a") and not has_stray_text:
                    has_stray_text = True
                    fault = f"{text.strip()[:40]!r} is outside any <{name}> element. Is a <{name}> tag missing?"
                    file.faults.reject(line.error(fault))
            if piece + 1 == len(pieces):
                break
            closes = bool(pieces[piece + 1])
            if opened and not closes and must_close:
                fault = f"this <{name}> is still open at the next, on line {line.number}. Add </{name}>."
                file.faults.reject(opened.place.error(fault))
            elif opened:
                yield Element(opened.place, opened.attributes, "\n".join(content))
            opened = None if closes else _Opening(line.place, _attributes(pieces[piece + 2] or ""))
            content = []
            size = 0
            has_stray_text = False
            any_closed = any_closed or closes
    ends_with_root = bool(opened and roots and f"</{roots[0]}>" in "".join(content).lower())
    is_cut_short = must_close or (any_closed and not ends_with_root)
    if opened and is_cut_short:
        file.faults.reject(
            opened.place.error(f"the file ends inside this <{name}>. Get a whole copy, or add </{name}>.")
        )
    elif opened:
        yield Element(opened.place, opened.attributes, "\n".join(content))
    elif roots and file.start.startswith("<?xml"):
        file.faults.reject(line.error(f"the file ends before </{roots[0]}>. Get a whole copy, or add that tag."))


def fields_of(content: str, names: re.Pattern[str]) -> list[Field]:
    """Returns the fields whose names match in lower case, but for any that lies inside another."""
    tags = list(_TAG.finditer(content))
    closing_tags: dict[int, int] = {}
    open_tags: dict[str, int] = {}
    for number, tag in enumerate(tags):
        name = tag[2].lower()
        if not tag[1]:
            open_tags[name] = number
        elif name in open_tags:
            closing_tags[open_tags.pop(name)] = number
    fields = []
    field_end = 0
    for number, tag in enumerate(tags):
        if not tag[1] and tag.start() >= field_end and names.fullmatch(tag[2].lower()):
            next_tag_start = tags[number + 1].start() if number + 1 < len(tags) else len(content)
            if number in closing_tags:
                text_end, field_end = tags[closing_tags[number]].span()
            else:
                text_end = next_tag_start
                field_end = next_tag_start
            text = plain_text(content[tag.end() : text_end])
            fields.append(Field(tag[2].lower(), _attributes(tag[3]), tag.start(), field_end, text))
    return fields


def plain_text(markup: str) -> str:
    return _unescaped(_MARKUP.sub(" ", markup)).strip()


def _unescaped(text: str) -> str:
    # html.unescape alone would also take the `&not` of `R&notes` for an entity.
    return _ENTITY.sub(lambda entity: _TREC_ENTITIES.get(entity[0]) or html.unescape(entity[0]), text)


def _attributes(text: str) -> dict[str, str]:
    """Returns a tag's attributes by their names, in lower case and without prefixes."""
    attributes = {}
    for name, double_quoted, single_quoted, bare in _ATTRIBUTE.findall(text):
        local_name = name.lower().rpartition(":")[2]
        attributes[local_name] = _unescaped(double_quoted or single_quoted or bare)
    return attributes


def _track_roots(text: str, roots: list[str]) -> None:
    """Keeps the outermost element in `roots` for as long as it is open."""
    for slash, name, rest in _TAG.findall(text):
        if not slash and not roots and not rest.endswith("/"):
            roots.append(name.lower())
        elif slash and roots == [name.lower()]:
            roots.clear()


def _without_sections(file: TextFile, name: str) -> Iterator[Line]:
    """Drops comments and the document type, and escapes what is in CDATA."""
    record_end = re.compile(rf"</{name}>", re.IGNORECASE)
    end_mark = ""  # the mark that ends the section that is open, if one is
    opening_line = 0
    for line in file.lines():
        if not end_mark and "<!" not in line.text:
            yield line
            continue
        kept = []
        position = 0
        text = line.text
        while position < len(text):
            if end_mark:
                end_position = text.find(end_mark, position)
                stop = end_position if end_position >= 0 else len(text)
                if end_mark == "]>" and "<!ENTITY" in text[position:stop]:
                    raise line.error("the file declares entities, which clir does not expand. Write their text out.")
                # A web page's comment may never close, and must not hide the documents after it.
                rescued = record_end.search(text, position, stop) if end_mark == "-->" else None
                if rescued:
                    position = rescued.start()
                    end_mark = ""
                    continue
                kept.append(html.escape(text[position:stop]) if end_mark == "]]>" else " ")
                position = stop + len(end_mark)
                if end_position >= 0:
                    end_mark = ""
            elif section := _SECTION.search(text, position):
                kept.append(text[position : section.start()])
                position = section.end()
                end_mark = _SECTION_ENDS[section[0][:3]]
                opening_line = line.number
            else:
                kept.append(text[position:])
                break
        yield Line(line.name, line.number, "".join(kept))
    if end_mark:
        file.faults.reject(
            Place(file.name, opening_line).error(f"a section begins here and never ends. Add {end_mark}.")
        )
