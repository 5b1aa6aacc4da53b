"""The document-language terms that may stand for a query word."""

from dataclasses import dataclass

import numpy as np

from clir.text.analyser import Analyser, Token
from clir.text.vocabulary import Vocabulary
from clir.translation.pair import Direction

# How many sightings in training halve the belief that a word is spelled the same in both languages.
_HALVING_COUNT = 20
# A cell is stored if either direction is likely; the other may be too faint to take a logarithm of.
_LEAST_PROBABILITY = 1e-7


@dataclass(frozen=True, slots=True)
class Candidate:
    """An id is -1 where that vocabulary lacks the term."""

    word: str
    model_term: int
    collection_term: int
    p_query_given_term: float
    p_term_given_query: float


def untranslated(tokens: list[Token], collection: Vocabulary | None) -> list[Candidate]:
    return [Candidate(t.word, -1, collection.terms.find(t.term) if collection else -1, 1.0, 1.0) for t in tokens]


def translations(token: Token, direction: Direction, collection: Vocabulary) -> list[Candidate]:
    """The table's translations and the word itself, likeliest first."""
    query, doc = direction.query, direction.doc
    term = query.vocabulary.terms.find(token.term)
    row = query.table.row(term) if term >= 0 else slice(0)
    given = query.table.given[row]
    columns = (
        given,
        collection.terms.find_from(doc.vocabulary.terms, given),
        np.maximum(query.table.p_generated_given[row], _LEAST_PROBABILITY),
        np.maximum(query.table.p_given_generated[row], _LEAST_PROBABILITY),
    )
    found = {
        values[0]: Candidate(doc.vocabulary.words[values[0]], *values)
        for values in zip(*(column.tolist() for column in columns), strict=True)
    }

    # Names and numbers pass through. A word that training saw often in both languages is more likely a false friend.
    sightings = 0 if term < 0 or token.term[0].isdigit() else int(query.term_totals[term])
    candidates = []
    for same in read_again(token, doc.analyser):
        model_term = doc.vocabulary.terms.find(same.term)
        known = found.pop(model_term, Candidate(same.word, model_term, collection.terms.find(same.term), 0.0, 0.0))
        in_both = min(sightings, int(doc.term_totals[model_term])) if model_term >= 0 else 0
        candidates.append(
            Candidate(
                known.word,
                model_term,
                known.collection_term,
                max(known.p_query_given_term, _HALVING_COUNT / (_HALVING_COUNT + in_both)),
                # Below any translation that the table is fairly sure of, unless it has never seen the word.
                max(known.p_term_given_query, 1 / (1 + 10 * sightings)),
            )
        )
    return sorted([*candidates, *found.values()], key=lambda candidate: -candidate.p_term_given_query)


def read_again(token: Token, analyser: Analyser) -> list[Token]:
    """A query word as the documents' analyser reads it."""
    return list({same.term: same for same in analyser.tokens(token.word)}.values()) or [token]
