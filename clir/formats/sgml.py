"""The loose SGML of TREC files, in which tags may be left open and `&` may stand bare."""

import html
import re
from collections.abc import Iterator

from clir.formats.lines import Line

TAG = re.compile(r"</?[A-Za-z][\w.:-]*(?:\s+[\w.:-]+\s*=[^<>]*|\s*/?)>|<[?!][^<>]*>")
_ENTITY = re.compile(r"&#?\w+;")


def read_elements(lines: Iterator[Line], name: str, must_close: bool) -> Iterator[tuple[Line, str]]:
    """The first line and the content of each element with this name."""
    boundary = re.compile(rf"<(/?){name}(?:\s[^<>]*)?>", re.IGNORECASE)
    opened: Line | None = None
    content: list[str] = []
    for line in lines:
        pieces = boundary.split(line.text)
        for text, slash in zip(pieces[::2], [*pieces[1::2], None], strict=True):
            if opened:
                content.append(text)
            elif TAG.sub("", text).strip(" \t\x1a"):
                raise line.error(f"{text.strip()[:40]!r} is outside any <{name}> element. Is a <{name}> tag missing?")
            if slash is None:
                continue
            if opened and not slash and must_close:
                raise opened.error(f"this <{name}> is still open at the next, on line {line.number}. Add </{name}>.")
            if opened:
                yield opened, "\n".join(content)
            opened, content = None if slash else line, []
    if opened and must_close:
        raise opened.error(f"the file ends inside this <{name}>. Get a whole copy of it, or add </{name}>.")
    if opened:
        yield opened, "\n".join(content)


def plain_text(markup: str) -> str:
    # html.unescape alone would also take the `&not` of `R&notes` for an entity.
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), TAG.sub(" ", markup)).strip()
