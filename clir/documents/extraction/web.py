"""The main text of HTML and Markdown, without scripts, menus and the like. Nothing that a page refers to is fetched."""

import re
from collections.abc import Iterator
from html import unescape
from typing import Any

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Paragraph, Piece, described, pieces_of
from clir.documents.extraction.plain import text_of

_HEADINGS = frozenset(f"h{level}" for level in range(1, 7))
_BLOCKS = _HEADINGS | {
    "address", "article", "aside", "blockquote", "body", "br", "caption", "center", "dd", "details", "div", "dl", "dt",
    "fieldset", "figcaption", "figure", "footer", "form", "header", "hr", "legend", "li", "main", "nav", "ol", "p",
    "pre", "section", "summary", "table", "tr", "ul",
}  # fmt: skip
_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"}
_INLINE = {
    "a", "abbr", "b", "bdi", "bdo", "big", "cite", "code", "data", "del", "dfn", "em", "font", "i", "ins", "kbd",
    "mark", "nobr", "q", "ruby", "s", "samp", "small", "span", "strike", "strong", "sub", "sup", "time", "tt", "u",
    "var", "wbr",
}  # fmt: skip
_UNSEEN = {"head", "iframe", "noscript", "rp", "rt", "script", "select", "style", "svg", "template", "title"}
_AROUND = "nav, [role=navigation], [role=banner], [role=contentinfo], [role=search], [hidden], [aria-hidden=true]"
# Inside an article these belong to it.
_AROUND_ARTICLES = "header, footer, aside"
_MENU = re.compile(
    r"(?<![a-z])((doc)?nav(bar|igation|header|footer)?|menu|breadcrumbs?|toc|sidebar|footer|banner)(?![a-z])"
)
_LONGEST_LABELS = 200
_SELF_CLOSED = re.compile(r"<([a-z][\w:.-]{0,40}+)([^<>]{0,2000}+)(?<=/)>", re.IGNORECASE)
_TAG = re.compile(r"<(/?)([a-z][\w:.-]{0,40}+)", re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,32};")
_PAGE = re.compile(r"<(html|body)[\s>]", re.IGNORECASE)
_FRONT_MATTER = re.compile(r"---[ \t]*\n((?:[\w-]+:.*\n)(?:[\w\s#-].*\n){0,200}?)(?:---|\.\.\.)[ \t]*\n")
# As in `## Owls {#owls}`, which several dialects of Markdown have.
_NAMED_HEADING = re.compile(r"<(h[1-6])>(.{0,500}) \{#([\w:.-]++)[^{}\n]{0,200}\}</\1>")
_DATES = "date", "dc.date", "dcterms.date", "dcterms.created", "article:published_time"


def read_html(markup: str, main_only: bool = True) -> tuple[list[Paragraph], dict[str, Any]]:
    page = _parsed(markup)
    said = {
        str(node.attributes.get("name") or node.attributes.get("property")).lower(): node.attributes.get("content")
        for node in page.css("meta")
    }
    title = next((node.text() for node in page.css("title") if node.parent.tag != "svg"), None)
    fields = described(title, next((said[name] for name in _DATES if name in said), None), said.get("author"))
    link = page.css_first("link[rel=canonical]")
    if link and (url := link.attributes.get("href") or "").startswith("http"):
        fields["url"] = url[:2000]
    # A page of nothing but links is better kept whole than lost.
    return (main_only and list(_paragraphs(*_main_text(page)))) or list(_paragraphs(page.body, set())), fields


def read_markdown(text: str) -> tuple[list[Paragraph], dict[str, Any]]:
    from markdown_it import MarkdownIt

    said = {}
    if front := _FRONT_MATTER.match(text):
        lines = (line.partition(":") for line in front[1].splitlines())
        said, text = {name.lower(): value.strip().strip("\"'") for name, _, value in lines}, text[front.end() :]
    markup = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(text)
    markup = _NAMED_HEADING.sub(r'<\1 id="\3">\2</\1>', markup)
    return read_html(_escaped(markup), False)[0], described(said.get("title"), said.get("date"), said.get("author"))


def without_markup(text: str) -> str:
    """For a field, which may be a page, a fragment of one, or plain text with a few tags or entities."""
    if "<" not in text:
        return _ENTITY.sub(lambda entity: unescape(entity[0]), text)
    if _PAGE.search(text):
        return pieces_of(*read_html(text), splits=False)[0].text
    return "\n".join(each.text for each in _paragraphs(_parsed(_escaped(text)).body, set(), keeps_lines=True))


