"""The text of HTML, without scripts and menus. Nothing that a page refers to is fetched."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from html import unescape
from typing import TYPE_CHECKING, Any

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.menus import remove_menus
from clir.documents.extraction.pieces import Paragraph, Piece, described, in_one_line, pieces_of
from clir.documents.extraction.plain import text_of

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

SUFFIXES = (".html", ".htm", ".xhtml", ".xhtm", ".shtml")

_HEADINGS = frozenset(f"h{level}" for level in range(1, 7))
_BLOCKS = _HEADINGS.union(
    ["address", "article", "aside", "blockquote", "body", "br", "caption", "center", "dd", "details", "div", "dl"],
    ["dt", "fieldset", "figcaption", "figure", "footer", "form", "header", "hr", "legend", "li", "main", "nav"],
    ["ol", "p", "pre", "section", "summary", "table", "tr", "ul"],
)
# These may lie inside a word. Any other element parts the words around it.
INLINE = frozenset().union(
    ["a", "abbr", "b", "bdi", "bdo", "big", "cite", "code", "data", "del", "dfn", "em", "font", "i", "ins", "kbd"],
    ["mark", "nobr", "q", "rb", "rbc", "ruby", "s", "samp", "small", "span", "strike", "strong", "sub", "sup"],
    ["time", "tt", "u", "var", "wbr"],
)
_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"}
_UNSEEN = {"head", "iframe", "noscript", "rp", "rt", "rtc", "script", "select", "style", "svg", "template", "title"}
_KNOWN = _BLOCKS | _VOID | INLINE | _UNSEEN | {"td"}

_SELF_CLOSED = re.compile(r"<([a-z][\w:.-]{0,40}+)([^<>]{0,2000}+)(?<=/)>", re.IGNORECASE)
_CDATA_MARK = re.compile(r"<!\[CDATA\[|\]\]>")
_TAG = re.compile(r"<(/?)([a-z][\w:.-]{0,40}+)", re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,32};")
_PAGE = re.compile(r"<(html|body)[\s>]", re.IGNORECASE)
_START_OF_PAGE = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*+(?:<\?xml[^<>]*+>\s*+|<!--[^<>]*+>\s*+)*+<(?:!doctype html|html[\s>])", re.IGNORECASE
)
_LONGEST_URL = 2000

# The names of the <meta> elements that give each field, with the best first.
_META_NAMES = {
    "title": ("og:title", "dc.title"),
    "date": ("date", "dc.date", "dcterms.date", "dcterms.created", "article:published_time"),
    "author": ("author", "dc.creator"),
    "tags": ("keywords", "news_keywords", "dc.subject"),
    "description": ("description", "og:description", "dc.description"),
}

# A walk through every node in Python is slow. So marks are put into the tree, and the parser gives all its text at
# once. A mark is a NUL, which the parser lets into no text, and then one of these letters. For example,
# `<h2 id=owls>Owls</h2>` becomes `\0b` `\0aowls` `\0cOwls` `\0h`.
_BREAK = "b"
_HEADING_END = "h"
_CODE_START = "s"
_CODE_END = "e"
_ANCHOR = "a"
_CONTINUATION = "c"
# What goes before and after each element.
_MARKS = (
    dict.fromkeys(_BLOCKS, (f"\0{_BREAK}", f"\0{_BREAK}"))
    | dict.fromkeys(_HEADINGS, (f"\0{_BREAK}", f"\0{_HEADING_END}"))
    | {"pre": (f"\0{_CODE_START}", f"\0{_CODE_END}")}
)


def read_page(file: File) -> list[Piece]:
    paragraphs, fields = read_html(text_of(file))
    return pieces_of(paragraphs, fields, file.splits)


def is_page(file: File) -> bool:
    return bool(_START_OF_PAGE.match(file.data))


def read_html(markup: str, main_only: bool = True) -> tuple[list[Paragraph], dict[str, Any]]:
    """Returns a page's paragraphs and its fields. With `main_only`, its menus are left out."""
    with _parsed(markup) as page:
        fields = _fields_of(page)
        _remove_unseen(page)
        if main_only:
            remove_menus(page, fields.get("title", ""))
        paragraphs = list(_paragraphs(page))
    if main_only and not paragraphs:
        # A page of nothing but links is better kept whole than lost.
        return read_html(markup, main_only=False)
    return paragraphs, fields


def without_markup(text: str) -> str:
    """Returns the text of a field, which may be a page, a fragment of one, or plain text with a few tags."""
    if "<" not in text:
        return _ENTITY.sub(lambda entity: unescape(entity[0]), text)
    if _PAGE.search(text):
        return pieces_of(*read_html(text), splits=False)[0].text
    with _parsed(with_false_tags_escaped(text)) as page:
        _remove_unseen(page)
        return "\n".join(paragraph.text for paragraph in _paragraphs(page, keeps_lines=True))


