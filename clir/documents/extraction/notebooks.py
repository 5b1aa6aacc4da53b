"""Jupyter notebooks: their cells, and the outputs that are text."""

import json
import re
from collections.abc import Iterator
from typing import Any

from clir.documents.extraction.data_files import without_base64
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.markdown import markdown_paragraphs
from clir.documents.extraction.pieces import Paragraph, Piece, described, pieces_of
from clir.documents.extraction.plain import as_shown, text_of
from clir.documents.extraction.web import read_html

# What stands for a picture or a widget, as in `<Figure size 640x480 with 1 Axes>`.
_STAND_IN = re.compile(r"\[?<[^\n]*>\]?")


def read_notebook(file: File) -> list[Piece]:
    notebook = json.loads(text_of(file))
    # Before version 4 the cells lay in worksheets.
    sheets = notebook.get("worksheets", [notebook])
    paragraphs = [paragraph for sheet in sheets for cell in sheet["cells"] for paragraph in _of_cell(cell)]
    title = notebook.get("metadata", {}).get("title")
    return pieces_of(paragraphs, described(title if isinstance(title, str) else None), file.splits)


def _of_cell(cell: dict[str, Any]) -> Iterator[Paragraph]:
    source = cell.get("source") or cell.get("input")
    if cell.get("cell_type") == "markdown":
        yield from markdown_paragraphs(_joined(source))
    else:
        yield from _verbatim(source)
    for output in cell.get("outputs", []):
        yield from _of_output(output)


def _of_output(output: dict[str, Any]) -> Iterator[Paragraph]:
    forms = output.get("data", {})
    if "ename" in output:
        yield from _verbatim(f"{output['ename']}: {output.get('evalue', '')}")
    elif "text/markdown" in forms:
        yield from markdown_paragraphs(_joined(forms["text/markdown"]))
    elif "text/html" in forms:
        # A table's plain form is cut to the width of a terminal.
        paragraphs, _ = read_html(_joined(forms["text/html"]), main_only=False)
        yield from paragraphs
    else:
        text = _joined(forms.get("text/plain") or output.get("text"))
        if not _STAND_IN.fullmatch(text):
            yield from _verbatim(text)


def _verbatim(lines: str | list[str] | None) -> Iterator[Paragraph]:
    text = without_base64(_joined(lines).replace("\b", ""))
    if text.strip():
        yield Paragraph(text.strip("\n").rstrip())


def _joined(lines: str | list[str] | None) -> str:
    return as_shown("".join(lines or ""))


KINDS = (Kind("notebook", "a Jupyter notebook", read_notebook, suffixes=(".ipynb",)),)
