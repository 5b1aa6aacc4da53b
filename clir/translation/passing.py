"""Where words are translated into a table's own terms, lets unknown ones pass through and finds all in the documents.

That is so when there is no index, and when the table alone chooses. Otherwise the sources look in the documents.
"""

from collections.abc import Sequence

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.strings import Strings
from clir.pairs.pair import Side
from clir.translation.lattice import Lattice
from clir.translation.overrides import absent_term
from clir.translation.provenance import Source
from clir.translation.routes import Route
from clir.translation.rows import Rows
from clir.translation.sources.spelling import read_again
from clir.translation.target import Target


def in_collection(lattice: Lattice, routes: Sequence[Route], absent: list[Token]) -> Rows:
    """Returns the rows with the terms of each route's collection. It adds to `absent` the words that those lack."""
    rows = lattice.rows
    for lang, route in enumerate(routes):
        if not (route.target and route.collection and isinstance(route.target.holder, Side)):
            continue
        slots = (lattice.slot_langs == lang).nonzero()[0]
        tokens = [lattice.words[word] for word in lattice.slot_words[slots].tolist()]
        proposed = rows.of_words(slots)
        unknown = _unknown_words(tokens, proposed, route.target, route.training_text)
        passing = Rows.one_each(np.where([bool(token) for token in unknown], np.int32(0), -1), Source.SPELLING)
        passing = _numbered(passing, list(filter(None, unknown)), route.collection, absent)
        if route.target != route.collection:
            proposed = _numbered(proposed, route.target.tokens(proposed.terms, ()), route.collection, absent)
        rows = rows.replaced(slots, Rows.strongest([passing, proposed]))
    return rows


def _unknown_words(tokens: Sequence[Token], rows: Rows, target: Target, known: Side | None) -> list[Token | None]:
    """Returns each word as the other language's analyser reads it, if the table has nothing better for it."""
    is_unseen = np.zeros(len(tokens), bool)
    if known:
        is_unseen = known.training_counts(Strings.of(token.term for token in tokens)) == 0
    unknown: list[Token | None] = [None] * len(tokens)
    has_no_rows = rows.sizes == 0
    for place in (is_unseen | has_no_rows).nonzero()[0].tolist():
        same = read_again(tokens[place], target.analyser)[0]
        if has_no_rows[place] or target.vocabulary.terms.find(same.term) < 0:
            unknown[place] = same
    return unknown


def _numbered(rows: Rows, tokens: Sequence[Token], collection: Target, absent: list[Token]) -> Rows:
    """Gives each row the collection's term for its token."""
    terms = collection.vocabulary.terms.find_all(Strings.of(token.term for token in tokens))
    for row in (terms < 0).nonzero()[0].tolist():
        terms[row] = absent_term(tokens[row], absent)
    return rows._replace(terms=terms)
