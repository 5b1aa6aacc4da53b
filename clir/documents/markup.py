"""Takes HTML out of the text of records, and points it out in plain text."""

from collections.abc import Callable

from clir.analysis.debris import markup_in
from clir.documents.document import InputDocument
from clir.documents.extraction.web import without_markup
from clir.formats.reading.options import ReadOptions
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# Up to so many tags, no markup can keep the parser busy for long.
_FEW_TAGS = 1000


class Markup:
    """Takes markup out of texts, or points it out. It gives one note, however many documents have markup.

    `text_of_large` returns the text of a document with many tags, from a process that can be stopped.
    """

    def __init__(self, how: ReadOptions, text_of_large: Callable[[InputDocument], str] | None = None) -> None:
        self._keeps = how.input.keep_markup
        self._text_of_large = text_of_large
        self._has_noted = False

    def removed_from(self, document: InputDocument) -> InputDocument:
        markup = None if self._keeps else markup_in(document.text)
        if not markup:
            return document
        if not self._has_noted:
            self._has_noted = True
            message = "%s has HTML, such as %r. Only the text is kept, unless input.keep_markup is set."
            log.info(message, document.place, markup[:40])
        fields = document.fields
        title = fields.get("title")
        if isinstance(title, str) and markup_in(title):
            fields = {**fields, "title": without_markup(title)}
        if self._text_of_large and document.text.count("<") > _FEW_TAGS:
            return document._replace(text=self._text_of_large(document), fields=fields)
        return document._replace(text=without_markup(document.text), fields=fields)

    def warn_if_in(self, text: str, name: str) -> None:
        markup = None if self._keeps or self._has_noted else markup_in(text)
        if markup:
            self._has_noted = True
            log.warning("%s is read as plain text, so its markup, such as %r, is indexed as words", name, markup[:40])
