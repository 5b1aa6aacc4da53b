"""Markdown, with its front matter."""

from clir.documents.extraction import web
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Piece, pieces_of
from clir.documents.extraction.plain import text_of


def read_markdown(file: File) -> list[Piece]:
    return pieces_of(*web.read_markdown(text_of(file)), file.splits)


KINDS = (Kind("markdown", "a Markdown file", read_markdown, suffixes=(".md", ".markdown")),)
