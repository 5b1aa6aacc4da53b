"""Makes the HTML that a notebook shows. Every string is escaped, unless it is `EscapedHtml` that was made here."""

import sys
from collections.abc import Iterable, Sequence
from html import escape

# A notebook would otherwise set whatever stands between two dollar signs as mathematics.
_NO_MATHEMATICS = 'class="tex2jax_ignore mathjax_ignore"'


class EscapedHtml(str):
    """Holds HTML whose text has been escaped already."""

    __slots__ = ()


def is_in_notebook() -> bool:
    return "ipykernel" in sys.modules


def html_table(header: Sequence[str], rows: Iterable[Sequence[str]], labels: int) -> str:
    """Returns a table whose first `labels` columns hold text, and the others figures."""

    def line(tag: str, cells: Sequence[str]) -> str:
        parts = []
        for column, cell in enumerate(cells):
            if column < labels:
                attributes = 'dir="auto" style="text-align: start"'
            else:
                attributes = 'dir="ltr" style="text-align: right"'
            parts.append(f"<{tag} {attributes}>{_html(cell)}</{tag}>")
        return f"<tr>{''.join(parts)}</tr>"

    body = "".join(line("td", row) for row in rows)
    return f"<table {_NO_MATHEMATICS}><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"


def html_paragraph(text: str) -> str:
    return f"<p {_NO_MATHEMATICS}>{escape(text)}</p>"


def with_marks(text: str, spans: Iterable[tuple[int, int]]) -> EscapedHtml:
    parts = []
    done = 0
    for start, end in spans:
        parts.append(escape(text[done:start]))
        parts.append(f"<mark>{escape(text[start:end])}</mark>")
        done = end
    return EscapedHtml("".join(parts) + escape(text[done:]))


def _html(cell: str) -> str:
    return cell if isinstance(cell, EscapedHtml) else escape(cell)
