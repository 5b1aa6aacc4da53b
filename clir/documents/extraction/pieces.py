"""Cuts a file's paragraphs into pieces, each of which becomes a document."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby, pairwise
from typing import Any, Literal, NamedTuple

from clir.formats.safe_text import safe_text

NEEDS_PASSWORD = "needs a password. Save a copy that has none."

# These three are in characters. A file or a section that is too long is cut into parts of about half that length.
_SHORTEST_SECTION = 400
_LONGEST_SECTION = 8000
_LONGEST_FIELD = 500
_MOST_TAGS = 100
_DATE = re.compile(r"(?:D:)?(\d{4})-?(\d\d)-?(\d\d)")
_BETWEEN_TAGS = re.compile(r"[,;،、，；\n]")

# What programs write where the author gave nothing.
_PLACEHOLDER = re.compile(r"\(?(anonymous|unknown|unspecified|none|null|n/a)\)?|\W*", re.IGNORECASE)
_PLACEHOLDER_TITLE = re.compile(
    r"""
    [(\[<]?
    (?: (?:untitled|unnamed|new)(?:[ ](?:document|page|presentation|spreadsheet))? | no[ ]title | title
      | unbenannt(?:es[ ]dokument)? | ohne[ ]titel | (?:document[ ])?sans[ ](?:titre|nom) | naamloos
      | (?:documento[ ])?(?:sin[ ]título|sem[ ]título|senza[ ]titolo) | bez[ ](?:tytułu|názvu)
      | без[ ](?:названия|имени) | 無題 | 无标题 | 未命名 | 제목[ ]없음
      | do[ck]umento? | документ | slide | folie | diapositiv[ae] | слайд | スライド | 幻灯片 | layout
      | pr[eéä]sentation | presentación | презентация
    )
    [)\]>]? [ _-]? \d{0,3}
    | microsoft[ ](?:office[ ])?(?:word|powerpoint|excel)[ ]-[ ].*
    | powerpoint[ -](?:pr[eä]sentation(?:[ ]-[ ].*)?|プレゼンテーション|演示文稿|簡報|프레젠테이션)
    | (?:présentation|presentación[ ]de|presentazione[ ](?:standard[ ])?di|apresentação[ ]do|презентация)[ ]powerpoint
    | about:blank
    | .+\.(?:docx?|rtf|od[tpsg]|pptx?|xlsx?|pdf|indd|qx[dp]|pmd|cdr|psd|dvi|e?ps|wpd|tiff?|jpe?g|png)
    """,
    re.IGNORECASE | re.VERBOSE,
)

# Han and kana, which are written without spaces, so that a line may end inside a word.
_UNSPACED = "[\u3005-\u3007\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff\uf900-\ufaff\uff66-\uff9f\U00020000-\U000323af]"
_BREAK_IN_UNSPACED = re.compile(rf"(?<={_UNSPACED})[ \t]*+\r?\n[ \t]*+(?={_UNSPACED})")
_NEVER_BEGINS_A_WORD = "ーぁぃぅぇぉっゃゅょんァィゥェォッャュョン々"
# A shorter line is taken for a heading or an item of a list. A newspaper's column has about twelve characters.
_SHORTEST_FULL_LINE = 10

# A heading of plain text is a short line of its own that does not end as a sentence does. It may be underlined.
_PLAIN_HEADING = re.compile(
    r"(?:[=*#~-]{3,}\n)?[=# ]{0,40}(?P<words>\w[^\n\t]{1,78}[^\s.,;:!。、，：=#])[=# ]*(?P<rule>\n *[=*#~^-]{3,} *)?\n"
)
_SHORTEST_PROSE = 80


class Paragraph(NamedTuple):
    text: str
    is_heading: bool = False
    anchor: str = ""  # a heading's, in a link


class Piece(NamedTuple):
    fragment: str  # what follows the file's name in the id; empty for a whole file
    text: str
    fields: dict[str, Any]


class Skipped(NamedTuple):
    """Part of a file, or all that is left of it."""

    fragment: str
    reason: str
    # It has nothing to index; or it cannot be read; or the reader was stopped, or lacks a package.
    cause: Literal["empty", "broken", "stopped"] = "broken"


NO_TEXT = Skipped("", "has no text.", "empty")


class Page(NamedTuple):
    text: str
    failure: Skipped | None = None  # why some of its text, or all, is missing
    is_from_ocr: bool = False


class Unreadable(Exception):
    """Its message follows the file's name."""


