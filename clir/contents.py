"""What an index and its models hold, for a researcher to read."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np

from clir.analysis.matches import matches_in
from clir.archive.places import has_original, place_in_original
from clir.errors import ClirError
from clir.formats.output import check_destination
from clir.formats.tables.writing import TableEntry, write_psq, write_tsv
from clir.index.filters import field_names
from clir.index.language_index import LanguageIndex
from clir.pairs.lookup import look_up, whole_table
from clir.pairs.pair import Direction
from clir.runtime.arguments import as_path, as_text, as_texts
from clir.runtime.arrays import Ints


@dataclass(frozen=True)
class Document:
    """A document as it was indexed.

    Attributes:
        id: Its id.
        lang: Its language.
        text: All of its text.
        fields: Its title, its path or URL, its date, and whatever else it was given with.

    Example:
        >>> engine.document("de-01").lang
        'de'
    """

    id: str
    lang: str
    text: str
    fields: Mapping[str, Any] = field(default_factory=dict, hash=False)


class IndexReader:
    """One language of an index, from `Engine.index`. `len` counts its documents, and `in` looks for an id.

    A `word` is analysed first, as a query's is. Give `analysed=True` with a term, such as one from `terms`.

    Example:
        >>> german = engine.index("de")
        >>> german.postings("Ufer")
        {'de-01': 2, 'de-05': 1}
        >>> german.document_frequency("Ufers"), german.collection_frequency("ufer", analysed=True)
        (2, 3)
    """

    def __init__(self, index: LanguageIndex) -> None:
        self._index = index

    def __len__(self) -> int:
        return self._index.doc_count

    def __contains__(self, id: object) -> bool:
        return self._index.find(str(id)) >= 0

    def __iter__(self) -> Iterator[Document]:
        return (Document(stored.id, self.lang, stored.text, stored.fields) for stored in self._index.documents())

    @property
    def lang(self) -> str:
        """Returns the documents' language."""
        return self._index.lang

    @property
    def parts(self) -> int:
        """Returns how many of its documents are only parts of documents that are mainly in another language."""
        return self._index.part_count

    @property
    def ids(self) -> list[str]:
        """Returns the id of every document."""
        return list(self._index.ids)

    @property
    def words(self) -> int:
        """Returns the sum of the documents' lengths."""
        return self._index.postings.token_count

    @property
    def fields(self) -> list[str]:
        """Returns the names of the documents' fields, in lower case."""
        return field_names(self._index)

    def terms(self) -> list[str]:
        """Returns every term, in order."""
        return list(self._index.vocabulary.terms)

    def document(self, id: str | int) -> Document:
        """Returns the document with this id."""
        number = self._number(id)
        return Document(str(id), self.lang, self._index.text(number), self._index.fields(number))

    def place(self, id: str | int) -> str | None:
        """Returns where a document is in its file as a URL's fragment says it, such as `page=3`, or "" for the start.

        It is None for a document of a kind that `Engine.original` never gives.
        """
        number = self._number(id)
        return place_in_original(self._index, number) if has_original(self._index, number) else None

    def length(self, id: str | int) -> int:
        """Returns the number of words in the document with this id."""
        return int(self._index.postings.doc_lengths[self._number(id)])

    def term_counts(self, id: str | int) -> dict[str, int]:
        """Returns how often each term is in the document with this id, commonest first."""
        counts = self._index.term_counts(self._number(id))
        terms = self._index.vocabulary.terms
        return {terms[term]: count for term, count in counts.most_common()}

    def postings(self, word: str, *, analysed: bool = False) -> dict[str, int]:
        """Returns the word's count in each document that has it, by the document's id."""
        _, docs, counts = self._index.postings.decode(self._term(word, analysed))
        return dict(zip(self._index.ids.at(docs), counts.tolist(), strict=True))

    def document_frequency(self, word: str, *, analysed: bool = False) -> int:
        """Returns the number of documents that have the word."""
        return int(self._index.postings.document_frequencies[self._term(word, analysed)].sum())

    def collection_frequency(self, word: str, *, analysed: bool = False) -> int:
        """Returns the word's count in all the documents."""
        return int(self._index.postings.term_totals[self._term(word, analysed)].sum())

    def matches(self, text: str, terms: Iterable[str]) -> list[tuple[int, int]]:
        """Returns the start and end of each word in `text` that has one of these terms.

        Example:
            >>> engine.index("de").matches("am Ufer des Flusses", ["fluss"])
            [(12, 19)]
        """
        return matches_in(as_text("text", text), self._index.analyser, as_texts("terms", terms))

    def _number(self, id: str | int) -> int:
        number = self._index.find(str(id))
        if number < 0:
            raise ClirError(f"no {self.lang} document has the id {id}. Give one that Engine.index(lang).ids has.")
        return number

    def _term(self, word: str, analysed: bool) -> Ints:
        """Its id, or nothing if no document has it."""
        word = as_text("word", word)
        terms = [(word, self._index.vocabulary.terms.find(word))] if analysed else self._index.terms_for(word)
        if len(terms) != 1:
            raise ClirError(f"{word!r} is {len(terms)} words to the index. Give one: see Engine.analyse.")
        return np.array([term for _, term in terms if term >= 0], np.int32)


class TableReader:
    """One direction of a lexical table, from `Engine.table`, without the guesses that a search adds.

    An entry has `translation`, `forward` for p(translation | word), and `backward` for p(word | translation).
    Iterating gives each word with its entries, and `len` counts all the entries.

    Example:
        >>> [entry.translation for entry in engine.table("en", "de").lookup("banks")["banks"][:2]]
        ['Bank', 'Ufer']
    """

    def __init__(self, direction: Direction) -> None:
        self._direction = direction

    def __len__(self) -> int:
        return len(self._direction.query.table.given)

    def __iter__(self) -> Iterator[tuple[str, list[TableEntry]]]:
        return whole_table(self._direction, as_terms=False)

    def lookup(self, text: str) -> dict[str, list[TableEntry]]:
        """Returns the entries of each word of the text, likeliest first. A word that the table lacks has none."""
        return dict(look_up(as_text("text", text), self._direction))

    def save(self, path: str | PathLike[str], *, format: str | None = None, terms: bool = False) -> None:
        """Writes the whole table, as `clir lexicon --out` does.

        Args:
            path: The file. A name that ends in .gz is compressed.
            format: "tsv", or "psq" for Patapsco's JSON. By default, the name tells.
            terms: Write stems, and not their commonest written forms.
        """
        if format not in (None, "tsv", "psq"):
            raise ClirError(f"a table cannot have the format {format}. Give tsv or psq.")
        path = as_path("path", path)
        check_destination(path, [])
        rows = whole_table(self._direction, terms)
        if format == "psq" or (not format and ".json" in path.suffixes):
            write_psq(path, rows)
        else:
            write_tsv(path, rows, self._direction.query.analyser.lang, self._direction.doc.analyser.lang)
