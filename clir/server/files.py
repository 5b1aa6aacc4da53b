"""Sends a document's original file, in such a way that nothing in it can act as this site."""

import codecs
import mimetypes
import os
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO
from urllib.parse import quote

from starlette.responses import Response, StreamingResponse

from clir.engine import Engine
from clir.server.documents import document_named
from clir.server.parameters import Opening

_BLOCK = 1 << 18
# The system's own table could name any type, so Python's is used.
_TYPES = mimetypes.MimeTypes()
_SHOWN_MEDIA = "image/png", "image/jpeg", "image/gif", "image/webp"
_SHOWN_AS_TEXT = "text", "markdown", "yaml", "toml", "ini", "json", "subtitles", "gettext"
# The sandbox gives a page an origin of its own, and lets it run no script and send no form.
_SANDBOX = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"
# Some browsers show no PDF in a sandbox. They all keep its scripts inside their viewers.
_FOR_PDF = "default-src 'none'; style-src 'unsafe-inline'; object-src 'self'; frame-ancestors 'none'"


def file(engine: Engine, asked: Opening) -> Response:
    """Returns the file, the member of a zip, the message or the attachment that a document was made from."""
    document = document_named(engine, asked)
    original = engine.original(document.id, lang=document.lang)
    content = original.content
    head = content.read(_BLOCK)
    size = content.seek(0, os.SEEK_END)
    content.seek(0)

    shown_type = _type_to_show(str(document.fields.get("type")), original.name, head)
    disposition = "inline" if shown_type else "attachment"
    headers = {
        "content-type": shown_type or "application/octet-stream",
        "content-length": str(size),
        "content-disposition": f"{disposition}; filename*=UTF-8''{quote(original.name, safe='', errors='replace')}",
        "content-security-policy": _FOR_PDF if shown_type == "application/pdf" else _SANDBOX,
        # A browser refuses a page that has both a sandbox and a policy for its opener.
        "cross-origin-opener-policy": "unsafe-none",
    }
    return StreamingResponse(_blocks(content, size), headers=headers)


def _type_to_show(file_type: str, name: str, head: bytes) -> str | None:
    """Returns the type as which a browser may show a file, or None if it is only to save it."""
    named_type, _ = _TYPES.guess_type(f"file{PurePosixPath(name).suffix.lower()}")
    charset = "; charset=utf-8" if _is_utf8(head) else ""
    if file_type == "pdf" and b"%PDF-" in head[:1024]:
        return "application/pdf"
    if file_type == "html" and named_type in ("text/html", "application/xhtml+xml", None) and b"<" in head[:100]:
        return f"text/html{charset}"
    if file_type in _SHOWN_AS_TEXT:
        return f"text/plain{charset}"
    return named_type if named_type in _SHOWN_MEDIA else None


def _is_utf8(head: bytes) -> bool:
    """Tells UTF-8. Any other encoding is left to the browser."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return False
    return True


def _blocks(content: IO[bytes], size: int) -> Iterator[bytes]:
    """Stops at the size that was checked, since what is added to a file meanwhile is not in the index."""
    with content:
        for start in range(0, size, _BLOCK):
            yield content.read(min(_BLOCK, size - start))