def described(
    title: str | None,
    day: str | None = None,
    author: str | None = None,
    tags: str | Iterable[str] | None = None,
    description: str | None = None,
) -> dict[str, Any]:
    """Makes fields of what a file says of itself, without placeholders such as "untitled".

    The tags are a list, or one string with commas or semicolons between them.
    """
    if tags is None or isinstance(tags, str):
        tags = _BETWEEN_TAGS.split(tags or "")
    title = _stated(title)
    fields = {
        "title": "" if _PLACEHOLDER_TITLE.fullmatch(title) else title,
        "date": _iso_date(day or ""),
        "author": _stated(author),
        "tags": list(dict.fromkeys(filter(None, map(_stated, tags))))[:_MOST_TAGS],
        "description": _stated(description),
    }
    return {name: value for name, value in fields.items() if value}


def pieces_of(paragraphs: Sequence[Paragraph], fields: dict[str, Any], splits: bool = True) -> list[Piece]:
    """Gives one piece, or one for each section of a long file that `splits`.

    The first heading stands in for a missing title, and the text begins with the title.
    """
    opening = paragraphs[:3]
    headings = [paragraph.text for paragraph in opening if paragraph.is_heading]
    if headings and _one_line(headings[0]):
        fields = {"title": _one_line(headings[0])} | fields
    title = fields.get("title")
    if title and title not in _text(opening) and not any(heading in title for heading in headings):
        paragraphs = [Paragraph(title, is_heading=True), *paragraphs]
    if not splits or sum(len(paragraph.text) for paragraph in paragraphs) <= _LONGEST_SECTION:
        return [Piece("", _text(paragraphs), fields)]
    pieces = numbered(sections_of(paragraphs), fields)
    if any(paragraph.is_heading for paragraph in paragraphs):
        return pieces
    return list(_with_plain_headings(pieces))


def pages_of(pages: Sequence[Page], fields: dict[str, Any]) -> list[Piece | Skipped]:
    """Makes a piece of each page that has text. A file of one page, or with no text at all, is named as a whole."""
    if not any(page.text for page in pages):
        failures = [page.failure for page in pages if page.failure]
        stopped = [failure for failure in failures if failure.cause == "stopped"]
        return [next(iter(stopped + failures), NO_TEXT)]
    parts: list[Piece | Skipped] = []
    for number, page in enumerate(pages, 1):
        fragment = f"page={number}" if len(pages) > 1 else ""
        if page.text:
            of_page: dict[str, Any] = {"page": number} if fragment else {}
            if page.is_from_ocr:
                of_page["ocr"] = True
            parts.append(Piece(fragment, page.text, fields | of_page))
        if page.failure and not (page.text and page.failure.cause == "empty"):
            parts.append(page.failure._replace(fragment=fragment))
    return parts


def margin_of(texts: Iterable[str]) -> list[Paragraph]:
    """Makes paragraphs of headers and footers, to follow the body: each once, and none that is only a page number."""
    return [Paragraph(text) for text in dict.fromkeys(texts) if any(map(str.isalpha, text))]


def numbered(sections: Iterable[tuple[Paragraph, str]], fields: dict[str, Any]) -> list[Piece]:
    """Makes a piece of each section, named by its heading's anchor or, failing that, by its place."""
    pieces = []
    anchors = {""}
    for number, (heading, text) in enumerate(sections, 1):
        fragment = heading.anchor
        if fragment in anchors or "=" in fragment:
            fragment = f"section={number}"
        section = {"section": heading.text[:_LONGEST_FIELD]} if heading.text else {}
        pieces.append(Piece(fragment, text, fields | section))
        anchors.add(heading.anchor)
    return pieces


