"""Reads a stored table as it is, with none of the guesses that a search adds."""

from collections.abc import Iterator

from clir.analysis.multiword import longest_terms
from clir.analysis.strings import Strings
from clir.formats.tables.writing import TableEntry
from clir.pairs.pair import Direction, Side


def look_up(text: str, direction: Direction) -> list[tuple[str, list[TableEntry]]]:
    """Each word of the text with its entries."""
    side = direction.query
    tokens = longest_terms(side.analyser.tokens(text), side.analyser, side.vocabulary.terms)
    words = direction.doc.vocabulary.words
    return [(token.word, _row(side.vocabulary.terms.find(token.term), direction, words)) for token in tokens]


def whole_table(direction: Direction, as_terms: bool) -> Iterator[tuple[str, list[TableEntry]]]:
    own, other = (
        side.vocabulary.terms if as_terms else side.vocabulary.words for side in (direction.query, direction.doc)
    )
    for term, word in enumerate(own):
        entries = _row(term, direction, other)
        if entries:
            yield word, entries


def _row(term: int, direction: Direction, words: Strings) -> list[TableEntry]:
    table = direction.query.table
    row = table.row(term) if term >= 0 and _is_offered(term, direction.query) else slice(0)
    cells = zip(
        *(column[row].tolist() for column in (table.given, table.p_given_generated, table.p_generated_given)),
        strict=True,
    )
    return [
        TableEntry(words[other], forward, backward)
        for other, forward, backward in sorted(cells, key=lambda cell: -cell[1])
        if _is_offered(other, direction.doc)
    ]


def _is_offered(term: int, side: Side) -> bool:
    return side.is_offered is None or bool(side.is_offered[term])