def with_false_tags_escaped(text: str) -> str:
    """Escapes what only looks like a tag, as in `vector<int>` or `<ann@example.org>`."""
    known = _KNOWN | {name.lower() for slash, name in _TAG.findall(text) if slash}

    def escape(tag: re.Match[str]) -> str:
        is_tag = tag[2].lower() in known and text[tag.end() : tag.end() + 1] in "> \t\n/"
        return tag[0] if is_tag else f"&lt;{tag[0][1:]}"

    return _TAG.sub(escape, text)


@contextmanager
def _parsed(markup: str) -> Iterator["LexborHTMLParser"]:
    from selectolax.lexbor import LexborHTMLParser, SelectolaxError

    if "/>" in markup:
        markup = _SELF_CLOSED.sub(_with_end_tag, markup)
    if "<![CDATA[" in markup:
        markup = _CDATA_MARK.sub(" ", markup)
    try:
        yield LexborHTMLParser(markup.encode(errors="replace").decode())
    except SelectolaxError:
        # Any text is valid HTML to it, so it fails only for lack of memory.
        raise MemoryError from None


def _with_end_tag(tag: re.Match[str]) -> str:
    """Gives a tag that closes itself an end tag.

    An empty <title/> or <script/> of XHTML would swallow the rest of the page.
    """
    if tag[1].lower() in _VOID:
        return tag[0]
    return f"<{tag[1]}{tag[2][:-1]}></{tag[1]}>"


def _fields_of(page: "LexborHTMLParser") -> dict[str, Any]:
    contents = {}
    for meta in page.tags("meta"):
        attributes = meta.attributes
        name = attributes.get("name") or attributes.get("property") or ""
        contents[name.lower()] = attributes.get("content")
    stated = {field: next(filter(None, map(contents.get, names)), None) for field, names in _META_NAMES.items()}
    titles = [title.text() for title in page.tags("title") if title.parent and title.parent.tag != "svg"]
    title = titles[0] if titles else None
    fields = described(
        title or stated["title"], stated["date"], stated["author"], stated["tags"], stated["description"]
    )
    for link in page.tags("link"):
        url = link.attrs.get("href") or ""
        if link.attrs.get("rel") == "canonical" and url.startswith("http"):
            fields.setdefault("url", url[:_LONGEST_URL])
    return fields


def _remove_unseen(page: "LexborHTMLParser") -> None:
    for node in [node for tag in _UNSEEN for node in page.tags(tag)]:
        node.decompose(recursive=False)
    for ruby in page.tags("ruby"):
        # Its letters may each have a line of the source.
        ruby.replace_with(ruby.text(strip=True))


def _paragraphs(page: "LexborHTMLParser", keeps_lines: bool = False) -> Iterator[Paragraph]:
    if not (page.root and page.body):
        return
    _insert_marks(page.body)
    held = ""
    anchor = ""
    code_depth = 0
    for stretch in page.root.text().split("\0")[1:]:
        mark = stretch[:1]
        if mark == _CONTINUATION:
            held += stretch[1:]
            continue
        is_blank = not held or held.isspace()
        if mark == _ANCHOR:
            # A heading is linked to by its own id, or by one just before it or at its start.
            if is_blank:
                anchor = stretch[1:]
            continue
        if not is_blank:
            text = _as_code(held) if code_depth else _as_prose(held, keeps_lines)
            yield Paragraph(text.rstrip("¶"), True, anchor) if mark == _HEADING_END else Paragraph(text)
            anchor = ""
        if mark == _CODE_START:
            code_depth += 1
        elif mark == _CODE_END:
            code_depth -= 1
        held = stretch[1:]


def _insert_marks(body: "LexborNode") -> None:
    for node in list(body.traverse()):
        tag = node.tag or ""
        if not node.is_element_node:
            continue
        if tag not in INLINE:
            before, after = _MARKS.get(tag, (" ", " "))
            node.insert_before(before)
            node.insert_after(after)
        anchor = node.id
        if not anchor and tag == "a":
            anchor = node.attrs.get("name")
        # The id of a wrapper around the main element is not that of its first heading.
        if anchor or tag == "main":
            node.insert_before(f"\0{_ANCHOR}{anchor or ''}\0{_CONTINUATION}")


def _as_prose(text: str, keeps_lines: bool) -> str:
    if keeps_lines:
        return "\n".join(filter(None, map(in_one_line, text.split("\n"))))
    return in_one_line(text)


def _as_code(text: str) -> str:
    lines = text.replace("\xa0", " ").split("\n")
    return "\n".join(line.rstrip() for line in lines).strip("\n")


KINDS = (Kind("html", "an HTML page", read_page, is_page, SUFFIXES),)