def sections_of(paragraphs: Iterable[Paragraph]) -> Iterator[tuple[Paragraph, str]]:
    """Gives the heading and the text of each section. A very short section goes with the next."""
    heading = Paragraph("")
    section: list[Paragraph] = []
    size = 0
    for paragraph in paragraphs:
        if paragraph.is_heading and size >= _SHORTEST_SECTION:
            yield from ((heading, part) for part in _parts(_text(section)))
            section = []
            size = 0
        if paragraph.is_heading:
            heading = paragraph
        section.append(paragraph)
        size += len(paragraph.text)
    if section:
        yield from ((heading, part) for part in _parts(_text(section)))


def paragraphs_in(text: str) -> list[Paragraph]:
    """Cuts plain text at its blank lines. Each paragraph keeps its lines and their indentation."""
    runs = groupby(text.split("\n"), lambda line: bool(line.strip()))
    return [Paragraph("\n".join(lines) + "\n") for has_text, lines in runs if has_text]


def unwrapped(text: str) -> str:
    """Joins the lines of Japanese or Chinese that were broken only because they were full.

    It is for text whose lines are shown as they are, such as a text file, a plain message or a page of a PDF.
    """

    def join_if_full(line_break: re.Match[str]) -> str:
        end = line_break.start()
        is_full = end >= _SHORTEST_FULL_LINE and "\n" not in text[end - _SHORTEST_FULL_LINE : end]
        if is_full or text[line_break.end()] in _NEVER_BEGINS_A_WORD:
            return ""
        return line_break[0]

    return text if text.isascii() else _BREAK_IN_UNSPACED.sub(join_if_full, text)


def in_one_line(text: str) -> str:
    """Collapses white space as a browser does: to one space, but a line end inside Japanese or Chinese to nothing."""
    if not text.isascii():
        text = _BREAK_IN_UNSPACED.sub("", text)
    return " ".join(text.split())


def _one_line(text: str) -> str:
    return in_one_line(text.replace("\0", ""))[:_LONGEST_FIELD]


def _stated(value: str | None) -> str:
    text = _one_line(value or "")
    return "" if _PLACEHOLDER.fullmatch(text) else text


def _with_plain_headings(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Gives the parts of a text without marked headings a title and a section, from lines that look like some."""
    fields = {}
    for number, piece in enumerate(pieces):
        headings = dict(_plain_headings(piece.text))
        if number == 0 and 0 in headings:
            fields["title"] = headings[0]
        if 0 in headings or (headings and "section" not in fields):
            fields["section"] = headings[min(headings)]
        yield piece._replace(fields=fields | piece.fields)
        if headings:
            fields["section"] = headings[max(headings)]


def _plain_headings(text: str) -> Iterator[tuple[int, str]]:
    """Gives the number and the words of each paragraph that looks like a heading."""
    for number, (paragraph, following) in enumerate(pairwise(paragraphs_in(text))):
        heading = _PLAIN_HEADING.match(paragraph.text)
        if not heading:
            continue
        stands_alone = heading.end() == len(paragraph.text)
        is_code = paragraph.text.startswith(" ")
        opens_prose = number == 0 or (len(following.text) >= _SHORTEST_PROSE and not is_code)
        if heading["rule"] or (stands_alone and opens_prose):
            yield number, in_one_line(heading["words"])


def _text(paragraphs: Iterable[Paragraph]) -> str:
    return "\n".join(paragraph.text for paragraph in paragraphs).strip()


def _parts(text: str) -> Iterator[str]:
    text = safe_text(text)  # since half of a key would not be recognised
    start = 0
    while len(text) - start > _LONGEST_SECTION:
        end = _best_cut(text, start + _LONGEST_SECTION // 2, start + _LONGEST_SECTION * 3 // 4)
        yield text[start:end].strip()
        start = end
    yield text[start:].strip()


def _best_cut(text: str, earliest: int, latest: int) -> int:
    for mark in ("\n\n", "\n", ". ", "。", " "):
        position = text.find(mark, earliest, latest)
        if position > 0:
            return position + len(mark)
    return latest


def _iso_date(text: str) -> str | None:
    stated = _DATE.match(text.strip())
    try:
        return date(*map(int, stated.groups())).isoformat() if stated else None
    except ValueError:
        return None
