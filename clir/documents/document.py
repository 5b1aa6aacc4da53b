"""A document as it is given to the index."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from clir.errors import over_limit
from clir.formats.ids import checked_id
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.safe_text import safe_text


class InputDocument(NamedTuple):
    id: str
    text: str
    place: Place
    fields: Mapping[str, Any] = {}
    file: str = ""  # the key of the file on disk that it came from, if any
    names: str = ""  # what it is called, such as by its file: searched like a title, but no part of the text
    # A document in several languages has an entry in each. All but the main one search only their own part of the text.
    part: str | None = None
    link: int = 0  # the same in all those entries; 0 if there is only one


def checked_document(
    doc_id: str, text: str, place: Place, how: ReadOptions, fields: Mapping[str, Any] | None = None, file: str = ""
) -> InputDocument:
    if len(text) > how.limits.document:
        raise over_limit(f"{place}: the document has", "document", how.limits.document, "characters")
    return InputDocument(checked_id(doc_id, "document", place), safe_text(text), place, fields or {}, file)
