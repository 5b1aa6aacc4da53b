"""The loose SGML of evaluation campaigns, in which tags may be left open and `&` may stand bare.

It also reads their XML, which is often not well formed. No entity is expanded but those of HTML.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass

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
    """An element inside another. It runs to its closing tag or, if it has none, to the next tag."""

    name: str  # in lower case
    attributes: dict[str, str]
    start: int  # of its tags, in the content
    end: int
    text: str


def read_elements(file: TextFile, name: str, must_close: bool) -> Iterator[Element]:
    """Unless they `must_close`, one that is open ends at the next."""
    boundary = re.compile(rf"<(/?){name}(\s[^<>]*+)?>", re.IGNORECASE)
    opened: tuple[Place, dict[str, str]] | None = None
    content: list[str] = []
    size = 0
    roots = list[str]()
    astray = False
    any_closed = False
    for line in _without_sections(file, name):
        pieces = boundary.split(line.text) if "<" in line.text else [line.text]
        for at in range(0, len(pieces), 3):
            text = pieces[at]
            if opened:
                content.append(text)
                size += len(text) + 1
                file.check_size(size, opened[0].number, f"this <{name}>", "document")
            else:
                _track_roots(text, roots)
                if _MARKUP.sub("", text).strip(" \t\x1a") and not astray:
                    astray = True
                    fault = f"{text.strip()[:40]!r} is outside any <{name}> element. Is a <{name}> tag missing?"
                    file.faults.reject(line.error(fault))
            if at + 1 == len(pieces):
                break
            closes = bool(pieces[at + 1])
            if opened and not closes and must_close:
                fault = f"this <{name}> is still open at the next, on line {line.number}. Add </{name}>."
                file.faults.reject(opened[0].error(fault))
            elif opened:
                yield Element(*opened, "\n".join(content))
            opened = None if closes else (line.place, _attributes(pieces[at + 2] or ""))
            content = []
            size = 0
            astray = False
            any_closed = any_closed or closes
    ends_with_root = bool(opened and roots and f"</{roots[0]}>" in "".join(content).lower())
    if opened and (must_close or any_closed) and not (ends_with_root and not must_close):
        file.faults.reject(opened[0].error(f"the file ends inside this <{name}>. Get a whole copy, or add </{name}>."))
    elif opened:
        yield Element(*opened, "\n".join(content))
    elif roots and file.start.startswith("<?xml"):
        file.faults.reject(line.error(f"the file ends before </{roots[0]}>. Get a whole copy, or add that tag."))


def fields_of(content: str, names: re.Pattern[str]) -> list[Field]:
    """Those whose lower-case names match, but for any inside another."""
    tags = list(_TAG.finditer(content))
    ends: dict[int, int] = {}
    open_at: dict[str, int] = {}
    for at, tag in enumerate(tags):
        name = tag[2].lower()
        if not tag[1]:
            open_at[name] = at
        elif name in open_at:
            ends[open_at.pop(name)] = at
    fields = []
    reached = 0
    for at, tag in enumerate(tags):
        if not tag[1] and tag.start() >= reached and names.fullmatch(tag[2].lower()):
            following = tags[at + 1].start() if at + 1 < len(tags) else len(content)
            stop, reached = tags[ends[at]].span() if at in ends else (following, following)
            text = plain_text(content[tag.end() : stop])
            fields.append(Field(tag[2].lower(), _attributes(tag[3]), tag.start(), reached, text))
    return fields


def plain_text(markup: str) -> str:
    return _unescaped(_MARKUP.sub(" ", markup)).strip()


def _unescaped(text: str) -> str:
    # html.unescape alone would also take the `&not` of `R&notes` for an entity.
    return _ENTITY.sub(lambda entity: _TREC_ENTITIES.get(entity[0]) or html.unescape(entity[0]), text)


def _attributes(text: str) -> dict[str, str]:
    found = _ATTRIBUTE.findall(text)
    return {name.lower().rpartition(":")[2]: _unescaped("".join(values)) for name, *values in found}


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
    end = ""
    opened = 0
    for line in file.lines():
        if not end and "<!" not in line.text:
            yield line
            continue
        kept = []
        at = 0
        text = line.text
        while at < len(text):
            if end:
                found = text.find(end, at)
                stop = found if found >= 0 else len(text)
                if end == "]>" and "<!ENTITY" in text[at:stop]:
                    raise line.error("the file declares entities, which clir does not expand. Write their text out.")
                # A web page's comment may never close, and must not hide the documents after it.
                if end == "-->" and (rescued := record_end.search(text, at, stop)):
                    at = rescued.start()
                    end = ""
                    continue
                kept.append(html.escape(text[at:stop]) if end == "]]>" else " ")
                at = stop + len(end)
                end = "" if found >= 0 else end
            elif section := _SECTION.search(text, at):
                kept.append(text[at : section.start()])
                at = section.end()
                end = _SECTION_ENDS[section[0][:3]]
                opened = line.number
            else:
                kept.append(text[at:])
                break
        yield Line(line.name, line.number, "".join(kept))
    if end:
        file.faults.reject(Place(file.name, opened).error(f"a section begins here and never ends. Add {end}."))
