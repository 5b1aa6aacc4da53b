"""Files of settings and data that are no list of records: JSON, XML, YAML, TOML, INI and gettext catalogues.

Those that people write by hand are kept as they are, with their comments, and only their escapes are undone.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from html.entities import html5
from xml.etree.ElementTree import Element, ParseError, XMLParser, fromstring

from clir.documents.extraction import web
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Paragraph, Piece, Unreadable, described, in_one_line, pieces_of
from clir.documents.extraction.plain import plain_pieces, text_of
from clir.formats.reading.catalogues import parse_po
from clir.formats.safe_text import safe_text

_BASE64 = re.compile(
    r"(?<![\w+/])(?:[A-Za-z0-9+/]{200,}+|(?:[A-Za-z0-9+/]{60,}+[ \t]*+\n[ \t]*+){3,}+[A-Za-z0-9+/]*+)=*"
)
_UNICODE_ESCAPES = re.compile(r"(?<!\\)(?:\\u[0-9a-fA-F]{4})+")
_END_TAG = re.compile(r"</\w+>")
_START_OF_XML = re.compile(rb"(?:\xef\xbb\xbf)?\s*+<\?xml\s")
_ENTITIES = {name.removesuffix(";"): text for name, text in html5.items()}
_INLINE = web.INLINE | {"emphasis", "hi", "italic", "bold"}
# Attributes such as xml:lang and xsi:schemaLocation are markup.
_MARKUP_ATTRIBUTES = ("{http://www.w3.org/XML/", "{http://www.w3.org/2001/XMLSchema-instance}")
_TOO_MUCH_EXPANSION = 43  # Expat's code for it


def without_base64(text: str) -> str:
    """Takes out pictures and other bytes that are written as letters."""

    def blank(run: re.Match[str]) -> str:
        # Checksums and sequences of genes are in one case.
        return run[0] if run[0].islower() or run[0].isupper() else ""

    # A private key is only recognised while it is whole.
    return _BASE64.sub(blank, safe_text(text))


def read_json(file: File) -> list[Piece]:
    source = text_of(file)
    try:
        # An object becomes a tuple of its pairs, so that a key may come twice. Numbers stay as they are written.
        value = json.loads(source, object_pairs_hook=tuple, parse_float=str, parse_int=str, strict=False)
    except ValueError:
        # Settings often have comments.
        return _as_text(_unescaped(source), file)
    return _as_text("\n".join(_json_lines(value, "")), file)


def _json_lines(value: object, key: str) -> Iterator[str]:
    if isinstance(value, tuple | list):
        if key:
            yield f"{key}:"
        for item in value:
            yield from _json_lines(item[1], item[0]) if isinstance(value, tuple) else _json_lines(item, "")
        return
    text = _without_tags(value) if isinstance(value, str) else json.dumps(value)
    yield f"{key}: {text}" if key else text


def read_yaml(file: File) -> list[Piece]:
    """Reads YAML as text. It is only scanned, so no tag is run and no alias is expanded."""
    import yaml

    source = text_of(file)
    stretches = []
    start = 0
    # A template is not valid YAML, and is kept as it is from the first fault on.
    with suppress(yaml.YAMLError, ValueError):
        for token in yaml.scan(source) if "\\" in source else ():
            if isinstance(token, yaml.ScalarToken) and token.style == '"':
                stretches += [source[start : token.start_mark.index], f'"{token.value}"']
                start = token.end_mark.index
    return _as_text("".join([*stretches, source[start:]]), file)


def read_settings(file: File) -> list[Piece]:
    return _as_text(_unescaped(text_of(file)), file)


def read_catalogue(file: File) -> list[Piece]:
    lines = []
    for entry in parse_po(text_of(file), file.name):
        if not entry.obsolete:
            texts = [entry.msgid, entry.msgid_plural, entry.msgstr, *entry.msgstr_plural.values()]
            lines.append("\n".join(text.strip() for text in texts if text.strip()))
    return _as_text("\n\n".join(lines), file)


def is_xml(file: File) -> bool:
    return bool(_START_OF_XML.match(file.data)) and not file.name.lower().endswith(web.SUFFIXES)


def read_xml(file: File) -> list[Piece]:
    """Gives the text and the values of attributes. The parser fetches nothing, and bounds what entities expand to."""
    source = text_of(file)
    parser = XMLParser()
    parser.entity.update(_ENTITIES)
    try:
        root = fromstring(source.lstrip(), parser)
    except ParseError as error:
        if error.code == _TOO_MUCH_EXPANSION:
            raise Unreadable("has entities that expand without bound. Take them out.") from None
        # Much that is called XML has a bare `&`, several roots, or entities that another file defines.
        paragraphs, fields = web.read_html(without_base64(source), main_only=False)
        return pieces_of(paragraphs, fields, file.splits)
    title = root.find(".//{*}title")
    fields = described(None if title is None else "".join(title.itertext()))
    paragraphs = [Paragraph(line) for line in _xml_lines(root) if line]
    return pieces_of(paragraphs, fields, file.splits)


def _xml_lines(element: Element) -> Iterator[str]:
    has_own_text = any(text and not text.isspace() for text in [element.text, *(child.tail for child in element)])
    if has_own_text:
        yield _attribute_values(element)
        yield in_one_line(without_base64(_without_tags("".join(_running_text(element)))))
        yield " ".join(filter(None, map(_attribute_values, element.iterfind(".//*"))))
        return
    yield _attribute_values(element)
    for child in element:
        yield from _xml_lines(child)


def _running_text(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        gap = "" if child.tag.rpartition("}")[2] in _INLINE else " "
        yield gap
        yield from _running_text(child)
        yield gap + (child.tail or "")


def _attribute_values(element: Element) -> str:
    values = [value for name, value in element.items() if not name.startswith(_MARKUP_ATTRIBUTES)]
    return in_one_line(without_base64(" ".join(values))) if values else ""


def _without_tags(text: str) -> str:
    """Strips any HTML, which a feed or an export may have as a value."""
    return web.without_markup(text) if _END_TAG.search(text) else text


def _unescaped(text: str) -> str:
    return _UNICODE_ESCAPES.sub(lambda escapes: json.loads(f'"{escapes[0]}"'), text)


def _as_text(text: str, file: File) -> list[Piece]:
    # An escape can make half of a character.
    whole = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return plain_pieces(without_base64(whole), file.splits)


KINDS = (
    Kind("json", "a JSON file", read_json, suffixes=(".json", ".jsonc", ".json5", ".geojson", ".jsonld")),
    Kind("yaml", "a YAML file", read_yaml, suffixes=(".yaml", ".yml")),
    Kind("toml", "a TOML file", read_settings, suffixes=(".toml",)),
    Kind("ini", "a file of settings", read_settings, suffixes=(".ini", ".cfg", ".conf", ".properties")),
    Kind("gettext", "a gettext catalogue", read_catalogue, suffixes=(".po",)),
    Kind("xml", "an XML file", read_xml, is_xml, (".xml", ".rss", ".atom", ".xlf", ".xliff", ".tmx", ".kml", ".gpx")),
)
