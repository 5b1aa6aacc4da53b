"""Reads a stored table as it is, with none of the guesses that a search adds."""

from collections.abc import Iterator

from clir.analysis.multiword import longest_terms
from clir.analysis.strings import Strings
from clir.formats.tables.writing import TableEntry
from clir.pairs.pair import Direction, Side


def look_up(text: str, direction: Direction) -> list[tuple[str, list[TableEntry]]]:
    """Returns each word of the text with its entries."""
    side = direction.query
    tokens = longest_terms(side.analyser.tokens(text), side.analyser, side.vocabulary.terms)
    words = direction.doc.vocabulary.words
    return [(token.word, _row(side.vocabulary.terms.find(token.term), direction, words)) for token in tokens]


def whole_table(direction: Direction, as_terms: bool) -> Iterator[tuple[str, list[TableEntry]]]:
    """Yields each word that has entries, with those. With `as_terms`, both are written as they are analysed."""
    query_vocabulary = direction.query.vocabulary
    doc_vocabulary = direction.doc.vocabulary
    query_words = query_vocabulary.terms if as_terms else query_vocabulary.words
    doc_words = doc_vocabulary.terms if as_terms else doc_vocabulary.words
    for term, word in enumerate(query_words):
        entries = _row(term, direction, doc_words)
        if entries:
            yield word, entries


def _row(term: int, direction: Direction, words: Strings) -> list[TableEntry]:
    """Returns the entries of a term, the likeliest translation first. The term -1 has none."""
    table = direction.query.table
    if term < 0 or not _is_offered(term, direction.query):
        return []
    row = table.row(term)
    cells = zip(
        table.given[row].tolist(),
        table.p_given_generated[row].tolist(),
        table.p_generated_given[row].tolist(),
        strict=True,
    )
    entries = []
    for translation, forward, backward in sorted(cells, key=lambda cell: -cell[1]):
        if _is_offered(translation, direction.doc):
            entries.append(TableEntry(words[translation], forward, backward))
    return entries


def _is_offered(term: int, side: Side) -> bool:
    return side.is_offered is None or bool(side.is_offered[term])