def _escaped(text: str) -> str:
    """In `vector<int>` or `<ann@example.org>`, what looks like a tag is text."""
    known = _BLOCKS | _VOID | _INLINE | _UNSEEN | {name.lower() for slash, name in _TAG.findall(text) if slash} | {"td"}

    def escape(tag: re.Match[str]) -> str:
        is_tag = tag[2].lower() in known and text[tag.end() : tag.end() + 1] in "> \t\n/"
        return tag[0] if is_tag else f"&lt;{tag[0][1:]}"

    return _TAG.sub(escape, text)


def _parsed(markup: str) -> Any:
    from selectolax.lexbor import LexborHTMLParser, SelectolaxError

    # In XHTML an empty <title/> or <script/> would swallow the rest.
    markup = _SELF_CLOSED.sub(
        lambda tag: tag[0] if tag[1].lower() in _VOID else f"<{tag[1]}{tag[2][:-1]}></{tag[1]}>", markup
    )
    markup = re.sub(r"<!\[CDATA\[|\]\]>", " ", markup) if "<![CDATA[" in markup else markup
    try:
        return LexborHTMLParser(markup.encode(errors="replace").decode())
    except SelectolaxError:
        # Any text is valid HTML to it, so it fails only for lack of memory.
        raise MemoryError from None


def _main_text(page: Any) -> tuple[Any, set[int]]:
    """The element that holds it, and the elements to leave out."""
    mains = page.css("main, [role=main]")
    if not (root := mains[0] if len(mains) == 1 and mains[0].text().strip() else page.body):
        return None, set()
    own = {node.mem_id for node in page.css(f":is(article, section, main) :is({_AROUND_ARTICLES})")}
    around = [node for node in root.css(_AROUND_ARTICLES) if node.mem_id not in own and not node.css_first("h1")]
    for node in root.css("div, ul, ol, table"):
        # The name alone could be that of a wrapper around the whole text.
        if _MENU.search(f"{node.attributes.get('class')} {node.id}".lower()):
            linked = sum(len(link.text(strip=True)) for link in node.css("a[href]"))
            is_mostly_links = len(node.text(strip=True)) - linked <= max(linked, _LONGEST_LABELS)
            if is_mostly_links and node.css_first("a[href]") and not node.css_first("h1"):
                around.append(node)
    return root, {node.mem_id for node in [*root.css(_AROUND), *around]}


def _paragraphs(root: Any, unwanted: set[int], keeps_lines: bool = False) -> Iterator[Paragraph]:
    """It keeps its own stack, since pages can be nested very deeply."""
    stack, held, anchor, preformatted = [(root, False)] if root else [], list[str](), "", int(keeps_lines)
    while stack:
        node, is_closing = stack.pop()
        if (tag := node.tag) == "-text":
            held.append(node.text_content)
        elif node.is_element_node and tag not in _UNSEEN and node.mem_id not in unwanted:
            if tag in _BLOCKS or (is_closing and not stack):
                lines = "".join(held).split("\n") if preformatted else ["".join(held)]
                if text := "\n".join(filter(None, (" ".join(line.split()) for line in lines))):
                    is_heading = is_closing and tag in _HEADINGS
                    yield Paragraph(text.rstrip("¶") if is_heading else text, is_heading, anchor * is_heading)
                    anchor = ""
                held = []
            elif tag not in _INLINE:
                held.append(" ")
            preformatted += (tag == "pre") * (-1 if is_closing else 1)
            if not is_closing:
                # A heading is linked to by its own id, or by one just before it or inside it.
                if not "".join(held[:3]).strip() and (own := node.id or (tag == "a" and node.attributes.get("name"))):
                    anchor = own
                stack += [(node, True), *((child, False) for child in reversed(list(node.iter(include_text=True))))]


_WEB_PAGE = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*+(<\?xml[^<>]*+>\s*+|<!--[^<>]*+>\s*+)*+<(!doctype html|html[\s>])", re.IGNORECASE
)


def read_page(file: File) -> list[Piece]:
    return pieces_of(*read_html(text_of(file)), file.splits)


def is_page(file: File) -> bool:
    return bool(_WEB_PAGE.match(file.data))


KINDS = (Kind("html", "an HTML page", read_page, is_page, (".html", ".htm", ".xhtml", ".xhtm", ".xml")),)
